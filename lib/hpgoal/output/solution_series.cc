#include <hpgoal/output/shared_vtu.h>
#include <hpgoal/output/solution_series.h>

#include <fmt/format.h>

#include <cstdlib>
#include <optional>

namespace hpgoal
{
namespace
{
constexpr std::string_view prefix = "solution/level-";

std::string stem_of(int level)
{
  return fmt::format("{}{:03}", prefix, level);
}

int level_of(const std::string &name)
{
  return static_cast<int>(std::strtol(name.c_str() + prefix.size(), nullptr, 10));
}
} // namespace

SolutionSeries::SolutionSeries(std::filesystem::path output_folder, OwnedFiles *owned_files,
                               const Communicator &communicator)
    : folder(std::move(output_folder)), owned(owned_files), comm(communicator)
{
  if (owned == nullptr)
    return;
  for (const std::string &name : owned->names(std::string(prefix)))
    {
      const std::string stem = stem_of(level_of(name));
      std::error_code   error;
      if ((name == stem + ".vtu" || name == stem + ".pvtu") && std::filesystem::exists(folder / name, error))
        steps[level_of(name)] = name;
    }
}

bool SolutionSeries::has(int level) const
{
  return mpi::logical_or(steps.contains(level), comm);
}

void SolutionSeries::add(int level, const Snapshot &snapshot, int max_files)
{
  std::optional<VtuPiece> piece;
  comm.together([&] {
    if (!snapshot.orders.empty())
      piece.emplace(snapshot);
  });
  const SharedVtu shared(piece ? &*piece : nullptr, max_files, comm);
  if (shared.n_files() == 0)
    return;

  const bool                         joined = shared.n_files() > 1;
  const std::string                  step   = stem_of(level) + (joined ? ".pvtu" : ".vtu");
  std::vector<std::string>           names;
  std::vector<std::filesystem::path> paths;
  std::vector<std::string>           sources;
  for (int i = 0; i < shared.n_files(); ++i)
    {
      names.push_back(joined ? fmt::format("{}.{}.vtu", stem_of(level), i) : step);
      paths.push_back(folder / names.back());
      sources.push_back(paths.back().filename());
    }
  names.push_back(step);

  comm.together([&] {
    if (owned != nullptr)
      for (const std::string &name : names)
        owned->claim(name);
  });
  shared.write(paths);
  comm.together([&] {
    if (joined && shared.is_first_writer())
      replace_file(folder / step, piece->pvtu(sources));
  });
  comm.together([&] {
    if (owned == nullptr)
      return;
    steps[level] = step;
    write_index();
  });
}

void SolutionSeries::keep_only(const std::function<bool(int)> &wanted)
{
  comm.together([&] {
    if (owned == nullptr)
      return;
    if (std::erase_if(steps, [&](const auto &step) { return !wanted(step.first); }) > 0)
      write_index();
    for (const std::string &name : owned->names(std::string(prefix)))
      if (!wanted(level_of(name)))
        owned->remove(name);
  });
}

void SolutionSeries::write_index() const
{
  if (steps.empty())
    {
      owned->remove(index_name);
      return;
    }
  std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const auto &[level, name] : steps)
    text += fmt::format("<DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n", level, name);
  owned->claim(index_name);
  replace_file(folder / index_name, text + "</Collection>\n</VTKFile>\n");
}
} // namespace hpgoal
