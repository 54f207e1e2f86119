#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/subdivision.h>

namespace hpgoal
{
namespace
{
/// Adds the twins of the halved edges, and those that run beside them in a cell, across the whole mesh.
template <int dim>
void close_strips(const CoarseMesh<dim> &coarse, Subdivision &plan)
{
  std::multimap<CoarseEdge, CoarseEdge> followers;
  const auto link = [&](const CoarseEdge &a, const CoarseEdge &b) { followers.insert({{a, b}, {b, a}}); };
  for (const auto &[a, b] : plan.twins)
    link(a, b);
  for (unsigned c = 0; c < coarse.cells.size(); ++c)
    for (int d = 0; d < dim; ++d)
      {
        for (const int corner : corners_on<dim>(2 * d))
          link(edge_from<dim>(coarse.cells[c], 0, d), edge_from<dim>(coarse.cells[c], corner, d));
        if (plan.fans.contains(c))
          plan.halved.insert(edge_from<dim>(coarse.cells[c], 0, d));
      }

  for (std::vector<CoarseEdge> open(plan.halved.begin(), plan.halved.end()); !open.empty();)
    {
      const auto [first, last] = followers.equal_range(open.back());
      open.pop_back();
      for (auto entry = first; entry != last; ++entry)
        if (plan.halved.insert(entry->second).second)
          open.push_back(entry->second);
    }
}

template <int dim>
class Subdivider
{
public:
  using Cell = typename CoarseMesh<dim>::Cell;

  explicit Subdivider(const CoarseMesh<dim> &coarse) : fine(coarse) { fine.cells.clear(); }

  /// Bit d of `split` is set if the cell is halved in direction d.
  void add_halves(const Cell &cell, unsigned split)
  {
    for (unsigned number = 0; number < 1U << dim; ++number)
      {
        if ((number & ~split) != 0)
          continue;
        const auto in_parent = [&](Point<dim> reference) {
          for (int d = 0; d < dim; ++d)
            reference[d] = ((number >> d & 1U) + reference[d]) / (1 + (split >> d & 1U));
          return reference;
        };
        Cell &child = add_part(cell, cell.map.degree, in_parent);
        for (unsigned v = 0; v < 1U << dim; ++v)
          {
            const unsigned low = v & (number | ~split), high = v | number;
            child.vertices[v] = vertex_between(cell.vertices[low], cell.vertices[high], child.corner(v));
          }
        for (unsigned face = 0; face < 2 * dim; ++face)
          if ((split >> face / 2 & 1U) == 0 || (number >> face / 2 & 1U) == face % 2)
            inherit_face(cell, face, child, face);
      }
  }

  void add_fan(const Cell &cell, const std::array<std::vector<double>, 4> &more_corners)
  {
    const Corner centre{{0.5, 0.5}, new_vertex(cell.map({0.5, 0.5}))};
    for (int face = 0; face < 4; ++face)
      {
        const auto at = [&](double t) {
          return face < 2 ? Point<2>{1. * (face % 2), t} : Point<2>{t, 1. * (face % 2)};
        };
        std::vector<Corner> rim{{at(0), cell.vertices[corners_on<2>(face)[0]]}};
        for (const double t : more_corners[face])
          rim.push_back({at(t), new_vertex(cell.map(at(t)))});
        rim.push_back({at(1), cell.vertices[corners_on<2>(face)[1]]});
        // The faces 0 and 3 run clockwise.
        if (face == 0 || face == 3)
          std::ranges::reverse(rim);
        for (std::size_t k = 0; k + 1 < rim.size(); ++k)
          add_triangle(cell, face, {rim[k], rim[k + 1], centre});
      }
  }

  CoarseMesh<dim> fine;

private:
  struct Corner
  {
    Point<dim> reference{};
    unsigned   vertex = 0;
  };

  /// Its first two corners lie on the face.
  void add_triangle(const Cell &cell, int face, const std::array<Corner, 3> &corners)
  {
    // The parts of a straight cell stay straight, and are convex only if they are laid out in space.
    const auto mean_of = [&](std::initializer_list<Corner> some) {
      Point<2> reference{}, x{};
      for (const Corner &corner : some)
        {
          reference = reference + 1. / static_cast<double>(some.size()) * corner.reference;
          x         = x + 1. / static_cast<double>(some.size()) * fine.vertices[corner.vertex];
        }
      return std::pair(reference, cell.map.degree == 1 ? x : cell.map(reference));
    };
    const auto middle = [&](const Corner &a, const Corner &b) {
      const auto [reference, x] = mean_of({a, b});
      return Corner{reference, vertex_between(a.vertex, b.vertex, x)};
    };
    const auto [inner, inner_x] = mean_of({corners[0], corners[1], corners[2]});
    const Corner centre{inner, new_vertex(inner_x)};
    // A slanting line has twice the degree of the cell. Beyond these degrees its interpolant is close enough.
    const int degree = cell.map.degree == 1 ? 1 : std::max(cell.map.degree, std::min(2 * cell.map.degree, 8));
    for (int k = 0; k < 3; ++k)
      {
        const std::array<Corner, 4> own{corners[k], middle(corners[k], corners[(k + 1) % 3]),
                                        middle(corners[k], corners[(k + 2) % 3]), centre};
        Cell                       &child = add_part(cell, degree, [&](const Point<2> &t) {
          return (1 - t[1]) * ((1 - t[0]) * own[0].reference + t[0] * own[1].reference) +
                 t[1] * ((1 - t[0]) * own[2].reference + t[0] * own[3].reference);
        });
        std::ranges::transform(own, child.vertices.begin(), &Corner::vertex);
        for (int v = 0; v < 4 && degree == 1; ++v)
          child.map.nodes[v] = fine.vertices[child.vertices[v]];
        if (k < 2)
          inherit_face(cell, face, child, k == 0 ? 2 : 0);
      }
  }

  Cell &add_part(const Cell &cell, int degree, const auto &in_parent)
  {
    const int                 n     = degree + 1;
    const std::vector<double> along = coordinates(gauss_lobatto_rule(n));
    Cell                     &part  = fine.cells.emplace_back(Cell{.map = {degree}, .label = cell.label});
    for (std::size_t node = 0; node < lattice_size(n, dim); ++node)
      {
        Point<dim> reference;
        for (int d = 0; d < dim; ++d)
          reference[d] = along[node / lattice_size(n, d) % n];
        part.map.nodes.push_back(cell.map(in_parent(reference)));
      }
    return part;
  }

  static void inherit_face(const Cell &cell, int face, Cell &part, int own_face)
  {
    part.face_labels[own_face]  = cell.face_labels[face];
    part.shape_errors[own_face] = cell.shape_errors[face];
  }

  unsigned new_vertex(const Point<dim> &x)
  {
    fine.vertices.push_back(x);
    return fine.vertices.size() - 1;
  }

  /// The middle of an edge, or of the face or cell that has this diagonal.
  unsigned vertex_between(unsigned a, unsigned b, const Point<dim> &x)
  {
    if (a == b)
      return a;
    const auto [entry, is_new] = middles.try_emplace(std::minmax(a, b), fine.vertices.size());
    return is_new ? new_vertex(x) : entry->second;
  }

  std::map<CoarseEdge, unsigned> middles;
};
} // namespace

template <int dim>
CoarseMesh<dim> subdivided(const CoarseMesh<dim> &coarse, Subdivision plan)
{
  close_strips(coarse, plan);
  Subdivider<dim> subdivider(coarse);
  for (unsigned c = 0; c < coarse.cells.size(); ++c)
    {
      unsigned split = 0;
      for (int d = 0; d < dim; ++d)
        split |= plan.halved.contains(edge_from<dim>(coarse.cells[c], 0, d)) ? 1U << d : 0;
      if (!plan.fans.contains(c))
        subdivider.add_halves(coarse.cells[c], split);
      else if constexpr (dim == 2)
        subdivider.add_fan(coarse.cells[c], plan.fans.at(c));
    }
  subdivider.fine.split_cells.clear();
  return std::move(subdivider.fine);
}

template CoarseMesh<2> subdivided(const CoarseMesh<2> &, Subdivision);
template CoarseMesh<3> subdivided(const CoarseMesh<3> &, Subdivision);
} // namespace hpgoal
