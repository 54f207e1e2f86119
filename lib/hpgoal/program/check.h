/// \file
/// Internal. What --check shows of a model.
#pragma once

#include <hpgoal/driver/solve.h>

namespace hpgoal
{
/// Where a check reports to.
struct CheckOutput
{
  /// The file that the user has named, and the folder for the page with its picture.
  std::filesystem::path file, folder;
  /// A sentence to follow the verdict.
  std::string remark;
  bool        quiet = false;
};

/// Collective. As check(). The first rank prints the model and its warnings, and writes its page.
void show_problem(const Problem &problem, const Settings &settings, const CheckOutput &output);

/// The same for a drawing or a mesh that has no problem yet.
void show_drawing(const MeshSource &source, const CheckOutput &output);
} // namespace hpgoal
