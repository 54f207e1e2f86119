#include <hpgoal/adapt/tetrahedra/tetrahedron_adaptor.h>
#include <hpgoal/adapt/tetrahedra/tetrahedron_planner.h>
#include <hpgoal/adapt/tetrahedra/transfer.h>
#include <hpgoal/base/phases.h>
#include <hpgoal/geometry/point.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
using Edge = TetrahedronSplitter::Edge;

/// Below this exponent, which is that of r^0.9, a cell at the edge is taken to be singular whatever its coefficients.
constexpr double surely_singular = 3.6;
/// Below this degree, an error of quadrature in a curved cell is put down to its shape and not to rough data. Each
/// degree then leaves the second share of it.
constexpr double degree_for_curved_cells = 4, decay_of_curved_quadrature = 0.1;
/// Halving a cell bisects the edges that have at least this share of the length of its longest.
constexpr double long_edge = 0.7;
/// A cell is split no further once an edge is shorter than this share of the domain and its distance from the origin.
/// A few more layers then still leave digits for the Jacobian.
constexpr double shortest_edge = 1e-7;

std::array<Edge, 6> edges_of(const CoarseMesh<3>::Cell &cell)
{
  const std::array<unsigned, 4> vertices = tetrahedron_vertices(cell.vertices);
  std::array<Edge, 6>           edges;
  std::ranges::transform(tetrahedron_edges, edges.begin(),
                         [&](const std::array<int, 2> &ends) { return Edge(vertices[ends[0]], vertices[ends[1]]); });
  return edges;
}

/// For each vertex, the mean of a number over the cells at it that have one.
std::vector<double> means_at_vertices(const CoarseMesh<3>                                     &mesh,
                                      const std::function<std::optional<double>(std::size_t)> &of_cell)
{
  std::vector<double> sums(mesh.vertices.size()), counts(sums.size());
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    if (const std::optional<double> value = of_cell(c))
      for (const unsigned vertex : tetrahedron_vertices(mesh.cells[c].vertices))
        {
          sums[vertex] += *value;
          ++counts[vertex];
        }
  std::ranges::transform(sums, counts, sums.begin(),
                         [](double sum, double count) { return sum / std::max(count, 1.); });
  return sums;
}

/// Collective. The plans of the cells of all ranks.
std::vector<Plan> gathered(const std::vector<Plan> &own, const Communicator &communicator)
{
  std::vector<int> numbers;
  for (const Plan &plan : own)
    {
      numbers.insert(numbers.end(), {plan.degree, plan.splits, static_cast<int>(plan.ring_degrees.size())});
      numbers.insert(numbers.end(), plan.ring_degrees.begin(), plan.ring_degrees.end());
    }
  numbers = concatenate(numbers, communicator);
  std::vector<Plan> all;
  for (auto next = numbers.begin(); next != numbers.end(); next += 3 + next[2])
    all.push_back({.degree = next[0], .splits = next[1], .ring_degrees = {next + 3, next + 3 + next[2]}});
  return all;
}
} // namespace

TetrahedronAdaptor::TetrahedronAdaptor(std::shared_ptr<const CoarseMesh<3>> coarse_mesh,
                                       std::shared_ptr<const BoundProblem> bound, int refinement,
                                       const AdaptationSettings &chosen, const Communicator &ranks)
    : coarse(std::move(coarse_mesh)), mesh(coarse), problem(std::move(bound)), initial_refinement(refinement),
      settings(chosen), communicator(ranks), layers(coarse->vertices.size())
{
}

Space<3> TetrahedronAdaptor::space_with(const std::vector<int> &degrees) const
{
  std::vector<double> weights(degrees.size());
  std::ranges::transform(degrees, weights.begin(), tetrahedron_dofs);
  const std::shared_ptr<const Mesh<3>> cells = distribute_simplices(mesh, weights, communicator);
  const auto                           first = degrees.begin() + cells->distribution().first_owned();
  return {cells, {first, first + cells->n_owned()}};
}

auto TetrahedronAdaptor::take_mesh(TetrahedronSplitter &&splitter) -> Origins
{
  splits.insert(splits.end(), splitter.splits().begin(), splitter.splits().end());
  auto [cells, origins] = std::move(splitter).finish();
  mesh                  = std::make_shared<const CoarseMesh<3>>(std::move(cells));
  return std::move(origins);
}

Space<3> TetrahedronAdaptor::first_space()
{
  for (int round = 0; round < initial_refinement; ++round)
    {
      TetrahedronSplitter                               splitter(*mesh);
      std::set<std::pair<double, Edge>, std::greater<>> longest_first;
      for (const CoarseMesh<3>::Cell &cell : mesh->cells)
        for (const Edge &edge : edges_of(cell))
          longest_first.emplace(splitter.length(edge), edge);
      for (const auto &[length, edge] : longest_first)
        splitter.split({edge.first, edge.second});
      take_mesh(std::move(splitter));
    }
  layers.resize(mesh->vertices.size());
  return space_with(std::vector(mesh->cells.size(), settings.degree));
}

bool TetrahedronAdaptor::is_smallest(const CoarseMesh<3>::Cell &cell) const
{
  return std::ranges::any_of(tetrahedron_edges, [&](const std::array<int, 2> &ends) {
    const Point<3> &x = cell.corner(cube_vertex_of[ends[0]]);
    return norm(x - cell.corner(cube_vertex_of[ends[1]])) < shortest_edge * (problem->diameter + norm(x));
  });
}

// The cells at a singular vertex are graded together, so they share their error.
std::vector<Diagnosis> TetrahedronAdaptor::diagnose_cells(const RefinementRequest<3> &request,
                                                          const SingularEdges        &singular) const
{
  std::vector<Diagnosis> cells = diagnose(request);
  for (int c = 0; c < std::ssize(cells); ++c)
    if (cells[c].degree < degree_for_curved_cells &&
        mesh->cells[request.space.mesh->distribution().first_owned() + c].map.degree > 1 &&
        std::ranges::all_of(request.goals, [&](const RefinementRequest<3>::Goal &goal) {
          return goal.errors.cut[c] == 0 && goal.errors.data[c] > goal.errors.size[c] + goal.errors.tail[c];
        }))
      std::tie(cells[c].is_rough, cells[c].decay) = std::pair(false, decay_of_curved_quadrature);
  const std::vector<Diagnosis> all    = concatenate(cells, communicator);
  const std::vector<double>    errors = means_at_vertices(*mesh, [&](std::size_t c) { return all[c].error; }),
                            roughness = means_at_vertices(
                                *mesh, [&](std::size_t c) { return all[c].is_rough ? all[c].error : 0; });
  for (int c = 0; c < std::ssize(cells); ++c)
    {
      const CoarseMesh<3>::Cell &cell  = mesh->cells[request.space.mesh->distribution().first_owned() + c];
      double                     error = 0, count = 0, exponent = INFINITY;
      for (const unsigned vertex : tetrahedron_vertices(cell.vertices))
        if (singular.exponents[vertex] < surely_singular ||
            (singular.is_singular(vertex) && 2 * roughness[vertex] > errors[vertex]))
          std::tie(error, count, exponent) =
              std::tuple(error + errors[vertex], count + 1, std::min(exponent, singular.exponents[vertex]));
      cells[c].max_splits = is_smallest(cell) ? 0 : 1;
      if (count > 0)
        std::tie(cells[c].is_at_singular_edge, cells[c].error, cells[c].exponent) =
            std::tuple(true, error / count, exponent);
    }
  return cells;
}

auto TetrahedronAdaptor::refine(const std::vector<Plan> &plans, SingularEdges singular)
    -> std::pair<Origins, std::vector<int>>
{
  const std::vector<double> more_layers =
      means_at_vertices(*mesh, [&](std::size_t c) { return plans[c].ring_degrees.size(); });
  TetrahedronSplitter   splitter(*mesh);
  const auto            exponents = singular.exponents;
  TetrahedronRefinement refinement(splitter, std::move(singular), layers);
  for (unsigned vertex = 0; vertex < more_layers.size(); ++vertex)
    if (more_layers[vertex] >= 0.5 && !std::isinf(exponents[vertex]))
      refinement.deepen(vertex, static_cast<int>(std::lround(more_layers[vertex])));

  std::vector<Edge>   long_edges;
  std::vector<double> old_layers;
  for (std::size_t c = 0; c < plans.size(); ++c)
    {
      old_layers.push_back(refinement.layer_of(tetrahedron_vertices(mesh->cells[c].vertices)));
      const std::array<Edge, 6> edges   = edges_of(mesh->cells[c]);
      const auto                length  = [&](const Edge &edge) { return splitter.length(edge); };
      const double              longest = length(std::ranges::max(edges, {}, length));
      std::ranges::copy_if(edges, std::back_inserter(long_edges), [&](const Edge &edge) {
        return plans[c].splits > 0 && length(edge) >= long_edge * longest;
      });
    }
  refinement.bisect(std::move(long_edges));
  refinement.grade();

  Origins          origins = take_mesh(std::move(splitter));
  std::vector<int> degrees;
  for (std::size_t c = 0; c < origins.size(); ++c)
    {
      const Plan  &plan = plans[origins[c].cell];
      const double gained =
          refinement.layer_of(tetrahedron_vertices(mesh->cells[c].vertices)) - old_layers[origins[c].cell];
      const auto ring = static_cast<std::size_t>(std::max(gained + 0.25, 0.));
      degrees.push_back(ring < plan.ring_degrees.size() ? plan.ring_degrees[ring] : plan.degree);
    }
  return {std::move(origins), std::move(degrees)};
}

Start<3> TetrahedronAdaptor::adapt(const RefinementRequest<3> &request)
{
  const PhaseTimer        timer(Phase::adaptation);
  SingularEdges           singular(*mesh, *problem);
  const std::vector<Plan> plans = gathered(
      make_plans(request, diagnose_cells(request, singular), TetrahedronPlanner(settings), settings), communicator);

  // One rank decides, so that machines that round differently cannot disagree.
  Origins          origins;
  std::vector<int> degrees;
  const auto       n_before = std::ssize(splits);
  communicator.together([&] {
    if (communicator.is_root())
      std::tie(origins, degrees) = refine(plans, std::move(singular));
  });
  std::vector<TetrahedronSplitter::Split> added(splits.begin() + n_before, splits.end());
  broadcast(added, communicator);
  broadcast(degrees, communicator);
  broadcast(layers, communicator);
  if (!communicator.is_root())
    {
      TetrahedronSplitter splitter(*mesh);
      for (const TetrahedronSplitter::Split &edge : added)
        splitter.split(edge);
      origins = take_mesh(std::move(splitter));
    }

  const Space<3> space = space_with(degrees);
  return {space, transfer_to_parts(*request.enriched.layout, request.u, origins, *space.layout)};
}

SavedMesh TetrahedronAdaptor::save(const Space<3> & /*space*/) const
{
  std::vector<double> numbers;
  for (std::size_t k = 0; k < splits.size(); ++k)
    numbers.insert(numbers.end(),
                   {1. * splits[k].from, 1. * splits[k].to, splits[k].by, layers[coarse->vertices.size() + k]});
  return {.shared = numbers};
}

Space<3> TetrahedronAdaptor::restore(const SavedMesh &saved, const std::vector<int> &degrees)
{
  const auto require = [](bool holds) {
    if (!holds)
      throw InputError({}, "The tetrahedra in the checkpoint do not fit the mesh. Start afresh, without --resume.");
  };
  TetrahedronSplitter splitter(*coarse);
  splits.clear();
  layers.assign(coarse->vertices.size(), 0);
  for (std::size_t k = 0; k + 4 <= saved.shared.size(); k += 4)
    {
      const auto from = static_cast<unsigned>(saved.shared[k]), to = static_cast<unsigned>(saved.shared[k + 1]);
      require(from < layers.size() && from != to && splitter.has_edge({from, to}));
      splitter.split({from, to, saved.shared[k + 2]});
      layers.push_back(saved.shared[k + 3]);
    }
  take_mesh(std::move(splitter));
  const std::vector<int> all = concatenate(degrees, communicator);
  require(all.size() == mesh->cells.size());
  return space_with(all);
}

RefinementLimit TetrahedronAdaptor::refinement_limit(const Space<3> &space, const CellErrors &errors) const
{
  double   sum = 0, worst = 0;
  Point<3> place{};
  for (int c = 0; c < space.mesh->n_owned(); ++c)
    if (const CoarseMesh<3>::Cell &cell = mesh->cells[space.mesh->distribution().first_owned() + c];
        is_smallest(cell) && errors.exponent[c] < surely_singular)
      {
        const double kept = std::abs(errors.eta[c]) + errors.tail[c];
        sum += kept;
        if (kept > worst)
          std::tie(worst, place) = std::pair(kept, cell.corner(0));
      }
  return {mpi::sum(sum, communicator),
          fmt::format("the singularity at ({:.6g}) is too strong: the cells there are as thin as the rounding of their "
                      "coordinates allows",
                      fmt::join(worst_place<3>(worst, place, communicator), ", "))};
}
} // namespace hpgoal
