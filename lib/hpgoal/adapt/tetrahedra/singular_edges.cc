#include <hpgoal/adapt/tetrahedra/singular_edges.h>
#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/point.h>

namespace hpgoal
{
namespace
{
/// From this exponent on, which is that of r^1.5, degrees alone do better than grading.
constexpr double weakest_graded_exponent = 6;
/// Two edges form a corner if the cosine of their turn is below this.
constexpr double straight_enough = 0.9;
} // namespace

SingularEdges::SingularEdges(const CoarseMesh<3> &mesh, const BoundProblem &problem)
    : edges(singular_corners(mesh, problem)), exponents(mesh.vertices.size(), INFINITY), is_corner(exponents.size())
{
  std::erase_if(edges, [](const auto &edge) { return edge.second >= weakest_graded_exponent; });
  std::map<unsigned, std::map<unsigned, Point<3>>> directions;
  for (const CoarseMesh<3>::Cell &cell : mesh.cells)
    for (const std::array<unsigned, 4> vertices = tetrahedron_vertices(cell.vertices);
         const auto &[a, b] : tetrahedron_edges)
      if (const auto edge = edges.find({vertices[a], vertices[b]}); edge != edges.end())
        for (const auto &[from, to] : {std::pair(a, b), std::pair(b, a)})
          {
            exponents[vertices[from]]                = std::min(exponents[vertices[from]], edge->second);
            directions[vertices[from]][vertices[to]] = bezier::tangent(cell.map, from, to);
          }
  for (const auto &[vertex, leaving] : directions)
    {
      const Point<3> &first = leaving.begin()->second, &last = leaving.rbegin()->second;
      is_corner[vertex] =
          leaving.size() > 2 || (leaving.size() == 2 && -dot(first, last) < straight_enough * norm(first) * norm(last));
    }
}

void SingularEdges::add_vertex_between(unsigned a, unsigned b)
{
  const auto vertex = static_cast<unsigned>(exponents.size());
  const auto edge   = edges.extract(std::minmax(a, b));
  exponents.push_back(edge ? edge.mapped() : INFINITY);
  is_corner.push_back(false);
  if (edge)
    edges.insert({{{a, vertex}, edge.mapped()}, {{b, vertex}, edge.mapped()}});
}
} // namespace hpgoal
