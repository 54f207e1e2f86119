// When a sequence of levels gives grounds for an error bar, and how wide it is.
#include <hpgoal/estimate/error_bar.h>

#include <gtest/gtest.h>

#include <cmath>

namespace hpgoal
{
namespace
{
ErrorBudget level(double enriched_value, double tail)
{
  return {.value          = enriched_value,
          .enriched_value = enriched_value,
          .size           = tail,
          .tail           = tail,
          .is_reliable    = true,
          .smooth_tail    = tail};
}

std::optional<double> bar_after(const std::vector<ErrorBudget> &levels, ErrorBar::Of value = ErrorBar::Of::solution)
{
  ErrorBar bar;
  for (const ErrorBudget &budget : levels)
    bar.add(budget);
  return bar.value(value);
}

TEST(ErrorBar, NeedsAnEarlierLevelThatWasClearlyWorse)
{
  EXPECT_FALSE(bar_after({level(1, 1e-15)}));
  EXPECT_FALSE(bar_after({level(1, 1e-3), level(1, 9e-4)}));
  EXPECT_TRUE(bar_after({level(1, 1e-3), level(1, 1e-4)}));
}

TEST(ErrorBar, IsWithheldWhileTheComputedErrorGrows)
{
  // Two levels around a tiny heater. The true value is 301.999.
  ErrorBudget earlier = level(300.199, 1.3), later = level(300.307, 0.5);
  earlier.size = 0.43;
  later.size   = 0.53;
  EXPECT_FALSE(bar_after({earlier, later}));
  later.size = 0.2;
  EXPECT_TRUE(bar_after({earlier, later}));
}

TEST(ErrorBar, CoversASequenceWhoseLevelsSeeATenthOfTheirError)
{
  std::vector<ErrorBudget> levels;
  for (int k = 0; k < 6; ++k)
    {
      const double error = std::pow(0.4, k);
      levels.push_back(level(1 - error, 0.1 * error));
      EXPECT_GE(bar_after(levels).value_or(k == 0 ? error : 0), error) << "level " << k;
    }
}

TEST(ErrorBar, OfTheEnrichedValueLeavesOutWhatThatValueHasCorrected)
{
  ErrorBudget last = level(1, 1e-6);
  last.value       = 1 - 1e-4;
  const std::vector<ErrorBudget> levels{level(1, 1e-3), last};
  EXPECT_GT(bar_after(levels, ErrorBar::Of::solution).value_or(0), 1e-4 + 1e-6);
  EXPECT_GT(bar_after(levels, ErrorBar::Of::enriched).value_or(0), 1e-6);
  EXPECT_LT(bar_after(levels, ErrorBar::Of::enriched).value_or(1), 1e-5);
}

TEST(ErrorBar, TrustsObservedCancellationOnlyAwayFromCorners)
{
  // The value moves by a thousandth of each tail.
  std::vector<ErrorBudget> levels{level(1 + 1e-5, 1e-2), level(1 + 1e-6, 1e-3), level(1, 1e-4)};
  EXPECT_LT(bar_after(levels).value_or(1), 1e-4);
  EXPECT_GT(bar_after({levels[1], levels[2]}).value_or(0), 2e-4);
  levels.back().smooth_tail = 0;
  EXPECT_GT(bar_after(levels).value_or(0), 2e-4);
}

TEST(ErrorBar, TakesNoEvidenceFromBeforeAChangeToTriangles)
{
  std::vector<ErrorBudget> levels{level(1, 1e-2), level(1, 1e-3), level(1, 1e-4), level(1, 1e-5)};
  levels[2].has_triangles = levels[3].has_triangles = true;
  EXPECT_FALSE(bar_after({levels[0], levels[1], levels[2]}));
  EXPECT_TRUE(bar_after(levels));
}

TEST(ErrorBar, IsAbsentWhileTheDataIsUnseenOrNothingIsResolved)
{
  ErrorBudget unseen = level(1, 1e-4);
  unseen.is_reliable = false;
  EXPECT_FALSE(bar_after({level(1, 1e-3), unseen}));

  ErrorBudget unresolved = level(1, 1e-4);
  unresolved.size        = 1e-5;
  unresolved.unresolved  = 1e-4;
  EXPECT_FALSE(bar_after({level(1, 1e-3), unresolved}));
}
} // namespace
} // namespace hpgoal
