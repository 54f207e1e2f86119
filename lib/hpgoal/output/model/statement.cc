#include <hpgoal/geometry/binding/binder.h>
#include <hpgoal/input/text.h>
#include <hpgoal/output/model/parts.h>
#include <hpgoal/output/model/statement.h>
#include <hpgoal/output/model/warnings.h>
#include <hpgoal/problem/description.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
std::optional<double> constant_density(const Function &function)
{
  return unless_zero(function) ? function.constant() : std::nullopt;
}

void state_regions(const Problem &problem, const BoundProblem &bound, const NameIndex &index, ModelSummary &model)
{
  const std::vector<int>                owners = index.assign(names_of(problem.regions), "Region");
  std::vector<std::vector<std::string>> coils(owners.size());
  for (const Coil &coil : problem.coils)
    for (const Names *side : {&coil.regions, &coil.return_regions})
      {
        const std::vector<bool> is_wound = index.select(*side, "Regions =");
        for (unsigned label = 0; label < owners.size(); ++label)
          if (is_wound[label])
            coils[label].push_back(fmt::format("{}Coil {} of {:g} × {:g} A", side == &coil.regions ? "" : "return of ",
                                               coil.name, coil.turns, coil.current));
      }

  for (ModelSummary::Part &part : model.regions)
    {
      const unsigned label = *part.labels.begin();
      const int      owner = owners[label];
      part.given           = joined_entries(
                    {material_text(owner >= 0 ? problem.regions[owner].material : problem.equation, problem.equation),
                     text::join(coils[label])});
      part.is_default = owner < 0 && coils[label].empty() && (model.regions.size() > 1 || !problem.equation.diffusion);
      if (!bound.magnetic)
        part.density = constant_density(bound.materials[label].source);
    }
}

/// For the second side of a pair, which no section of its own names.
std::string partner_text(const BoundProblem &bound, unsigned label)
{
  for (const BoundProblem::PeriodicPair &pair : bound.periodic_pairs)
    if (label < pair.second.size() && pair.second[label])
      return fmt::format("{} with = {}", pair.is_antiperiodic ? "Antiperiodic" : "Periodic",
                         text::join(pair.first_names.list));
  return {};
}

template <int dim>
void state_boundaries(const Problem &problem, const BoundProblem &bound, const CoarseMesh<dim> &mesh,
                      ModelSummary &model)
{
  const NameIndex        index(mesh.boundaries, "boundary", mesh.name);
  const std::vector<int> owners   = index.assign(names_of(problem.boundaries), "Boundary");
  const auto             fallback = std::ranges::find_if(problem.boundaries,
                                                         [&](const Boundary &section) { return index.has_default(section.names); });

  for (ModelSummary::Part &part : model.boundaries)
    {
      const unsigned                 label     = *part.labels.begin();
      const BoundProblem::Condition &condition = bound.conditions[label];
      if (mesh.domain.role_of(label) == FaceRole::axis)
        part.given = "on the axis, where none is needed";
      else if (owners[label] >= 0)
        part.given = condition_text(problem.boundaries[owners[label]]);
      else if (condition.is_periodic)
        part.given = partner_text(bound, label);
      else if (part.is_interior)
        part.given = "none";
      else
        std::tie(part.given, part.is_default) =
            std::pair(fallback != problem.boundaries.end() ? condition_text(*fallback)
                      : bound.magnetic                     ? "Flux = 0, so field lines cross it at right angles"
                                                           : "Flux = 0, so nothing flows through",
                      true);

      part.is_idle = mesh.domain.role_of(label) == FaceRole::axis || (part.is_interior && !condition.is_inside);
      if (part.is_idle)
        continue;
      part.is_passable = condition.value || condition.flux || condition.is_open || condition.is_periodic;
      if (!bound.magnetic)
        part.density = constant_density(condition.flux);
    }
}
} // namespace

template <int dim>
ModelSummary summary_of(const Problem &problem, const BoundProblem &bound, const CoarseMesh<dim> &mesh)
{
  ModelSummary model = parts_of(mesh);
  model.is_magnetic  = bound.magnetic;
  state_regions(problem, bound, NameIndex(mesh.regions, "region", mesh.name), model);
  state_boundaries(problem, bound, mesh, model);
  for (const Goal &goal : problem.goals)
    model.goals.emplace_back(goal.name, goal_text(goal));
  model.warnings = warnings_about(problem, bound, mesh, model);
  return model;
}

std::vector<Flow> named_flows(const ModelSummary &model, const LabelFlows &flows, double depth)
{
  std::vector<Flow> all;
  const auto add = [&](Flow::Kind kind, const std::vector<ModelSummary::Part> &parts, std::vector<double> by_label) {
    for (const ModelSummary::Part &part : parts)
      {
        // The outer and the interior faces of one name are two parts, of which the first takes all.
        double inflow = 0;
        for (const unsigned label : part.labels)
          inflow += (kind == Flow::Kind::current ? 1 : depth) * std::exchange(by_label[label], 0);
        if (inflow != 0 || (kind == Flow::Kind::flux && part.is_passable))
          all.push_back({kind, part.name, part.given, inflow});
      }
  };
  using enum Flow::Kind;
  add(model.is_magnetic ? magnetic_flux : flux, model.boundaries, flows.conducted);
  add(convection, model.boundaries, flows.carried);
  add(model.is_magnetic ? current : source, model.regions, flows.sources);
  add(reaction, model.regions, flows.reactions);
  return all;
}

template ModelSummary summary_of(const Problem &, const BoundProblem &, const CoarseMesh<2> &);
template ModelSummary summary_of(const Problem &, const BoundProblem &, const CoarseMesh<3> &);
} // namespace hpgoal
