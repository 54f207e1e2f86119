#include <hpgoal/output/escape.h>
#include <hpgoal/output/lattice.h>
#include <hpgoal/output/vtu_piece.h>

#include <fmt/format.h>

#include <bit>
#include <cstdint>
#include <map>

namespace hpgoal
{
namespace
{
std::string file_heading(std::string_view type)
{
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"2.2\" byte_order=\"{}\" header_type=\"UInt64\">\n", type,
      std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian");
}

template <typename T>
std::string attributes_of(const std::string &name, int components)
{
  const char *type = sizeof(T) == 1 ? "UInt8" : sizeof(T) == 4 ? "Int32" : "Float64";
  return fmt::format(R"(type="{}" Name="{}" NumberOfComponents="{}")", type, xml_text(name), components);
}

template <typename T>
std::string data_array(const std::string &name, int components, const std::vector<T> &values)
{
  const std::uint64_t size = values.size() * sizeof(T);
  std::string         bytes(reinterpret_cast<const char *>(&size), sizeof(size));
  bytes.append(reinterpret_cast<const char *>(values.data()), size);
  return "<DataArray " + attributes_of<T>(name, components) + " format=\"binary\">\n" + base64(bytes) +
         "\n</DataArray>\n";
}
} // namespace

template <typename T>
void VtuPiece::add(const std::string &name, int components, const std::vector<T> &values)
{
  text += data_array(name, components, values);
  declarations += "<PDataArray " + attributes_of<T>(name, components) + "/>\n";
}

VtuPiece::VtuPiece(const Snapshot &snapshot)
{
  text         = fmt::format("<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n", snapshot.points.size(),
                             snapshot.orders.size());
  declarations = "<PPoints>\n";
  add("points", 3, snapshot.points);
  text += "</Points>\n";
  declarations += "</PPoints>\n";
  add_cells(snapshot);
  // ParaView colours by this field when it opens the file.
  add_fields("PointData", " Scalars=\"u\"", snapshot.point_fields);
  add_fields("CellData", "", snapshot.cell_fields);
  text += "</Piece>\n";
}

void VtuPiece::add_fields(std::string_view section, std::string_view attributes,
                          const std::vector<Snapshot::Field> &fields)
{
  text += fmt::format("<{}{}>\n", section, attributes);
  declarations += fmt::format("<P{}{}>\n", section, attributes);
  for (const Snapshot::Field &field : fields)
    if (field.integer)
      add(field.name, field.components, std::vector<std::int32_t>(field.values.begin(), field.values.end()));
    else
      add(field.name, field.components, field.values);
  text += fmt::format("</{}>\n", section);
  declarations += fmt::format("</P{}>\n", section);
}

void VtuPiece::add_cells(const Snapshot &snapshot)
{
  using enum LatticeShape;
  const LatticeShape        shape = snapshot.dim == 3 ? (snapshot.simplices ? tetrahedron : hexahedron)
                                                      : (snapshot.simplices ? triangle : quadrilateral);
  std::vector<std::int32_t> connectivity, ends;
  connectivity.reserve(snapshot.points.size());
  std::map<int, std::vector<int>> vtk_orders;
  for (const int order : snapshot.orders)
    {
      std::vector<int> &indices = vtk_orders[order];
      if (indices.empty())
        indices = ViewLattice{shape, order}.vtk_order();
      const auto first = static_cast<std::int32_t>(connectivity.size());
      for (const int index : indices)
        connectivity.push_back(first + index);
      ends.push_back(static_cast<std::int32_t>(connectivity.size()));
    }
  // VTK's numbers of its Lagrange cells, in the order of LatticeShape.
  constexpr std::array<std::uint8_t, 4> lagrange_types{69, 70, 72, 71};
  const std::vector<std::uint8_t>       types(ends.size(), lagrange_types[static_cast<std::size_t>(shape)]);

  text += "<Cells>\n" + data_array("connectivity", 1, connectivity) + data_array("offsets", 1, ends) +
          data_array("types", 1, types) + "</Cells>\n";
}

std::string VtuPiece::opening()
{
  return file_heading("UnstructuredGrid") + "<UnstructuredGrid>\n";
}

std::string_view VtuPiece::closing()
{
  return "</UnstructuredGrid>\n</VTKFile>\n";
}

std::string VtuPiece::pvtu(const std::vector<std::string> &files) const
{
  std::string index = file_heading("PUnstructuredGrid") + "<PUnstructuredGrid GhostLevel=\"0\">\n" + declarations;
  for (const std::string &file : files)
    index += fmt::format("<Piece Source=\"{}\"/>\n", xml_text(file));
  return index + "</PUnstructuredGrid>\n</VTKFile>\n";
}
} // namespace hpgoal
