#include <hpgoal/input/parameters.h>
#include <hpgoal/solve/iteration_settings.h>

namespace hpgoal
{
void IterationSettings::declare(Parameters &section)
{
  section.add_choice("Adjoint", adjoint,
                     {{"differentiated", Adjoint::differentiated}, {"linearized", Adjoint::linearized}},
                     "The adjoint behind the parts of the estimate: from the derivative of the equation, or, as in "
                     "the paper, from the iteration's own matrix. The error bar always rests on the first.");
  section.add("C_A", balance,
              "The nonlinear iteration stops once its error in every goal is at most this times the discretization "
              "error eta_S.",
              1e-12, 1);
  section.add("Nonlinear residual", residual,
              "If set, the iteration ignores C_A and goes on until the scaled residual is this small against the "
              "solution.",
              0, 1);
  section.add("Maximum steps", max_steps, "The most nonlinear steps on one level.", 1, 1000000);
}
} // namespace hpgoal
