#include <hpgoal/geometry/binding.h>
#include <hpgoal/geometry/binding_names.h>
#include <hpgoal/problem/multiple.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

namespace hpgoal
{
namespace
{
/// What the checks need to know of a mesh.
struct Topology
{
  template <int dim>
  explicit Topology(const CoarseMesh<dim> &mesh)
      : outer(mesh.boundaries.members.size()), interior(outer.size()), parts(mesh.cells.size())
  {
    std::iota(parts.begin(), parts.end(), 0U);
    std::map<std::array<unsigned, 4>, std::pair<unsigned, unsigned>> unmatched;
    for (unsigned c = 0; c < mesh.cells.size(); ++c)
      for (unsigned f = 0; f < 2 * dim; ++f)
        {
          if (mesh.cells[c].map.is_collapsed(f))
            continue;
          std::array<unsigned, 4> key{};
          for (unsigned v = 0, k = 0; v < 1U << dim; ++v)
            if ((v >> f / 2 & 1U) == f % 2)
              key[k++] = mesh.cells[c].vertices[v];
          std::ranges::sort(key);
          const unsigned label       = mesh.cells[c].face_labels[f];
          const auto [entry, is_new] = unmatched.try_emplace(key, c, label);
          if (is_new)
            continue;
          interior[label]   = true;
          parts[part_of(c)] = part_of(entry->second.first);
          unmatched.erase(entry);
        }
    for (const auto &[key, face] : unmatched)
      {
        outer[face.second] = true;
        outer_faces.push_back(face);
      }
  }

  /// The same for all cells that are connected through faces.
  unsigned part_of(unsigned cell)
  {
    while (parts[cell] != cell)
      cell = parts[cell] = parts[parts[cell]];
    return cell;
  }

  /// By boundary label, whether it has such faces.
  std::vector<bool> outer, interior;
  /// Cell and label.
  std::vector<std::pair<unsigned, unsigned>> outer_faces;
  std::vector<unsigned>                      parts;
};

bool depends_on(const Function &function, Variable variable)
{
  return function && function->depends_on(variable);
}

void check_dimension(const Function &function, int dim)
{
  // A law written in C++ cannot tell which coordinates it reads. In 2D it gets z = 0.
  if (function.location().file.empty())
    return;
  for (const auto &[variable, name] : {std::pair(Variable::z, "z"), {Variable::uz, "uz"}, {Variable::nz, "nz"}})
    if (dim == 2 && depends_on(function, variable))
      throw InputError(function.location(),
                       fmt::format("{} uses {}, but the mesh is two-dimensional. Remove it.",
                                   function.name().empty() ? "A function" : function.name(), name));
}

Function unless_zero(const Function &function)
{
  return function && function.constant() != 0. ? function : Function();
}

std::vector<Function> checked_vector(std::vector<Function> components, int dim)
{
  if (std::ranges::none_of(components, [](const Function &f) { return static_cast<bool>(unless_zero(f)); }))
    return {};
  if (dim == 2 && components.size() == 3 && !unless_zero(components[2]))
    components.pop_back();
  if (static_cast<int>(components.size()) != dim)
    throw InputError(components[0].location(),
                     fmt::format("{} has {} components, but the mesh has {} dimensions. Give one for each, with \";\" "
                                 "between them.",
                                 components[0].name().empty() ? "A vector" : components[0].name(), components.size(),
                                 dim));
  for (const Function &function : components)
    check_dimension(function, dim);
  return components;
}

Material merged(const Material &own, const Material &general, int dim)
{
  Material result{own.diffusion       ? own.diffusion
                  : general.diffusion ? general.diffusion
                                      : Function(1.),
                  checked_vector(own.velocity.empty() ? general.velocity : own.velocity, dim),
                  unless_zero(own.reaction ? own.reaction : general.reaction),
                  unless_zero(own.source ? own.source : general.source),
                  checked_vector(own.flux_source.empty() ? general.flux_source : own.flux_source, dim)};
  for (const Function &function : {result.diffusion, result.reaction, result.source})
    check_dimension(function, dim);
  return result;
}

template <typename Section>
std::vector<const Names *> names_of(const std::vector<Section> &sections)
{
  std::vector<const Names *> names;
  names.reserve(sections.size());
  for (const Section &section : sections)
    names.push_back(&section.names);
  return names;
}

bool has_default(const Names &names, const NameIndex &index)
{
  return std::ranges::any_of(names.list, [&](const std::string &name) { return index.is_default(name); });
}

std::vector<BoundProblem::Condition> bind_conditions(const std::vector<Boundary> &sections,
                                                     const std::vector<int> &owners, const NameIndex &index,
                                                     const Topology &topology, int dim)
{
  const Boundary *fallback = nullptr;
  for (const Boundary &section : sections)
    {
      if (static_cast<bool>(section.value) == static_cast<bool>(section.flux))
        throw InputError(section.names.location, "A boundary needs either a Value or a Flux.");
      check_dimension(section.value ? section.value : section.flux, dim);
      if (has_default(section.names, index) && std::exchange(fallback, &section) != nullptr)
        throw InputError(section.names.location, "Two Boundary sections name \"default\". Keep one.");
    }

  std::vector<BoundProblem::Condition> conditions(owners.size());
  for (unsigned label = 0; label < owners.size(); ++label)
    if (const Boundary *section = owners[label] >= 0 ? &sections[owners[label]] : fallback)
      {
        const bool inside = owners[label] >= 0 && topology.interior[label];
        if (inside && section->flux)
          throw InputError(section->names.location,
                           fmt::format("{} has faces inside the domain, where a Flux has no outward direction. Give it "
                                       "a Value, or leave those faces out.",
                                       index.describe(label)));
        conditions[label] = {section->value, unless_zero(section->flux), inside};
      }
  return conditions;
}

void bind_faces(BoundProblem::Target &target, const std::vector<int> &owners, const NameIndex &index,
                const Topology &topology)
{
  const Goal &goal   = target.goal;
  target.on          = index.select(goal.on, "On =");
  target.on_interior = target.on;
  const bool needs_normal =
      std::ranges::any_of(std::array{Variable::flux, Variable::nx, Variable::ny, Variable::nz},
                          [&](Variable variable) { return goal.expression->depends_on(variable); });
  bool has_faces = false;
  for (unsigned label = 0; label < owners.size(); ++label)
    {
      const bool inside = target.on_interior[label] && topology.interior[label];
      if (inside && owners[label] < 0 && needs_normal)
        throw InputError(goal.on.location,
                         fmt::format("Goal {} needs an outward normal, but {} has faces inside the domain. Integrate "
                                     "a component such as mu*ux there, or use an outer boundary.",
                                     goal.name, index.describe(label)));
      target.on[label] = target.on[label] || (owners[label] < 0 && has_default(goal.on, index));
      has_faces        = has_faces || inside || (target.on[label] && topology.outer[label]);
    }
  if (!has_faces)
    throw InputError(goal.on.location, fmt::format("Goal {} has no faces to integrate on. \"default\" means the outer "
                                                   "faces that no other Boundary section names.",
                                                   goal.name));
}

void check_goal(const Goal &goal, int dim)
{
  const auto refuse = [&](const std::string &cause) {
    throw InputError(goal.location, fmt::format("Goal {} {}.", goal.name, cause));
  };
  if (!goal.expression)
    refuse("needs an Expression");
  if (!goal.tolerance && !goal.relative_tolerance)
    refuse("needs a Tolerance or a Relative tolerance");
  if (goal.in.list.empty() + goal.on.list.empty() + goal.at.empty() < 2)
    refuse("may have only one of In, On and At");
  if (goal.on.list.empty() && goal.expression->depends_on(Variable::flux))
    refuse("uses the flux, so it needs boundaries: set On");
  if (!goal.at.empty() && static_cast<int>(goal.at.size()) != dim)
    refuse(fmt::format("has a point with {} coordinates, but the mesh has {} dimensions", goal.at.size(), dim));
  check_dimension(goal.expression, dim);
}

template <int dim>
void check_level_is_fixed(const BoundProblem &bound, const CoarseMesh<dim> &mesh, Topology &topology,
                          const Location &where)
{
  std::vector<bool> fixed(mesh.cells.size());
  for (const auto &[cell, label] : topology.outer_faces)
    if (bound.conditions[label].value || depends_on(bound.conditions[label].flux, Variable::u))
      fixed[topology.part_of(cell)] = true;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    if (depends_on(bound.materials[mesh.cells[c].label].reaction, Variable::u) ||
        std::ranges::any_of(mesh.cells[c].face_labels, [&](unsigned label) { return bound.conditions[label].slit; }))
      fixed[topology.part_of(c)] = true;

  const bool somewhere = std::ranges::count(fixed, true) > 0;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    if (!fixed[topology.part_of(c)])
      throw InputError(
          where, fmt::format("u is known only up to a constant{}. Give a boundary a Value or a Flux that depends on u, "
                             "or add a Reaction.",
                             somewhere ? fmt::format(" in the separate part of {} at ({:.6g})", mesh.name,
                                                     fmt::join(mesh.vertices[mesh.cells[c].vertices[0]], ", "))
                                       : ""));
}

template <int dim>
double diameter_of(const CoarseMesh<dim> &mesh)
{
  double diameter = 0;
  for (int d = 0; d < dim; ++d)
    {
      const auto [low, high] = std::ranges::minmax(mesh.vertices, {}, [d](const Point<dim> &x) { return x[d]; });
      diameter               = std::hypot(diameter, high[d] - low[d]);
    }
  return diameter;
}
} // namespace

template <int dim>
BoundProblem BoundProblem::create(const Problem &problem, const CoarseMesh<dim> &mesh)
{
  const NameIndex regions(mesh.regions, "region", mesh.name), boundaries(mesh.boundaries, "boundary", mesh.name);
  Topology        topology(mesh);
  BoundProblem    bound{
         .initial_guess = problem.initial_guess, .diameter = diameter_of(mesh), .magnetic = problem.magnetic};
  check_dimension(problem.initial_guess, dim);
  if (!(problem.mesh.depth > 0) || std::isinf(problem.mesh.depth) || (dim == 3 && problem.mesh.depth != 1))
    throw InputError(problem.mesh.location, dim == 3 ? "\"Depth\" is for 2D models, but this mesh is 3D. Remove it."
                                                     : "\"Depth\" must be a positive number.");

  for (const int owner : regions.assign(names_of(problem.regions), "Region"))
    bound.materials.push_back(merged(owner >= 0 ? problem.regions[owner].material : Material(), problem.equation, dim));
  for (unsigned label = 0; label < mesh.regions.members.size(); ++label)
    bound.region_numbers.push_back(mesh.regions.number_of(label));

  const std::vector<int> owners = boundaries.assign(names_of(problem.boundaries), "Boundary");
  bound.conditions              = bind_conditions(problem.boundaries, owners, boundaries, topology, dim);

  if (problem.goals.empty())
    throw InputError({problem.mesh.location.file}, "The problem has no goal. Add a Goal section.");
  for (const Goal &goal : problem.goals)
    {
      check_goal(goal, dim);
      Target &target = bound.targets.emplace_back(Target{goal});
      if (goal.at.empty())
        target.goal.expression = multiple_of(goal.expression, problem.mesh.depth);
      if (!goal.on.list.empty())
        bind_faces(target, owners, boundaries, topology);
      else if (!goal.in.list.empty())
        target.in = regions.select(goal.in, "In =");
      else if (goal.at.empty())
        target.in.assign(bound.materials.size(), true);
    }
  check_level_is_fixed(bound, mesh, topology, {problem.mesh.location.file});
  return bound;
}

bool BoundProblem::law_depends_on(Variable variable) const
{
  return std::ranges::any_of(materials, [&](const Material &m) { return m.diffusion->depends_on(variable); });
}

bool BoundProblem::has_convection() const
{
  return std::ranges::any_of(materials, [](const Material &m) { return !m.velocity.empty(); });
}

bool BoundProblem::is_linear() const
{
  const auto curved = [](const Function &f) { return f && f->has_second_derivative(Variable::u, Variable::u); };
  return has_linear_laws() && std::ranges::none_of(materials, curved, &Material::reaction) &&
         std::ranges::none_of(conditions, curved, &Condition::flux);
}

template BoundProblem BoundProblem::create(const Problem &, const CoarseMesh<2> &);
template BoundProblem BoundProblem::create(const Problem &, const CoarseMesh<3> &);
} // namespace hpgoal
