/// \file
/// Internal. Shares the points of a sweep among the ranks, and keeps its folder.
#pragma once

#include <hpgoal/checkpoint/job.h>
#include <hpgoal/driver/study.h>
#include <hpgoal/program/hand_over.h>

#include <variant>

namespace hpgoal
{
/// Every combination, with the last sweep changing fastest.
std::vector<NamedValues> points_of(const std::vector<Sweep> &sweeps);

/// Throws an InputError if one of these definitions, or one that is swept or differentiated by, has the name of a
/// constant of the script that it does not reach. Returns a warning, in whole lines, about any other such definition.
std::string check_script_constants(const Problem &problem, const std::vector<std::string> &redefined = {});

/// Collective over all ranks. `nominal` is what the study makes with no values.
std::variant<StudyResult, HandOver> run_study(const Study &study, const Problem &nominal, const Settings &settings,
                                              const Destination &destination, const Job &job);
} // namespace hpgoal
