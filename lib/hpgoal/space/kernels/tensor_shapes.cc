#include <hpgoal/base/small_product.h>
#include <hpgoal/space/kernels/tensor_shapes.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
using Buffer = std::vector<double>;

/// Contracts the last index of the tensor `in`, which has `rest` entries for each of its values, with the columns of
/// `table`, and makes the table's rows the first index. After one such step for each direction the indices are back in
/// their order.
void contract(const double *in, Index rest, const Matrix &table, double *out, bool add)
{
  if (table.rows() == 1)
    small_product(rest, 1, table.cols(), in, {table.data()}, out, add);
  else
    small_product(table.rows(), rest, table.cols(), table.data(), {in, rest, 1}, out, add);
}

/// The place of a mode in a tensor whose last index belongs to the first of `order`.
Index place_of(const std::array<int, 3> &index, const std::vector<int> &order, Index extent)
{
  Index place = 0;
  for (const int d : order)
    place = place * extent + index[d];
  return place;
}

/// Work space that lasts from call to call, for each step and term.
double *scratch(int step, int term, Index size)
{
  static std::array<std::array<Buffer, 16>, 4> buffers;
  Buffer                                      &buffer = buffers[step][term];
  if (static_cast<Index>(buffer.size()) < size)
    buffer.resize(size);
  return buffer.data();
}
} // namespace

TensorShapes::TensorShapes(const ElementModes &tensor_element, const Axes &axes)
    : element(tensor_element), dim(element.dim()), n_1d(element.degree() + 1)
{
  for (int d = 0; d < dim; ++d)
    {
      for (int derivative = 0; derivative < 2; ++derivative)
        {
          directions[d].table[derivative]      = modes_1d(element.degree(), axes[d].points(), derivative == 1);
          directions[d].transposed[derivative] = directions[d].table[derivative].transpose();
        }
      n_points *= directions[d].n_points();
    }
  for (int d = dim - 1; d >= 0; --d)
    to_points.push_back(d);
  to_modes = to_points;
  std::stable_partition(to_points.begin(), to_points.end(), [&](int d) { return directions[d].n_points() == 1; });
  std::stable_partition(to_modes.begin(), to_modes.end(), [&](int d) { return directions[d].n_points() > 1; });
  for (int mode = 0; mode < element.n_modes(); ++mode)
    {
      first_places.push_back(place_of(element.index(mode), to_points, n_1d));
      last_places.push_back(place_of(element.index(mode), to_modes, n_1d));
      pair_places.push_back(place_of(element.index(mode), to_modes, n_1d * n_1d));
    }
}

const Matrix &TensorShapes::Direction::product(int derivatives) const
{
  Matrix &result = products[derivatives];
  if (result.size() == 0)
    {
      const Matrix &first = transposed[derivatives & 1], &second = transposed[derivatives >> 1];
      result.resize(first.rows() * second.rows(), n_points());
      for (Index j = 0; j < second.rows(); ++j)
        result.middleRows(j * first.rows(), first.rows()) = first * second.row(j).asDiagonal();
    }
  return result;
}

Columns TensorShapes::evaluate(const double *coefficients) const
{
  Index   size   = element.n_modes();
  double *tensor = scratch(0, 0, size);
  for (Index mode = 0; mode < size; ++mode)
    tensor[first_places[mode]] = coefficients[mode];

  Columns                       jet(n_points, 1 + dim);
  std::array<const double *, 4> terms{tensor};
  for (int step = 0; step < dim; ++step)
    {
      const int   d    = to_points[step];
      const Index rest = size / n_1d;
      size             = rest * directions[d].n_points();
      terms[1 + d]     = terms[0];
      for (int a = 0; a <= dim; ++a)
        if (terms[a] != nullptr)
          {
            double *out = step == dim - 1 ? &jet(0, a) : scratch(1 + step, a, size);
            contract(terms[a], rest, directions[d].table[a == 1 + d ? 1 : 0], out, false);
            terms[a] = out;
          }
    }
  return jet;
}

void TensorShapes::integrate(const Columns &factors, double *sums) const
{
  Index                         size = n_points;
  std::array<const double *, 4> terms{};
  for (int a = 0; a <= dim; ++a)
    terms[a] = &factors(0, a);
  for (int step = 0; step < dim; ++step)
    {
      const int   d    = to_modes[step];
      const Index rest = size / directions[d].n_points();
      size             = rest * n_1d;
      for (int a = 0; a <= dim; ++a)
        if (terms[a] != nullptr)
          {
            // Once it has had its derivative, a term joins that of the value.
            const bool joins = a == 1 + d;
            double    *out   = scratch(step, joins ? 0 : a, size);
            contract(terms[a], rest, directions[d].transposed[joins ? 1 : 0], out, joins);
            terms[a] = joins ? nullptr : out;
          }
    }
  for (Index mode = 0; mode < size; ++mode)
    sums[mode] += terms[0][last_places[mode]];
}

void TensorShapes::add_matrix(const Columns &factors, Matrix &block) const
{
  // Term a + 4 b still lacks derivative a of the test function and b of the trial function. Terms merge as their
  // derivatives are dealt with.
  std::array<const double *, 16> terms{};
  for (int b = 0; b <= dim; ++b)
    for (int a = 0; a <= dim; ++a)
      if ((factors.col(a + (1 + dim) * b) != 0).any())
        terms[a + 4 * b] = &factors(0, a + (1 + dim) * b);

  Index size = n_points;
  for (int step = 0; step < dim; ++step)
    {
      const int   d    = to_modes[step];
      const Index rest = size / directions[d].n_points();
      size             = rest * n_1d * n_1d;
      std::array<const double *, 16> next{};
      for (int term = 0; term < 16; ++term)
        if (terms[term] != nullptr)
          {
            const int  a = term % 4, b = term / 4;
            const bool in_test = a == 1 + d, in_trial = b == 1 + d;
            const int  target = (in_test ? 0 : a) + 4 * (in_trial ? 0 : b);
            double    *out    = scratch(step, target, size);
            contract(terms[term], rest, directions[d].product((in_test ? 1 : 0) + (in_trial ? 2 : 0)), out,
                     next[target] != nullptr);
            next[target] = out;
          }
      terms = next;
    }

  if (terms[0] != nullptr)
    for (Index j = 0; j < block.cols(); ++j)
      {
        const double *column = terms[0] + n_1d * pair_places[j];
        double       *target = &block(0, j);
        for (Index i = 0, n = block.rows(); i < n; ++i)
          target[i] += column[pair_places[i]];
      }
}

Matrix TensorShapes::combine(const Columns &factors) const
{
  for (Index d = 0, stride = 1; d < dim && directions[dim - 1].spread[1].size() == 0;
       stride *= directions[d++].n_points())
    for (int derivative = 0; derivative < 2; ++derivative)
      {
        Columns &spread = directions[d].spread[derivative];
        spread.resize(n_points, n_1d);
        for (Index q = 0; q < n_points; ++q)
          spread.row(q) = directions[d].table[derivative].row(q / stride % directions[d].n_points());
      }

  // A mode's column is value(x) * plain + slope(x) * along, where the two factors belong to the other directions.
  Matrix        result(n_points, element.n_modes());
  const Index   n_others = dim == 2 ? n_1d : n_1d * n_1d;
  double *const plain = scratch(0, 0, n_points * n_others), *const along = scratch(0, 1, n_points * n_others);
  const auto &[y, y_slope] = directions[1].spread;
  const auto &[z, z_slope] = directions[2].spread;
  for (Index other = 0, j = 0, k = 0; other < n_others; ++other, j = other % n_1d, k = other / n_1d)
    for (Index q = 0, at = other * n_points; q < n_points; ++q, ++at)
      {
        plain[at] = y(q, j) * factors(q, 0) + y_slope(q, j) * factors(q, 2);
        along[at] = y(q, j) * factors(q, 1);
        if (dim == 3)
          {
            plain[at] = plain[at] * z(q, k) + y(q, j) * z_slope(q, k) * factors(q, 3);
            along[at] *= z(q, k);
          }
      }
  for (int mode = 0; mode < element.n_modes(); ++mode)
    {
      const std::array<int, 3> &index = element.index(mode);
      const Index               first = (index[1] + n_1d * index[2]) * n_points;
      const double *value = &directions[0].spread[0](0, index[0]), *slope = &directions[0].spread[1](0, index[0]);
      double *__restrict out = &result(0, mode);
      for (Index q = 0; q < n_points; ++q)
        out[q] = value[q] * plain[first + q] + slope[q] * along[first + q];
    }
  return result;
}

const Matrix &TensorShapes::trace(int face) const
{
  if (trace_values.size() == 0)
    {
      Columns only_values = Columns::Zero(n_points, 1 + dim);
      only_values.col(0)  = 1;
      trace_values        = combine(only_values)(Eigen::all, element.face_modes(face));
    }
  return trace_values;
}
} // namespace hpgoal
