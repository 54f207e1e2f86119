/// \file
/// Internal. report.html, a run at a glance in one file that needs no network.
#pragma once

#include <hpgoal/output/result.h>

#include <string>
#include <string_view>
#include <vector>

namespace hpgoal
{
/// `picture` comes from picture_json(), or is "null".
std::string report_html(const Result &result, const std::vector<std::string> &goal_names, const std::string &title,
                        const std::string &parameters, const std::string &picture);

/// The files in report/, which the build embeds.
extern const std::string_view report_page, sweep_page, report_style, report_script;
} // namespace hpgoal
