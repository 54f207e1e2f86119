/// \file
/// Internal. Everything that a sweep shows and writes.
#pragma once

#include <chrono>
#include <hpgoal/output/model_summary.h>
#include <hpgoal/output/owned_files.h>
#include <hpgoal/output/screen.h>
#include <hpgoal/output/sweep/journal.h>

namespace hpgoal
{
/// For one rank only. Each group of ranks appends its points to a journal file of its own, which this one reads.
class SweepFolder
{
public:
  static std::string journal_name(int group) { return "journal/" + std::to_string(group) + ".txt"; }

  /// Unless it resumes or goes on from a hand-over, it deletes the files of an older run. Throws an InputError if the
  /// folder cannot be used, or holds the sweep of another problem. The journal must outlive it.
  SweepFolder(Destination where, bool goes_on, SweepJournal &of_sweep, int most_groups);

  /// The lines that earlier jobs have left.
  const std::string &earlier() const { return earlier_lines; }
  /// Once the journal has read those.
  void begin(int n_groups);
  /// Prints the short form of the first point's model, and its warnings.
  void introduce(const ModelSummary &model);
  /// Prints the points that any group has finished since the last call, and now and then writes the results.
  void show_news();
  void say(const std::string &lines) { screen->print(lines); }
  void finish(const StudyResult &result, double seconds);

private:
  void open(int most_groups);
  void write(const StudyResult &result, double seconds);

  const Destination         destination;
  const bool                is_handed_over;
  SweepJournal             &journal;
  std::optional<OwnedFiles> owned;
  std::optional<Screen>     screen;

  std::string earlier_lines;
  /// For each journal file, how much of it has been read.
  std::map<std::string, std::size_t>    n_read;
  std::chrono::steady_clock::time_point next_writing;
};
} // namespace hpgoal
