#include <hpgoal/forms/form_settings.h>
#include <hpgoal/input/parameters.h>

namespace hpgoal
{
void FormSettings::declare(Parameters &section)
{
  section.add_choice(
      "Space", continuity,
      {{"auto", Continuity::automatic},
       {"discontinuous", Continuity::discontinuous},
       {"continuous", Continuity::continuous}},
      "Whether the solution may jump between cells. Continuous elements need fewer unknowns for "
      "diffusion and magnetostatics, but refuse a flow that dominates a cell. auto takes them where they serve.");
  using enum Linearization;
  section.add_choice("Linearization", linearization,
                     {{"Newton", newton}, {"Kacanov", kacanov}, {"Zarantonello", zarantonello}, {"L-scheme", l_scheme}},
                     "The matrix of one nonlinear step. Newton needs the fewest steps. Kacanov freezes the "
                     "coefficients, the L-scheme also puts a constant in place of the reaction, and Zarantonello "
                     "uses one fixed linear problem for a whole level. All are damped automatically.");
  section.add_choice("Symmetry term", symmetry_term,
                     {{"tangent", SymmetryTerm::tangent}, {"secant", SymmetryTerm::secant}},
                     "Whether the symmetry term of the penalty method uses the derivative of the flux, or mu as in "
                     "the paper. Where mu depends on s, only the tangent gives goals the order 2p.");
  section.add("L-scheme constant", l_scheme_constant,
              "L, at least half the largest slope of the reaction. Unset, it is the largest slope met so far.", 0);
  section.add("Zarantonello constant", zarantonello_constant,
              "The step delta. The fixed problem has each cell's steepest slope as its diffusion, so 1 contracts.",
              1e-12, 1e12);
}
} // namespace hpgoal
