#include <hpgoal/adapt/cell_cost.h>
#include <hpgoal/program/cores.h>

#include <sched.h>

#include <fstream>

namespace hpgoal
{
namespace
{
/// In CPUs. Version 2 of control groups has "quota period" in one file, and version 1 has a file for each.
double quota_of(const std::filesystem::path &group)
{
  double quota = 0, period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period))
    {
      std::ifstream(group / "cpu.cfs_quota_us") >> quota;
      std::ifstream(group / "cpu.cfs_period_us") >> period;
    }
  return quota > 0 && period > 0 ? quota / period : INFINITY;
}
} // namespace

int usable_cores(const std::filesystem::path &root)
{
  cpu_set_t mask;
  double    cores = sched_getaffinity(0, sizeof mask, &mask) == 0 ? CPU_COUNT(&mask) : 1;

  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string number, controllers, path;
       std::getline(groups, number, ':') && std::getline(groups, controllers, ':') && std::getline(groups, path);)
    for (std::filesystem::path group = std::filesystem::path(path).relative_path();; group = group.parent_path())
      {
        cores = std::min(cores, quota_of(root / "sys/fs/cgroup" / controllers / group));
        if (group.empty())
          break;
      }
  return std::max(static_cast<int>(cores), 1);
}

double predicted_seconds(const BlockLayout &layout)
{
  double seconds = 0;
  for (int c = 0; c < layout.n_owned_cells(); ++c)
    {
      // A simplex has only a part of the modes of a quadrilateral or a hexahedron.
      const int dim = layout.element(c).dim(), degree = layout.degree(c);
      seconds += 1e-6 * cell_cost(dim, degree) * layout.size(c) / std::pow(degree + 1, dim);
    }
  return seconds;
}

int ranks_worth_starting(const BlockLayout &layout, double levels, double input_seconds, int cores)
{
  constexpr double start_seconds = 1, efficiency = 0.75, shortest_level = 0.3;
  constexpr int    cells_per_rank = 8;

  const int ranks = std::min(cores, layout.n_owned_cells() / cells_per_rank);
  if (ranks < 2)
    return 1;
  // The weights are those of a level with several Newton steps. Later levels and linear problems take fewer.
  const double seconds = 0.5 * predicted_seconds(layout);
  const double gain    = efficiency * (1 - 1. / ranks) * seconds * levels;
  return seconds > shortest_level && gain > start_seconds + std::floor(input_seconds) ? ranks : 1;
}
} // namespace hpgoal
