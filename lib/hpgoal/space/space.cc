#include <hpgoal/problem/state.h>
#include <hpgoal/space/continuous/continuous_space.h>
#include <hpgoal/space/elements.h>
#include <hpgoal/space/fe_dg_hierarchical.h>
#include <hpgoal/space/fe_dg_simplex.h>
#include <hpgoal/space/mapped_rules.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_renumbering.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
template <int dim>
Shape shape_of(const Mesh<dim> &mesh)
{
  if (mesh.has_simplices())
    return dim == 3 ? Shape::tetrahedron : Shape::triangle;
  return dim == 3 ? Shape::hexahedron : Shape::quadrilateral;
}

template <int dim>
struct HandlerOnMesh
{
  explicit HandlerOnMesh(std::shared_ptr<const Mesh<dim>> of) : mesh(std::move(of)), handler(mesh->triangulation()) {}

  std::shared_ptr<const Mesh<dim>> mesh;
  dealii::DoFHandler<dim>          handler;
};

template <int dim>
void check_dof_count(const Mesh<dim> &mesh, const std::vector<int> &owned_degrees)
{
  std::int64_t count = 0;
  for (const int degree : owned_degrees)
    count += ElementModes::get(shape_of(mesh), degree).n_modes();
  constexpr auto limit = std::numeric_limits<dealii::types::global_dof_index>::max();
  if (mpi::sum(static_cast<double>(count), mesh.communicator()) >= static_cast<double>(limit))
    throw SolveError(fmt::format("This deal.II can number at most {} DoFs. For more, build hpgoal on a deal.II with "
                                 "DEAL_II_WITH_64BIT_INDICES.",
                                 limit));
}

template <int dim>
std::shared_ptr<const dealii::DoFHandler<dim>> distribute_dofs(const std::shared_ptr<const Mesh<dim>> &mesh,
                                                               const std::vector<int>                 &owned_degrees)
{
  check_dof_count(*mesh, owned_degrees);
  const auto               both    = std::make_shared<HandlerOnMesh<dim>>(mesh);
  dealii::DoFHandler<dim> &handler = both->handler;
  for (const auto &cell : handler.active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_active_fe_index(fe_index_of(owned_degrees[mesh->number_of(cell)]));
  handler.distribute_dofs(elements_of<dim>(shape_of(*mesh)));
  // The coarse cells of a shared triangulation are in order already.
  if (dynamic_cast<const dealii::parallel::DistributedTriangulationBase<dim> *>(&mesh->triangulation()) != nullptr)
    dealii::DoFRenumbering::hierarchical(handler);
  return {both, &handler};
}

template <int dim>
std::shared_ptr<const BlockLayout> layout_of(const std::shared_ptr<const Mesh<dim>> &mesh,
                                             const dealii::DoFHandler<dim>          &handler)
{
  std::vector<BlockLayout::Block> blocks;
  dealii::IndexSet                ghosts(handler.n_dofs());
  for (int c = 0; c < mesh->n_cells(); ++c)
    {
      const typename dealii::DoFHandler<dim>::active_cell_iterator cell(*mesh->cell(c), &handler);
      const dealii::FiniteElement<dim>                            &element = cell->get_fe();
      const dealii::types::global_dof_index                        first = cell->dof_index(0, cell->active_fe_index());
      blocks.push_back({&ElementModes::get(shape_of(*mesh), element.degree), first});
      if (cell->is_ghost())
        ghosts.add_range(first, first + element.n_dofs_per_cell());
    }
  const auto dofs =
      std::make_shared<const mpi::Partitioner>(handler.locally_owned_dofs(), ghosts, mesh->communicator());
  return std::make_shared<const BlockLayout>(shape_of(*mesh), std::move(blocks), mesh->distribution(),
                                             Distribution(dofs),
                                             std::shared_ptr<const std::vector<Face>>(mesh, &mesh->faces()));
}
} // namespace

template <int dim>
const dealii::hp::FECollection<dim> &elements_of(Shape shape)
{
  static std::map<Shape, dealii::hp::FECollection<dim>> collections;
  dealii::hp::FECollection<dim>                        &elements = collections[shape];
  for (int degree = 1 + elements.size(); degree <= max_degree + max_enrichment; ++degree)
    if (shape == Shape::triangle || shape == Shape::tetrahedron)
      elements.push_back(FE_DGSimplex<dim>(degree));
    else
      elements.push_back(FE_DGHierarchical<dim>(degree));
  return elements;
}

template <int dim>
Space<dim>::Space(std::shared_ptr<const Mesh<dim>> cells, const std::vector<int> &owned_degrees)
    : mesh(std::move(cells)), dof_handler(distribute_dofs(mesh, owned_degrees)), layout(layout_of(mesh, *dof_handler))
{
}

template <int dim>
Space<dim> Space<dim>::enriched(int extra) const
{
  std::vector<int> degrees = layout->owned_degrees();
  for (int &degree : degrees)
    degree += extra;
  const Space broken(mesh, degrees);
  return layout->continuous() != nullptr ? broken.continuous_across(layout->continuous()->faces()) : broken;
}

template <int dim>
Space<dim> Space<dim>::continuous_across(std::vector<Face> faces) const
{
  Space result  = *this;
  result.layout = std::make_shared<const BlockLayout>(layout->continuous_across(std::move(faces)));
  return result;
}

template <int dim>
Vector Space<dim>::project(const Function &function) const
{
  Vector                      result   = layout->zeros();
  const std::optional<double> constant = function.constant();
  MappedRules<dim>            rules(*mesh);
  for (int cell = 0; cell < layout->n_owned_cells(); ++cell)
    if (constant)
      result.segment(layout->offset(cell), ElementModes::get(layout->shape(), 1).n_modes()).setConstant(*constant);
    else
      {
        const Points points         = rules.in_cell(cell, layout->degree(cell));
        layout->block(result, cell) = Basis(points, layout->element(cell)).project(values_at(function, points.x));
      }
  return result;
}

template const dealii::hp::FECollection<2> &elements_of<2>(Shape);
template const dealii::hp::FECollection<3> &elements_of<3>(Shape);
template struct Space<2>;
template struct Space<3>;
} // namespace hpgoal
