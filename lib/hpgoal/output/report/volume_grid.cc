#include <hpgoal/geometry/point.h>
#include <hpgoal/output/report/raster.h>
#include <hpgoal/output/report/surface_face.h>
#include <hpgoal/output/report/volume_grid.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>

namespace hpgoal
{
namespace
{
constexpr double node_budget = 1.1e5;

using LatticeNode = std::array<int, 3>;

ViewLattice lattice_of(const Snapshot &snapshot, int order)
{
  return {snapshot.simplices ? LatticeShape::tetrahedron : LatticeShape::hexahedron, order};
}

std::vector<Bounds<3>> boxes_of_cells(const Snapshot &snapshot)
{
  std::vector<Bounds<3>> boxes(snapshot.orders.size());
  std::size_t            next = 0;
  for (std::size_t c = 0; c < boxes.size(); ++c)
    for (int k = lattice_of(snapshot, snapshot.orders[c]).size(); k > 0; --k)
      boxes[c].add(snapshot.points[next++]);
  return boxes;
}

/// Half of the planes are spread evenly, and half by the square root of the density of cells along this axis.
std::vector<double> graded_planes(const std::vector<Bounds<3>> &cells, const Bounds<3> &box, int d, int n_planes,
                                  const Communicator &comm)
{
  constexpr int n_bins = 1000;
  const double  width  = (box.upper[d] - box.lower[d]) / n_bins;
  const auto    bin_of = [&](double x) { return std::min(static_cast<int>((x - box.lower[d]) / width), n_bins - 1); };
  std::vector<double> density(n_bins);
  for (const Bounds<3> &cell : cells)
    for (int first = bin_of(cell.lower[d]), last = bin_of(cell.upper[d]), bin = first; bin <= last; ++bin)
      density[bin] += 1. / (last - first + 1);
  sum_in_place(density, comm);
  std::ranges::transform(density, density.begin(), [](double value) { return std::sqrt(value); });
  const double total = std::accumulate(density.begin(), density.end(), 0.);

  std::vector<double> planes;
  double              reached = 0;
  for (int bin = 0; bin < n_bins; ++bin)
    {
      const double step = (n_planes - 1) * (density[bin] / total + 1. / n_bins) / 2;
      for (auto next = static_cast<double>(planes.size()); next < std::min(reached + step, n_planes - 1.5); ++next)
        planes.push_back(box.lower[d] + width * (bin + (next - reached) / step));
      reached += step;
    }
  planes.push_back(box.upper[d]);
  return planes;
}

/// Kuhn's six tetrahedra in each cube of the lattice. A tetrahedron is the part a >= b >= c of a cube.
std::vector<std::array<LatticeNode, 4>> small_tetrahedra(const ViewLattice &lattice)
{
  const int                               n = lattice.order;
  std::vector<std::array<LatticeNode, 4>> all;
  for (int cube = 0; cube < n * n * n; ++cube)
    {
      std::array<int, 3> axes{0, 1, 2};
      do
        {
          std::array<LatticeNode, 4> nodes{{{cube % n, cube / n % n, cube / (n * n)}}};
          for (int k = 0; k < 3; ++k)
            ++(nodes[k + 1] = nodes[k])[axes[k]];
          if (lattice.shape == LatticeShape::tetrahedron)
            for (LatticeNode &node : nodes)
              node = {node[0] - node[1], node[1] - node[2], node[2]};
          if (std::ranges::all_of(nodes, [](const LatticeNode &node) { return node[0] >= 0 && node[1] >= 0; }))
            all.push_back(nodes);
        }
      while (std::ranges::next_permutation(axes).found);
    }
  return all;
}

class VolumeGrid
{
public:
  explicit VolumeGrid(std::array<std::vector<double>, 3> all_planes)
      : planes(std::move(all_planes)), values(planes[0].size() * planes[1].size() * planes[2].size(), outside_layer)
  {
  }

  /// Flat tetrahedra tell where in the cell a node lies, and the cell's polynomial gives the value there.
  void draw(const ViewLattice &lattice, const Bounds<3> &box, const std::array<double, 3> *points, const double *u)
  {
    const LatticeNode first = planes_before(box.lower), last = planes_before(box.upper);
    if (first[0] == last[0] || first[1] == last[1] || first[2] == last[2])
      return;
    before.resize(lattice.size());
    std::transform(points, points + lattice.size(), before.begin(), [&](const auto &x) { return planes_before(x); });
    auto &tetrahedra = tetrahedra_by_order[lattice.order];
    if (tetrahedra.empty())
      tetrahedra = small_tetrahedra(lattice);
    for (const std::array<LatticeNode, 4> &nodes : tetrahedra)
      draw_tetrahedron(lattice, nodes, points, u);
  }

  std::array<std::vector<double>, 3> planes;
  std::vector<double>                values;

private:
  LatticeNode planes_before(const std::array<double, 3> &x) const
  {
    LatticeNode count{};
    for (int d = 0; d < 3; ++d)
      count[d] = static_cast<int>(std::ranges::lower_bound(planes[d], x[d]) - planes[d].begin());
    return count;
  }

  void draw_tetrahedron(const ViewLattice &lattice, const std::array<LatticeNode, 4> &nodes,
                        const std::array<double, 3> *points, const double *u)
  {
    std::array<int, 4> at{};
    std::ranges::transform(nodes, at.begin(), [&](const LatticeNode &n) { return lattice.index(n[0], n[1], n[2]); });
    LatticeNode from{}, to{};
    for (int d = 0; d < 3; ++d)
      {
        std::tie(from[d], to[d]) =
            std::minmax({before[at[0]][d], before[at[1]][d], before[at[2]][d], before[at[3]][d]});
        if (from[d] == to[d])
          return;
      }

    const std::array<double, 3> &origin = points[at[0]];
    const std::array             edges{points[at[1]] - origin, points[at[2]] - origin, points[at[3]] - origin};
    const double                 scale = 1 / determinant(edges);
    const std::array             inverse{scale * cross(edges[1], edges[2]), scale * cross(edges[2], edges[0]),
                             scale * cross(edges[0], edges[1])};
    const std::array             gradient =
        (u[at[1]] - u[at[0]]) * inverse[0] + (u[at[2]] - u[at[0]]) * inverse[1] + (u[at[3]] - u[at[0]]) * inverse[2];
    for (int k = from[2]; k < to[2]; ++k)
      for (int j = from[1]; j < to[1]; ++j)
        for (int i = from[0]; i < to[0]; ++i)
          {
            const std::array<double, 3> x = std::array{planes[0][i], planes[1][j], planes[2][k]} - origin;
            const double                a = dot(inverse[0], x), b = dot(inverse[1], x), c = dot(inverse[2], x);
            if (!(a >= -1e-9 && b >= -1e-9 && c >= -1e-9 && a + b + c <= 1 + 1e-9))
              continue;
            std::array<double, 3> place{};
            for (int d = 0; d < 3; ++d)
              place[d] = (1 - a - b - c) * nodes[0][d] + a * nodes[1][d] + b * nodes[2][d] + c * nodes[3][d];
            lagrange_weights(lattice, place, weights);
            // In a distorted cell that place is slightly off, which the tetrahedron's gradient makes up for.
            double value = dot(gradient, x);
            for (std::size_t n = 0; n < weights.size(); ++n)
              value += weights[n] * (u[n] - dot(gradient, points[n] - origin));
            values[i + planes[0].size() * (j + planes[1].size() * k)] = value;
          }
  }

  std::map<int, std::vector<std::array<LatticeNode, 4>>> tetrahedra_by_order;
  /// For each point of the cell at hand, how many planes lie before it.
  std::vector<LatticeNode> before;
  std::vector<double>      weights;
};
} // namespace

std::string volume_grid_json(const Snapshot &snapshot, const Communicator &comm)
{
  const std::vector<Bounds<3>> cells = boxes_of_cells(snapshot);
  Bounds<3>                    box;
  for (const Bounds<3> &cell : cells)
    for (const auto &corner : {cell.lower, cell.upper})
      box.add(corner);
  std::array<double, 3> shares{};
  for (int d = 0; d < 3; ++d)
    {
      box.lower[d] = mpi::min(box.lower[d], comm);
      box.upper[d] = mpi::max(box.upper[d], comm);
    }
  // A thin direction gets fewer planes, but more than its thickness alone would give it.
  for (int d = 0; d < 3; ++d)
    shares[d] = std::max(0.1, std::sqrt((box.upper[d] - box.lower[d]) / box.diameter()));
  const double most = std::cbrt(node_budget / (shares[0] * shares[1] * shares[2]));

  std::array<std::vector<double>, 3> planes;
  for (int d = 0; d < 3; ++d)
    planes[d] = graded_planes(cells, box, d, static_cast<int>(most * shares[d]) | 1, comm);
  VolumeGrid  grid(std::move(planes));
  std::size_t first = 0;
  for (std::size_t c = 0; c < cells.size(); ++c)
    {
      const ViewLattice lattice = lattice_of(snapshot, snapshot.orders[c]);
      grid.draw(lattice, cells[c], &snapshot.points[first], &snapshot.point_fields[0].values[first]);
      first += lattice.size();
    }
  max_in_place(grid.values, comm);
  return fmt::format(R"({{"planes": [[{}], [{}], [{}]], "layer": {}}})", fmt::join(grid.planes[0], ","),
                     fmt::join(grid.planes[1], ","), fmt::join(grid.planes[2], ","), layer_json(grid.values));
}
} // namespace hpgoal
