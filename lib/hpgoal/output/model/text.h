/// \file
/// Internal. The model and its flows as tables for the screen. All are made of whole lines.
#pragma once

#include <hpgoal/output/model_summary.h>
#include <hpgoal/output/result.h>

namespace hpgoal
{
/// As in "a, b and c", or "a, b, c and 12 more".
std::string short_list(const std::vector<std::string> &names);

/// What a measured part was given, with what that lets in where it is known, as in "Flux = 5000: 12.5 flows in".
std::string given_text(const ModelSummary::Part &part);

/// Tables of the regions, the boundaries and the goals. With `merges`, parts that were given the same share a row.
std::string model_tables(const ModelSummary &model, bool merges);
/// The same without sizes and places, in a few lines.
std::string model_lines(const ModelSummary &model);
/// Every solid and face of a CAD file, with its number, size, centre and names.
std::string solids_and_faces(const ModelSummary &model);
std::string warning_lines(const std::vector<std::string> &warnings);

/// The flows as the screen groups them: where there are many, those of one kind and one condition are added up.
std::vector<Flow> merged_flows(const std::vector<Flow> &flows);
/// As in "through base (3)", or "Source in chip (1)".
std::string flow_title(const Flow &flow);
/// Empty if there are no flows.
std::string flow_tables(const std::vector<Flow> &flows);
} // namespace hpgoal
