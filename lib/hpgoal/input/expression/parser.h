/// \file
/// Internal. The grammar of expressions.
#pragma once

#include <hpgoal/input/expression/graph.h>

namespace hpgoal::expression
{
inline constexpr std::size_t max_length  = 100'000;
inline constexpr int         max_nesting = 200;

using Definitions = std::map<std::string, Id, std::less<>>;
/// For each name of a table, its Tabulated::number_of().
using Tables = std::map<std::string, double, std::less<>>;

/// Adds the expression to the graph. Messages start with `subject`, such as "\"Source\"".
Id parse(std::string_view typed, const Definitions &definitions, Graph &graph, const std::string &subject,
         const Location &where, const Tables &tables = {});
} // namespace hpgoal::expression
