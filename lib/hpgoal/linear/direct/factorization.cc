#include <hpgoal/linear/direct/factorization.h>
#include <hpgoal/space/continuous/vectors.h>

#include <limits>

namespace hpgoal
{
namespace
{
constexpr double epsilon = std::numeric_limits<double>::epsilon();
/// Relative to the size of their rows. A pivot below the first is noise, and one below the second may be.
constexpr double least_pivot = 64 * epsilon, suspicious_pivot = 1e-7;
/// Backward errors: one that is not worth refining, and one that is accepted if refinement stalls.
constexpr double good_error = 32 * epsilon, acceptable_error = 1e-13;
/// The error of a solution is its backward error times the condition number, which is taken to be below this.
constexpr double largest_usual_condition = 1e9;
/// Substitution reads each entry of a factor from main memory.
constexpr double cycles_per_entry = 1.2;
} // namespace

void Factorization::analyse(const LocalMatrix &matrix, bool eliminate)
{
  const Communicator &comm        = layout->communicator();
  std::vector<int>    new_pattern = matrix.pattern();
  if (!mpi::logical_or(!interface || eliminate != eliminates || new_pattern != pattern, comm))
    return;
  ready = false;
  interface.reset();
  local.reset();
  pattern    = std::move(new_pattern);
  eliminates = eliminate;
  comm.together([&] { local.emplace(EliminationTree(matrix, eliminate)); });
  interface.emplace(layout, local->tree(), !eliminate);
}

Factorization::Cost Factorization::predict(const BlockMatrix &matrix)
{
  layout = matrix.layout;
  analyse(LocalMatrix(matrix, LocalMatrix::Ghosts::nothing), true);

  const Interface::Cost shared = interface->predict();
  const double          halves = matrix.symmetric ? 1 : 2;
  std::array<double, 3> cost{
      halves * (local->cost() + shared.cycles),
      2 * cycles_per_entry * (local->n_factor_entries() + shared.factor_entries),
      halves * (sizeof(double) * (local->n_factor_entries() + local->n_stack_entries()) + shared.bytes)};
  max_in_place(cost, layout->communicator());
  return {cost[0], cost[1], cost[2]};
}

double Factorization::attempt(Strategy strategy, const ScaledMatrix &matrix)
{
  const Communicator &comm      = layout->communicator();
  const bool          symmetric = strategy != Strategy::lu && matrix.blocks().symmetric;
  const LocalMatrix   rows(matrix.blocks(), symmetric ? LocalMatrix::Ghosts::nothing : LocalMatrix::Ghosts::couplings);
  analyse(rows, strategy != Strategy::pivoting);

  const ContinuousSpace *space  = layout->continuous();
  const Vector           scales = direct_unknowns(*layout).with_ghosts(
                space != nullptr ? skeleton_diagonal(*space, matrix.scales()) : matrix.scales());
  Vector by_position(scales.size());
  by_position(local->tree().position) = scales;
  interface->start(symmetric, by_position);

  double smallest = 0;
  comm.together([&] {
    smallest = local->factorize(rows, condensed ? &*condensed : nullptr, symmetric, by_position, least_pivot,
                                [this](int row, int column, double value) { interface->add(row, column, value); });
  });
  smallest = mpi::min(smallest, comm);
  if (smallest >= least_pivot)
    smallest = std::min(smallest, interface->factorize());
  return smallest >= least_pivot ? smallest : 0;
}

void Factorization::factorize(const ScaledMatrix &matrix, Strategy first)
{
  layout = matrix.blocks().layout;
  ready  = false;
  if (layout->continuous() != nullptr)
    condensed.emplace(*layout->continuous(), matrix.blocks());
  for (const Strategy strategy : {Strategy::cholesky, Strategy::lu, Strategy::pivoting})
    if (strategy >= first && (strategy != Strategy::cholesky || matrix.blocks().symmetric))
      {
        used                  = strategy;
        const double smallest = attempt(strategy, matrix);
        ready                 = smallest > suspicious_pivot || (smallest > 0 && !is_singular(matrix));
        if (ready)
          return;
        matrix.rule_out_obvious_defects();
      }
  throw_singular();
}

/// Two steps of inverse iteration find an eigenvalue of the equilibrated matrix that is mere round-off.
bool Factorization::is_singular(const ScaledMatrix &matrix)
{
  const Vector roots = matrix.scales().cwiseSqrt();
  Matrix       x     = roots;
  for (Index i = 0; i < x.rows(); ++i)
    x(i, 0) = 2 + std::sin(static_cast<double>(layout->dofs().first_owned() + i));
  double growth = 0;
  for (const bool transposed : {false, true})
    {
      x = x.cwiseProduct(roots) / layout->dofs().norm(x);
      apply(x, transposed);
      x      = x.cwiseProduct(roots);
      growth = layout->dofs().norm(x);
    }
  return !(growth < 1 / least_eigenvalue);
}

void Factorization::apply(Matrix &columns, bool transposed)
{
  if (!condensed)
    return substitute(columns, transposed);
  std::vector<Vector> interiors;
  Matrix              skeleton(direct_unknowns(*layout).n_owned(), columns.cols());
  for (Index j = 0; j < columns.cols(); ++j)
    skeleton.col(j) = condensed->condense(interiors.emplace_back(columns.col(j)), transposed);
  substitute(skeleton, transposed);
  for (Index j = 0; j < columns.cols(); ++j)
    {
      Vector solution = layout->zeros();
      condensed->add_solution(skeleton.col(j), interiors[j], transposed, solution);
      columns.col(j) = solution;
    }
}

void Factorization::substitute(Matrix &columns, bool transposed)
{
  const std::vector<int> &position = local->tree().position;
  Matrix                  permuted(position.size(), columns.cols());
  permuted.bottomRows(permuted.rows() - columns.rows()).setZero();
  for (Index j = 0; j < columns.cols(); ++j)
    for (Index i = 0; i < columns.rows(); ++i)
      permuted(position[i], j) = columns(i, j);

  local->forward(permuted, transposed);
  interface->solve(permuted, transposed);
  local->backward(permuted, transposed);

  for (Index j = 0; j < columns.cols(); ++j)
    for (Index i = 0; i < columns.rows(); ++i)
      columns(i, j) = permuted(position[i], j);
}

bool Factorization::refine(const ScaledMatrix &matrix, const System &system, double reduction)
{
  const Vector &b = *system.right_hand_side;
  for (double before = std::numeric_limits<double>::infinity();;)
    {
      const Vector residual = b - matrix.times(*system.solution, system.transposed);
      const double error    = matrix.backward_error(residual, b, *system.solution);
      if (error <= std::max(good_error, std::min(acceptable_error, reduction / largest_usual_condition)) ||
          !(error < before / 4))
        return error <= acceptable_error;
      Matrix correction = residual;
      apply(correction, system.transposed);
      *system.solution += correction;
      before = error;
    }
}

void Factorization::solve(const ScaledMatrix &matrix, std::span<const System> systems, double reduction)
{
  for (const bool transposed : {false, true})
    {
      std::vector<const System *> batch;
      for (const System &system : systems)
        if ((system.transposed && !matrix.blocks().symmetric) == transposed)
          batch.push_back(&system);
      if (batch.empty())
        continue;
      Matrix columns(layout->dofs().n_owned(), batch.size());
      for (Index j = 0; j < columns.cols(); ++j)
        columns.col(j) = *batch[j]->right_hand_side;
      apply(columns, transposed);
      for (Index j = 0; j < columns.cols(); ++j)
        *batch[j]->solution = columns.col(j);
    }

  // Cholesky's method is backward stable. Elimination of any other matrix must prove that it was.
  if (used == Strategy::cholesky)
    return;
  for (const System &system : systems)
    if (!refine(matrix, system, reduction))
      {
        if (used == Strategy::pivoting)
          throw LinearSolveError("The matrix is too ill-conditioned for the direct solver.");
        factorize(matrix, Strategy::pivoting);
        return solve(matrix, systems, reduction);
      }
}
} // namespace hpgoal
