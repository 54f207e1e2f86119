// Whatever the bytes, an .inp parser gives an InputError or a mesh that can be split.
#pragma once

#include <hpgoal/geometry/abaqus/inp.h>
#include <hpgoal/geometry/assembly/recut.h>
#include <hpgoal/geometry/assembly/split.h>
#include <hpgoal/geometry/mesh_text.h>

#include <cstdint>

template <typename Parser>
int fuzz_inp(const std::uint8_t *data, std::size_t size, const Parser &parse)
{
  using namespace hpgoal::reading;
  try
    {
      RawMesh mesh = parse(decode_mesh_text({reinterpret_cast<const char *>(data), size}, "fuzz.inp"));
      tidy(mesh);
      cut_concave_quadrilaterals(mesh);
      if (split(mesh, false).of_dim[mesh.dim()].empty())
        std::abort();
    }
  catch (const hpgoal::InputError &)
    {
    }
  return 0;
}
