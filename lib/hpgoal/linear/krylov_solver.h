/// \file
/// Internal. The paper's solvers: BiCG and GMRES, with its block ILU(0) or with multigrid as the preconditioner.
#pragma once

#include <hpgoal/linear/iterative/block_ilu.h>
#include <hpgoal/linear/multigrid/multigrid.h>

namespace hpgoal
{
/// BiCG solves a system and a transposed one together wherever it is given both.
class KrylovSolver : public LinearSolver
{
public:
  explicit KrylovSolver(const LinearSettings &settings);

  void set_matrix(std::shared_ptr<const BlockMatrix> blocks) override;
  void release_matrix() override;
  int  solve(std::span<const System> systems, double reduction) override;

private:
  int solve(const System &system, const System *partner, double reduction);

  bool                        uses_bicg;
  std::optional<ScaledMatrix> matrix;
  /// The preconditioner is the multigrid cycle if there is one, and else these factors.
  std::optional<Multigrid> multigrid;
  std::optional<BlockIlu>  factors;
};
} // namespace hpgoal
