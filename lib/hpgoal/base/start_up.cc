#include <hpgoal/base/start_up.h>

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <string_view>

namespace hpgoal
{
bool is_under_launcher()
{
  return std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"},
                             [](const char *name) { return std::getenv(name) != nullptr; });
}

void shorten_start_up()
{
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
