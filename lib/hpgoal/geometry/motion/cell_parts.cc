#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/motion/cell_parts.h>
#include <hpgoal/geometry/point.h>

#include <Eigen/LU>

#include <bit>
#include <map>

namespace hpgoal
{
template <int dim>
const CellParts<dim> &CellParts<dim>::of(const CellMap<dim> &map)
{
  static std::map<std::pair<int, bool>, CellParts> known;
  const std::pair                                  key{map.degree, map.is_tetrahedron};
  return known.contains(key) ? known.at(key)
                             : known.emplace(key, CellParts(map.degree, map.is_tetrahedron)).first->second;
}

template <int dim>
CellParts<dim>::CellParts(int of_degree, bool is_a_tetrahedron) : degree(of_degree), is_tetrahedron(is_a_tetrahedron)
{
  const int n = degree + 1;
  if (is_tetrahedron)
    {
      table = bezier::table(degree, bezier::equidistant_points(degree));
      for (const bezier::Powers &powers : bezier::powers(degree))
        for (int k = 0; k <= dim; ++k)
          (k == 0 ? weights.emplace_back() : weights.back())[cube_vertex_of[k]] = 1. * powers[k] / degree;
    }
  for (std::size_t node = 0; node < lattice_size(n, dim) && !is_tetrahedron; ++node)
    {
      weights.emplace_back().fill(1);
      for (int v = 0; v < 1 << dim; ++v)
        for (int d = 0; d < dim; ++d)
          {
            const std::size_t k = node / lattice_size(n, d) % n;
            const double      t = k == 0 ? 0 : static_cast<int>(k) == degree ? 1 : gauss_lobatto_rule(n).point(k)[0];
            weights.back()[v] *= (v >> d & 1) != 0 ? t : 1 - t;
          }
    }

  std::map<std::vector<int>, std::vector<std::size_t>> by_corners;
  for (std::size_t node = 0; node < weights.size(); ++node)
    {
      std::vector<int> corners;
      for (int v = 0; v < 1 << dim; ++v)
        if (weights[node][v] > 0)
          corners.push_back(v);
      by_corners[corners].push_back(node);
    }
  for (const auto &[corners, nodes] : by_corners)
    if (const int own_dim = is_tetrahedron ? static_cast<int>(corners.size()) - 1 : std::countr_zero(corners.size());
        own_dim < dim)
      parts.push_back({own_dim, corners, nodes});
  std::ranges::stable_sort(parts, {}, &CellPart::dim);
}

template <int dim>
Point<dim> CellParts<dim>::place_of(const std::vector<Point<dim>> &nodes, std::size_t node) const
{
  Point<dim> place{};
  for (Index k = 0; k < table.cols(); ++k)
    place = place + table(static_cast<Index>(node), k) * nodes[k];
  return is_tetrahedron ? place : nodes[node];
}

template <int dim>
void CellParts<dim>::move(const CellPart &part, const std::vector<Point<dim>> &by, std::vector<Point<dim>> &nodes) const
{
  if (is_tetrahedron && part.dim > 0)
    {
      const Matrix inverse = Matrix(table(part.nodes, part.nodes)).inverse();
      for (Index i = 0; i < inverse.rows(); ++i)
        for (Index k = 0; k < inverse.cols(); ++k)
          nodes[part.nodes[i]] = nodes[part.nodes[i]] + inverse(i, k) * by[k];
      return;
    }

  // The move fades linearly in the directions across the part.
  const int n = degree + 1, along = part.corners.front() ^ part.corners.back();
  for (std::size_t node = 0; node < nodes.size(); ++node)
    for (std::size_t k = 0; k < part.nodes.size(); ++k)
      {
        bool is_in_line = true;
        for (int d = 0; d < dim; ++d)
          is_in_line = is_in_line && ((along >> d & 1) == 0 ||
                                      node / lattice_size(n, d) % n == part.nodes[k] / lattice_size(n, d) % n);
        for (std::size_t c = 0; c < part.corners.size() && is_in_line; ++c)
          nodes[node] = nodes[node] + weights[node][part.corners[c]] * by[k];
      }
}

CellMap<3> elevated(const CellMap<3> &map, int degree)
{
  if (map.degree >= degree)
    return map;
  CellMap<3> higher{map.degree + 1, {}, true};
  for (const bezier::Powers &powers : bezier::powers(higher.degree))
    {
      Point<3> &node = higher.nodes.emplace_back();
      for (int k = 0; k < 4; ++k)
        if (bezier::Powers lower = powers; lower[k]-- > 0)
          node = node + 1. * powers[k] / higher.degree * map.nodes[bezier::index_of(lower)];
    }
  return elevated(higher, degree);
}

template class CellParts<2>;
template class CellParts<3>;
} // namespace hpgoal
