/// \file
/// Internal. Solves with a block matrix that also has a dense part of low rank.
#pragma once

#include <hpgoal/linear/linear_solver.h>

#include <array>

namespace hpgoal
{
/// By Woodbury's formula, with another solver for the blocks. Without a dense part it adds nothing to that.
class LowRankSolver final : public LinearSolver
{
public:
  explicit LowRankSolver(std::unique_ptr<LinearSolver> of_blocks) : blocks(std::move(of_blocks)) {}

  void set_matrix(std::shared_ptr<const BlockMatrix> next) override;
  void release_matrix() override;
  void release_all() override;
  int  solve(std::span<const System> systems, double reduction) override;

private:
  /// The solutions of the blocks for the left columns, or of their transpose for the right ones.
  const Matrix &responses(bool transposed, int &iterations);

  std::unique_ptr<LinearSolver>      blocks;
  std::shared_ptr<const BlockMatrix> matrix;
  std::array<Matrix, 2>              known_responses;
};
} // namespace hpgoal
