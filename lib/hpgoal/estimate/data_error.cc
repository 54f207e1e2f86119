#include <hpgoal/estimate/data_error.h>

#include <limits>

namespace hpgoal
{
namespace
{
/// Moving a face changes a goal by about the size of the integrands over the volume that the face sweeps.
double shape_error(const Forms &forms, const Vector &sizes)
{
  const Integration &integration = forms.discretization.integration;
  double             error       = 0;
  for (const FacePoints &face : integration.faces)
    for (int s = 0; s < face.n_sides && face.shape_error > 0; ++s)
      if (const Points &side = face.sides[s]; forms.owns(side))
        error += 2 * sizes[side.cell] *
                 std::min(1., face.shape_error * side.weights.sum() / integration.cells[side.cell].weights.sum());
  return mpi::sum(error, forms.communicator());
}
} // namespace

std::vector<Floor> check_quadrature(Equations &enriched, const Discretization &check, const Reference &reference,
                                    std::vector<CellErrors> &errors)
{
  const PhaseTimer   timer(Phase::estimate);
  constexpr double   epsilon = std::numeric_limits<double>::epsilon();
  const Forms       &forms   = enriched.forms;
  const Forms        other{check, forms.penalty, forms.layout, forms.secant};
  std::vector<Floor> floors;
  for (std::size_t g = 0; g < errors.size(); ++g)
    {
      const CellSums   equation = forms.tested(reference.u, reference.z[g]);
      const GoalValue &goal     = enriched.goals(reference.u, GoalSlope::exact)[g];
      const Vector     sizes    = equation.sizes + goal.cells.sizes;
      const Vector change = (evaluate_goal(other, g, reference.u, GoalSlope::none).cells.shares - goal.cells.shares) -
                            (other.tested(reference.u, reference.z[g]).shares - equation.shares);
      // What is mere rounding belongs to the floor, and must not attract refinement.
      const Vector noise = 32 * epsilon * sizes;
      errors[g].data += (change.cwiseAbs() - noise).cwiseMax(0);

      floors.push_back({enriched.round_off(reference.u, reference.z[g]) +
                            epsilon * (forms.layout->dofs().norm(goal.slope.cwiseProduct(reference.u)) +
                                       32 * mpi::sum(sizes.sum(), forms.communicator())),
                        shape_error(forms, sizes)});
    }
  return floors;
}
} // namespace hpgoal
