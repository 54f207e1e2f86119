#include <hpgoal/adapt/anisotropic/remeshing_adaptor.h>
#include <hpgoal/adapt/automatic_adaptor.h>
#include <hpgoal/adapt/diagnosis.h>
#include <hpgoal/base/phases.h>

namespace hpgoal
{
namespace
{
/// What a level must show for remeshing to take over. One of the rows is enough.
struct Evidence
{
  /// The share of the error in cells with a rough solution, and in those among them that are far from resolved.
  double rough_share = 0, unresolved_share = 0;
  /// How many cells that error is spread over. A peak or a corner has a handful, on any level.
  double n_rough_cells = 0;
  /// The factor by which the error must still fall. Close to the tolerance, starting anew would not pay.
  double remaining = 1;

  bool is_shown_by(const Evidence &level) const
  {
    return level.rough_share >= rough_share && level.unresolved_share >= unresolved_share &&
           level.n_rough_cells >= n_rough_cells && level.remaining <= remaining;
  }
};
constexpr std::array signs_of_layers{
    Evidence{.rough_share = 0.8, .unresolved_share = 0.8, .n_rough_cells = 10, .remaining = 1e-3},
    Evidence{.rough_share = 0.8, .unresolved_share = 0.8, .n_rough_cells = 100},
    Evidence{.rough_share = 0.1, .n_rough_cells = 30, .remaining = 1e-2},
    Evidence{.rough_share = 0.5, .n_rough_cells = 150, .remaining = 0.3}};

/// Why remeshing would do better from here on, or nothing.
std::string reason_to_remesh(const RefinementRequest<2> &request)
{
  const Mesh<2>               &mesh  = *request.space.mesh;
  const std::vector<Diagnosis> cells = diagnose(request);
  std::array<double, 5>        sums{};
  auto &[total, rough, unresolved, rough_roots, deepest] = sums;
  for (int c = 0; c < mesh.n_owned(); ++c)
    {
      // The exterior has stretched cells already.
      const double rough_error = cells[c].has_rough_solution && mesh.is_drawn(c) ? cells[c].error : 0;
      total += cells[c].error;
      rough += rough_error;
      unresolved += cells[c].is_unresolved ? rough_error : 0;
      rough_roots += std::sqrt(rough_error);
      deepest += mesh.address(c).depth == max_depth<2> ? cells[c].error : 0;
    }
  sum_in_place(sums, mesh.communicator());

  if (deepest > request.remaining * total)
    return "a singularity needs smaller cells than splitting can make";
  const Evidence level{rough / total, unresolved / total, rough_roots * rough_roots / rough, request.remaining};
  if (std::ranges::any_of(signs_of_layers, [&](const Evidence &sign) { return sign.is_shown_by(level); }))
    return "much of the error lies along layers or ridges, which stretched cells follow better";
  return {};
}
} // namespace

AutomaticAdaptor::AutomaticAdaptor(std::shared_ptr<const CoarseMesh<2>> coarse_mesh, const Problem &stated,
                                   const AdaptationSettings &chosen, const Communicator &ranks)
    : coarse(std::move(coarse_mesh)), problem(stated), settings(chosen), communicator(ranks),
      current(std::make_unique<HangingAdaptor<2>>(coarse, problem.mesh.initial_refinement, settings, communicator))
{
}

Start<2> AutomaticAdaptor::adapt(const RefinementRequest<2> &request)
{
  change.clear();
  const std::string reason = may_change && !request.is_exact ? reason_to_remesh(request) : "";
  if (reason.empty())
    return current->adapt(request);

  const PhaseTimer timer(Phase::adaptation);
  may_change = false;
  try
    {
      current = std::make_unique<RemeshingAdaptor>(coarse, problem, settings, communicator);
    }
  catch (const InputError &)
    {
      return current->adapt(request);
    }
  change = "Adaptation = hp-AMA from here on, because " + reason + ".";
  Start<2> start{current->first_space()};
  communicator.together([&] { start.u = start.space.project(problem.initial_guess); });
  return start;
}

// Triangles can be smaller than the deepest cells here, so those are no limit yet.
RefinementLimit AutomaticAdaptor::refinement_limit(const Space<2> &space, const CellErrors &errors) const
{
  return may_change ? RefinementLimit() : current->refinement_limit(space, errors);
}
} // namespace hpgoal
