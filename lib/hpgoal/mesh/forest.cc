#include <hpgoal/mesh/forest.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/grid/tria_iterator.h>

#include <map>

namespace hpgoal
{
template <int dim>
struct Forest<dim>::Trees
{
  using Triangulation = dealii::parallel::distributed::Triangulation<dim>;
  using Iterator      = typename Triangulation::cell_iterator;

  explicit Trees(MPI_Comm comm)
      : triangulation(comm, dealii::Triangulation<dim>::none, Triangulation::no_automatic_repartitioning)
  {
    sc_set_log_defaults(nullptr, nullptr, SC_LP_SILENT);
  }

  /// Depth first, which is p4est's order.
  void visit(const Iterator &cell, const Leaf<dim> &leaf, std::vector<Leaf<dim>> &owned_leaves)
  {
    if (cell->has_children())
      for (unsigned child = 0; child < cell->n_children(); ++child)
        visit(cell->child(child), leaf.child(child), owned_leaves);
    else if (cell->is_locally_owned())
      {
        owned_cells.push_back(cell);
        owned_leaves.push_back(leaf);
      }
    else if (cell->is_ghost())
      {
        ghost_cells.push_back(cell);
        ghost_leaves.push_back(leaf);
      }
  }

  /// Asks the owners of the ghosts for their global numbers.
  std::vector<std::int64_t> number_ghosts(const std::vector<Leaf<dim>> &owned_leaves, const Communicator &comm) const
  {
    std::map<Leaf<dim>, std::int64_t> numbers;
    for (const Leaf<dim> &leaf : concatenate(owned_leaves, comm))
      numbers.emplace(leaf, numbers.size());
    std::vector<std::int64_t> ghost_numbers;
    for (const Leaf<dim> &leaf : ghost_leaves)
      ghost_numbers.push_back(numbers.at(leaf));
    return ghost_numbers;
  }

  Triangulation          triangulation;
  std::vector<Iterator>  owned_cells;
  std::vector<Iterator>  ghost_cells;
  std::vector<Leaf<dim>> ghost_leaves;
  /// By deal.II's active cell index, the number of each owned or ghost cell in the grid.
  std::vector<int> grid_numbers;
};

template <int dim>
Forest<dim>::Forest(std::shared_ptr<const CoarseMesh<dim>> coarse_mesh, const Communicator &communicator)
    : coarse(std::move(coarse_mesh)), comm(communicator), trees(std::make_unique<Trees>(communicator))
{
  std::vector<dealii::Point<dim>> vertices(coarse->vertices.size());
  for (std::size_t v = 0; v < vertices.size(); ++v)
    for (int d = 0; d < dim; ++d)
      vertices[v][d] = coarse->vertices[v][d];
  std::vector<dealii::CellData<dim>> cells(coarse->cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    cells[c].vertices.assign(coarse->cells[c].vertices.begin(), coarse->cells[c].vertices.end());

  trees->triangulation.create_triangulation(vertices, cells, dealii::SubCellData());
  collect_leaves();
}

template <int dim>
Forest<dim>::~Forest() = default;

template <int dim>
void Forest<dim>::collect_leaves()
{
  owned.clear();
  trees->owned_cells.clear();
  trees->ghost_cells.clear();
  trees->ghost_leaves.clear();
  for (const auto index : trees->triangulation.get_p4est_tree_to_coarse_cell_permutation())
    trees->visit({&trees->triangulation, 0, static_cast<int>(index)}, {static_cast<unsigned>(index)}, owned);

  trees->grid_numbers.assign(trees->triangulation.n_active_cells(), -1);
  int next = 0;
  for (const auto *cells : {&trees->owned_cells, &trees->ghost_cells})
    for (const auto &cell : *cells)
      trees->grid_numbers[cell->active_cell_index()] = next++;
}

template <int dim>
std::shared_ptr<const Grid<dim>> Forest<dim>::grid() const
{
  const int n_owned = static_cast<int>(owned.size());
  Grid<dim> grid{Distribution(comm, n_owned, trees->number_ghosts(owned, comm))};
  grid.maps = coarse;

  std::vector<Leaf<dim>> leaves = owned;
  leaves.insert(leaves.end(), trees->ghost_leaves.begin(), trees->ghost_leaves.end());
  for (int c = 0; c < static_cast<int>(leaves.size()); ++c)
    {
      const auto &cell = c < n_owned ? trees->owned_cells[c] : trees->ghost_cells[c - n_owned];
      grid.cells.push_back(leaves[c].cell(*coarse));
      for (unsigned v = 0; v < 1U << dim; ++v)
        grid.cells.back().vertices[v] = cell->vertex_index(v);

      // Each face is made from its smaller cell or, between equals, from the first.
      for (int f = 0; f < 2 * dim; ++f)
        {
          Face face     = leaves[c].face(*coarse, c, f);
          face.interior = !cell->at_boundary(f);
          if (face.interior)
            {
              const auto neighbour = cell->neighbor(f);
              const int  n = neighbour->has_children() ? -1 : trees->grid_numbers[neighbour->active_cell_index()];
              if (n < 0 || std::min(c, n) >= n_owned || (n < c && leaves[n].depth == leaves[c].depth))
                continue;
              face.sides[1] = leaves[c].side_in(*coarse, f, leaves[n], n);
            }
          if (face.interior || c < n_owned)
            grid.faces.push_back(face);
        }
    }
  return std::make_shared<const Grid<dim>>(std::move(grid));
}

template <int dim>
void Forest<dim>::adapt(const std::vector<Mark> &marks)
{
  assert(marks.size() == owned.size());
  for (std::size_t c = 0; c < marks.size(); ++c)
    if (marks[c] == Mark::refine && owned[c].depth < max_depth)
      trees->owned_cells[c]->set_refine_flag();
    else if (marks[c] == Mark::coarsen && owned[c].depth > 0)
      trees->owned_cells[c]->set_coarsen_flag();
  trees->triangulation.execute_coarsening_and_refinement();
  collect_leaves();
}

template <int dim>
void Forest<dim>::repartition(const std::vector<unsigned> &weights)
{
  assert(weights.size() == owned.size());
  if (comm.size() == 1)
    return;
  const boost::signals2::scoped_connection connection = trees->triangulation.signals.weight.connect(
      [&](const auto &cell, auto /*status*/) { return weights[trees->grid_numbers[cell->active_cell_index()]]; });
  trees->triangulation.repartition();
  collect_leaves();
}

template class Forest<2>;
template class Forest<3>;
} // namespace hpgoal
