#include <hpgoal/loop/method_choice.h>
#include <hpgoal/loop/space_choice.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// Every rank holds the whole mesh of triangles, and one remeshes it. That would hold up runs that start larger.
constexpr double most_cells_to_remesh = 20000;

/// The lowest degree with enough coefficients to judge the smoothness by.
constexpr int usual_degree = 2;
/// One degree more saves a level if the first one stays below the first number of DoFs. Beyond the second, the mesh
/// is finer than most tolerances need, and one degree less is several times cheaper.
constexpr double dofs_of_coarse_mesh = 700, dofs_of_fine_mesh = 200000;
/// On more tetrahedra than this, most of them need no more than degree 1 and its two added ones.
constexpr double many_tetrahedra = 20000;
/// A relative tolerance from this on is mostly met within two levels of the usual degree.
constexpr double loose_tolerance = 1e-3;

constexpr const char *for_the_paper = "other settings ask for the paper's method";

/// Whether a setting asks for a part of the paper's method. The rest is then the paper's too.
bool follows_paper(const Settings &settings)
{
  using enum LinearSettings::Method;
  return settings.linear.method == bicg || settings.linear.method == gmres ||
         settings.adaptation.marking == AdaptationSettings::Marking::fixed_fraction ||
         settings.estimator.reconstruction == EstimatorSettings::Reconstruction::patch ||
         settings.forms.symmetry_term == FormSettings::SymmetryTerm::secant;
}

std::string choice_line(std::string_view key, const auto &value, std::string_view reason)
{
  return fmt::format("{} = {}, because {}.\n", key, value, reason);
}

template <int dim>
std::string choose_space(Settings &settings, const BoundProblem &problem, const CoarseMesh<dim> &mesh)
{
  const auto choose_broken = [&](std::string_view reason) {
    settings.forms.continuity = FormSettings::Continuity::discontinuous;
    return choice_line("Space", "discontinuous", reason);
  };
  if (follows_paper(settings))
    return choose_broken(for_the_paper);
  if (may_flow_dominate(mesh, problem))
    return choose_broken("the flow may dominate, and needs upwinding");
  if (does_reaction_dominate(mesh, problem))
    return choose_broken("the reaction dominates, and its layers are as thin as jumps");
  settings.forms.continuity = FormSettings::Continuity::continuous;
  return choice_line("Space", "continuous", "diffusion rules, and this space has fewer unknowns");
}

std::string choose_adaptation(Settings &settings, int dim, bool has_tetrahedra, double n_cells)
{
  if (has_tetrahedra && settings.adaptation.cells == AdaptationSettings::Cells::automatic)
    {
      settings.adaptation.method = AdaptationSettings::Method::hp_hanging;
      return choice_line("Cells", "tetrahedra", "they have the fewest unknowns, and can be graded toward edges");
    }
  if (dim == 2 && n_cells <= most_cells_to_remesh && !follows_paper(settings))
    return "Adaptation = hp-HG, unless the first levels show layers.\n";
  settings.adaptation.method = AdaptationSettings::Method::hp_hanging;
  return choice_line("Adaptation", "hp-HG",
                     follows_paper(settings) ? for_the_paper
                     : dim == 3              ? "the mesh is 3D"
                                             : "the first mesh is too large to remesh on one rank");
}

std::string choose_degree(Settings &settings, const BoundProblem &problem, int dim, bool has_tetrahedra, double n_cells)
{
  const auto choose = [&](int degree, std::string_view reason) {
    settings.adaptation.degree = degree;
    return choice_line("Degree", degree, reason);
  };
  const auto is_loose = [](const Goal &goal) {
    return goal.relative_tolerance.value_or(goal.tolerance ? 0 : 1) >= loose_tolerance;
  };
  const bool is_broken = settings.forms.continuity == FormSettings::Continuity::discontinuous;
  const auto dofs_at   = [&](int degree) { return n_cells * std::pow(degree + (is_broken ? 1 : 0), dim); };

  if (follows_paper(settings) || !settings.adaptation.adapts_degree())
    return choose(usual_degree, follows_paper(settings) ? for_the_paper : "it stays fixed, and none was named");
  if (has_tetrahedra ? n_cells > many_tetrahedra : dofs_at(usual_degree) > dofs_of_fine_mesh)
    return choose(usual_degree - 1, "the first mesh is fine already");
  if (std::ranges::all_of(problem.goals, is_loose))
    return choose(usual_degree, "the tolerance is loose");
  if (dim == 2 && dofs_at(usual_degree + 1) <= std::min(dofs_of_coarse_mesh, 0.1 * settings.max_dofs))
    return choose(usual_degree + 1, "that costs next to nothing on so coarse a mesh");
  return choose(usual_degree, "the first mesh is neither very coarse nor fine");
}
} // namespace

double suited_shape_accuracy(const std::vector<Goal> &goals)
{
  // This is enough for a wall that is a hundred times thinner than its cells are wide.
  constexpr double share_of_tolerance = 1e-3, roughest = 1e-6, closest = 1e-11;
  double           accuracy = roughest;
  for (const Goal &goal : goals)
    if (const double tolerance = goal.relative_tolerance.value_or(0); tolerance > 0)
      accuracy = std::min(accuracy, share_of_tolerance * tolerance);
  return std::max(accuracy, closest);
}

Tetrahedra wanted_tetrahedra(const Settings &settings)
{
  using enum AdaptationSettings::Cells;
  if (settings.adaptation.cells == tetrahedra)
    return Tetrahedra::everywhere;
  const bool is_free = settings.adaptation.method == AdaptationSettings::Method::automatic && !follows_paper(settings);
  return settings.adaptation.cells == automatic && is_free ? Tetrahedra::kept : Tetrahedra::split;
}

template <int dim>
std::string choose_method(Settings &settings, const BoundProblem &problem, const CoarseMesh<dim> &mesh, double n_cells)
{
  std::string lines;
  if (settings.forms.continuity == FormSettings::Continuity::automatic)
    lines += choose_space(settings, problem, mesh);
  if (settings.adaptation.method == AdaptationSettings::Method::automatic)
    lines += choose_adaptation(settings, dim, mesh.simplices, n_cells);
  if (settings.adaptation.degree == AdaptationSettings::automatic_degree)
    lines += choose_degree(settings, problem, dim, mesh.simplices, n_cells);
  return lines;
}

template std::string choose_method(Settings &, const BoundProblem &, const CoarseMesh<2> &, double);
template std::string choose_method(Settings &, const BoundProblem &, const CoarseMesh<3> &, double);
} // namespace hpgoal
