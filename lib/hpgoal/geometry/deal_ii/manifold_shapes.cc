#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/deal_ii/manifold_shapes.h>

#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/manifold.h>

namespace hpgoal::reading
{
namespace
{
/// The limits of the degree and of all nodes together, which bound the memory that every rank needs for the maps.
template <int dim>
constexpr int         highest_map_degree = dim == 2 ? 20 : 14;
constexpr std::size_t most_map_nodes     = 10'000'000;
/// A face that moves by less than this many rounding errors of the coordinates is as exact as it can be.
constexpr double exact_in_rounding_errors = 50;

/// Replaces the shapes of the curved cells by those of MappingQ.
template <int dim>
void interpolate_manifolds(const std::vector<DealCell<dim>> &cells, int degree, std::vector<CellShape> &shapes)
{
  const dealii::MappingQ<dim>   mapping(degree);
  const dealii::FE_Nothing<dim> no_element;
  dealii::FEValues<dim>         values(mapping, no_element, dealii::Quadrature<dim>(gauss_lobatto_rule(degree + 1)),
                                       dealii::update_quadrature_points);
  for (std::size_t c = 0; c < cells.size(); ++c)
    if (degree == 1 || is_curved<dim>(cells[c]))
      {
        values.reinit(cells[c]);
        CellShape &shape = shapes[c] = {degree, std::vector<Point<3>>(values.n_quadrature_points)};
        for (unsigned q = 0; q < values.n_quadrature_points; ++q)
          std::copy_n(values.quadrature_point(q).begin_raw(), dim, shape.nodes[q].begin());
      }
}

/// How far the nodes on a face of `shape` lie from those of `other`, which has the same degree.
double distance_on_face(const CellShape &shape, const CellShape &other, unsigned face)
{
  const std::size_t n = shape.degree + 1, stride = lattice_size(n, face / 2);
  double            distance = 0;
  for (std::size_t k = 0; k < shape.nodes.size(); ++k)
    if (k / stride % n == face % 2 * shape.degree)
      distance = std::max(distance, norm(shape.nodes[k] - other.nodes[k]));
  return distance;
}
} // namespace

template <int dim>
bool is_curved(const DealCell<dim> &cell)
{
  const auto is_flat = [](const auto &object) {
    return dynamic_cast<const dealii::FlatManifold<dim> *>(&object->get_manifold()) != nullptr;
  };
  bool flat = is_flat(cell);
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
  std::vector<CellShape> shapes(cells.size());
  interpolate_manifolds<dim>(cells, 1, shapes);
  Bounds<3> bounds;
  for (const CellShape &shape : shapes)
    for (const Point<3> &node : shape.nodes)
      bounds.add(node);

  const std::size_t n_curved = std::ranges::count_if(cells, is_curved<dim>);
  for (int degree = 2; n_curved > 0; degree += 2)
    {
      const std::vector<CellShape> before = shapes;
      interpolate_manifolds<dim>(cells, degree, shapes);
      double largest = 0;
      for (std::size_t c = 0; c < cells.size(); ++c)
        if (shapes[c].degree > 1)
          {
            const CellShape lower = in_degree(before[c], dim, degree);
            for (const unsigned face : cells[c]->face_indices())
              if (bounds_a_material<dim>(cells[c], face))
                largest = std::max(largest, shapes[c].errors[face] = distance_on_face(shapes[c], lower, face));
          }
      if (largest <= exact_in_rounding_errors * bounds.round_off() || degree >= highest_map_degree<dim> ||
          n_curved * lattice_size(degree + 3, dim) > most_map_nodes)
        break;
    }
  for (CellShape &shape : shapes)
    if (shape.degree > 1)
      lower_degree(shape, dim, bounds.round_off());
  return shapes;
}

template bool                   is_curved<2>(const DealCell<2> &);
template bool                   is_curved<3>(const DealCell<3> &);
template bool                   bounds_a_material<2>(const DealCell<2> &, unsigned);
template bool                   bounds_a_material<3>(const DealCell<3> &, unsigned);
template std::vector<CellShape> shapes_on_manifolds<2>(const std::vector<DealCell<2>> &);
template std::vector<CellShape> shapes_on_manifolds<3>(const std::vector<DealCell<3>> &);
} // namespace hpgoal::reading
