#include <hpgoal/base/errors.h>
#include <hpgoal/base/start_up.h>

#include <fmt/format.h>
#include <mpi.h>

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <string_view>

namespace hpgoal
{
namespace
{
bool is_any_set(std::initializer_list<const char *> variables)
{
  return std::ranges::any_of(variables, [](const char *name) { return std::getenv(name) != nullptr; });
}

/// The number of processes that the innermost launcher says it has started. A Slurm job without srun has only one.
long launched_processes()
{
  for (const char *name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"})
    if (const char *count = std::getenv(name))
      return std::strtol(count, nullptr, 10);
  return 1;
}

[[noreturn]] void refuse_launcher()
{
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> version{};
  int                                              length = 0;
  MPI_Get_library_version(version.data(), &length);
  const std::string_view library(version.data());
  const bool by_srun = is_any_set({"SLURM_STEP_NUM_TASKS"}) && !is_any_set({"OMPI_COMM_WORLD_SIZE", "HYDI_CONTROL_FD"});
  throw InputError({},
                   fmt::format("{} processes were started, but hpgoal's MPI, {}, cannot connect them. {}",
                               launched_processes(), library.substr(0, library.find_first_of(",\n")),
                               by_srun ? "Use srun --mpi=pmix if srun --mpi=list shows it, or else mpirun in the job."
                                       : "Start them with that MPI's own mpirun, or on one machine with --ranks."));
}
} // namespace

bool is_under_launcher()
{
  return is_any_set({"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"});
}

void refuse_unconnected_copies(int n_ranks)
{
  if (n_ranks == 1 && launched_processes() > 1)
    refuse_launcher();
}

void prepare_start_up()
{
#ifdef OPEN_MPI
  // Within a step of srun, Open MPI aborts unless it finds PMIx. Some builds can use Slurm's PMI-2 instead, which the
  // user has then asked for.
  if (is_any_set({"SLURM_STEP_ID"}) && !is_any_set({"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_FD"}))
    {
      refuse_unconnected_copies(1);
      for (const char *name : {"SLURM_STEP_ID", "SLURM_STEPID", "SLURM_JOBID", "SLURM_NODELIST"})
        unsetenv(name);
      setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    }
#endif
  const char *ranks = std::getenv("OMPI_COMM_WORLD_SIZE"), *on_this_node = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  if (!is_under_launcher())
    {
      setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
      // A single rank uses no network card and no GPU, and the search for them takes tens of milliseconds.
      setenv("HWLOC_COMPONENTS", "-linuxio,-pci,-opencl,-gl", 0);
      // Runs that share Open MPI's folder race: one that ends removes it under one that starts.
      std::error_code             ignored;
      const std::filesystem::path own = std::filesystem::temp_directory_path(ignored) /
                                        ("hpgoal-mpi-" + std::to_string(getuid()) + "-" + std::to_string(getpid()));
      setenv("OMPI_MCA_orte_top_session_dir", own.c_str(), 0);
    }
  else if (ranks == nullptr || on_this_node == nullptr || std::string_view(ranks) != on_this_node)
    return;
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self,vader", 0);
}
} // namespace hpgoal
