/// \file
/// Internal. The paper's solvers: BiCG and GMRES with block ILU(0).
#pragma once

#include <hpgoal/linear/iterative/block_ilu.h>
#include <hpgoal/linear/scaled_matrix.h>

#include <optional>

namespace hpgoal
{
/// BiCG solves a system and a transposed one together wherever it is given both.
class IluSolver : public LinearSolver
{
public:
  explicit IluSolver(LinearSettings::Method method) : uses_bicg(method == LinearSettings::Method::bicg) {}

  void set_matrix(std::shared_ptr<const BlockMatrix> blocks) override;
  void release_matrix() override;
  int  solve(std::span<const System> systems, double reduction) override;

private:
  int solve(const System &system, const System *partner, double reduction) const;

  bool                        uses_bicg;
  std::optional<ScaledMatrix> matrix;
  std::optional<BlockIlu>     factors;
};
} // namespace hpgoal
