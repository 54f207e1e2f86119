#include <hpgoal/loop/space_choice.h>
#include <hpgoal/problem/law.h>
#include <hpgoal/problem/matrix_law.h>
#include <hpgoal/space/field.h>
#include <hpgoal/space/mapped_rules.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// The largest cell Péclet number that the continuous space accepts. It has no upwinding, so an unresolved layer makes
/// u_h and u+ both oscillate. Up to three times this number the estimate was seen to notice that.
constexpr double most_peclet = 20;
/// A continuous space must resolve even a layer that does not matter. It is chosen for layers down to this share of the
/// domain.
constexpr double thinnest_continuous_layer = 1e-4;

/// |b| h / (2 p mu), with h along the flow, and mu averaged over the cell because a law may vanish at a point.
double peclet_number(const Points &points, const Material &material, const State &state, int degree)
{
  const Columns velocity = values_at(material.velocity, points.x);
  const int     dim      = points.dim();
  Column        crossing = Column::Zero(points.size());
  const Columns inverse  = points.inverse_jacobian.replicate(points.size() / points.inverse_jacobian.rows(), 1);
  for (int j = 0; j < dim; ++j)
    crossing = crossing.max((inverse(Eigen::all, Eigen::seqN(j, dim, dim)) * velocity).rowwise().sum().abs());
  const Column transport = (crossing > 0).select(velocity.square().rowwise().sum() / crossing, 0.);
  const double flow      = (points.weights * transport).sum();
  const Column mu        = is_matrix(material.diffusion) ? least_eigenvalues(material.diffusion, state)
                                                         : differentiate(material.diffusion, state, 0).value;
  return flow > 0 ? flow / (2 * degree * (points.weights * mu.abs()).sum()) : 0;
}

/// Returns an error message if the Péclet number is too large. Without `u`, skips the cells whose mu depends on u.
template <int dim>
std::string peclet_message(const Space<dim> &space, const BoundProblem &problem, const Vector *u)
{
  const BlockLayout &layout = *space.layout;
  if (layout.continuous() == nullptr || !problem.has_convection())
    return {};
  const Field      field(layout, u != nullptr ? *u : layout.zeros());
  MappedRules<dim> rules(*space.mesh);
  double           largest = 0;
  layout.communicator().together([&] {
    for (int cell = 0; cell < layout.n_owned_cells(); ++cell)
      if (const Material &material = problem.materials[space.mesh->label(cell)];
          !material.velocity.empty() && (u != nullptr || !material.diffusion.depends_on_state()))
        {
          const Points points = rules.in_cell(cell, layout.degree(cell));
          largest = std::max(largest, peclet_number(points, material, field.state(points), layout.degree(cell)));
        }
  });
  largest = mpi::max(largest, layout.communicator());
  if (largest <= most_peclet)
    return {};
  return fmt::format("The cell Péclet number |b| h / (2 p mu) reaches {:.3g}. Above {}, continuous elements oscillate "
                     "and their error bar cannot be trusted. Set \"Space = discontinuous\", which is upwinded, or "
                     "start from a finer mesh.",
                     largest, most_peclet);
}
} // namespace

template <int dim>
Space<dim> chosen_space(const Space<dim> &broken, const BoundProblem &problem, const Settings &settings)
{
  if (settings.forms.continuity == FormSettings::Continuity::discontinuous)
    return broken;
  std::vector<Face> faces;
  for (const Face &face : broken.mesh->faces())
    if (face.interior && problem.conditions[face.label].is_continuous())
      faces.push_back(face);
  return broken.continuous_across(std::move(faces));
}

// A cell may grow to the size of the domain, and has at least degree 1.
template <int dim>
bool may_flow_dominate(const CoarseMesh<dim> &mesh, const BoundProblem &problem)
{
  Intervals box;
  box.fill({-INFINITY, INFINITY});
  box[static_cast<std::size_t>(Variable::s)].lower = 0;
  for (int d = 0; d < 3; ++d)
    box[d] = d < dim ? Interval{INFINITY, -INFINITY} : Interval{};
  for (const typename CoarseMesh<dim>::Cell &cell : mesh.cells)
    for (const Point<dim> &node : cell.map.nodes)
      for (int d = 0; d < dim; ++d)
        box[d] = {std::min(box[d].lower, node[d]), std::max(box[d].upper, node[d])};

  const auto range_of = [&](const Function &function) {
    const std::optional<double> constant = function ? function.constant() : 0;
    return constant ? Interval{*constant, *constant} : function->enclose(box).value_or(Interval{-INFINITY, INFINITY});
  };
  return std::ranges::any_of(problem.materials, [&](const Material &material) {
    double speed = 0;
    for (const Function &component : material.velocity)
      speed = std::hypot(speed, std::max(-range_of(component).lower, range_of(component).upper));
    return speed != 0 && (is_matrix(material.diffusion) ||
                          !(speed * problem.diameter <= 2 * most_peclet * range_of(material.diffusion).lower));
  });
}

template <int dim>
bool does_reaction_dominate(const CoarseMesh<dim> &mesh, const BoundProblem &problem)
{
  std::vector<bool> is_seen(problem.materials.size());
  return std::ranges::any_of(mesh.cells, [&](const typename CoarseMesh<dim>::Cell &cell) {
    const Material &material = problem.materials[cell.label];
    if (is_seen[cell.label] || !material.reaction || !material.reaction->depends_on(Variable::u) ||
        material.diffusion.depends_on_state())
      return false;
    is_seen[cell.label] = true;
    Point<dim> middle;
    middle.fill(0.5);
    Columns x(1, dim);
    std::ranges::copy(cell.map(middle), x.data());
    const State state(x, Columns::Zero(1, 1 + dim));
    double      diffusion = 0, rate = 0;
    material.diffusion->evaluate(state.batch(), std::array{Request{&diffusion}});
    material.reaction->evaluate(state.batch(), std::array{Request{&rate, Variable::u}});
    return std::isfinite(rate) && diffusion < rate * std::pow(thinnest_continuous_layer * problem.diameter, 2);
  });
}

template <int dim>
void check_first_space(const Space<dim> &space, const BoundProblem &problem, const Settings &settings,
                       const Location &where)
{
  using enum LinearSettings::Method;
  if (space.layout->continuous() != nullptr && (settings.linear.method == bicg || settings.linear.method == gmres))
    throw InputError(where, "BiCG and GMRES are preconditioned by the cell blocks of the discontinuous space. With "
                            "\"Space = continuous\", set \"Linear solver\" to auto, direct or multigrid.");
  if (const std::string message = peclet_message(space, problem, nullptr); !message.empty())
    throw InputError(where, message);
}

template <int dim>
void check_flow(const Space<dim> &space, const BoundProblem &problem, const Vector &u)
{
  if (const std::string message = peclet_message(space, problem, &u); !message.empty())
    throw SolveError(message);
}

template Space<2> chosen_space(const Space<2> &, const BoundProblem &, const Settings &);
template Space<3> chosen_space(const Space<3> &, const BoundProblem &, const Settings &);
template bool     may_flow_dominate(const CoarseMesh<2> &, const BoundProblem &);
template bool     may_flow_dominate(const CoarseMesh<3> &, const BoundProblem &);
template bool     does_reaction_dominate(const CoarseMesh<2> &, const BoundProblem &);
template bool     does_reaction_dominate(const CoarseMesh<3> &, const BoundProblem &);
template void     check_first_space(const Space<2> &, const BoundProblem &, const Settings &, const Location &);
template void     check_first_space(const Space<3> &, const BoundProblem &, const Settings &, const Location &);
template void     check_flow(const Space<2> &, const BoundProblem &, const Vector &);
template void     check_flow(const Space<3> &, const BoundProblem &, const Vector &);
} // namespace hpgoal
