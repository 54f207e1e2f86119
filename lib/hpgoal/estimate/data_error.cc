#include <hpgoal/estimate/data_error.h>

#include <limits>

namespace hpgoal
{
namespace
{
/// An integral is taken to be uncertain by this many rounding errors of the integral of its integrand's size.
constexpr double rounding_errors_of_integral = 32;
/// On faces the position is taken a little inside the cell, which may move the integrand by this many more.
constexpr double rounding_errors_of_face = 128;
/// The pieces of a cut cell get Gauss rules in both families. At a cusp those err the same way, so their difference
/// counts this many times.
constexpr double weight_of_cut_cell = 3;
/// The error of the geometry counts this many times. A higher factor puts more tolerances out of reach.
constexpr double shape_error_safety = 2;

} // namespace

// Moving a face of the cell K by a distance d sweeps the share d |face| / |K| of it, and the same share of the
// integral.
double shape_error(const Forms &forms, const Vector &sizes)
{
  const Integration &integration = forms.discretization.integration;
  double             error       = 0;
  for (const FacePoints &face : integration.faces)
    for (int s = 0; s < face.n_sides && face.shape_error > 0; ++s)
      if (const Points &side = face.sides[s]; forms.owns(side) && side.label < forms.problem().n_drawn_labels)
        error += shape_error_safety * sizes[side.cell] *
                 std::min(1., face.shape_error * side.weights.sum() / integration.cells[side.cell].weights.sum());
  return mpi::sum(error, forms.communicator());
}

std::vector<ErrorFloor> check_quadrature(Equations &enriched, const Discretization &check, const Reference &reference,
                                         std::vector<CellErrors> &errors)
{
  const PhaseTimer        timer(Phase::estimate);
  constexpr double        epsilon = std::numeric_limits<double>::epsilon();
  const Forms            &forms   = enriched.forms;
  const Forms             other{check, forms.penalty, forms.layout, forms.secant};
  std::vector<ErrorFloor> floors;
  for (std::size_t g = 0; g < errors.size(); ++g)
    {
      const CellSums   equation = forms.tested(reference.u, reference.z[g]);
      const GoalValue &goal     = enriched.goals(reference.u, GoalSlope::exact)[g];
      const Vector     sizes    = equation.sizes + goal.cells.sizes;
      // A change of the rule changes the goal by that of J_h(u) - a_h(u, z), to first order.
      Vector change = equation.shares - other.tested(reference.u, reference.z[g]).shares;
      if (!forms.problem().targets[g].is_extremum())
        change += evaluate_goal(other, g, reference.u, GoalSlope::none).cells.shares - goal.cells.shares;
      // What is mere rounding belongs to the floor, and must not attract refinement.
      Vector       noise       = epsilon * (rounding_errors_of_integral * sizes + goal.sensitivity);
      const Vector of_equation = enriched.stiffness().cwiseProduct(reference.u).cwiseProduct(reference.z[g]).cwiseAbs();
      for (int cell = 0; cell < noise.size(); ++cell)
        noise[cell] += epsilon * forms.layout->block(of_equation, cell).sum();
      const bool   is_goal_cut = std::ranges::any_of(forms.problem().targets[g].expressions,
                                                     [](const Function &f) { return !f->switches().empty(); });
      const Column weight =
          (errors[g].cut.array() > 0)
              .select(weight_of_cut_cell, Column::Constant(noise.size(), is_goal_cut ? weight_of_cut_cell : 1));
      errors[g].data.array() += weight * (change.cwiseAbs() - noise).array().max(0);

      const double of_faces =
          forms.problem().targets[g].on.empty() ? 0 : rounding_errors_of_face * goal.cells.sizes.sum();
      // Round-off enters through the residual, through the last digits of u, and through the sums themselves.
      floors.push_back(
          {enriched.round_off(reference.u, reference.z[g]) +
               epsilon * (forms.layout->dofs().norm(goal.slope.cwiseProduct(reference.u)) +
                          forms.layout->cells().norm(goal.sensitivity) +
                          mpi::sum(rounding_errors_of_integral * sizes.sum() + of_faces, forms.communicator())),
           shape_error(forms, sizes) + forms.problem().targets[g].error_of_size * std::abs(goal.value)});
    }
  return floors;
}
} // namespace hpgoal
