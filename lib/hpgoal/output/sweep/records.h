/// \file
/// Internal. The files that hold the result of a sweep.
#pragma once

#include <hpgoal/output/sweep/journal.h>

namespace hpgoal
{
std::vector<std::string> names_of_goals(const SweepJournal &journal);

std::string sweep_json(const SweepJournal &journal, const StudyResult &result, double seconds);
std::string sweep_csv(const SweepJournal &journal, const StudyResult &result);
/// It needs no scripts.
std::string sweep_html(const SweepJournal &journal, const StudyResult &result, const std::string &title,
                       const std::string &parameters);
} // namespace hpgoal
