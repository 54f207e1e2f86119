#include <hpgoal/base/errors.h>
#include <hpgoal/output/model/text.h>
#include <hpgoal/output/output_folder.h>
#include <hpgoal/output/owned_files.h>
#include <hpgoal/output/records.h>
#include <hpgoal/output/report/model_page.h>
#include <hpgoal/output/report/picture.h>
#include <hpgoal/output/report/report.h>
#include <hpgoal/output/screen.h>
#include <hpgoal/output/solution_series.h>
#include <hpgoal/output/tables.h>

#include <fmt/format.h>

namespace hpgoal
{
OutputFolder::OutputFolder(const Options &run_options, const Communicator &communicator)
    : options(run_options), comm(communicator)
{
  on_root([&] {
    try
      {
        open();
      }
    catch (const SystemError &error)
      {
        throw InputError({}, fmt::format("{} Choose another folder with --output.", error.what()));
      }
  });
  series = std::make_unique<SolutionSeries>(options.folder, owned.get(), comm);
}

OutputFolder::~OutputFolder() = default;

void OutputFolder::on_root(const std::function<void()> &work) const
{
  comm.together([&] {
    if (comm.is_root())
      work();
  });
}

void OutputFolder::open()
{
  owned = std::make_unique<OwnedFiles>(options.folder);
  for (const char *name :
       {"result.json", "convergence.csv", "iterations.csv", "report.html", "log.txt", SolutionSeries::index_name})
    owned->refuse_if_foreign(name);
  if (options.settings.solution_levels != OutputSettings::Levels::none)
    owned->refuse_link("solution");
  if (!options.resume)
    owned->remove_all();
  owned->claim("log.txt");
  detach_from_hard_links(options.folder / "log.txt");
  screen = std::make_unique<Screen>(options.folder / "log.txt", options.quiet);
  if (!options.resume)
    write_unfinished({});
}

void OutputFolder::take_over()
{
  if (taken_over)
    return;
  taken_over = true;
  owned->remove(OwnedFiles::earlier_result_name);

  if (const std::string name = owned->write_parameters(options.parameters); name != "parameters.prm")
    screen->print(fmt::format("Your parameters.prm stays as it is. The entries as used are in {}.\n", name));
}

void OutputFolder::introduce_model()
{
  on_root([&] {
    screen->print(model_lines(options.model));
    screen->warn(warning_lines(options.model.warnings));
    if (!owned->is_foreign(ModelSummary::page_name))
      write(ModelSummary::page_name, model_html(options.model, options.drawing, options.title));
  });
}

void OutputFolder::say(const std::string &line)
{
  on_root([&] { screen->print(line + '\n'); });
}

void OutputFolder::progress(const std::string &what)
{
  if (screen)
    screen->show_transient(what);
}

void OutputFolder::claim(const std::string &relative_name)
{
  // A checkpoint that was copied here to be resumed is hpgoal's too.
  on_root([&] { options.resume ? owned->adopt(relative_name) : owned->claim(relative_name); });
}

void OutputFolder::print_level(const LevelResult &level)
{
  screen->print((in_table ? "" : '\n' + level_heading(level)) + level_rows(level));
  in_table = true;
}

void OutputFolder::write(const std::string &name, const std::string &text)
{
  owned->claim(name);
  replace_file(options.folder / name, text);
}

void OutputFolder::write_records(const Result &result)
{
  write("convergence.csv", convergence_csv(result));
  write("iterations.csv", iterations_csv(result));
  write("result.json", result_json(result, options.goal_names));
  take_over();
}

void OutputFolder::write_report(const Result &result, const std::string &picture)
{
  write("report.html", report_html(result, options.goal_names, options.title, options.parameters, picture,
                                   options.model, options.drawing));
}

void OutputFolder::write_unfinished(const Result &so_far)
{
  Result unfinished    = so_far;
  unfinished.warnings  = options.model.warnings;
  unfinished.converged = false;
  unfinished.reason    = "The run has not finished.";
  if (!so_far.levels.empty())
    unfinished.seconds = std::max(so_far.seconds, so_far.levels.back().seconds);
  write_records(unfinished);
  // A run that is killed, as for lack of memory, then still leaves a report of its levels.
  write_report(unfinished, "null");
}

void OutputFolder::recalled()
{
  on_root([&] {
    std::error_code error;
    if (!owned->is_foreign(OwnedFiles::earlier_result_name))
      rename(options.folder / OwnedFiles::earlier_result_name, options.folder / OwnedFiles::result_name, error);
  });
}

void OutputFolder::resumed(const Result &so_far)
{
  on_root([&] {
    write_unfinished(so_far);
    for (const LevelResult &level : so_far.levels)
      print_level(level);
  });
  series->keep_only([&](int level) { return !so_far.levels.empty() && level <= so_far.levels.back().level; });
}

void OutputFolder::level_done(const Result &so_far, const Sampler &sample)
{
  const LevelResult &last = so_far.levels.back();
  on_root([&] {
    print_level(last);
    write_unfinished(so_far);
  });
  series->keep_only([&](int level) { return level < last.level; });
  if (options.settings.solution_levels == OutputSettings::Levels::all && sample)
    series->add(last.level, sample(), options.settings.max_files_per_level);
}

void OutputFolder::finish(const Result &result, const Sampler &sample)
{
  // The numbers come first, so that a disk too full for the pictures does not cost them.
  on_root([&] {
    write_records(result);
    screen->log('\n' + phase_table(result));
    screen->print(flow_tables(result.flows) + '\n');
    if (const std::size_t n = result.warnings.size(); n > 0)
      screen->print(
          fmt::format("Mind the warning{} above: an error bar does not cover a wrong model.\n", n > 1 ? "s" : ""));
    // The cause of a failure reaches the screen through standard error.
    result.converged ? screen->print(result.reason + '\n') : screen->log(result.reason + '\n');
    screen->print(fmt::format("Results are in {}: open report.html.\n\n{}", options.folder.string(),
                              closing_lines(result, options.goal_names)));
    write_report(result, "null");
  });

  const OutputSettings::Levels wanted = options.settings.solution_levels;
  const int                    last   = result.levels.empty() ? -1 : result.levels.back().level;
  if (last >= 0 && sample)
    {
      const Snapshot    snapshot = sample();
      const std::string picture  = picture_json(snapshot, comm);
      on_root([&] { write_report(result, picture); });
      if (wanted != OutputSettings::Levels::none && !series->has(last))
        series->add(last, snapshot, options.settings.max_files_per_level);
    }
  const bool last_alone = wanted == OutputSettings::Levels::last && series->has(last);
  series->keep_only([&](int level) { return last_alone ? level == last : level <= last; });
}
} // namespace hpgoal
