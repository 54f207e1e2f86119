#include <hpgoal/mesh/remesh/triangle_seams.h>
#include <hpgoal/mesh/triangle_cells.h>

namespace hpgoal
{
namespace
{
/// For each face of the collapsed square, the triangle's vertex opposite it.
constexpr std::array<int, 3> opposite_vertex{1, 0, 2};

CoarseMesh<2> coarse_mesh_of(const TriangleMesh &mesh, const CoarseMesh<2> &domain)
{
  CoarseMesh<2>               coarse{.regions    = domain.regions,
                                     .boundaries = domain.boundaries,
                                     .name       = domain.name,
                                     .simplices  = true,
                                     .domain     = domain.domain};
  const std::vector<unsigned> numbers = joined_numbers(mesh);
  for (std::size_t v = 0; v < numbers.size(); ++v)
    if (numbers[v] == coarse.vertices.size())
      coarse.vertices.push_back(mesh.vertices[v].x);
  coarse.cells.reserve(mesh.triangles.size());
  for (const TriangleMesh::Triangle &triangle : mesh.triangles)
    {
      CoarseMesh<2>::Cell cell{.map = mesh.map(triangle), .label = triangle.label};
      for (int k = 0; k < 4; ++k)
        cell.vertices[k] = numbers[triangle.vertices[std::min(k, 2)]];
      for (int face = 0; face < 3; ++face)
        if (const int curve = triangle.curves[opposite_vertex[face]]; curve != TriangleMesh::none)
          {
            cell.face_labels[face]  = (*mesh.curves)[curve].label;
            cell.shape_errors[face] = (*mesh.curves)[curve].shape_error;
          }
      coarse.cells.push_back(std::move(cell));
    }
  return coarse;
}
} // namespace

std::shared_ptr<const Mesh<2>> distribute_triangles(const TriangleMesh &triangles, const std::vector<double> &weights,
                                                    const CoarseMesh<2> &domain, const Communicator &communicator)
{
  return distribute_simplices(std::make_shared<const CoarseMesh<2>>(coarse_mesh_of(triangles, domain)), weights,
                              communicator);
}
} // namespace hpgoal
