#include <hpgoal/program/data_folder.h>

namespace hpgoal
{
std::filesystem::path find_data_file(const std::filesystem::path &name)
{
  // The build tree has a link in this place.
  std::error_code             error;
  const std::filesystem::path programs = std::filesystem::read_symlink("/proc/self/exe", error).parent_path();
  const std::filesystem::path folder   = std::filesystem::canonical(programs / "../share/hpgoal/prm", error);
  return error ? "prm" / name : folder / name;
}
} // namespace hpgoal
