#include <hpgoal/space/integration.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
const Rule &rule_for(int degree, Integration::Family family)
{
  return family == Integration::Family::gauss ? gauss_rule(degree + 2) : near_lobatto_rule(degree + 3);
}

double trace_constant(const Points &face, int degree, bool triangle, double cell_measure)
{
  return (degree + 1) * (degree + 1) * face.extreme_measure / cell_measure * (triangle ? 0.5 : 1);
}
} // namespace

template <int dim>
Integration Integration::create(const Space<dim> &space, Family family, const std::function<bool(unsigned)> &slit)
{
  const Grid<dim>   &grid   = *space.grid;
  const BlockLayout &layout = *space.layout;
  Integration        result;

  Vector measures(grid.n_owned());
  for (int cell = 0; cell < grid.n_owned(); ++cell)
    {
      const Axis axis{&rule_for(layout.degree(cell), family)};
      result.cells.push_back(cell_points(grid, cell, {axis, axis, axis}));
      // The collapsed map of a triangle has no smallest determinant.
      measures[cell] = grid.triangles ? result.cells.back().weights.sum() : result.cells.back().extreme_measure;
    }
  measures = grid.halo.with_ghosts(measures);

  const auto add_face = [&](const Face &face, std::span<const Side> sides) {
    int degree = 0;
    for (const Side &side : sides)
      degree = std::max(degree, layout.degree(side.cell));
    FacePoints &points   = result.faces.emplace_back();
    points.n_sides       = static_cast<int>(sides.size());
    points.is_continuous = points.n_sides == 2 && layout.continuous() != nullptr;
    points.label         = face.label;
    points.shape_error   = face.shape_error;
    for (int s = 0; s < points.n_sides; ++s)
      {
        const int cell = sides[s].cell;
        points.sides[s] =
            face_points(grid, sides[s], rule_for(degree, family), sides.size() == 1 ? &points.x : nullptr);
        points.trace_constants[s] =
            trace_constant(points.sides[s], layout.degree(cell), grid.triangles, measures[cell]);
      }
    if (points.n_sides == 2)
      {
        // What leaves one cell enters the other, to the last bit.
        points.sides[1].weights = points.sides[0].weights;
        points.sides[1].normal  = -points.sides[0].normal;
      }
  };

  result.faces.reserve(grid.faces.size());
  for (const Face &face : grid.faces)
    if (face.interior && slit(face.label))
      {
        for (const Side &side : face.sides)
          if (side.cell < grid.n_owned())
            add_face(face, {&side, 1});
      }
    else if (!face.interior || face.label != 0 || layout.continuous() == nullptr)
      add_face(face, {face.sides.data(), face.interior ? 2U : 1U});
  return result;
}

template <int dim>
std::vector<Points> points_at(const Grid<dim> &grid, const Point<dim> &x)
{
  std::vector<Points> result;
  for (CellPoint<dim> found : grid.locate(x))
    {
      // The gradient in collapsed coordinates is singular at a triangle's apex.
      if (grid.triangles)
        found.reference[1] = std::min(found.reference[1], 1 - 1e-13);
      Axes axes;
      for (int d = 0; d < dim; ++d)
        axes[d].start = found.reference[d];
      result.push_back(cell_points(grid, found.cell, axes));
      result.back().recurring = false;

      // A coefficient that jumps at the point has each cell's own value.
      Point<dim> centre;
      centre.fill(0.5);
      centre                 = grid.cells[found.cell](centre);
      const double closeness = std::min(1e-3, 1e-13 / grid.cells[found.cell].size);
      for (int d = 0; d < dim; ++d)
        result.back().x(0, d) = x[d] + closeness * (centre[d] - x[d]);
    }
  const double count = mpi::sum(static_cast<double>(result.size()), grid.halo.communicator());
  for (Points &points : result)
    points.weights = 1 / count;
  return result;
}

template Integration         Integration::create(const Space<2> &, Family, const std::function<bool(unsigned)> &);
template Integration         Integration::create(const Space<3> &, Family, const std::function<bool(unsigned)> &);
template std::vector<Points> points_at<2>(const Grid<2> &, const Point<2> &);
template std::vector<Points> points_at<3>(const Grid<3> &, const Point<3> &);
} // namespace hpgoal
