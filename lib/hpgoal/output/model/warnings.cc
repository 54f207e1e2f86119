#include <hpgoal/geometry/binding/binder.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/input/text.h>
#include <hpgoal/output/model/text.h>
#include <hpgoal/output/model/warnings.h>
#include <hpgoal/problem/law.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
bool has_laws_by_region(const Problem &problem)
{
  return std::ranges::any_of(problem.regions,
                             [](const Region &region) { return static_cast<bool>(region.material.diffusion); });
}

bool is_plainly_air(const ModelSummary::Part &part, const Problem &problem)
{
  constexpr double of_vacuum = 1 / (4e-7 * std::numbers::pi);
  const Function  &law       = problem.equation.diffusion;
  return law && std::abs(law.constant().value_or(0) / of_vacuum - 1) < 1e-2 &&
         std::ranges::any_of(part.names, [](const std::string &name) {
           return text::folded(name) == "air" || text::folded(name) == "vacuum";
         });
}

/// A program that states the Equation in C++ has no section to say more in.
bool is_stated_in_code(const Material &equation)
{
  return std::ranges::any_of(std::array{equation.diffusion, equation.reaction, equation.source},
                             [](const Function &law) { return law && law.name().empty(); });
}

/// In a model of one material, a region may be drawn only to take a goal there.
bool only_marks_goal(const ModelSummary::Part &part, const Problem &problem, const NameIndex &index)
{
  return problem.physics != Problem::Physics::magnetostatics && !has_laws_by_region(problem) &&
         std::ranges::any_of(problem.goals, [&](const Goal &goal) -> bool {
           return index.select(goal.in, "In =")[*part.labels.begin()];
         });
}

/// A model of one region has the Equation as its material. So has one whose regions have only numbers, unless some of
/// them get another.
std::string forgotten_regions(const Problem &problem, const NameIndex &index, const ModelSummary &model)
{
  if (model.regions.size() == 1 || is_stated_in_code(problem.equation))
    return {};
  std::vector<std::string>  names;
  const ModelSummary::Part *first = nullptr;
  for (const ModelSummary::Part &part : model.regions)
    if (part.is_default && !is_plainly_air(part, problem) && !only_marks_goal(part, problem, index) &&
        (!part.names.empty() || (part.number != 0 && !problem.regions.empty())))
      {
        names.push_back(part.name);
        first = first != nullptr ? first : &part;
      }
  if (first == nullptr)
    return {};
  return fmt::format("No section gives a material to the region{} {}, which get{} the default: {}. If that is meant, "
                     "say so with an empty \"subsection Region {}{}\".",
                     names.size() > 1 ? "s" : "", short_list(names), names.size() > 1 ? "" : "s", first->given,
                     first->names.empty() ? std::to_string(first->number) : first->names.back(),
                     names.size() > 1 ? ", ..." : "");
}

/// A Diffusion of 1 is no material's, so it is hardly meant beside others that are set.
std::string regions_without_law(const Problem &problem)
{
  if (problem.equation.diffusion || !has_laws_by_region(problem))
    return {};
  std::vector<std::string> names;
  for (const auto &[own_names, own] : problem.regions)
    if (!own.diffusion && (own.source || own.reaction || !own.velocity.empty() || !own.flux_source.empty()))
      names.push_back(text::cite("Region " + text::join(own_names.list)));
  return names.empty() ? ""
                       : fmt::format("Neither the Equation nor {} sets a Diffusion, so it is 1 there. Set it in one of "
                                     "them.",
                                     short_list(names));
}

/// Whether more flows in as u rises, both for a small u and for a room's temperature in kelvin.
template <int dim>
bool rises_with_u(const Function &flux, const SurfacePoint<dim> &point)
{
  const Columns x = repeated_point(point.x, 2), normal = repeated_point(point.normal, 2);
  Columns       jet = Columns::Zero(2, 1 + dim);
  jet.col(0) << 1, 300;
  try
    {
      const Column slope = differentiate(flux, State(x, jet, &normal), 1).by_u;
      return slope.size() > 0 && (slope > 0).all();
    }
  catch (const SolveError &)
    {
      return false;
    }
}

template <int dim>
std::string feeding_walls(const BoundProblem &bound, const CoarseMesh<dim> &mesh, const ModelSummary &model)
{
  std::vector<std::string> names;
  std::string              given;
  for (const ModelSummary::Part &part : model.boundaries)
    if (const Function &flux = bound.conditions[*part.labels.begin()].flux;
        part.is_passable && depends_on(flux, Variable::u) &&
        rises_with_u(flux, surface_points(mesh.cells[part.pieces[0].cell].map, part.pieces[0].face, 1)[0]))
      {
        names.push_back(part.name);
        given = given.empty() ? part.given : given;
      }
  return names.empty() ? ""
                       : fmt::format("On {}, {} lets more flow in as u rises. A Flux counts what comes in, so a wall "
                                     "that is cooled has a minus sign, as in -h*(u - 20).",
                                     short_list(names), given);
}

/// A face of a CAD file keeps its number where another solid covers it.
std::string covered_walls(const BoundProblem &bound, const ModelSummary &model)
{
  std::vector<std::string> names;
  for (const ModelSummary::Part &part : model.boundaries)
    if (part.is_interior && part.is_passable && bound.conditions[*part.labels.begin()].flux &&
        std::ranges::any_of(model.boundaries, [&](const ModelSummary::Part &outer) {
          return !outer.is_interior && part.groups.contains(outer.number) && outer.given == part.given;
        }))
      names.push_back(part.name);
  return names.empty() ? ""
                       : fmt::format("The boundary {} lies partly inside the model, where its Flux acts too. If only "
                                     "the outer part is meant, leave it to \"Boundary default\".",
                                     short_list(names));
}

/// Magnetostatics is in SI units, and few devices are this many metres wide.
std::string unscaled_drawing(const Problem &problem, const BoundProblem &bound)
{
  constexpr double largest_device = 20;
  if (problem.physics != Problem::Physics::magnetostatics || problem.mesh.scale != 1 || bound.diameter < largest_device)
    return {};
  return fmt::format("Magnetostatics takes lengths in metres, so the model is {:.3g} m across. If it was drawn in "
                     "millimetres, set \"Scale = 0.001\" in the Mesh.",
                     bound.diameter);
}
} // namespace

template <int dim>
std::vector<std::string> warnings_about(const Problem &problem, const BoundProblem &bound, const CoarseMesh<dim> &mesh,
                                        const ModelSummary &model)
{
  std::vector<std::string> all{forgotten_regions(problem, NameIndex(mesh.regions, "region", mesh.name), model),
                               regions_without_law(problem), feeding_walls(bound, mesh, model),
                               covered_walls(bound, model), unscaled_drawing(problem, bound)};
  std::erase(all, "");
  return all;
}

template std::vector<std::string> warnings_about(const Problem &, const BoundProblem &, const CoarseMesh<2> &,
                                                 const ModelSummary &);
template std::vector<std::string> warnings_about(const Problem &, const BoundProblem &, const CoarseMesh<3> &,
                                                 const ModelSummary &);
} // namespace hpgoal
