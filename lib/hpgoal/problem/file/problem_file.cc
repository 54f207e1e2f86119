#include <hpgoal/input/text.h>
#include <hpgoal/problem/file/sections.h>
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

  Problem interpret(Scope &scope) const
  {
    Problem problem;
    problem.mesh = mesh.interpret(scope);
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
} // namespace

struct ProblemFile::Sections
{
  const Parameters           *root = nullptr;
  Common                      common;
  Entry                       definitions;
  std::deque<TableSection>    tables;
  MaterialSection             equation;
  std::deque<MaterialSection> regions;
  std::deque<BoundarySection> boundaries;
  std::deque<GoalSection>     goals;
};

ProblemFile::ProblemFile(Parameters &root) : sections(std::make_shared<Sections>())
{
  sections->root = &root;
  root.add_entry(
      "Definitions", sections->definitions,
      "Names for use in all expressions, as in `k = 52; r = sqrt(x^2 + y^2)`. Each may use the earlier ones.");
  sections->common.declare_mesh(root);
  root.add_family("Table", sections->tables, "A measured curve, as the function NAME(...) of all expressions.");
  sections->equation.declare(root.section("Equation", "The coefficients of -div(mu grad u - F) + b . grad u + c = f."));
  root.add_family("Region", sections->regions,
                  "Overrides keys of Equation in some regions. NAME lists physical names or numbers of the mesh, with "
                  "commas between them.");
  root.add_family("Boundary", sections->boundaries,
                  "The condition on some boundaries. NAME lists physical names or numbers, or `default` for all outer "
                  "faces that no other section names. A face with no condition has flux 0.");
  root.add_family("Goal", sections->goals, "A number to compute. There must be at least one.");
  sections->common.declare_guess(root);
}

Problem ProblemFile::problem() const
{
  expression::Tables tables;
  for (const TableSection &table : sections->tables)
    table.add_to(tables);
  Scope   scope(sections->definitions, std::move(tables));
  Problem problem  = sections->common.interpret(scope);
  problem.equation = sections->equation.interpret(scope);
  problem.magnetic = !sections->equation.bh_table.empty();
  for (const MaterialSection &region : sections->regions)
    {
      problem.regions.push_back({names(region.name), region.interpret(scope)});
      problem.magnetic = problem.magnetic || !region.bh_table.empty();
    }
  expand_zeros(problem, &Material::velocity);
  expand_zeros(problem, &Material::flux_source);

  for (const BoundarySection &boundary : sections->boundaries)
    problem.boundaries.push_back(boundary.interpret(scope));
  require_one_condition_each(problem.boundaries);

  std::vector<std::string> goal_names;
  for (const GoalSection &goal : sections->goals)
    goal_names.push_back(text::unquote(goal.name.text));
  for (const GoalSection &goal : sections->goals)
    problem.goals.push_back(goal.interpret(scope, goal_names));
  require_distinct_names(problem.goals);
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
