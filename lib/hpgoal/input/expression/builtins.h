/// \file
/// Internal. The functions and names that every expression knows.
#pragma once

#include <hpgoal/input/expression/graph.h>

#include <functional>

namespace hpgoal::expression
{
struct Builtin
{
  int                                          arity = 1;
  std::function<Id(Graph &, Id a, Id b, Id c)> build;
};

const std::map<std::string, Builtin, std::less<>> &builtin_functions();

/// A variable, or pi.
std::optional<Id> builtin_value(Graph &graph, std::string_view name);

/// Whether no definition may have this name. The list never grows, so that a new built-in name breaks no file.
bool is_reserved(std::string_view name);
} // namespace hpgoal::expression
