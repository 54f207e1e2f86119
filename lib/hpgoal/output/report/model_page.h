/// \file
/// Internal. model.html, on which --check shows the model, in one file that needs no network.
#pragma once

#include <hpgoal/output/model_summary.h>

#include <string>

namespace hpgoal
{
/// `drawing` comes from drawing_json().
std::string model_html(const ModelSummary &model, const std::string &drawing, const std::string &title);

/// The parts of that page which report.html has too: the warnings, and the picture with the facts and the tables.
std::string warnings_html(const ModelSummary &model);
std::string model_section_html(const ModelSummary &model, const std::string &drawing);
} // namespace hpgoal
