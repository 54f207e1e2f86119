#include <hpgoal/linear/iterative/cell_order.h>

namespace hpgoal
{
namespace
{
/// Between the constants of the two cells: minus the penalty and the inflow, integrated over the face.
double strength(const BlockLayout &layout, const BlockMatrix::Coupling &c)
{
  const ElementModes &linear     = ElementModes::get(layout.shape(), 1);
  const Index         n_vertices = linear.n_modes(), on_face = std::ssize(linear.face_modes(0));
  return c.face_rows.topLeftCorner(on_face, n_vertices).sum() + c.face_columns.topLeftCorner(n_vertices, on_face).sum();
}

bool is_upwind(const BlockLayout &layout, const LocalMatrix::Link &link)
{
  return link.cell < layout.n_owned_cells() &&
         std::abs(strength(layout, *link.out)) > 1.01 * std::abs(strength(layout, *link.back));
}
} // namespace

CellOrder::CellOrder(const LocalMatrix &matrix, bool symmetric) : place(matrix.layout().n_owned_cells())
{
  std::vector<bool> seen(place.size(), false);
  // A depth-first search against the flow. Each cell on the path has the number of its next link.
  std::vector<std::pair<int, std::size_t>> path;
  for (int start = 0; start < std::ssize(place); ++start)
    {
      if (!seen[start])
        path.emplace_back(start, 0);
      while (!path.empty())
        {
          const auto [cell, next] = path.back();
          seen[cell]              = true;
          ++path.back().second;
          if (symmetric || next == matrix.links(cell).size())
            {
              place[cell] = static_cast<int>(cells.size());
              cells.push_back(cell);
              path.pop_back();
            }
          else if (const LocalMatrix::Link &link = matrix.links(cell)[next];
                   is_upwind(matrix.layout(), link) && !seen[link.cell])
            path.emplace_back(link.cell, 0);
        }
    }
}
} // namespace hpgoal
