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
};

/// Does not need the quadrature, only the places and the laws.
class PeakFinder
{
public:
  PeakFinder(const Forms &of, std::size_t goal_number) : forms(of), goal(goal_number) {}

  /// Collective. This rank's peaks of `u`, the highest first. It has all that may reach the highest of all ranks if
  /// each rises by `reach` times its difference from `other`.
  std::vector<GoalPeak> find(const Field &u, const Field *other = nullptr, double reach = 0) const;

  /// The factors of the jet of w in the derivative of the expression at a peak.
  Columns slope_at(const GoalPeak &peak, const Field &u) const;

private:
  struct Sampled;

  /// `middle` has a coordinate for each direction of the place.
  Points   points_around(const SearchPlace &place, const Vector &middle, const Rule *rule, double reach) const;
  Column   heights(const SearchPlace &place, const Points &points, const Field &u, Columns *slope = nullptr) const;
  Sampled  sample(const SearchPlace &place, const Field &u, const Field *other) const;
  GoalPeak climb(const Sampled &sampled, const Field &u) const;

  const Forms      &forms;
  const std::size_t goal;
};

/// Collective. The rank whose first peak is the highest of all, and that height.
std::pair<int, double> highest_peak(const std::vector<GoalPeak> &peaks, const Communicator &communicator);
} // namespace hpgoal
