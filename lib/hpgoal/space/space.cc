#include <hpgoal/problem/state.h>
#include <hpgoal/space/continuous/continuous_space.h>
#include <hpgoal/space/points.h>
#include <hpgoal/space/space.h>

namespace hpgoal
{
template <int dim>
Space<dim>::Space(std::shared_ptr<const Grid<dim>> cells, const std::vector<int> &owned_degrees)
    : grid(std::move(cells))
{
  const Shape shape = dim == 3 ? Shape::hexahedron : grid->triangles ? Shape::triangle : Shape::quadrilateral;
  layout            = std::make_shared<const BlockLayout>(grid->halo, shape, owned_degrees,
                                               std::shared_ptr<const std::vector<Face>>(grid, &grid->faces));
}

template <int dim>
Space<dim> Space<dim>::enriched(int extra) const
{
  std::vector<int> degrees = layout->owned_degrees();
  for (int &degree : degrees)
    degree += extra;
  const Space broken(grid, degrees);
  return layout->continuous() != nullptr ? broken.continuous(layout->continuous()->joints()) : broken;
}

template <int dim>
Space<dim> Space<dim>::continuous(std::vector<Face> joints) const
{
  Space result  = *this;
  result.layout = std::make_shared<const BlockLayout>(layout->joined(std::move(joints)));
  return result;
}

template <int dim>
Vector Space<dim>::project(const Function &function) const
{
  Vector                      result   = layout->zeros();
  const std::optional<double> constant = function.constant();
  for (int cell = 0; cell < layout->n_owned_cells(); ++cell)
    {
      if (constant)
        {
          result.segment(layout->offset(cell), ElementModes::get(layout->shape(), 1).n_modes()).setConstant(*constant);
          continue;
        }
      const Axis   axis{&gauss_rule(layout->degree(cell) + 2)};
      const Points points         = cell_points(*grid, cell, {axis, axis, axis});
      layout->block(result, cell) = Basis(points, layout->element(cell)).project(values_at(function, points.x));
    }
  return result;
}

template struct Space<2>;
template struct Space<3>;
} // namespace hpgoal
