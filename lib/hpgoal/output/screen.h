/// \file
/// Internal. Standard output and its copy in a log file.
#pragma once

#include <hpgoal/output/files.h>

#include <filesystem>
#include <string>

namespace hpgoal
{
class Screen
{
public:
  /// Appends to the log. If `log_only`, nothing goes to standard output.
  Screen(const std::filesystem::path &log_file, bool log_only);
  ~Screen();

  /// `text` is made of whole lines.
  void print(const std::string &text);
  /// Likewise, but on standard error.
  void warn(const std::string &text);
  void log(const std::string &text) { file.write(text); }

  /// Shows `what` until the next output, if a person is watching.
  void show_transient(const std::string &what);
  void clear_transient();

private:
  File file;
  bool quiet;
  bool interactive;
  bool transient_shown = false;
};
} // namespace hpgoal
