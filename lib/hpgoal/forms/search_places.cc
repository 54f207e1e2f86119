#include <hpgoal/forms/search_places.h>
#include <hpgoal/problem/integrand.h>

namespace hpgoal
{
namespace
{
struct LineInU
{
  double at_zero = 0, slope = 0;
};

LineInU line_of(const Function &expression)
{
  const double u = 0;
  LineInU      line;
  Batch        batch{1};
  batch[Variable::u] = &u;
  expression->evaluate(batch, std::array{Request{&line.at_zero}, Request{&line.slope, Variable::u}});
  return line;
}

/// 1 if the goal is at the highest u, -1 if it is at the lowest, and otherwise 0.
double direction_in_u(const BoundProblem::Target &target)
{
  if (!target.goal.overrides.empty())
    return 0;
  const Function &expression = target.expressions[0];
  for (std::size_t v = 0; v < n_variables; ++v)
    if (expression->depends_on(static_cast<Variable>(v)) != (static_cast<Variable>(v) == Variable::u))
      return 0;
  if (expression->has_second_derivative(Variable::u, Variable::u))
    return 0;

  return line_of(expression).slope > 0 ? target.sense() : -target.sense();
}

/// Whether a function is known never to drive u in this direction.
bool never_drives(const Function &source, double direction)
{
  return !source || direction * source.constant().value_or(direction) <= 0;
}
} // namespace

CooledWalls::CooledWalls(const BoundProblem &problem, const BoundProblem::Target &target, double height)
    : is_cooled(problem.conditions.size())
{
  const double direction = direction_in_u(target);
  if (direction == 0 || !std::isfinite(height))
    return;
  // This stands for infinity, and has a fourth power.
  constexpr double far  = 1e50;
  const LineInU    line = line_of(target.expressions[0]);
  const double     u    = (target.sense() * height - line.at_zero) / line.slope;
  Intervals        beyond;
  beyond.fill({-far, far});
  beyond[static_cast<std::size_t>(Variable::u)] = direction > 0 ? Interval{u, far} : Interval{-far, u};
  for (std::size_t label = 0; label < is_cooled.size(); ++label)
    if (const Function &flux = problem.conditions[label].flux; flux && std::abs(u) < far)
      if (const std::optional<Interval> range = flux->enclose(beyond))
        is_cooled[label] = direction * range->lower <= 0 && direction * range->upper <= 0;
}

template <int dim>
std::vector<SearchPlace> find_search_places(const Mesh<dim> &mesh, const BoundProblem &problem,
                                            const BoundProblem::Target &target)
{
  const double direction       = mesh.coarse().domain.is_azimuthal ? 0 : direction_in_u(target);
  const auto   obeys_principle = [&](unsigned label) {
    return direction != 0 && target.covers(label) && problem.materials[label].flux_source.empty();
  };
  const auto is_passive = [&](unsigned label) {
    const Material &material = problem.materials[label];
    return obeys_principle(label) && !material.reaction && never_drives(material.source, direction);
  };
  bool has_gradient = false;
  for (unsigned label = 0; label < problem.materials.size(); ++label)
    has_gradient = has_gradient || depends_on_gradient(target.expression_in(label), problem.materials[label].diffusion);

  std::vector<SearchPlace> places;
  std::vector<unsigned>    listed_faces(mesh.n_owned());
  for (const Face &face : mesh.faces())
    for (int s = 0; s < (face.interior ? 2 : 1); ++s)
      {
        const FaceSide                &side  = face.sides[s];
        const unsigned                 label = s == 0 ? face.label : face.second_label, region = mesh.label(side.cell);
        const BoundProblem::Condition &condition = problem.conditions[label];
        const bool                     is_outer  = !face.interior || condition.is_slit();

        const bool has_value   = is_outer && condition.value;
        const bool ends_region = !is_outer && (condition.is_contact() || face.sign < 0 ||
                                               !obeys_principle(mesh.label(face.sides[1 - s].cell)));
        // A face that no heat crosses has no peak either, by Hopf's lemma.
        const bool may_have_peak =
            has_value || ends_region || !never_drives(condition.flux_on(is_outer ? 1 : 2), direction);
        const bool bounds_cells =
            obeys_principle(region) ? may_have_peak : target.covers(region) && has_value && !has_gradient;
        if (side.cell < mesh.n_owned() && (listed_faces[side.cell] >> side.face & 1U) == 0 &&
            (target.covers(label, region, is_outer ? 1 : 2) || bounds_cells))
          {
            listed_faces[side.cell] |= 1U << side.face;
            places.push_back(
                {side.cell, side.face, label, is_outer, false, obeys_principle(region) && !has_value && !ends_region});
          }
      }

  // With nothing to drive it, u is constant.
  const bool has_no_faces = !mpi::logical_or(!places.empty(), mesh.communicator());
  for (int cell = 0; cell < mesh.n_owned(); ++cell)
    if (target.covers(mesh.label(cell)) && (has_no_faces || !is_passive(mesh.label(cell))))
      places.push_back({.cell = cell, .obeys_maximum_principle = !has_no_faces && obeys_principle(mesh.label(cell))});
  return places;
}

template std::vector<SearchPlace> find_search_places(const Mesh<2> &, const BoundProblem &,
                                                     const BoundProblem::Target &);
template std::vector<SearchPlace> find_search_places(const Mesh<3> &, const BoundProblem &,
                                                     const BoundProblem::Target &);
} // namespace hpgoal
