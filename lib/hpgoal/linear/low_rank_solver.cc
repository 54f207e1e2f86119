#include <hpgoal/linear/low_rank_solver.h>

#include <Eigen/LU>

namespace hpgoal
{
namespace
{
/// The correction may be far larger than the solution, so its parts need more digits than any solve asks for.
constexpr double reduction_of_responses = 1e-12;
} // namespace

void LowRankSolver::set_matrix(std::shared_ptr<const BlockMatrix> next)
{
  if (next != matrix)
    known_responses = {};
  matrix = std::move(next);
  blocks->set_matrix(matrix);
}

void LowRankSolver::release_matrix()
{
  matrix.reset();
  blocks->release_matrix();
}

void LowRankSolver::release_all()
{
  matrix.reset();
  blocks->release_all();
}

const Matrix &LowRankSolver::responses(bool transposed, int &iterations)
{
  Matrix &known = known_responses[transposed ? 1 : 0];
  if (known.cols() > 0)
    return known;

  const Matrix       &columns = transposed ? matrix->right : matrix->left;
  std::vector<Vector> loads(columns.colwise().begin(), columns.colwise().end());
  std::vector<Vector> solutions(loads.size(), matrix->layout->zeros());
  std::vector<System> systems;
  for (std::size_t k = 0; k < loads.size(); ++k)
    systems.push_back({&loads[k], &solutions[k], transposed});
  iterations += blocks->solve(systems, reduction_of_responses);

  known.resize(columns.rows(), columns.cols());
  for (Index k = 0; k < known.cols(); ++k)
    known.col(k) = solutions[k];
  return known;
}

int LowRankSolver::solve(std::span<const System> systems, double reduction)
{
  const Index rank = matrix->left.cols();
  if (rank == 0)
    return blocks->solve(systems, reduction);

  // A guess is none for the blocks alone, so they solve for its correction.
  std::vector<Vector> residuals, corrections(systems.size(), matrix->layout->zeros());
  std::vector<System> of_blocks;
  residuals.reserve(systems.size());
  for (const System &system : systems)
    {
      residuals.emplace_back(*system.right_hand_side - matrix->whole_times(*system.solution, system.transposed));
      of_blocks.push_back({&residuals.back(), &corrections[of_blocks.size()], system.transposed});
    }
  int iterations = blocks->solve(of_blocks, reduction);

  for (std::size_t k = 0; k < systems.size(); ++k)
    {
      const bool    transposed = systems[k].transposed && !matrix->symmetric;
      const Matrix &solved = responses(transposed, iterations), &tests = transposed ? matrix->left : matrix->right;
      Matrix        tested(rank, rank + 1);
      tested << tests.transpose() * solved, tests.transpose() * corrections[k];
      sum_in_place({tested.data(), static_cast<std::size_t>(tested.size())}, matrix->layout->communicator());
      const Matrix capacitance = Matrix::Identity(rank, rank) + tested.leftCols(rank);
      *systems[k].solution += corrections[k] - solved * Vector(capacitance.partialPivLu().solve(tested.col(rank)));
    }
  return iterations;
}
} // namespace hpgoal
