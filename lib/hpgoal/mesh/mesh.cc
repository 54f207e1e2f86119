#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/mapping.h>
#include <hpgoal/mesh/mesh.h>
#include <hpgoal/mesh/reference_points.h>
#include <hpgoal/mesh/triangulation.h>

#include <numeric>

namespace hpgoal
{
namespace
{
template <int dim>
Distribution distribution_of(const ParallelTriangulation<dim> &triangulation, const std::vector<ActiveCell<dim>> &cells)
{
  const std::shared_ptr<const mpi::Partitioner> partitioner =
      triangulation.global_active_cell_index_partitioner().lock();
  std::vector<int> places;
  places.reserve(cells.size());
  for (const ActiveCell<dim> &cell : cells)
    places.push_back(partitioner->global_to_local(cell->global_active_cell_index()));
  return Distribution(partitioner, std::move(places));
}

/// A cheap test that spares most coarse cells the inversion of their map. A curved cell may bulge beyond its nodes.
template <int dim>
bool may_contain(const CellMap<dim> &map, const Point<dim> &x)
{
  constexpr double largest_bulge = 0.25;
  for (int d = 0; d < dim; ++d)
    {
      const auto [lowest, highest] =
          std::ranges::minmax(map.nodes, {}, [d](const Point<dim> &node) { return node[d]; });
      const double margin = largest_bulge * (highest[d] - lowest[d]);
      if (x[d] < lowest[d] - margin || x[d] > highest[d] + margin)
        return false;
    }
  return true;
}

/// By what share of the cell's shortest edge the rounding of coordinates may move a point. That matters in the tiniest
/// triangles.
template <int dim>
double relative_rounding(const CellMap<dim> &map, const Point<dim> &x)
{
  double shortest = INFINITY;
  for (std::size_t k = 1; k < map.nodes.size(); ++k)
    if (const double length = norm(map.nodes[k] - map.nodes[0]); length > 0)
      shortest = std::min(shortest, length);
  return 4 * std::numeric_limits<double>::epsilon() * norm(x) / shortest;
}

/// Adds the owned descendants of `cell` that come within `margin` of a point, in the cell's reference coordinates.
template <int dim>
void descend(const Mesh<dim> &mesh, const typename dealii::Triangulation<dim>::cell_iterator &cell,
             const dealii::Point<dim> &reference, double margin, std::vector<CellPoint<dim>> &found)
{
  using Cube = dealii::GeometryInfo<dim>;
  if (!Cube::is_inside_unit_cell(reference, margin))
    return;
  for (unsigned child = 0; child < cell->n_children(); ++child)
    descend(mesh, cell->child(child), Cube::cell_to_child_coordinates(reference, child), 2 * margin, found);
  if (cell->is_active() && cell->is_locally_owned())
    found.push_back({mesh.number_of(cell), to_unit_cube(reference, false)});
}

std::vector<int> owners_by_weight(const std::vector<double> &weights, int n_ranks)
{
  const double     share = std::accumulate(weights.begin(), weights.end(), 0.) / n_ranks;
  std::vector<int> owners;
  double           sum = 0;
  for (const double weight : weights)
    {
      owners.push_back(std::min(static_cast<int>((sum + weight / 2) / share), n_ranks - 1));
      sum += weight;
    }
  return owners;
}
} // namespace

template <int dim>
CellAddress<dim> address_of(const dealii::CellAccessor<dim, dim> &cell)
{
  CellAddress<dim>                                   address{0, cell.level()};
  typename dealii::Triangulation<dim>::cell_iterator ancestor(cell);
  for (int generation = 0; generation < address.depth; ++generation)
    {
      const int index = ancestor->index();
      ancestor        = ancestor->parent();
      unsigned child  = 0;
      while (ancestor->child_index(child) != index)
        ++child;
      // Bit d of a child's number selects the upper half in direction d.
      for (int d = 0; d < dim; ++d)
        address.position[d] |= (child >> d & 1U) << generation;
    }
  address.coarse_cell = ancestor->index();
  return address;
}

template <int dim>
Mesh<dim>::Mesh(std::shared_ptr<const CoarseMesh<dim>>            coarse_mesh,
                std::shared_ptr<const ParallelTriangulation<dim>> cells)
    : coarse_cells(std::move(coarse_mesh)), tria(std::move(cells)),
      cell_mapping(std::make_unique<MappingFromCoarseCells<dim>>(coarse_cells)), iterators(cells_in_order(*tria)),
      numbers(tria->n_active_cells(), -1), cell_distribution(distribution_of(*tria, iterators))
{
  for (int c = 0; c < std::ssize(iterators); ++c)
    {
      numbers[iterators[c]->active_cell_index()] = c;
      labels.push_back(coarse_cells->cells[address(c).coarse_cell].label);
    }
  face_list = collect_faces(*this);
}

template <int dim>
Mesh<dim>::~Mesh() = default;

template <int dim>
const ActiveCell<dim> &Mesh<dim>::cell(int number) const
{
  return iterators[number];
}

template <int dim>
int Mesh<dim>::number_of(const ActiveCell<dim> &cell) const
{
  return numbers[cell->active_cell_index()];
}

template <int dim>
CellAddress<dim> Mesh<dim>::address(int cell) const
{
  return address_of(*iterators[cell]);
}

template <int dim>
std::vector<unsigned> Mesh<dim>::vertices(int cell) const
{
  std::vector<unsigned> indices;
  for (const unsigned vertex : iterators[cell]->vertex_indices())
    indices.push_back(iterators[cell]->vertex_index(vertex));
  return indices;
}

template <int dim>
Point<dim> Mesh<dim>::position(const CellPoint<dim> &point) const
{
  if (has_tetrahedra())
    return coarse_cells->cells[iterators[point.cell]->index()].map(point.reference);
  const dealii::Point<dim> reference = to_reference_cell<dim>(point.reference, has_simplices());
  return to_unit_cube(cell_mapping->transform_unit_to_real_cell(iterators[point.cell], reference), false);
}

// The search of GridTools in deal.II 9.4 takes every reference cell for a square, and so puts points into the wrong
// triangle. This inverts the maps of the coarse cells, and descends from there.
template <int dim>
std::vector<CellPoint<dim>> Mesh<dim>::locate(const Point<dim> &x) const
{
  std::vector<CellPoint<dim>> found;
  // The second margin admits a point on the boundary whose coordinates were rounded.
  for (const double margin : {1e-13, 1e-9})
    {
      for (const auto &cell : tria->cell_iterators_on_level(0))
        if (const CellMap<dim> &map = coarse_cells->cells[cell->index()].map;
            coarse_cells->domain.is_drawn(coarse_cells->cells[cell->index()].label) && may_contain<dim>(map, x))
          if (const std::optional<Point<dim>> reference = map.invert(x))
            descend(*this, cell, to_reference_cell<dim>(*reference, false), margin + relative_rounding<dim>(map, x),
                    found);
      if (mpi::logical_or(!found.empty(), communicator()))
        break;
    }
  std::ranges::sort(found, {}, &CellPoint<dim>::cell);
  return found;
}

template <int dim>
std::shared_ptr<const Mesh<dim>> distribute_simplices(const std::shared_ptr<const CoarseMesh<dim>> &cells,
                                                      const std::vector<double>                    &weights,
                                                      const Communicator                           &communicator)
{
  return std::make_shared<const Mesh<dim>>(
      cells, shared_triangulation(*cells, owners_by_weight(weights, communicator.size()), communicator));
}

template std::shared_ptr<const Mesh<2>> distribute_simplices(const std::shared_ptr<const CoarseMesh<2>> &,
                                                             const std::vector<double> &, const Communicator &);
template std::shared_ptr<const Mesh<3>> distribute_simplices(const std::shared_ptr<const CoarseMesh<3>> &,
                                                             const std::vector<double> &, const Communicator &);
template CellAddress<2>                 address_of(const dealii::CellAccessor<2, 2> &);
template CellAddress<3>                 address_of(const dealii::CellAccessor<3, 3> &);
template class Mesh<2>;
template class Mesh<3>;
} // namespace hpgoal
