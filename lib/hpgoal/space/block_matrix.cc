#include <hpgoal/base/products.h>
#include <hpgoal/space/block_matrix.h>
#include <hpgoal/space/continuous/vectors.h>

namespace hpgoal
{
namespace
{
/// A cell's coefficients on one face.
class FaceValues
{
public:
  FaceValues(const BlockLayout &layout, int cell, int face)
      : modes(layout.element(cell).face_modes(face)), offset(layout.offset(cell))
  {
    assert(modes.size() <= values.size());
  }

  const double *read(const Vector &x)
  {
    for (std::size_t i = 0; i < modes.size(); ++i)
      values[i] = x[offset + modes[i]];
    return values.data();
  }

  double *zeros()
  {
    std::fill_n(values.begin(), modes.size(), 0.);
    return values.data();
  }

  void add_to(Vector &y) const
  {
    for (std::size_t i = 0; i < modes.size(); ++i)
      y[offset + modes[i]] += values[i];
  }

private:
  const std::vector<int>  &modes;
  Index                    offset;
  std::array<double, 1024> values;
};
} // namespace

void BlockMatrix::add_product(const Coupling &c, double factor, const Vector &x, Vector &y) const
{
  FaceValues rows(*layout, c.row_cell, c.row_face), columns(*layout, c.column_cell, c.column_face);
  add_times(factor, c.face_rows, &x[layout->offset(c.column_cell)], rows.zeros());
  add_times(factor, c.face_columns, columns.read(x), &y[layout->offset(c.row_cell)]);
  rows.add_to(y);
}

void BlockMatrix::add_transposed_product(const Coupling &c, double factor, const Vector &x, Vector &y) const
{
  FaceValues rows(*layout, c.row_cell, c.row_face), columns(*layout, c.column_cell, c.column_face);
  add_transposed_times(factor, c.face_columns, &x[layout->offset(c.row_cell)], columns.zeros());
  add_transposed_times(factor, c.face_rows, rows.read(x), &y[layout->offset(c.column_cell)]);
  columns.add_to(y);
}

Vector BlockMatrix::times(const Vector &x) const
{
  const BlockLayout &l   = *layout;
  const Vector       all = l.dofs().with_ghosts(x);
  Vector             y   = l.zeros();
  for (int cell = 0; cell < l.n_owned_cells(); ++cell)
    add_times(1, diagonal[cell], &x[l.offset(cell)], &y[l.offset(cell)]);
  // Reading the blocks is what takes the time, so one serves for its mirror image where it can.
  for (const Coupling &c : couplings)
    if (!symmetric || c.column_cell >= l.n_owned_cells())
      add_product(c, 1, all, y);
    else if (c.column_cell < c.row_cell)
      {
        add_product(c, 1, all, y);
        add_transposed_product(c, 1, all, y);
      }
  return assembled(l, std::move(y));
}

Vector BlockMatrix::transposed_times(const Vector &x) const
{
  if (symmetric)
    return times(x);
  const BlockLayout &l = *layout;
  Vector             y = Vector::Zero(l.offset(l.n_cells()));
  for (int cell = 0; cell < l.n_owned_cells(); ++cell)
    add_transposed_times(1, diagonal[cell], &x[l.offset(cell)], &y[l.offset(cell)]);
  for (const Coupling &c : couplings)
    add_transposed_product(c, 1, x, y);
  return assembled(l, l.dofs().summed_on_owners(y));
}

Vector BlockMatrix::whole_times(const Vector &x, bool transposed) const
{
  Vector y = transposed ? transposed_times(x) : times(x);
  for (Index k = 0; k < left.cols(); ++k)
    y += layout->dofs().dot((transposed ? left : right).col(k), x) * (transposed ? right : left).col(k);
  return y;
}

Vector BlockMatrix::diagonal_entries() const
{
  Vector entries = layout->zeros();
  for (int cell = 0; cell < layout->n_owned_cells(); ++cell)
    layout->block(entries, cell) = diagonal[cell].diagonal();
  return assembled_diagonal(*layout, std::move(entries));
}
} // namespace hpgoal
