#include <hpgoal/output/model/text.h>
#include <hpgoal/output/sweep/folder.h>
#include <hpgoal/output/sweep/records.h>
#include <hpgoal/output/tables.h>

#include <fmt/format.h>

#include <fstream>

namespace hpgoal
{
namespace
{
/// Between two writings of the results passes this many times as long as the last one took.
constexpr int pauses_per_writing = 50;
} // namespace

SweepFolder::SweepFolder(Destination where, bool goes_on, SweepJournal &of_sweep, int most_groups)
    : destination(std::move(where)), is_handed_over(goes_on), journal(of_sweep)
{
  try
    {
      open(most_groups);
    }
  catch (const SystemError &error)
    {
      throw InputError({}, fmt::format("{} Choose another folder with --output.", error.what()));
    }
}

void SweepFolder::open(int most_groups)
{
  owned.emplace(destination.folder);
  for (const char *name : {"result.json", "sweep.csv", "report.html", "log.txt"})
    owned->refuse_if_foreign(name);
  for (int group = 0; group < most_groups; ++group)
    owned->refuse_if_foreign(journal_name(group));
  owned->refuse_link("journal");

  if (destination.resume || is_handed_over)
    for (const std::string &name : owned->names("journal/"))
      {
        const std::string lines = contents_of(destination.folder / name);
        earlier_lines += lines + '\n';
        n_read[name] = lines.size();
      }
  if (journal.has_foreign_line(earlier_lines))
    throw InputError(
        {}, fmt::format("The sweep in {} is of another problem, or has other tolerances. Only the values of its sweeps "
                        "and its Method may change. Run without --resume, or choose another folder.",
                        destination.folder.string()));
  if (destination.resume && n_read.empty() && !owned->names("checkpoint").empty())
    throw InputError(
        {}, fmt::format(
                "{} holds a single run, and this problem has a sweep. Run without --resume, or choose another folder.",
                destination.folder.string()));
  if (n_read.empty())

    owned->remove_all();

  owned->remove(OwnedFiles::earlier_result_name);
  owned->claim("log.txt");
  detach_from_hard_links(destination.folder / "log.txt");
  screen.emplace(destination.folder / "log.txt", destination.quiet);
  owned->write_parameters(destination.parameters);
}

void SweepFolder::begin(int n_groups)
{
  for (int group = 0; group < n_groups; ++group)
    {
      owned->claim(journal_name(group));
      detach_from_hard_links(destination.folder / journal_name(group));
      n_read.try_emplace(journal_name(group));
    }
  const StudyResult so_far = journal.result();
  if (!is_handed_over)
    say(fmt::format("The sweep has {} point{}{}.\n", so_far.points.size(), so_far.points.size() == 1 ? "" : "s",
                    journal.n_left() < so_far.points.size() ? fmt::format(", of which {} are left", journal.n_left())
                                                            : ""));
  write(so_far, NAN);
}

void SweepFolder::introduce(const ModelSummary &model)
{
  say(model_lines(model));
  screen->warn(warning_lines(model.warnings));
}

void SweepFolder::show_news()
{
  std::vector<std::size_t> news;
  for (auto &[name, position] : n_read)
    {
      std::ifstream file(destination.folder / name, std::ios::binary);
      file.seekg(static_cast<std::streamoff>(position));
      std::string lines(std::istreambuf_iterator<char>(file), {});
      lines.resize(lines.rfind('\n') + 1);
      position += lines.size();
      std::ranges::copy(journal.read(lines), std::back_inserter(news));
    }

  std::size_t n_left = journal.n_left() + news.size();
  for (const std::size_t number : news)
    {
      const StudyPoint point = journal.at(number);
      const Result    &own   = point.result;
      say(fmt::format(
          "\n{}  ({}{:.2g} s; {} left)\n{}{}", point_text(journal.sweeps, point.definitions),
          own.levels.empty() ? "" : fmt::format("{} DoFs, {} levels, ", own.levels[0].dofs, own.levels[0].level + 1),
          own.seconds, --n_left, own.levels.empty() ? "" : closing_lines(own, names_of_goals(journal)),
          own.converged ? "" : own.reason + '\n'));
    }
  if (!news.empty() && std::chrono::steady_clock::now() >= next_writing)
    write(journal.result(), NAN);
}

void SweepFolder::write(const StudyResult &result, double seconds)
{
  const auto start = std::chrono::steady_clock::now();
  for (const auto &[name, text] :
       {std::pair("sweep.csv", sweep_csv(journal, result)),
        {"result.json", sweep_json(journal, result, seconds)},
        {"report.html", sweep_html(journal, result, destination.title, destination.parameters)}})
    {
      owned->claim(name);
      replace_file(destination.folder / name, text);
    }
  next_writing = start + pauses_per_writing * (std::chrono::steady_clock::now() - start);
}

void SweepFolder::finish(const StudyResult &result, double seconds)
{
  write(result, seconds);
  // The cause of a failure reaches the screen through standard error.
  result.converged ? say('\n' + result.reason + '\n') : screen->log('\n' + result.reason + '\n');
  say(fmt::format("Results are in {}: open report.html or sweep.csv.\n", destination.folder.string()));
}
} // namespace hpgoal
