// Any file, with an override after a form feed, is refused or read, and its copy as used can be read again.
#include <hpgoal/problem/problem_file.h>

#include <algorithm>
#include <sstream>

namespace
{
/// A made-up path must not be opened.
bool names_a_table(const std::string &as_used)
{
  std::istringstream lines(as_used);
  bool               is_in_table = false;
  for (std::string line; std::getline(lines, line);)
    {
      is_in_table = line.starts_with("subsection ") ? line.starts_with("subsection Table") : is_in_table;
      if ((line.find("set BH table") != std::string::npos || line.starts_with("set Model") ||
           (is_in_table && line.find("set File") != std::string::npos)) &&
          !line.ends_with('='))
        return true;
    }
  return false;
}
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char *data, std::size_t size)
{
  using namespace hpgoal;
  const std::string text(data, size);
  const std::size_t cut = std::min(text.find('\f'), size);
  std::string       as_used;
  try
    {
      Parameters        root;
      const ProblemFile file(root);
      root.read_bytes(text.substr(0, cut), "case.prm",
                      std::vector(cut < size ? 1 : 0, text.substr(std::min(cut + 1, size))));
      as_used = root.as_used();
      if (!names_a_table(as_used))
        file.problem();
    }
  catch (const InputError &)
    {
      return 0;
    }

  Parameters        root;
  const ProblemFile file(root);
  root.read_bytes(as_used, "parameters.prm");
  return 0;
}
