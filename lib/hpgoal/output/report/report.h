/// \file
/// Internal. report.html, a run at a glance in one file that needs no network.
#pragma once

#include <hpgoal/output/model_summary.h>
#include <hpgoal/output/result.h>

#include <string>
#include <string_view>
#include <vector>

namespace hpgoal
{
/// `picture` comes from picture_json(), or is "null". `drawing` comes from drawing_json(), or is empty.
std::string report_html(const Result &result, const std::vector<std::string> &goal_names, const std::string &title,
                        const std::string &parameters, const std::string &picture, const ModelSummary &model = {},
                        const std::string &drawing = {});

/// The files in report/, which the build embeds.
extern const std::string_view report_page, sweep_page, model_page, report_style, model_script, report_script;
} // namespace hpgoal
