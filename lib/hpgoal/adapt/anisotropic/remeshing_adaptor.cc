#include <hpgoal/adapt/anisotropic/data_breaks.h>
#include <hpgoal/adapt/anisotropic/remeshing_adaptor.h>
#include <hpgoal/adapt/anisotropic/transfer.h>
#include <hpgoal/adapt/cell_cost.h>
#include <hpgoal/base/phases.h>
#include <hpgoal/mesh/remesh/triangle_locator.h>
#include <hpgoal/mesh/triangle_cells.h>

#include <fmt/format.h>

#include <utility>

namespace hpgoal
{
namespace
{
/// A new mesh gains only about a third of what the model promises, so the plan aims lower by this factor.
constexpr double aim_of_model = 0.3;
/// A run for the best value tries to finish in one step if the error must fall by no more than this factor.
constexpr double within_one_step = 5e-3;
/// Only more DoFs are sure to help, so each mesh has at least this many times those of the last.
constexpr double least_remeshing_growth = 1.3;
/// But a first mesh that is finer than needed may shrink by up to this factor, for as long as each level still reduces
/// the error by the second.
constexpr double most_shrinking = 0.3, gain_while_shrinking = 0.5;
/// It takes some levels to find the right stretch, and they should be cheap ones. So the DoFs grow by at most this
/// factor, once they are beyond the number below.
constexpr double most_remeshing_growth = 2, cheap_dofs = 1000;
/// Once the error must fall by no more than the first factor, the stretch is about right, and growing by the second
/// saves one of the dearest levels.
constexpr double near_the_end = 1e-3, most_growth_near_the_end = 3;
/// At "Maximum DoFs" the plan still grows by this factor, so that the run ends there and does not repeat its mesh.
constexpr double growth_at_limit = 1.15;
/// A cell within this factor of the smallest size counts as being at that limit.
constexpr double near_smallest_size = 3;
} // namespace

RemeshingAdaptor::RemeshingAdaptor(std::shared_ptr<const CoarseMesh<2>> coarse_mesh, const Problem &problem,
                                   const AdaptationSettings &adaptation, const Communicator &ranks)
    : coarse(std::move(coarse_mesh)), settings(adaptation), communicator(ranks)
{
  communicator.together([&] { mesh = triangulate(*coarse, problem.mesh.initial_refinement, data_breaks(problem)); });
  sort_triangles(mesh);
}

Space<2> RemeshingAdaptor::space_with(const std::vector<int> &degrees) const
{
  std::vector<double> weights;
  weights.reserve(degrees.size());
  for (const int degree : degrees)
    weights.push_back(cell_cost(2, degree));
  const std::shared_ptr<const Mesh<2>> cells = distribute_triangles(mesh, weights, *coarse, communicator);
  const auto                           first = degrees.begin() + cells->distribution().first_owned();
  return {cells, {first, first + cells->n_owned()}};
}

Space<2> RemeshingAdaptor::first_space()
{
  return space_with(std::vector<int>(mesh.triangles.size(), settings.degree));
}

PlanLimits RemeshingAdaptor::limits_for(const RefinementRequest<2> &request, double error, double dofs) const
{
  PlanLimits limits{.lowest_degree = settings.degree, .highest_degree = settings.degree};
  if (settings.adapts_degree())
    limits = {.lowest_degree = std::min(settings.degree, lowest_adapted_degree), .highest_degree = max_degree};

  // The discontinuous space serves flows and thin layers. There the error moves to whichever cell a new mesh has put
  // across the foot of a layer, and a long step gains no more than a short one.
  const bool may_leap     = request.is_hurried && request.space.layout->continuous() != nullptr;
  const bool is_last_step = may_leap && request.remaining > within_one_step;
  limits.reduction        = coarsely_rounded(
             aim_of_model * (is_last_step ? request.remaining : std::max(request.reduction, request.remaining)));

  const bool may_shrink = fewest_dofs == 0 || (dofs < fewest_dofs && error < gain_while_shrinking * last_error);
  limits.fewest_dofs    = (may_shrink && !request.is_exact ? most_shrinking : least_remeshing_growth) * dofs;
  limits.most_dofs =
      std::max((may_leap && request.remaining > near_the_end ? most_growth_near_the_end : most_remeshing_growth) * dofs,
               cheap_dofs);
  limits.allowed_dofs = std::max(static_cast<double>(request.max_dofs), growth_at_limit * dofs);
  return limits;
}

Start<2> RemeshingAdaptor::adapt(const RefinementRequest<2> &request)
{
  const PhaseTimer         timer(Phase::adaptation);
  const BlockLayout       &layout = *request.space.layout;
  std::vector<GoalWeights> goals;
  Vector                   unseen = Vector::Zero(layout.n_owned_cells());
  double                   error  = 0;
  for (const RefinementRequest<2>::Goal &goal : request.goals)
    {
      goals.push_back({&goal.z, (request.is_exact ? 0 : goal.weight) * goal.errors.indicators()});
      unseen += goal.errors.unseen;
    }
  const std::vector<CellModel> models = model_cells(mesh, layout, *request.enriched.layout, request.u, goals, unseen);
  for (const CellModel &model : models)
    error += model.indicator;

  const auto       dofs   = static_cast<double>(layout.dofs().n_global());
  const PlanLimits limits = limits_for(request, error, dofs);
  last_error              = error;
  fewest_dofs             = fewest_dofs > 0 ? std::min(fewest_dofs, dofs) : dofs;

  // One rank decides, so that machines that round differently cannot disagree.
  NextMesh plan{{mesh.curves, mesh.n_corners}};
  communicator.together([&] {
    if (communicator.is_root())
      plan = plan_next_mesh(mesh, models, limits);
  });
  broadcast(plan.mesh.vertices, communicator);
  broadcast(plan.mesh.triangles, communicator);
  broadcast(plan.degrees, communicator);

  const TriangleMesh old_mesh = std::exchange(mesh, std::move(plan.mesh));
  const Space<2>     space    = space_with(plan.degrees);
  return {space, transfer(old_mesh, *request.enriched.layout, request.u, space)};
}

// The curves are not saved: they follow from the problem.
SavedMesh RemeshingAdaptor::save(const Space<2> & /*space*/) const
{
  std::vector<double> numbers{last_error, fewest_dofs, 1. * mesh.n_vertices()};
  for (const TriangleMesh::Vertex &vertex : mesh.vertices)
    numbers.insert(numbers.end(), {vertex.x[0], vertex.x[1], 1. * vertex.curve, vertex.parameter});
  for (const TriangleMesh::Triangle &triangle : mesh.triangles)
    {
      numbers.insert(numbers.end(), triangle.vertices.begin(), triangle.vertices.end());
      numbers.insert(numbers.end(), triangle.curves.begin(), triangle.curves.end());
      numbers.push_back(triangle.label);
    }
  return {.shared = numbers};
}

Space<2> RemeshingAdaptor::restore(const SavedMesh &saved, const std::vector<int> &degrees)
{
  std::size_t position = 0;
  const auto  number   = [&] { return saved.shared.at(position++); };
  const auto  integer  = [&] { return static_cast<int>(number()); };
  last_error           = number();
  fewest_dofs          = number();
  mesh.vertices.resize(integer());
  for (TriangleMesh::Vertex &vertex : mesh.vertices)
    vertex = {{number(), number()}, integer(), number()};
  mesh.triangles.clear();
  while (position < saved.shared.size())
    mesh.triangles.push_back(
        {{integer(), integer(), integer()}, {integer(), integer(), integer()}, static_cast<unsigned>(number())});
  return space_with(concatenate(degrees, communicator));
}

RefinementLimit RemeshingAdaptor::refinement_limit(const Space<2> &space, const CellErrors &errors) const
{
  double   sum = 0, worst = 0;
  Point<2> place{};
  for (int cell = 0; cell < space.mesh->n_owned(); ++cell)
    {
      const TriangleMesh::Triangle &triangle = mesh.triangles[space.mesh->distribution().first_owned() + cell];
      if (std::sqrt(mesh.area(triangle)) > near_smallest_size * smallest_size(mesh.centre(triangle)))
        continue;
      const double kept = std::abs(errors.eta[cell]) + errors.tail[cell];
      sum += kept;
      if (kept > worst)
        std::tie(worst, place) = std::pair(kept, mesh.centre(triangle));
    }
  return {mpi::sum(sum, communicator),
          fmt::format("the cell at ({:.6g}) is as small as the rounding of its coordinates allows",
                      fmt::join(worst_place<2>(worst, place, communicator), ", "))};
}
} // namespace hpgoal
