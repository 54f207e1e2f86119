#include <hpgoal/driver/settings.h>
#include <hpgoal/input/parameters.h>

namespace hpgoal
{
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
  output.declare(root.section("Output", "What is written for ParaView."));
}
} // namespace hpgoal
