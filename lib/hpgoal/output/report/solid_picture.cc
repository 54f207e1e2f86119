#include <hpgoal/output/escape.h>
#include <hpgoal/output/report/solid_picture.h>
#include <hpgoal/output/report/surface.h>
#include <hpgoal/output/report/volume_grid.h>

#include <fmt/format.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
constexpr std::size_t bytes_of_coloured_surface = 560'000;
/// Further regions are drawn, but cannot be chosen.
constexpr std::size_t most_region_names = 500;

/// For each face its order and region, and then its points.
std::vector<double> packed_rim(const Snapshot &snapshot)
{
  const LatticeShape       shape = snapshot.simplices ? LatticeShape::tetrahedron : LatticeShape::hexahedron;
  std::vector<std::size_t> first_points{0};
  for (const int order : snapshot.orders)
    first_points.push_back(first_points.back() + ViewLattice{shape, order}.size());

  std::vector<double> numbers;
  for (const Snapshot::RimFace &face : snapshot.rim)
    {
      const ViewLattice lattice{shape, snapshot.orders[face.cell]};
      numbers.insert(numbers.end(), {static_cast<double>(lattice.order), static_cast<double>(face.region)});
      for (const auto &[i, j, k] : face_nodes(lattice, face.face))
        {
          const std::size_t point = first_points[face.cell] + lattice.index(i, j, k);
          numbers.insert(numbers.end(), snapshot.points[point].begin(), snapshot.points[point].end());
          numbers.push_back(snapshot.point_fields[0].values[point]);
        }
    }
  return numbers;
}

std::vector<SurfaceFace> unpacked_rim(const Messages &messages, LatticeShape shape)
{
  std::vector<SurfaceFace> faces;
  for (const auto &[rank, numbers] : messages)
    for (auto next = numbers.begin(); next != numbers.end();)
      {
        SurfaceFace &face = faces.emplace_back(
            SurfaceFace{.lattice = {shape, static_cast<int>(next[0])}, .region = static_cast<int>(next[1])});
        next += 2;
        for (int k = 0; k < face.lattice.size(); ++k, next += 4)
          face.points.push_back({next[0], next[1], next[2], next[3]});
      }
  return faces;
}
} // namespace

std::string solid_picture_json(const Snapshot &snapshot, const Communicator &comm)
{
  const std::string grid = volume_grid_json(snapshot, comm);
  Messages          outgoing;
  comm.together([&] { outgoing[0] = packed_rim(snapshot); });
  const Messages rims = exchange_messages(outgoing, comm);

  std::string json = "null";
  comm.together([&] {
    const std::vector<SurfaceFace> faces =
        unpacked_rim(rims, snapshot.simplices ? LatticeShape::triangle : LatticeShape::quadrilateral);
    if (faces.empty())
      return;
    std::vector<std::string> names(std::min(snapshot.region_names.size(), most_region_names));
    for (std::size_t r = 0; r < names.size(); ++r)
      names[r] = json_string(snapshot.region_names[r]);
    json = fmt::format("{{\"regions\": [{}],\n\"grid\": {},\n\"surface\": {}}}", fmt::join(names, ", "), grid,
                       surface_json(faces, true, bytes_of_coloured_surface));
  });
  return json;
}
} // namespace hpgoal
