#include <hpgoal/adapt/anisotropic/data_breaks.h>
#include <hpgoal/adapt/anisotropic/remeshing_adaptor.h>
#include <hpgoal/adapt/anisotropic/transfer.h>
#include <hpgoal/adapt/cell_cost.h>
#include <hpgoal/mesh/remesh/triangle_locator.h>
#include <hpgoal/mesh/triangle_cells.h>

#include <fmt/format.h>

#include <utility>

namespace hpgoal
{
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
    limits = {.lowest_degree = std::min(settings.degree, 2), .highest_degree = max_degree};
  // A new mesh gains about a third of what the model promises.
  limits.reduction = coarsely_rounded(0.3 * std::max(request.reduction, request.remaining));

  // Only more unknowns are sure to help. A first mesh that is finer than needed may shrink for as long as that gains.
  const bool may_shrink = fewest_dofs == 0 || (dofs < fewest_dofs && error < 0.5 * last_error);
  limits.fewest_dofs    = (may_shrink && !request.is_exact ? 0.3 : 1.3) * dofs;
  // It takes some levels to find the right stretch, and they should be cheap ones.
  limits.most_dofs    = std::max(2 * dofs, 1000.);
  limits.allowed_dofs = std::max(static_cast<double>(request.max_dofs), 1.15 * dofs);
  return limits;
}

Start<2> RemeshingAdaptor::adapt(const RefinementRequest<2> &request)
{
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

std::optional<RefinementLimit> RemeshingAdaptor::refinement_limit(const RefinementRequest<2> &request) const
{
  std::vector<double> errors(request.goals.size());
  std::vector<double> worst{-1, 0, 0};
  for (std::size_t g = 0; g < errors.size(); ++g)
    {
      const Vector indicators = request.goals[g].errors.indicators();
      for (int cell = 0; cell < indicators.size(); ++cell)
        {
          const TriangleMesh::Triangle &triangle =
              mesh.triangles[request.space.mesh->distribution().first_owned() + cell];
          const Point<2> centre = mesh.centre(triangle);
          if (std::sqrt(mesh.area(triangle)) > 3 * smallest_size(centre))
            continue;
          errors[g] += std::abs(request.goals[g].errors.eta[cell]) + request.goals[g].errors.tail[cell];
          worst = std::max(worst, {indicators[cell], centre[0], centre[1]});
        }
    }
  sum_in_place(errors, communicator);
  const std::vector<double> all = concatenate(worst, communicator);
  for (auto entry = all.begin(); entry != all.end(); entry += 3)
    worst = std::max(worst, {entry, entry + 3});
  if (worst[0] < 0)
    return std::nullopt;
  return RefinementLimit{
      errors, fmt::format("the cell at ({:.6g}, {:.6g}) is as small as the rounding of its coordinates allows",
                          worst[1], worst[2])};
}
} // namespace hpgoal
