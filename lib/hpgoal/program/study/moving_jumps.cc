#include <hpgoal/base/place.h>
#include <hpgoal/problem/state.h>
#include <hpgoal/program/study/moving_jumps.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// A switch counts as 0 within this share of the model's size, times its slope.
constexpr double at_switch_within = 1e-10;

bool may_jump_in_space(const Function &law)
{
  return law && !std::ranges::all_of(law->switches(), &Function::depends_on_state);
}

/// A lattice that all but reaches the faces of a cell.
Axes through_cell(int dim)
{
  constexpr double off_faces = 1e-11;
  Axes             axes;
  std::fill_n(axes.begin(), dim, Axis{&equidistant_rule(4), off_faces, 1 - 2 * off_faces});
  return axes;
}

Column values_in(const Function &at_switch, const Columns &x, const Columns &jet)
{
  const State   state(x, jet);
  Column        values(x.rows());
  const Request request{values.data()};
  at_switch->evaluate(state.batch(), {&request, 1});
  return values;
}
} // namespace

void follow_jumps_of_laws(Discretization &on)
{
  for (Points &cell : on.integration.cells)
    cell.is_doubled = cell.is_doubled || may_jump_in_space(on.material(cell).reaction);
  for (FacePoints &face : on.integration.faces)
    if (std::ranges::any_of(on.laws_on(face), may_jump_in_space))
      face.sides[0].is_doubled = face.sides[1].is_doubled = true;
}

void refuse_moving_diffusion(const BoundProblem &before, const Discretization &solved, const Discretization &varied,
                             const Field &u)
{
  std::vector<bool> steps_in_u(before.materials.size());
  for (std::size_t m = 0; m < steps_in_u.size(); ++m)
    steps_in_u[m] = has_step_in_u(before.materials[m].diffusion);

  for (const Points &cell : solved.integration.cells)
    {
      const Function &old_law = before.materials[cell.label].diffusion, &law = varied.material(cell).diffusion;
      if (law->switches().size() != old_law->switches().size() ||
          !(steps_in_u[cell.label] || may_jump_in_space(old_law)))
        continue;
      const Points old_points = solved.points_anywhere(cell.cell, through_cell(cell.dim()), -1),
                   points     = varied.points_anywhere(cell.cell, through_cell(cell.dim()), -1);
      const Columns jet       = u.jet(old_points);
      const double  width     = (cell.x.colwise().maxCoeff() - cell.x.colwise().minCoeff()).maxCoeff();
      for (std::size_t k = 0; k < law->switches().size(); ++k)
        {
          const Function &old_switch = old_law->switches()[k];
          if (old_switch.depends_on_state() && !(steps_in_u[cell.label] && old_switch->depends_on(Variable::u)))
            continue;
          const Column old  = values_in(old_switch, old_points.x, jet);
          const double zero = at_switch_within * before.diameter * (old.maxCoeff() - old.minCoeff()) / width;
          if (Index nearest = 0; old.minCoeff() <= zero && old.maxCoeff() >= -zero &&
                                 (values_in(law->switches()[k], points.x, jet) - old).abs().minCoeff() > zero)
            {
              old.abs().minCoeff(&nearest);
              throw InputError(law.location(),
                               fmt::format("It moves a jump or a kink of the Diffusion through the mesh near {}. {}",
                                           place_text(points.x.row(nearest), before.diameter),
                                           old_switch.depends_on_state() ? "Smooth the step, such as with tanh."
                                                                         : "Draw that line in a .geo file."));
            }
        }
    }
}
} // namespace hpgoal
