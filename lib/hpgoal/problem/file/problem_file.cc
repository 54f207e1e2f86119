#include <hpgoal/input/text.h>
#include <hpgoal/problem/file/contents.h>
#include <hpgoal/problem/goal_formulas.h>
#include <hpgoal/problem/problem_file.h>
#include <hpgoal/problem/validity.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace hpgoal
{
namespace
{
using namespace sections;

/// What both kinds of file have.
struct Common
{
  MeshSection mesh;
  Entry       initial_guess{"0"};

  void declare_mesh(Parameters &root)
  {
    mesh.declare(root.section("Mesh", "The domain, which also sets the dimension."));
  }

  void declare_guess(Parameters &root)
  {
    root.section("Method").add_entry("Initial guess", initial_guess,
                                     "Where the nonlinear iteration starts: an expression of the position.");
  }

  Problem interpret(Scope &scope, const std::optional<MeshSource> &of_model = {}) const
  {
    Problem problem;
    problem.mesh = of_model ? mesh.applied_to(*of_model, scope) : mesh.interpret(scope);
    if (!initial_guess.text.empty())
      problem.initial_guess = scope.function("Initial guess", initial_guess, position_variables);
    return problem;
  }
};

/// A lone 0 stands for the zero vector in any dimension. A region needs components only to override the equation's.
void expand_zeros(Problem &problem, std::vector<Function> Material::*field)
{
  std::vector<Function> &general = problem.equation.*field;
  if (general.size() == 1)
    general.clear();
  for (Region &region : problem.regions)
    if (std::vector<Function> &own = region.material.*field; own.size() == 1)
      own.resize(general.size(), Function(own[0]));
}

void require_one_condition_each(const std::vector<Boundary> &boundaries)
{
  std::map<std::string, const Boundary *> owners;
  for (const Boundary &boundary : boundaries)
    for (const std::string &name : boundary.names.list)
      if (const Boundary *owner = owners.emplace(name, &boundary).first->second; owner != &boundary)
        throw InputError(boundary.names.location,
                         fmt::format("The boundary {} has a condition already, in {}. Name it in one section only.",
                                     text::cite(name), text::cite("Boundary " + text::join(owner->names.list))));
}

void require_distinct_names(const std::vector<Goal> &goals)
{
  std::set<std::string> seen;
  for (const Goal &goal : goals)
    if (!seen.insert(goal.name).second)
      throw InputError(goal.location, fmt::format("Two goals are named {}. Rename one.", text::cite(goal.name)));
}

MeshSource mesh_of(const femm::File &file)
{
  using enum MeshSource::Coordinates;
  return {.file        = file.name,
          .location    = file.at(0),
          .scale       = file.unit,
          .depth       = file.depth,
          .coordinates = file.is_axisymmetric ? axisymmetric : cartesian};
}

bool is_magnetostatic(const Contents &contents)
{
  const bool is_stated = contents.physics == Contents::Physics::magnetostatics;
  if (contents.model.empty())
    return is_stated;
  const bool of_model = femm::kind_of(contents.model) == femm::Kind::magnetics;
  if (contents.physics != Contents::Physics::automatic && is_stated != of_model)
    throw InputError(contents.root->location("Physics"), "\"Physics\" is not that of the \"Model\". Remove it.");
  return of_model;
}

void add_materials(const Contents &contents, Scope &scope, Problem &problem)
{
  problem.equation = contents.equation.interpret(scope);
  problem.magnetic = !contents.equation.bh_table.empty();
  for (const MaterialSection &region : contents.regions)
    {
      problem.regions.push_back({names(region.name), region.interpret(scope)});
      problem.magnetic = problem.magnetic || !region.bh_table.empty();
    }
}

Media media_of(const Contents &contents, Scope &scope)
{
  Media media{{{}, contents.equation.applied_to({}, contents.equation, scope)}};
  for (const MaterialSection &region : contents.regions)
    media.emplace_back(names(region.name), region.applied_to({}, contents.equation, scope));
  return media;
}

/// H is not the same function of B everywhere, so a goal that uses it gets an expression for each region.
void add_media(const Media &media, const Contents &contents, Scope &scope, Problem &problem)
{
  const bool is_axisymmetric = problem.mesh.coordinates == MeshSource::Coordinates::axisymmetric;
  for (const auto &[regions, medium] : media)
    if (regions.list.empty())
      problem.equation = medium.material(scope, is_axisymmetric);
    else if (Material &own =
                 problem.regions.emplace_back(Region{regions, medium.material(scope, is_axisymmetric)}).material;
             own.flux_source.empty())
      own.flux_source = {0.};

  for (std::size_t g = 0; g < contents.goals.size(); ++g)
    if (const GoalSection &section = contents.goals[g]; scope.mentions("Expression", section.expression, "Hx") ||
                                                        scope.mentions("Expression", section.expression, "Hy"))
      for (const auto &[regions, medium] : media)
        (regions.list.empty() ? problem.goals[g].expression
                              : problem.goals[g].overrides.emplace_back(Goal::Override{regions}).expression) =
            section.integrand(scope, medium.meanings(is_axisymmetric));
}
} // namespace

struct ProblemFile::Sections : Contents
{
  Common common;
};

ProblemFile::ProblemFile(Parameters &root) : sections(std::make_shared<Sections>())
{
  using enum Contents::Physics;
  sections->root = &root;
  root.add_choice(
      "Physics", sections->physics, {{"auto", automatic}, {"diffusion", diffusion}, {"magnetostatics", magnetostatics}},
      "Magnetostatics takes permeabilities, magnets and coils, in SI units. auto is diffusion, or that of the Model.");
  root.add("Model", sections->model,
           "A .fem, .fee or .feh file of FEMM, relative to this file. It gives the mesh, the materials, the boundaries "
           "and the coils, and sections here change only what they set.");
  root.add_entry(
      "Definitions", sections->definitions,
      "Names for use in all expressions, as in `k = 52; r = sqrt(x^2 + y^2)`. Each may use the earlier ones.");
  sections->common.declare_mesh(root);
  root.add_family("Table", sections->tables, "A measured curve, as the function NAME(...) of all expressions.");
  sections->equation.declare(root.section("Equation", "The coefficients of -div(mu grad u - F) + b . grad u + c = f."));
  root.add_family("Region", sections->regions,
                  "Overrides keys of Equation in some regions. NAME lists physical names or numbers of the mesh, with "
                  "commas between them.");
  root.add_family("Coil", sections->coils, "In magnetostatics, a winding. NAME may be a circuit of the Model.");
  root.add_family("Boundary", sections->boundaries,
                  "The condition on some boundaries. NAME lists physical names or numbers, or `default` for all outer "
                  "faces that no other section names. A face with no condition has flux 0.");
  root.add_family("Goal", sections->goals, "A number to compute. There must be at least one, unless there is a Model.");
  root.add_family("Sweep", sections->sweeps,
                  "Solves for several values of the definition NAME. Several sections give every combination, with the "
                  "last changing fastest.");
  sections->common.declare_guess(root);
}

Problem ProblemFile::problem() const
{
  expression::Tables tables;
  for (const TableSection &table : sections->tables)
    table.add_to(tables);
  std::optional<femm::Model> model;
  if (!sections->model.empty())
    model.emplace(text::read_file(sections->model, sections->root->location("Model")), sections->model);
  const bool is_magnetic = is_magnetostatic(*sections);
  const bool is_axisymmetric =
      model ? model->file.is_axisymmetric : sections->common.mesh.coordinates == MeshSource::Coordinates::axisymmetric;

  Scope   scope(sections->definitions, std::move(tables),
              is_magnetic ? magnetic_vocabulary(is_axisymmetric) : expression::Vocabulary());
  Problem problem = sections->common.interpret(scope, model ? std::optional(mesh_of(model->file)) : std::nullopt);
  problem.physics = is_magnetic ? Problem::Physics::magnetostatics : Problem::Physics::diffusion;
  Media media;
  if (!model && is_magnetic)
    media = media_of(*sections, scope);
  else if (!model)
    add_materials(*sections, scope, problem);
  for (const CoilSection &coil : sections->coils)
    if (!model || !is_magnetic)
      problem.coils.push_back(coil.applied_to({}, scope));

  for (const BoundarySection &boundary : sections->boundaries)
    problem.boundaries.push_back(boundary.interpret(scope));
  require_one_condition_each(problem.boundaries);

  std::vector<std::string> goal_names;
  for (const GoalSection &goal : sections->goals)
    goal_names.push_back(text::unquote(goal.name.text));
  for (const GoalSection &goal : sections->goals)
    problem.goals.push_back(goal.interpret(scope, goal_names));
  require_distinct_names(problem.goals);

  for (const SweepSection &sweep : sections->sweeps)
    problem.sweeps.push_back(sweep.interpret(scope));
  for (const auto &[name, value] : scope.defined())
    if (value)
      problem.definitions[name] = *value;

  if (model)
    media = build_on_model(*model, *sections, scope, problem);
  add_media(media, *sections, scope, problem);
  expand_zeros(problem, &Material::velocity);
  expand_zeros(problem, &Material::flux_source);
  if (problem.goals.empty())
    throw InputError(sections->root->location(), "There is no goal. Add a \"subsection Goal NAME\" that sets an "
                                                 "\"Expression\" and a \"Tolerance\".");
  check_sections(problem);
  return problem;
}

struct BenchmarkFile::Sections
{
  Common      common;
  Accuracy    accuracy;
  Parameters *goal = nullptr;
};

BenchmarkFile::BenchmarkFile(Parameters &root) : sections(std::make_shared<Sections>())
{
  sections->common.declare_mesh(root);
  sections->goal = &root.section("Goal J", "The number to compute.");
  sections->accuracy.declare(*sections->goal);
  sections->common.declare_guess(root);
}

Problem BenchmarkFile::problem() const
{
  Scope   scope;
  Problem problem = sections->common.interpret(scope);
  problem.goals.push_back(sections->accuracy.interpret({"J", sections->goal->location()}, scope));
  [[maybe_unused]] const GoalFormulas with_tolerance(problem.goals);
  return problem;
}
} // namespace hpgoal
