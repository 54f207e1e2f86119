#include <hpgoal/space/kernels/shapes.h>
#include <hpgoal/space/transfer.h>

#include <numeric>

namespace hpgoal
{
namespace
{
/// The one-dimensional interpolation, where the old interval is [start, start + length] in the new one's coordinate.
Matrix interpolation_1d(int from_degree, int to_degree, double start, double length)
{
  const Rule  &rule = gauss_rule((from_degree + to_degree) / 2 + 1);
  const double low = std::max(start, 0.), high = std::min(start + length, 1.);
  const Axis   in_new{&rule, low, high - low}, in_old{&rule, (low - start) / length, (high - low) / length};
  const Vector weights =
      Vector::Map(rule.get_weights().data(), static_cast<Index>(rule.size())) * (high - low) / length;

  Matrix result = modes_1d(to_degree, in_new.points(), true).transpose() *
                  Matrix(weights.asDiagonal() * modes_1d(from_degree, in_old.points(), true));
  const Matrix ends = modes_1d(from_degree, {-start / length, (1 - start) / length}, false);
  result.row(0)     = ends.row(0) * (low == 0 ? 1 : 0);
  result.row(1)     = ends.row(1) * (high == 1 ? 1 : 0);
  return result;
}

Index place_of(const ElementModes &element, int mode)
{
  const std::array<int, 3> &i = element.index(mode);
  return i[0] + (element.degree() + 1) * (i[1] + (element.degree() + 1) * i[2]);
}
} // namespace

template <int dim>
void add_interpolant(const Leaf<dim> &from, const ElementModes &from_element, const double *coefficients,
                     const Leaf<dim> &to, const ElementModes &to_element, Vector &result)
{
  if (from == to)
    {
      const int shared = std::min(from_element.n_modes(), to_element.n_modes());
      result.head(shared) += Vector::Map(coefficients, shared);
      return;
    }

  Matrix tensor(from_element.n_modes(), 1);
  for (int mode = 0; mode < from_element.n_modes(); ++mode)
    tensor(place_of(from_element, mode)) = coefficients[mode];
  const double length = std::ldexp(1., to.depth - from.depth);
  for (int d = 0; d < dim; ++d)
    {
      // Each direction in turn comes first, and goes last when it is done.
      const Matrix map = interpolation_1d(from_element.degree(), to_element.degree(),
                                          from.position[d] * length - to.position[d], length);
      tensor = Matrix(Matrix::Map(tensor.data(), map.cols(), tensor.size() / map.cols()).transpose() * map.transpose());
    }
  for (int mode = 0; mode < to_element.n_modes(); ++mode)
    result[mode] += tensor(place_of(to_element, mode));
}

std::vector<Vector> redistribute(const std::vector<Vector> &blocks, std::size_t count, const Communicator &communicator)
{
  std::vector<std::size_t> ends = concatenate(std::vector{count}, communicator);
  std::partial_sum(ends.begin(), ends.end(), ends.begin());

  Messages outgoing;
  auto next = static_cast<std::size_t>(Distribution(communicator, static_cast<Index>(blocks.size()), {}).first_owned());
  for (const Vector &block : blocks)
    {
      std::vector<double> &message = outgoing[std::ranges::upper_bound(ends, next++) - ends.begin()];
      message.push_back(static_cast<double>(block.size()));
      message.insert(message.end(), block.begin(), block.end());
    }

  std::vector<Vector> received;
  for (const auto &[rank, message] : exchange(outgoing, communicator))
    for (std::size_t k = 0; k < message.size(); k += 1 + received.back().size())
      received.emplace_back(Vector::Map(message.data() + k + 1, static_cast<Index>(message[k])));
  return received;
}

template void add_interpolant(const Leaf<2> &, const ElementModes &, const double *, const Leaf<2> &,
                              const ElementModes &, Vector &);
template void add_interpolant(const Leaf<3> &, const ElementModes &, const double *, const Leaf<3> &,
                              const ElementModes &, Vector &);
} // namespace hpgoal
