/// \file
/// Internal. The error of a maximum or minimum beyond that of the value at its place.
///
/// The true peak may lie beside that of u+, or be another one altogether. Every peak of u+ that comes within its own
/// error of the highest is a *rival*. The adjoint of the highest knows nothing of those.
#pragma once

#include <hpgoal/estimate/cell_errors.h>
#include <hpgoal/estimate/reference.h>
#include <hpgoal/forms/extremum.h>

namespace hpgoal
{
/// All members are collective.
class RivalPeaks
{
public:
  /// `u_h` and the solved `u` are in the enriched space. Throws an InputError if the expression has a pole.
  RivalPeaks(Equations &of, std::size_t goal, const Vector &u_h, const Vector &u);

  /// Adds the adjoint of a mean of the rivals' values to that of the goal, so that the mesh is refined for them too.
  /// `small_equations` gives those of the level's own space, linearized. It is called only if there are rivals.
  void widen_adjoint(const std::function<Equations &()> &small_equations, Vector &z, Vector &adjoint_residual);

  /// Adds the most by which a rival may pass the highest peak. The error of u+ in a cell is taken to be its difference
  /// from u_h there, times the share that the tails show u+ to leave. The cell's own tail speaks only for the part of
  /// the difference that arises in it.
  void add_to_tail(const BlockLayout &small, const Vector &known_exponents, CellErrors &errors) const;

private:
  /// By how much a peak may pass the highest, in units of the tail, if u+ has this error there.
  double excess(const GoalPeak &peak, double error) const;

  Equations                          &enriched;
  const BoundProblem::Target         &target;
  const PeakFinder                    finder;
  const Field                         fine;
  std::vector<GoalPeak>               peaks;
  std::vector<std::pair<int, double>> overshoots;
  int                                 owner   = 0;
  double                              highest = 0;
};
} // namespace hpgoal
