#include <hpgoal/driver/settings.h>
#include <hpgoal/input/parameters.h>

namespace hpgoal
{
Settings Settings::automatic()
{
  Settings settings;
  settings.adaptation.method        = AdaptationSettings::Method::automatic;
  settings.adaptation.degree        = AdaptationSettings::automatic_degree;
  settings.forms.continuity         = FormSettings::Continuity::automatic;
  settings.estimator.reported_value = EstimatorSettings::ReportedValue::best;
  return settings;
}

void Settings::declare(Parameters &root)
{
  Parameters &method = root.section("Method", "How the problem is solved. The defaults suit most problems.");
  adaptation.declare(method);
  forms.declare(method);
  iteration.declare(method);
  linear.declare(method);
  estimator.declare(method);
  method.add("Maximum DoFs", max_dofs, "The run ends before a level with more unknowns than this.", 1, 1000000000);
  method.add("Maximum levels", max_levels, "The run ends after this many levels.", 1, 10000);
  method.add("Maximum seconds", max_seconds,
             "The wall time after which the run stops, ready for --resume. Each resumed run has this time anew.", 0);
  method.add("Ranks per point", ranks_per_point,
             "In a sweep, the fewest ranks that solve one point together. Raise it if the points do not fit into "
             "memory side by side.",
             1, 1000000);
  output.declare(root.section("Output", "What is written for ParaView."));
}
} // namespace hpgoal
