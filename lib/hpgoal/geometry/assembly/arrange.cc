#include <hpgoal/geometry/assembly/arrange.h>
#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/point.h>

#include <cstdint>
#include <unordered_map>

namespace hpgoal::reading
{
namespace
{
/// Reverses a direction of a lattice with n points each way.
template <typename Values>
void reverse_lattice(Values &values, std::size_t n, int direction)
{
  const std::size_t stride = lattice_size(n, direction);
  for (std::size_t k = 0; k < values.size(); ++k)
    if (const std::size_t i = k / stride % n; 2 * i + 1 < n)
      std::swap(values[k], values[k + (n - 1 - 2 * i) * stride]);
}

template <typename Values>
void transpose_lattice(Values &values, std::size_t n)
{
  for (std::size_t layer = 0; layer < values.size(); layer += n * n)
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < i; ++j)
        std::swap(values[layer + i + n * j], values[layer + j + n * i]);
}

template <int dim>
void reverse(typename CoarseMesh<dim>::Cell &cell, int direction)
{
  reverse_lattice(cell.vertices, 2, direction);
  reverse_lattice(cell.map.nodes, cell.map.degree + 1, direction);
  std::swap(cell.face_labels[2 * direction], cell.face_labels[2 * direction + 1]);
  std::swap(cell.shape_errors[2 * direction], cell.shape_errors[2 * direction + 1]);
}

constexpr int hilbert_bits = 21;

/// Skilling's algorithm.
template <int dim>
std::uint64_t hilbert_index(std::array<std::uint32_t, dim> x)
{
  for (std::uint32_t bit = 1U << (hilbert_bits - 1); bit > 1; bit >>= 1)
    for (int d = 0; d < dim; ++d)
      if (x[d] & bit)
        x[0] ^= bit - 1;
      else
        {
          const std::uint32_t different = (x[0] ^ x[d]) & (bit - 1);
          x[0] ^= different;
          x[d] ^= different;
        }
  std::uint64_t index = 0;
  for (int bit = hilbert_bits - 1; bit >= 0; --bit)
    for (int d = 0; d < dim; ++d)
      index = index << 1 | ((index ^ x[d] >> bit) & 1);
  return index;
}
} // namespace

std::pair<unsigned, bool> SignedClasses::find(unsigned item)
{
  bool sign = false;
  for (; parent[item] != item; item = parent[item])
    {
      opposite[item] = opposite[item] != opposite[parent[item]];
      parent[item]   = parent[parent[item]];
      sign           = sign != opposite[item];
    }
  return {item, sign};
}

bool SignedClasses::join(unsigned a, unsigned b, bool are_opposite)
{
  const auto [root_a, sign_a] = find(a);
  const auto [root_b, sign_b] = find(b);
  const bool roots_opposite   = (sign_a != sign_b) != are_opposite;
  if (root_a == root_b)
    return !roots_opposite;
  parent[std::max(root_a, root_b)]   = std::min(root_a, root_b);
  opposite[std::max(root_a, root_b)] = roots_opposite;
  return true;
}

template <int dim>
void mirror(typename CoarseMesh<dim>::Cell &cell)
{
  transpose_lattice(cell.vertices, 2);
  transpose_lattice(cell.map.nodes, cell.map.degree + 1);
  for (int side = 0; side < 2; ++side)
    {
      std::swap(cell.face_labels[side], cell.face_labels[2 + side]);
      std::swap(cell.shape_errors[side], cell.shape_errors[2 + side]);
    }
}

template <int dim>
bool orient_edges(CoarseMesh<dim> &mesh)
{
  // An item is a direction of a cell. Each edge ties together the items that run along it.
  SignedClasses                                                directions(dim * mesh.cells.size());
  std::unordered_map<std::uint64_t, std::pair<unsigned, bool>> edges;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (int d = 0; d < dim; ++d)
      for (int k = 0; k < 1 << dim; ++k)
        if (!(k >> d & 1))
          {
            const std::uint64_t a = mesh.cells[c].vertices[k], b = mesh.cells[c].vertices[k + (1 << d)];
            const auto [first, rises] =
                edges.try_emplace(std::min(a, b) << 32 | std::max(a, b), dim * c + d, a < b).first->second;
            if (!directions.join(first, dim * c + d, rises != (a < b)))
              return false;
          }

  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    {
      bool is_mirrored = false;
      for (int d = 0; d < dim; ++d)
        if (directions.find(dim * c + d).second)
          {
            reverse<dim>(mesh.cells[c], d);
            is_mirrored = !is_mirrored;
          }
      if (is_mirrored)
        mirror<dim>(mesh.cells[c]);
    }
  return true;
}

template <int dim>
void sort_cells(CoarseMesh<dim> &mesh)
{
  using Cell = typename CoarseMesh<dim>::Cell;
  Bounds<dim> bounds;
  for (const Cell &cell : mesh.cells)
    for (const unsigned vertex : cell.vertices)
      bounds.add(mesh.vertices[vertex]);
  const double extent = std::ranges::max(bounds.upper - bounds.lower);

  std::vector<std::pair<std::uint64_t, unsigned>> order;
  for (const Cell &cell : mesh.cells)
    {
      Point<dim> sum{};
      for (const unsigned vertex : cell.vertices)
        sum = sum + (mesh.vertices[vertex] - bounds.lower);
      // The odd offset keeps the centres of regular meshes off the cuts, where round-off would decide their order.
      std::array<std::uint32_t, dim> position;
      for (int d = 0; d < dim; ++d)
        position[d] = static_cast<std::uint32_t>(sum[d] / (1 << dim) / extent * ((1 << hilbert_bits) - 1) + 0.3183);
      order.emplace_back(hilbert_index<dim>(position), order.size());
    }
  std::ranges::sort(order);

  constexpr unsigned      unused = ~0U;
  std::vector<unsigned>   numbers(mesh.vertices.size(), unused);
  std::vector<Point<dim>> vertices;
  std::vector<Cell>       cells;
  cells.reserve(order.size());
  for (const auto &[index, c] : order)
    for (unsigned &vertex : cells.emplace_back(std::move(mesh.cells[c])).vertices)
      {
        if (numbers[vertex] == unused)
          {
            numbers[vertex] = vertices.size();
            vertices.push_back(mesh.vertices[vertex]);
          }
        vertex = numbers[vertex];
      }
  mesh.vertices = std::move(vertices);
  mesh.cells    = std::move(cells);
}

void order_tetrahedra(CoarseMesh<3> &mesh)
{
  for (CoarseMesh<3>::Cell &cell : mesh.cells)
    {
      std::array<unsigned, 4> vertices = tetrahedron_vertices(cell.vertices);
      std::array<int, 4>      order{0, 1, 2, 3};
      std::ranges::sort(order, {}, [&](int k) { return vertices[k]; });
      std::ranges::sort(vertices);
      CoarseMesh<3>::Cell sorted{as_collapsed_cube(vertices), bezier::reordered(cell.map, order), cell.label};
      for (int k = 0; k < 4; ++k)
        {
          sorted.face_labels[face_opposite[k]]  = cell.face_labels[face_opposite[order[k]]];
          sorted.shape_errors[face_opposite[k]] = cell.shape_errors[face_opposite[order[k]]];
        }
      cell = std::move(sorted);
    }
}

template void mirror<2>(CoarseMesh<2>::Cell &);
template void mirror<3>(CoarseMesh<3>::Cell &);
template bool orient_edges(CoarseMesh<2> &);
template bool orient_edges(CoarseMesh<3> &);
template void sort_cells(CoarseMesh<2> &);
template void sort_cells(CoarseMesh<3> &);
} // namespace hpgoal::reading
