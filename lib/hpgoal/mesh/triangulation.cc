#include <hpgoal/mesh/cell_address.h>
#include <hpgoal/mesh/face.h>
#include <hpgoal/mesh/reference_points.h>
#include <hpgoal/mesh/triangulation.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/grid/tria_description.h>

namespace hpgoal
{
namespace
{
template <int dim>
void create_cells(const CoarseMesh<dim> &coarse, dealii::Triangulation<dim> &triangulation)
{
  std::vector<dealii::Point<dim>> vertices;
  for (const Point<dim> &vertex : coarse.vertices)
    vertices.push_back(to_reference_cell<dim>(vertex, false));
  std::vector<dealii::CellData<dim>> cells(coarse.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    {
      const auto &cell = coarse.cells[c];
      cells[c].vertices.clear();
      std::ranges::unique_copy(cell.vertices, std::back_inserter(cells[c].vertices));
      cells[c].material_id = coarse.regions.number_of(cell.label);
    }
  triangulation.create_triangulation(vertices, cells, dealii::SubCellData());

  for (const ActiveCell<dim> &cell : triangulation.active_cell_iterators())
    for (const int face : cell->face_indices())
      if (cell->at_boundary(face))
        cell->face(face)->set_boundary_id(coarse.boundaries.number_of(
            coarse.cells[cell->index()].face_labels[coarse.simplices ? collapsed_face(dim, face) : face]));
}

template <int dim>
std::shared_ptr<DistributedTriangulation<dim>> empty_distributed_triangulation(MPI_Comm communicator)
{
  auto triangulation = std::make_shared<DistributedTriangulation<dim>>(
      communicator, dealii::Triangulation<dim>::none, DistributedTriangulation<dim>::no_automatic_repartitioning);
  sc_set_log_defaults(nullptr, nullptr, SC_LP_SILENT);
  return triangulation;
}

template <int dim>
void list_descendants(const typename dealii::Triangulation<dim>::cell_iterator &cell,
                      std::vector<ActiveCell<dim>> &owned, std::vector<ActiveCell<dim>> &ghosts)
{
  for (unsigned child = 0; child < cell->n_children(); ++child)
    list_descendants<dim>(cell->child(child), owned, ghosts);
  if (cell->is_active() && !cell->is_artificial())
    (cell->is_locally_owned() ? owned : ghosts).emplace_back(cell);
}
} // namespace

template <int dim>
std::shared_ptr<DistributedTriangulation<dim>> distributed_triangulation(const CoarseMesh<dim> &coarse,
                                                                         const Communicator    &communicator)
{
  auto triangulation = empty_distributed_triangulation<dim>(communicator);
  create_cells(coarse, *triangulation);
  return triangulation;
}

template <int dim>
std::shared_ptr<DistributedTriangulation<dim>> first_triangulation(const CoarseMesh<dim> &coarse, int refinements,
                                                                   const Communicator &communicator)
{
  auto       triangulation = distributed_triangulation(coarse, communicator);
  const auto refine        = [&](const auto &is_chosen) {
    bool is_any_chosen = false;
    for (const ActiveCell<dim> &cell : triangulation->active_cell_iterators())
      if (cell->is_locally_owned() && is_chosen(cell))
        {
          cell->set_refine_flag();
          is_any_chosen = true;
        }
    if (!mpi::logical_or(is_any_chosen, communicator))
      return false;
    triangulation->execute_coarsening_and_refinement();
    if (communicator.size() > 1)
      triangulation->repartition();
    return true;
  };

  const auto is_split_by_caller = [&](const ActiveCell<dim> &cell) {
    const dealii::CellId  id = cell->id();
    std::vector<unsigned> path{address_of(*cell).coarse_cell};
    path.insert(path.end(), id.get_child_indices().begin(), id.get_child_indices().end());
    return coarse.split_cells.contains(path);
  };
  while (!coarse.split_cells.empty() && refine(is_split_by_caller))
    ;
  for (int k = 0; k < refinements; ++k)
    refine([](const ActiveCell<dim> &) { return true; });
  return triangulation;
}

template <int dim>
std::shared_ptr<DistributedTriangulation<dim>> copy_of(const ParallelTriangulation<dim> &triangulation)
{
  auto copy = empty_distributed_triangulation<dim>(triangulation.get_communicator());
  copy->copy_triangulation(triangulation);
  return copy;
}

template <int dim>
std::shared_ptr<ParallelTriangulation<dim>>
shared_triangulation(const CoarseMesh<dim> &coarse, const std::vector<int> &owners, const Communicator &communicator)
{
  using Shared             = dealii::parallel::shared::Triangulation<dim>;
  const auto triangulation = std::make_shared<Shared>(communicator, dealii::Triangulation<dim>::none,
                                                      /*allow_artificial_cells=*/true, Shared::partition_custom_signal);
  const boost::signals2::scoped_connection partition = triangulation->signals.create.connect([&] {
    for (const ActiveCell<dim> &cell : triangulation->active_cell_iterators())
      cell->set_subdomain_id(owners[cell->index()]);
  });
  create_cells(coarse, *triangulation);
  return triangulation;
}

template <int dim>
std::vector<ActiveCell<dim>> cells_in_order(const ParallelTriangulation<dim> &triangulation)
{
  std::vector<ActiveCell<dim>> owned, ghosts;
  for (unsigned id = 0; id < triangulation.n_cells(0); ++id)
    list_descendants<dim>(triangulation.create_cell_iterator(dealii::CellId(id, {})), owned, ghosts);
  owned.insert(owned.end(), ghosts.begin(), ghosts.end());
  return owned;
}

template std::shared_ptr<DistributedTriangulation<2>> distributed_triangulation(const CoarseMesh<2> &,
                                                                                const Communicator &);
template std::shared_ptr<DistributedTriangulation<3>> distributed_triangulation(const CoarseMesh<3> &,
                                                                                const Communicator &);
template std::shared_ptr<DistributedTriangulation<2>> first_triangulation(const CoarseMesh<2> &, int,
                                                                          const Communicator &);
template std::shared_ptr<DistributedTriangulation<3>> first_triangulation(const CoarseMesh<3> &, int,
                                                                          const Communicator &);
template std::shared_ptr<DistributedTriangulation<2>> copy_of(const ParallelTriangulation<2> &);
template std::shared_ptr<DistributedTriangulation<3>> copy_of(const ParallelTriangulation<3> &);
template std::shared_ptr<ParallelTriangulation<2>> shared_triangulation(const CoarseMesh<2> &, const std::vector<int> &,
                                                                        const Communicator &);
template std::shared_ptr<ParallelTriangulation<3>> shared_triangulation(const CoarseMesh<3> &, const std::vector<int> &,
                                                                        const Communicator &);
template std::vector<ActiveCell<2>>                cells_in_order(const ParallelTriangulation<2> &);
template std::vector<ActiveCell<3>>                cells_in_order(const ParallelTriangulation<3> &);
} // namespace hpgoal
