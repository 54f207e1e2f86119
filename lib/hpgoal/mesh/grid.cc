#include <hpgoal/mesh/grid.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
/// A cheap test that spares most maps their inversion.
template <int dim>
bool may_contain(const CellMap<dim> &map, const Point<dim> &x)
{
  for (int d = 0; d < dim; ++d)
    {
      const auto [lowest, highest] =
          std::ranges::minmax(map.nodes, {}, [d](const Point<dim> &node) { return node[d]; });
      const double margin = 0.25 * (highest[d] - lowest[d]);
      if (x[d] < lowest[d] - margin || x[d] > highest[d] + margin)
        return false;
    }
  return true;
}
} // namespace

template <int dim>
void Cell<dim>::evaluate(Lattice<dim> lattice, Columns &x, Columns &jacobian) const
{
  for (int d = 0; d < dim; ++d)
    for (double &t : lattice[d])
      t = origin[d] + size * t;
  map->evaluate(lattice, x, jacobian);
  jacobian *= size;
}

template <int dim>
Point<dim> Cell<dim>::operator()(Point<dim> reference) const
{
  for (int d = 0; d < dim; ++d)
    reference[d] = origin[d] + size * reference[d];
  return (*map)(reference);
}

template <int dim>
std::vector<CellPoint<dim>> Grid<dim>::locate(const Point<dim> &x) const
{
  std::vector<CellPoint<dim>> found;
  // The second margin admits a point on the boundary whose coordinates were rounded.
  for (const double margin : {1e-13, 1e-9})
    {
      const CellMap<dim>       *last_map = nullptr;
      std::optional<Point<dim>> in_map;
      for (int c = 0; c < n_owned(); ++c)
        {
          const Cell<dim> &cell = cells[c];
          if (cell.map != last_map)
            in_map = may_contain<dim>(*cell.map, x) ? cell.map->invert(x) : std::nullopt;
          last_map = cell.map;
          if (!in_map)
            continue;

          CellPoint<dim> point{c};
          bool           inside = true;
          for (int d = 0; d < dim; ++d)
            {
              point.reference[d] = ((*in_map)[d] - cell.origin[d]) / cell.size;
              inside             = inside && std::abs(point.reference[d] - 0.5) <= 0.5 + margin / cell.size;
            }
          if (inside)
            found.push_back(point);
        }
      if (mpi::logical_or(!found.empty(), halo.communicator()))
        break;
    }
  return found;
}

template struct Cell<2>;
template struct Cell<3>;
template struct Grid<2>;
template struct Grid<3>;
} // namespace hpgoal
