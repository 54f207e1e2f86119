#include <hpgoal/program/data_folder.h>

namespace hpgoal
{
namespace
{
/// Empty if it does not exist. The build tree has links in these places.
std::filesystem::path find_shared(const std::filesystem::path &name)
{
  std::error_code             error;
  const std::filesystem::path programs = std::filesystem::read_symlink("/proc/self/exe", error).parent_path();
  return std::filesystem::canonical(programs / "../share" / name, error);
}
} // namespace

std::filesystem::path find_data_file(const std::filesystem::path &name)
{
  const std::filesystem::path folder = find_shared("hpgoal/prm");
  return (folder.empty() ? "prm" : folder) / name;
}

std::filesystem::path find_manual()
{
  for (const char *name : {"doc/hpgoal/index.html", "doc/hpgoal/README.md"})
    if (std::filesystem::path page = find_shared(name); !page.empty())
      return page;
  return "README.md";
}
} // namespace hpgoal
