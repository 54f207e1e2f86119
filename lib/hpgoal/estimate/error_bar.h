/// \file
/// Internal. Turns the estimates of successive levels into an error bar for one goal.
#pragma once

#include <optional>
#include <span>
#include <vector>

namespace hpgoal
{
/// What one level knows of one goal's error. u+ is the solution in the enriched space, and sums are over all cells.
struct ErrorBudget
{
  /// J_h(u_h) and J_h(u+)
  double value = 0, enriched_value = 0;
  /// The sums of the members of CellErrors that have these names.
  double size = 0, tail = 0, data = 0;
  /// The part of the tail from cells whose error does not fall with the degree: CellErrors::exponent < 0.
  double unresolved = 0;
  /// What further steps of the enriched iteration would change, with what the two sides of an interface differ by from
  /// their mean; and the two parts of ErrorFloor.
  double unfinished = 0, round_off = 0, shape = 0;
  /// False if the enriched problem was not solved, or the data has a large feature that the quadrature has not seen.
  bool is_reliable = false;
  /// A run that goes over to triangles starts from its first mesh again. That may be blind to a layer which the levels
  /// before have begun to see, and have a smaller tail for just that reason. So those levels are no evidence for it.
  bool has_triangles = false;
  /// The sum of CellErrors::smooth_tail. A level from a checkpoint of release 1.0 has none. Its tail makes no allowance
  /// for corners, so it cannot stand alone as the bar of the enriched value.
  std::optional<double> smooth_tail;

  /// The part of the error that no refinement removes.
  double floor() const { return round_off + shape; }
  /// Whether the discretization error is lost in round-off. The indicators are sums of noise then, which come to a few
  /// times the round-off of the goal.
  bool is_exact() const { return size + tail + data <= noise(); }
  /// Estimates below this are themselves made of round-off.
  double noise() const
  {
    constexpr double in_round_offs = 4;
    return in_round_offs * round_off;
  }
};

/// J(u) - J_h(u_h) = (J_h(u+) - J_h(u_h)) + (J(u) - J_h(u+)). The first part is computed. Each level bounds the second
/// by extrapolation. Later levels show how good that bound was, and widen or narrow the next ones. The second
/// part alone is the error of the enriched value, which is therefore the better one to report.
class ErrorBar
{
public:
  /// The extrapolated errors count this many times. A lower factor ends some runs a level earlier, and leaves less room
  /// for a decay that slows down. At a singularity no errors cancel, and the tail is about as large as the error
  /// itself.
  static constexpr double safety = 2.5;
  /// The value that a bar is around: J_h(u_h) or J_h(u+).
  enum class Of
  {
    solution,
    enriched
  };

  void add(const ErrorBudget &level) { levels.push_back(level); }

  /// The half-width that the bar of the last level would have.
  double width(Of value) const;
  /// The same, but only if the levels so far give grounds for a bar. Where they do not, but all of them are far within
  /// `tolerance`, it is a bar with a wide margin.
  std::optional<double> value(Of value, double tolerance = 0) const;

  const std::vector<ErrorBudget> &budgets() const { return levels; }

private:
  /// The latest levels that have the same kind of cells.
  std::span<const ErrorBudget> comparable() const;
  bool                         is_confirmed() const;
  /// The bound on J(u) - J_h(u+) from the last level's tail and data error.
  double beyond_enriched() const;
  /// For the latest two levels k that the last one, n, can judge: |J_h(u+_n) - J_h(u+_k)|, less both levels' floors and
  /// `unfinished`, over the drop in tail + data. A ratio above 1 suggests that level k extrapolated too little.
  std::vector<double> observed_ratios() const;

  std::vector<ErrorBudget> levels;
};
} // namespace hpgoal
