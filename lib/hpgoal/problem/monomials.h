/// \file
/// Internal. Functions that are put together from others.
#pragma once

#include <hpgoal/base/function.h>

#include <vector>

namespace hpgoal
{
/// A number, times some variables, times a function of the position if that is set.
struct Monomial
{
  double                factor = 1;
  std::vector<Variable> variables;
  Function              coefficient{};
};

Function sum_of(std::vector<Monomial> terms);
} // namespace hpgoal
