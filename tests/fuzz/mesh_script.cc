// Whatever the bytes, preparing a .geo script keeps its lines, so that Gmsh's messages point to the right one.
#include <hpgoal/geometry/gmsh/script.h>

#include <algorithm>
#include <cstdint>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
  const std::string_view        text(reinterpret_cast<const char *>(data), size);
  const hpgoal::reading::Script script = hpgoal::reading::prepare_script(text, "/folder/fuzz.geo");
  if (std::ranges::count(script.text, '\n') != std::ranges::count(text, '\n'))
    std::abort();
  return 0;
}
