#include <hpgoal/mesh/triangle_grid.h>

#include <algorithm>
#include <numeric>

namespace hpgoal
{
namespace
{
using Triangle = TriangleMesh::Triangle;

constexpr int none = TriangleMesh::none;
/// For each face of the collapsed square, the triangle's vertices at its start and end, and the one opposite.
constexpr std::array<std::array<int, 3>, 3> face_vertices{{{0, 2, 1}, {1, 2, 0}, {0, 1, 2}}};
constexpr std::array<int, 3>                face_opposite{1, 0, 2};

/// The first triangle of this rank, and that of the next.
std::pair<int, int> own_run(const std::vector<double> &weights, const Communicator &communicator)
{
  const double share = std::accumulate(weights.begin(), weights.end(), 0.) / communicator.size();
  int          first = 0, last = 0;
  double       sum = 0;
  for (const double weight : weights)
    {
      const int owner = std::min(static_cast<int>((sum + weight / 2) / share), communicator.size() - 1);
      first += owner < communicator.rank() ? 1 : 0;
      last += owner <= communicator.rank() ? 1 : 0;
      sum += weight;
    }
  return {first, last};
}
} // namespace

std::shared_ptr<const Grid<2>> triangle_grid(const TriangleMesh &mesh, const std::vector<double> &weights,
                                             const Communicator &communicator)
{
  const auto [first, last]                  = own_run(weights, communicator);
  const std::vector<std::vector<int>> stars = mesh.stars();

  std::vector<int> present(last - first), cell_of(mesh.triangles.size(), none);
  std::iota(present.begin(), present.end(), first);
  std::vector<std::int64_t> ghosts;
  for (const int t : present)
    for (const int vertex : mesh.triangles[t].vertices)
      for (const int other : stars[vertex])
        if (other < first || other >= last)
          ghosts.push_back(other);
  std::ranges::sort(ghosts);
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  present.insert(present.end(), ghosts.begin(), ghosts.end());

  const auto maps = std::make_shared<std::vector<CellMap<2>>>();
  const auto grid = std::make_shared<Grid<2>>(Grid<2>{Distribution(communicator, last - first, ghosts), true});
  grid->maps      = maps;
  maps->reserve(present.size());
  for (const int t : present)
    {
      const Triangle &triangle = mesh.triangles[t];
      cell_of[t]               = static_cast<int>(grid->cells.size());
      Cell<2> &cell            = grid->cells.emplace_back();
      cell.map                 = &maps->emplace_back(mesh.map(triangle));
      cell.label               = triangle.label;
      for (int k = 0; k < 4; ++k)
        cell.vertices[k] = triangle.vertices[std::min(k, 2)];
    }

  // The side that comes first is that of the lower triangle, so that no rounding depends on the partition.
  for (const int t : present)
    for (int f = 0; f < 3; ++f)
      {
        const Triangle &triangle = mesh.triangles[t];
        const int       start = triangle.vertices[face_vertices[f][0]], end = triangle.vertices[face_vertices[f][1]];
        const auto      across = std::ranges::find_if(
                 stars[start], [&](int other) { return other != t && mesh.triangles[other].find(end) != none; });
        Face       face{.interior = across != stars[start].end()};
        const int  other = face.interior ? *across : t;
        const auto owned = [&, from = first, to = last](int s) { return s >= from && s < to; };
        if (other < t || !(owned(t) || owned(other)))
          continue;

        face.sides[0] = {cell_of[t], f};
        if (face.interior)
          {
            const int from = mesh.triangles[other].find(start), to = mesh.triangles[other].find(end);
            face.sides[1] = {cell_of[other], face_opposite[3 - from - to]};
            if (from > to)
              face.sides[1].spans[0] = {1, -1};
          }
        if (const int curve = triangle.curves[face_vertices[f][2]]; curve != none)
          {
            face.label       = (*mesh.curves)[curve].label;
            face.shape_error = (*mesh.curves)[curve].shape_error;
          }
        grid->faces.push_back(face);
      }
  return grid;
}
} // namespace hpgoal
