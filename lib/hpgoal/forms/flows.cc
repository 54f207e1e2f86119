#include <hpgoal/forms/floating.h>
#include <hpgoal/forms/flows.h>

#include <numbers>

namespace hpgoal
{
namespace
{
/// The weak form conserves its own flux to round-off. The magnetic flux through a plane of symmetry cancels only as far
/// as the mesh is fine.
constexpr double round_off = 1e-9, least_magnetic_share = 1e-4;

/// Net integrals by label, followed by the integral of the size of all integrands.
class FlowSums
{
public:
  explicit FlowSums(std::size_t n_labels) : sums(n_labels + 1) {}

  void add(unsigned label, const Points &points, const Column &density)
  {
    sums[label] += (points.weights * density).sum();
    sums.back() += (points.weights * density.abs()).sum();
  }

  /// Collective. What is below this share of all that flows becomes 0.
  std::vector<double> totals(const Communicator &communicator, double least_share = round_off) &&
  {
    sum_in_place(sums, communicator);
    const double negligible = least_share * sums.back();
    sums.pop_back();
    std::ranges::replace_if(
        sums, [&](double net) { return std::abs(net) <= negligible; }, 0);
    return std::move(sums);
  }

private:
  std::vector<double> sums;
};

/// (mu grad u - F) . n, as the weak form has it.
Column conducted_inflow(const Discretization &discretization, const FaceState &face, int s)
{
  if (face.flux)
    return face.share_of(s) * differentiate(face.flux, face.sides[s], 0).value;
  if (face.has_jump())
    return face.points.sign_of(s) * numerical_flux(discretization, face);
  if (face.points.n_sides == 1)
    return Column::Zero(face.sides[s].size());

  const Points &side   = face.points.sides[s];
  Column        inflow = Flux(face.sides[s], discretization.material(side).diffusion, 0).along(side.normal);
  if (face.data.flux_source[s].size() > 0)
    inflow -= face.data.flux_source[s];
  return inflow;
}

Column carried_inflow(const FaceState &face, int s)
{
  const Column own = face.sides[s].jet.col(0);
  return face.inflow(s) * (face.has_jump() ? Column(own - face.jump_of(s)) : own) - face.outflow(s) * own;
}

/// -B . n
Column magnetic_inflow(const FaceState &face, int s, bool is_axisymmetric)
{
  const Columns &jet = face.sides[s].jet, &n = face.points.sides[s].normal;
  return (is_axisymmetric ? 1 : -1) * (jet.col(2) * n.col(0) - jet.col(1) * n.col(1));
}

/// Whether the boundary is a field line, so that any flux through it is an error of the discretization.
bool is_field_line(const BoundProblem::Condition &condition, bool is_axisymmetric)
{
  const std::optional<double> value = condition.value ? condition.value.constant() : std::nullopt;
  return value && (*value == 0 || !is_axisymmetric);
}
} // namespace

LabelFlows flows_of(const Forms &forms, const Vector &u, bool is_axisymmetric)
{
  const Discretization &on       = forms.discretization;
  const BoundProblem   &problem  = forms.problem();
  const Field           field    = solution_field(forms, u);
  const auto            is_drawn = [&](const Points &points) { return points.label < problem.n_drawn_labels; };
  FlowSums              conducted(problem.conditions.size()), carried = conducted, sources(problem.n_drawn_labels),
                                                 reactions = sources;

  const auto add_face = [&](const FaceState &face, int s) {
    const Points  &side  = face.points.sides[s];
    const unsigned label = on.condition(face.points).is_periodic ? face.points.label_of(s) : face.points.label;
    const bool     is_outer =
        face.points.n_sides == 1 || problem.conditions[label].is_periodic || !is_drawn(face.points.sides[1 - s]);
    if (!problem.magnetic)
      conducted.add(label, side, conducted_inflow(on, face, s));
    else if (is_outer && !is_field_line(problem.conditions[label], is_axisymmetric))
      conducted.add(label, side, magnetic_inflow(face, s, is_axisymmetric));
    if (is_outer)
      carried.add(label, side, carried_inflow(face, s));
  };

  forms.communicator().together([&] {
    for (const Points &cell : on.integration.cells)
      {
        if (const Column &source = on.cells[cell.cell].source; is_drawn(cell) && source.size() > 0)
          sources.add(cell.label, cell,
                      problem.magnetic && is_axisymmetric ? source / (2 * std::numbers::pi * cell.x.col(0)) : source);
        if (const Function &reaction = on.material(cell).reaction; is_drawn(cell) && reaction)
          reactions.add(cell.label, cell, -differentiate(reaction, field.state(cell), 0).value);
      }
    for (std::size_t f = 0; f < on.faces.size(); ++f)
      if (const FacePoints &points = on.integration.faces[f]; points.n_sides == 1 || on.condition(points).is_periodic ||
                                                              on.laws_on(points)[0] ||
                                                              is_drawn(points.sides[0]) != is_drawn(points.sides[1]))
        {
          const FaceState face(on, forms.penalty, field, f);
          for (int s = 0; s < points.n_sides; ++s)
            if (forms.owns(points.sides[s]) && is_drawn(points.sides[s]))
              add_face(face, s);
        }
  });
  const Communicator &comm = forms.communicator();
  return {std::move(conducted).totals(comm, problem.magnetic ? least_magnetic_share : round_off),
          std::move(carried).totals(comm), std::move(sources).totals(comm), std::move(reactions).totals(comm)};
}
} // namespace hpgoal
