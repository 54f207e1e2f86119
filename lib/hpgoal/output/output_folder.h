/// \file
/// Internal. Everything that a run shows and writes.
#pragma once

#include <hpgoal/base/communicator.h>
#include <hpgoal/output/model_summary.h>
#include <hpgoal/output/output_settings.h>
#include <hpgoal/output/result.h>
#include <hpgoal/output/snapshot.h>

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace hpgoal
{
class OwnedFiles;
class Screen;
class SolutionSeries;

/// Every member but progress() is collective, and throws the same error on all ranks. Texts and numbers are the root's.
class OutputFolder
{
public:
  struct Options
  {
    std::filesystem::path folder;
    std::string           title;
    /// The text of parameters.prm.
    std::string              parameters;
    std::vector<std::string> goal_names;
    bool                     quiet  = false;
    bool                     resume = false;
    OutputSettings           settings;
    /// The measured model, and its picture from drawing_json(). Only the root needs them.
    ModelSummary model{};
    std::string  drawing{};
  };

  /// Collective itself.
  using Sampler = std::function<Snapshot()>;

  /// Deletes the files of an older run. To resume, it changes no result before resumed() or level_done(), so that a
  /// refused checkpoint costs nothing. A folder that cannot be written is an InputError; later failures are
  /// SystemErrors.
  OutputFolder(const Options &run_options, const Communicator &communicator);
  ~OutputFolder();

  /// Prints the short form of the model and its warnings, and writes its page.
  void introduce_model();
  /// A line for the screen and log.txt.
  void say(const std::string &line);
  /// A transient line, on a terminal only. Not collective.
  void progress(const std::string &what);

  /// Prints the table of the levels that a checkpoint held, and cuts all files back to them.
  void resumed(const Result &so_far);
  /// The resumed run has nothing left to do, so the earlier verdict is its own.
  void recalled();
  /// Prints and writes the last level of `so_far`. Calls `sample` only if that level goes to solution.pvd.
  void level_done(const Result &so_far, const Sampler &sample);
  /// `sample` gives the last finished level. It may be empty, and there may be no level.
  void finish(const Result &result, const Sampler &sample);

  /// Registers a file that others are about to write here as hpgoal's own, which a fresh run will delete, and creates
  /// the folders that lead to it.
  void claim(const std::string &relative_name);

private:
  void on_root(const std::function<void()> &work) const;
  void open();
  /// Makes the folder speak of this run alone, the first time it is called.
  void take_over();
  void print_level(const LevelResult &level);
  void write(const std::string &name, const std::string &text);
  void write_records(const Result &result);
  void write_report(const Result &result, const std::string &picture);
  void write_unfinished(const Result &so_far);

  Options      options;
  Communicator comm;
  /// These two exist on the root only.
  std::unique_ptr<OwnedFiles>     owned;
  std::unique_ptr<Screen>         screen;
  std::unique_ptr<SolutionSeries> series;
  bool                            taken_over = false;
  bool                            in_table   = false;
};
} // namespace hpgoal
