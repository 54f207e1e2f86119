/// \file
/// Internal. The peaks of a goal's expression, for a goal that takes its maximum or minimum.
#pragma once

#include <hpgoal/forms/forms.h>

namespace hpgoal
{
/// The highest point of one SearchPlace. For a minimum, the *height* is the negative of the expression.
struct GoalPeak
{
  SearchPlace place;
  Points      point;
  double      height = 0;
  /// The most by which the heights of two solutions differ in the place.
  double difference = 0;
  bool   is_pole    = false;
  /// How much higher it may be, however fine the mesh is.
  double blur       = 0;
  bool   is_at_step = false;
  /// By how much the difference varies over the place. What is the same all over it comes from errors elsewhere.
  double variation = INFINITY;
};

struct GoalPeaks
{
  /// The highest first.
  std::vector<GoalPeak> peaks;
  /// Next to a jump in its boundary values a discrete solution overshoots, however fine the mesh is. Such a cell is
  /// far more curved than its source explains, and is not searched. These are the cells that overshoot the highest
  /// peak, each with the most by which its source may raise a true one.
  std::vector<std::pair<int, double>> overshoots;
};

/// Does not need the quadrature, only the places and the laws.
class PeakFinder
{
public:
  PeakFinder(const Forms &of, std::size_t goal_number) : forms(of), goal(goal_number) {}

  /// Collective. This rank's peaks of `u`. It has all that may reach the highest of all ranks if
  /// each rises by `reach` times its difference from `other`.
  GoalPeaks find(const Field &u, const Field *other = nullptr, double reach = 0) const;

  /// Whether a pole stays in its place if the solution is off by many times its difference from `other`.
  bool is_sure_pole(const GoalPeak &peak, const Field &u, const Field &other) const;

  /// The factors of the jet of w in the derivative of the expression at a peak. On a face with a value, the
  /// expression sees that and not u; `by_value` gets the derivative by it.
  Columns slope_at(const GoalPeak &peak, const Field &u, double *by_value = nullptr) const;

  /// At the same point of the cell as a peak that a slightly different problem has.
  double height_in_place_of(const GoalPeak &peak, const Field &u) const;

private:
  /// The heights on an equidistant lattice of `n` points each way.
  struct Sampled
  {
    SearchPlace place;
    Index       n = 0, n_directions = 0;
    Column      heights;
    /// How much higher the place may be than its samples, the difference from the other solution, and its range.
    double rise = 0, difference = 0, variation = 0;

    /// Calls `visit` with the step to the next sample and the position of sample q, for each direction.
    void for_directions(Index q, const auto &visit) const
    {
      for (Index d = 0, step = 1; d < n_directions; ++d, step *= n)
        visit(d, step, q / step % n);
    }

    /// How far a smooth function may pass these values of it between the samples.
    double overshoot_of(const Column &values) const;
  };

  /// `middle` has a coordinate for each direction of the place.
  Points   points_around(const SearchPlace &place, const Vector &middle, const Rule *rule, double reach) const;
  Column   heights(const SearchPlace &place, const Points &points, const Field &u, Columns *slope = nullptr) const;
  Sampled  sample(const SearchPlace &place, const Field &u, const Field *other) const;
  GoalPeak climb(const Sampled &sampled, const Field &u) const;
  /// Each start has the coordinates of the place, and is about `reach` from its top.
  GoalPeak climb_from(const SearchPlace &place, const std::vector<Vector> &starts, double reach, const Field &u) const;

  struct Box;
  /// With the bound that interval arithmetic gives, if any.
  Box bounded_box(const Sampled &of, const Vector &middle, double reach, const Field &u) const;
  /// Branch and bound for what rises above `highest` between the samples, such as a resonance or a small window.
  void add_narrow_peaks(const std::vector<Sampled> &all, double highest, const Field &u,
                        std::vector<GoalPeak> &peaks) const;
  /// About the most by which the source and the reaction of a cell can raise the expression above the cell's faces.
  double lift_in(const SearchPlace &place, const Field &u) const;

  const Forms      &forms;
  const std::size_t goal;
  /// Added to the jet of every solution, if it is not empty.
  Columns offset;
};

/// Collective. The rank whose first peak is the highest of all, and that height.
std::pair<int, double> highest_peak(const std::vector<GoalPeak> &peaks, const Communicator &communicator);
} // namespace hpgoal
