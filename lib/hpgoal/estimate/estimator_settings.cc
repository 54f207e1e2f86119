#include <hpgoal/estimate/estimator_settings.h>
#include <hpgoal/input/parameters.h>

namespace hpgoal
{
void EstimatorSettings::declare(Parameters &section)
{
  section.add_choice(
      "Reconstruction", reconstruction,
      {{"enriched", Reconstruction::enriched}, {"patch", Reconstruction::patch}, {"local", Reconstruction::local}},
      "What stands in for the exact solution and adjoint: solves in a space of higher degree, the "
      "paper's least-squares fit on each cell's patch, or local problems of higher degree on cells and "
      "vertex patches. The last two give no grounds for an error bar, so levels close to the tolerance "
      "do the enriched solves.");
  section.add_choice("Linearization error", formula, {{"EST2", Formula::theorem}, {"EST3", Formula::alternative}},
                     "The formula for eta_L and eta_J: that of the paper's theorem, or its alternative.");
  section.add("Enrichment", enrichment,
              "The degrees that the enriched space adds. 0 means 2, but 1 beyond 500,000 unknowns, and in 3D under "
              "h-HG or beyond 1,000 cells. One degree costs less and needs a wider error bar.",
              0, 2);
  section.add_choice("Reported value", reported_value,
                     {{"best", ReportedValue::best}, {"solution", ReportedValue::solution}},
                     "The value that must meet the tolerance. The best is mostly that of the enriched solution, which "
                     "gets there some levels earlier. The paper reports that of the solution u_h.");
}
} // namespace hpgoal
