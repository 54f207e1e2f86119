#include <hpgoal/problem/matrix_law.h>
#include <hpgoal/problem/problem.h>

#include <Eigen/Eigenvalues>
#include <fmt/format.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
/// Two entries that mirror each other may differ by this share of the largest entry.
constexpr double symmetric_within = 1e-12;

class MatrixLaw final : public Function::Definition
{
public:
  MatrixLaw(std::vector<Function> by_rows, std::size_t n_rows) : all(std::move(by_rows))
  {
    for (std::size_t k = 0; k < all.size(); ++k)
      if (all[k])
        {
          set.push_back(all[k]);
          if (k % (n_rows + 1) == 0)
            diagonal.push_back(all[k]);
          std::ranges::copy(all[k]->switches(), std::back_inserter(all_switches));
        }
  }

  std::span<const Function> entries() const override { return all; }
  std::span<const Function> switches() const override { return all_switches; }

  bool depends_on(Variable variable) const override
  {
    return std::ranges::any_of(set, [&](const Function &entry) { return entry->depends_on(variable); });
  }

  bool has_second_derivative(Variable first, Variable second) const override
  {
    return std::ranges::any_of(set, [&](const Function &entry) { return entry->has_second_derivative(first, second); });
  }

  void evaluate(const Batch &batch, std::span<const Request> requests) const override
  {
    const auto           size = static_cast<Index>(batch.size);
    Columns              part(size, std::ssize(requests)), sum = Columns::Zero(size, part.cols());
    std::vector<Request> into_part(requests.begin(), requests.end());
    for (Index k = 0; k < part.cols(); ++k)
      into_part[k].out = &part(0, k);
    for (const Function &entry : diagonal)
      {
        entry->evaluate(batch, into_part);
        sum += part;
      }
    for (Index k = 0; k < part.cols(); ++k)
      Column::Map(requests[k].out, size) = sum.col(k);
  }

  std::optional<Interval> enclose(const Intervals &box) const override
  {
    Interval sum;
    for (const Function &entry : diagonal)
      {
        const std::optional<double>   constant = entry.constant();
        const std::optional<Interval> bounds   = constant ? Interval{*constant, *constant} : entry->enclose(box);
        if (!bounds)
          return std::nullopt;
        sum = {sum.lower + bounds->lower, sum.upper + bounds->upper};
      }
    return sum;
  }

private:
  std::vector<Function> all, set, diagonal, all_switches;
};

/// A column for each entry.
Columns entries_at(const Function &law, const State &state)
{
  const std::vector<Function>     scalar{law};
  const std::span<const Function> entries = is_matrix(law) ? law->entries() : scalar;
  Columns                         values  = Columns::Zero(state.size(), std::ssize(entries));
  for (Index k = 0; k < values.cols(); ++k)
    if (entries[k])
      entries[k]->evaluate(state.batch(), std::array{Request{&values(0, k)}});
  return values;
}

std::string written_out(const Function &law, const State &state, Index point)
{
  const Column entries = entries_at(law, state).row(point).transpose(), x = state.x->row(point).transpose();
  std::string  text = fmt::format("the matrix ({:.6g})", fmt::join(entries.begin(), entries.end(), "; "));
  if (law.depends_on_position() || law.depends_on_state())
    text += fmt::format(" at ({:.6g})", fmt::join(x.begin(), x.end(), ", "));
  if (law->depends_on(Variable::u))
    text += fmt::format(", where u = {:.6g}", state.jet(point, 0));
  return text;
}

template <int dim>
double least_eigenvalue_of(const Eigen::Matrix<double, dim, dim> &matrix)
{
  // Without this, round-off would hide an eigenvalue that is far smaller than the others.
  if (matrix.isDiagonal(0))
    return matrix.diagonal().minCoeff();
  return Eigen::SelfAdjointEigenSolver<Eigen::Matrix<double, dim, dim>>()
      .computeDirect(matrix, Eigen::EigenvaluesOnly)
      .eigenvalues()[0];
}
} // namespace

Function diffusion_matrix(std::vector<Function> entries)
{
  const Location    where = entries.empty() ? Location() : entries[0].location();
  const std::size_t n     = entries.size();
  if (n != 2 && n != 3 && n != 4 && n != 9)
    throw InputError(where, fmt::format("\"Diffusion\" has {} entries. Give one, or the 2 or 3 on the diagonal of a "
                                        "matrix, or all its 4 or 9, row by row.",
                                        n));

  const std::size_t     n_rows = n == 2 || n == 4 ? 2 : 3;
  std::vector<Function> by_rows(n_rows * n_rows);
  for (std::size_t k = 0; k < n; ++k)
    if (entries[k] && entries[k].constant() != 0.)
      by_rows[n == n_rows ? k * (n_rows + 1) : k] = entries[k].named("Diffusion", where);
  return Function(std::make_shared<const MatrixLaw>(std::move(by_rows), n_rows)).named("Diffusion", where);
}

bool are_same(const Function &a, const Function &b)
{
  if (a.operator->() == b.operator->())
    return true;
  if (is_matrix(a) || is_matrix(b))
    return a && b && std::ranges::equal(a->entries(), b->entries(), are_same);
  return a && b && a.constant() && a.constant() == b.constant();
}

std::vector<Function> scalars_of(const Function &law)
{
  if (!is_matrix(law))
    return {law};
  std::vector<Function> set;
  std::ranges::copy_if(law->entries(), std::back_inserter(set), [](const Function &entry) { return bool(entry); });
  return set;
}

Function with_scalars(const Function &law, const std::function<Function(const Function &, bool)> &change)
{
  if (!is_matrix(law))
    return change(law, false);
  const std::size_t     n_rows = dimension_of_matrix(law);
  std::vector<Function> entries(law->entries().begin(), law->entries().end());
  for (std::size_t k = 0; k < entries.size(); ++k)
    if (entries[k])
      entries[k] = change(entries[k], k % (n_rows + 1) != 0);
  return Function(std::make_shared<const MatrixLaw>(std::move(entries), n_rows)).named(law.name(), law.location());
}

Matrix matrix_at(const Function &law, const State &state, Index point)
{
  const Columns values = entries_at(law, state);
  if (!is_matrix(law))
    return values(point, 0) * Matrix::Identity(state.dim(), state.dim());
  return values.row(point).reshaped(state.dim(), state.dim());
}

Column least_eigenvalues(const Function &law, const State &state)
{
  const Columns values = entries_at(law, state);
  const int     dim    = state.dim();
  Column        least(state.size());
  for (Index q = 0; q < least.size(); ++q)
    {
      const auto matrix = values.row(q).reshaped(dim, dim).matrix();
      if ((matrix - matrix.transpose()).cwiseAbs().maxCoeff() > symmetric_within * matrix.cwiseAbs().maxCoeff())
        throw InputError(law.location(),
                         fmt::format("The Diffusion must be symmetric and positive definite, but is {}.",
                                     written_out(law, state, q)));
      least[q] = dim == 2 ? least_eigenvalue_of<2>(matrix) : least_eigenvalue_of<3>(matrix);
    }
  return least;
}

std::string describe_indefinite(const Function &law, const State &state, Index point)
{
  return fmt::format("The Diffusion is not positive definite: it is {}, and has the eigenvalue {:.6g}.",
                     written_out(law, state, point), least_eigenvalues(law, state)[point]);
}
} // namespace hpgoal
