/// \file
/// Internal. When a Krylov method stops. It looks at preconditioned residuals, which stand for errors.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace hpgoal
{
struct Stopping
{
  double reduction      = 0;
  int    max_iterations = 0;
  /// From this iteration on, a method gives up if its rate so far would not be enough.
  int patience = std::numeric_limits<int>::max();
  /// After this many iterations a method succeeds with whatever it has.
  int enough_iterations = std::numeric_limits<int>::max();
};

/// Applies these rules to the norms of one residual.
class Monitor
{
public:
  /// `guess` is the norm of the first guess, whose last digit is as far as anything can be corrected.
  Monitor(const Stopping &rules, double first_norm, double guess)
      : stopping(rules), first(first_norm),
        target(std::max(rules.reduction * first_norm, std::numeric_limits<double>::epsilon() * guess))
  {
  }

  bool is_met(int iterations, double norm) const
  {
    return (norm <= target || iterations >= stopping.enough_iterations) && std::isfinite(norm);
  }

  bool is_hopeless(int iterations, double norm) const
  {
    if (!std::isfinite(norm) || iterations >= stopping.max_iterations)
      return true;
    return iterations >= stopping.patience &&
           stopping.max_iterations * std::log(norm / first) > iterations * std::log(target / first);
  }

private:
  Stopping stopping;
  double   first, target;
};
} // namespace hpgoal
