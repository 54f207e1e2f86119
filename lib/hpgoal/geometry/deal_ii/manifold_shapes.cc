#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/deal_ii/manifold_shapes.h>

#include <deal.II/grid/manifold.h>
#include <deal.II/grid/tria_accessor.h>

#include <bit>
#include <numbers>

namespace hpgoal::reading
{
namespace
{
/// The limits of the degree and of all nodes together, which bound the memory that every rank needs for the maps.
template <int dim>
constexpr int         highest_map_degree = dim == 2 ? 20 : 14;
constexpr std::size_t most_map_nodes     = 10'000'000;
/// A face within this many rounding errors of the coordinates from its manifold is as exact as it can be.
constexpr double exact_in_rounding_errors = 50;
/// The distance from the manifold is measured at this many points each way, and is taken to be up to twice as large
/// between them. A bump that fits between two of them is missed.
template <int dim>
constexpr int    check_points   = dim == 2 ? 200 : 20;
constexpr double between_checks = 2;

/// The points of a cell at a lattice that has both ends of each direction among its coordinates.
///
/// Edges lie on their manifolds. A face is the transfinite interpolant of its edges, taken on its manifold, and the
/// interior is that of the faces. So two neighbours agree on all that they share. Under MappingQ they need not: it
/// takes a face from the cell's eight vertices if the whole cell has one manifold.
template <int dim>
class TransfiniteLattice
{
public:
  TransfiniteLattice(const DealCell<dim> &of, const std::vector<double> &along)
      : cell(of), t(along), last(std::ssize(t) - 1), points(lattice_size(t.size(), dim))
  {
  }

  Point<3> operator[](std::size_t number)
  {
    std::array<int, dim> index;
    for (int &entry : index)
      entry = std::exchange(number, number / t.size()) % t.size();
    Point<3> x{};
    std::copy_n(at(index).begin_raw(), dim, x.begin());
    return x;
  }

private:
  const dealii::Point<dim> &at(const std::array<int, dim> &index)
  {
    std::size_t number = 0;
    unsigned    inner = 0, corner = 0;
    for (int d = dim - 1; d >= 0; --d)
      {
        number = number * t.size() + index[d];
        inner |= (index[d] % last != 0 ? 1U : 0U) << d;
        corner |= (index[d] == last ? 1U : 0U) << d;
      }
    if (!points[number])
      points[number] = inner == 0 ? cell->vertex(corner) : interpolate(index, inner, corner);
    return *points[number];
  }

  /// The Boolean sum of the linear interpolations in the `inner` directions. Each set of them is moved to its ends.
  dealii::Point<dim> interpolate(const std::array<int, dim> &index, unsigned inner, unsigned corner)
  {
    std::vector<dealii::Point<dim>> around;
    std::vector<double>             weights;
    for (unsigned moved = 1; moved < 1U << dim; ++moved)
      for (unsigned high = 0; high < 1U << dim && (moved & ~inner) == 0; ++high)
        if ((high & ~moved) == 0)
          {
            std::array<int, dim> other  = index;
            double               weight = std::popcount(moved) % 2 == 1 ? 1 : -1;
            for (int d = 0; d < dim; ++d)
              if ((moved >> d & 1U) != 0)
                std::tie(other[d], weight) = (high >> d & 1U) != 0 ? std::pair(last, weight * t[index[d]])
                                                                   : std::pair(0, weight * (1 - t[index[d]]));
            around.push_back(at(other));
            weights.push_back(weight);
          }
    return manifold_of(inner, corner).get_new_point(around, weights);
  }

  /// Of the edge, face or interior that spans the `inner` directions from a corner.
  const dealii::Manifold<dim> &manifold_of(unsigned inner, unsigned corner) const
  {
    using Cube = dealii::GeometryInfo<dim>;
    for (const unsigned line : cell->line_indices())
      if (Cube::line_to_cell_vertices(line, 0) == corner && Cube::line_to_cell_vertices(line, 1) == (corner | inner))
        return cell->line(line)->get_manifold();
    const int across = std::countr_one(inner);
    return across < dim ? cell->face(2 * across + (corner >> across & 1U))->get_manifold() : flat;
  }

  DealCell<dim>                                  cell;
  const std::vector<double>                     &t;
  int                                            last;
  std::vector<std::optional<dealii::Point<dim>>> points;
  dealii::FlatManifold<dim>                      flat;
};

template <int dim>
CellShape interpolated_shape(const DealCell<dim> &cell, int degree)
{
  const std::vector<double> nodes = coordinates(gauss_lobatto_rule(degree + 1));
  TransfiniteLattice<dim>   lattice(cell, nodes);
  CellShape                 shape{degree};
  for (std::size_t k = 0; k < lattice_size(degree + 1, dim); ++k)
    shape.nodes.push_back(lattice[k]);
  return shape;
}

/// Sets the errors of the faces that bound a material, and returns the largest.
template <int dim>
double measure_shape_errors(const DealCell<dim> &cell, CellShape &shape)
{
  // The offset keeps the points out of step with the nodes and with any wave of the manifold.
  std::vector<double> t{0};
  for (int k = 0; k < check_points<dim>; ++k)
    t.push_back((k + std::numbers::inv_pi) / check_points<dim>);
  t.push_back(1);

  TransfiniteLattice<dim> exact(cell, t);
  for (const unsigned face : cell->face_indices())
    if (bounds_a_material<dim>(cell, face))
      {
        Lattice<3> on_face{t, t, t};
        on_face[face / 2]                  = {1. * (face % 2)};
        const std::vector<Point<3>> mapped = sample(shape, dim, on_face);
        const std::size_t stride = lattice_size(t.size(), face / 2), first = face % 2 * (t.size() - 1) * stride;
        for (std::size_t k = 0; k < mapped.size(); ++k)
          shape.errors[face] =
              std::max(shape.errors[face],
                       between_checks * norm(mapped[k] - exact[first + k % stride + k / stride * stride * t.size()]));
      }
  return std::ranges::max(shape.errors);
}
} // namespace

template <int dim>
bool is_curved(const DealCell<dim> &cell)
{
  // Classes that derive from FlatManifold, such as those for CAD surfaces, are not flat.
  const auto is_flat = [](const auto &object) {
    const dealii::Manifold<dim> &manifold = object->get_manifold();
    return typeid(manifold) == typeid(dealii::FlatManifold<dim>);
  };
  bool flat = true;
  for (const unsigned face : cell->face_indices())
    flat = flat && is_flat(cell->face(face));
  for (const unsigned line : cell->line_indices())
    flat = flat && is_flat(cell->line(line));
  return !flat;
}

template <int dim>
bool bounds_a_material(const DealCell<dim> &cell, unsigned face)
{
  return cell->at_boundary(face) || cell->neighbor(face)->material_id() != cell->material_id();
}

// All curved cells have one degree, so that neighbours interpolate their common face alike.
template <int dim>
std::vector<CellShape> shapes_on_manifolds(const std::vector<DealCell<dim>> &cells)
{
  std::vector<CellShape>   shapes;
  std::vector<std::size_t> curved;
  Bounds<3>                bounds;
  for (const DealCell<dim> &cell : cells)
    {
      if (is_curved<dim>(cell))
        curved.push_back(shapes.size());
      for (const Point<3> &vertex : shapes.emplace_back(interpolated_shape<dim>(cell, 1)).nodes)
        bounds.add(vertex);
    }

  for (int degree = 2;; degree += 2)
    {
      const bool is_last =
          degree >= highest_map_degree<dim> || curved.size() * lattice_size(degree + 3, dim) > most_map_nodes;
      // One cell that is not good enough ends the trial of a degree.
      if (std::ranges::all_of(curved, [&](std::size_t c) {
            shapes[c] = interpolated_shape<dim>(cells[c], degree);
            return measure_shape_errors<dim>(cells[c], shapes[c]) <= exact_in_rounding_errors * bounds.round_off() ||
                   is_last;
          }))
        break;
    }
  for (const std::size_t c : curved)
    lower_degree(shapes[c], dim, bounds.round_off());
  return shapes;
}

template bool                   is_curved<2>(const DealCell<2> &);
template bool                   is_curved<3>(const DealCell<3> &);
template bool                   bounds_a_material<2>(const DealCell<2> &, unsigned);
template bool                   bounds_a_material<3>(const DealCell<3> &, unsigned);
template std::vector<CellShape> shapes_on_manifolds<2>(const std::vector<DealCell<2>> &);
template std::vector<CellShape> shapes_on_manifolds<3>(const std::vector<DealCell<3>> &);
} // namespace hpgoal::reading
