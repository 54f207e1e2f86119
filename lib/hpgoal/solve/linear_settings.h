/// \file
/// Public. How linear systems are solved.
#pragma once

namespace hpgoal
{
class Parameters;

struct LinearSettings
{
  enum class Method
  {
    automatic,
    direct,
    bicg,
    gmres,
    multigrid
  };
  enum class Preconditioner
  {
    block_ilu,
    multigrid
  };

  Method method = Method::automatic;
  /// The paper's C_I: within the nonlinear iteration, BiCG and GMRES stop once the preconditioned residuals have
  /// dropped by this factor.
  double reduction = 0.01;
  /// For BiCG and GMRES.
  Preconditioner preconditioner = Preconditioner::block_ilu;

  /// Declares these as entries of the Method section.
  void declare(Parameters &section);
};
} // namespace hpgoal
