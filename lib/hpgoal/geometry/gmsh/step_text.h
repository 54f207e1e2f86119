/// \file
/// Internal. What hpgoal reads from the text of a STEP file itself.
#pragma once

#include <string>

namespace hpgoal::reading
{
struct StepText
{
  /// As OpenCASCADE needs it: without a byte-order mark or anything else before the first line.
  std::string text;
  /// The unit of length in words, and as OpenCASCADE calls it. Both are empty if the file has none.
  std::string unit_name, unit_code;
  /// Whether any body or face has a name.
  bool has_names = false;
};

/// Throws an InputError if it is no STEP file, or is cut short.
StepText read_step_text(const std::string &bytes, const std::string &file);

/// Whether a CAD program gives this name to what the user has not named.
bool is_placeholder_name(const std::string &name);
} // namespace hpgoal::reading
