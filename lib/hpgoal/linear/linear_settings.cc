#include <hpgoal/input/parameters.h>
#include <hpgoal/solve/linear_settings.h>

namespace hpgoal
{
void LinearSettings::declare(Parameters &section)
{
  section.add_choice("Linear solver", method,
                     {{"auto", Method::automatic},
                      {"direct", Method::direct},
                      {"BiCG", Method::bicg},
                      {"GMRES", Method::gmres},
                      {"multigrid", Method::multigrid}},
                     "auto takes the direct solver while it is the faster one and fits in memory, and multigrid beyond "
                     "that. BiCG and GMRES are the paper's solvers.");
  section.add_choice("Preconditioner", preconditioner,
                     {{"ILU", Preconditioner::block_ilu}, {"multigrid", Preconditioner::multigrid}},
                     "For BiCG and GMRES. The paper's block ILU(0) suits small problems without large jumps in the "
                     "diffusion.");
  section.add("C_I", reduction,
              "Within the nonlinear iteration, BiCG and GMRES stop once the preconditioned residuals have dropped by "
              "this factor.",
              1e-14, 0.9);
}
} // namespace hpgoal
