/// \file
/// Internal. An expression as a Function.
#pragma once

#include <hpgoal/input/expression/graph.h>

namespace hpgoal::expression
{
/// The function that `root` computes. The graph should hold nothing else.
Function make_function(Graph graph, Id root);
} // namespace hpgoal::expression
