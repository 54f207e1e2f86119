#include <hpgoal/geometry/pack.h>

#include <cassert>

namespace hpgoal::reading
{
namespace
{
/// Moves bytes out of an object or into it.
using Transfer = std::function<void(void *, std::size_t)>;

template <typename List>
void transfer_size(const Transfer &transfer, List &list)
{
  std::size_t size = list.size();
  transfer(&size, sizeof size);
  list.resize(size);
}

template <typename List>
void transfer_list(const Transfer &transfer, List &list)
{
  transfer_size(transfer, list);
  if (!list.empty())
    transfer(list.data(), list.size() * sizeof list[0]);
}

template <int dim>
void transfer_mesh(const Transfer &transfer, CoarseMesh<dim> &mesh)
{
  transfer_list(transfer, mesh.name);
  transfer_list(transfer, mesh.remarks);
  transfer(&mesh.simplices, sizeof mesh.simplices);
  transfer(&mesh.domain.is_axisymmetric, sizeof mesh.domain.is_axisymmetric);
  transfer(&mesh.may_fit_closer, sizeof mesh.may_fit_closer);
  transfer_list(transfer, mesh.vertices);
  transfer_size(transfer, mesh.cells);
  for (typename CoarseMesh<dim>::Cell &cell : mesh.cells)
    {
      transfer(&cell.vertices, sizeof cell.vertices);
      transfer(&cell.map.degree, sizeof cell.map.degree);
      transfer(&cell.map.is_tetrahedron, sizeof cell.map.is_tetrahedron);
      transfer_list(transfer, cell.map.nodes);
      transfer(&cell.label, sizeof cell.label);
      transfer(&cell.face_labels, sizeof cell.face_labels);
      transfer(&cell.shape_errors, sizeof cell.shape_errors);
    }
  for (Labels *labels : {&mesh.regions, &mesh.boundaries})
    {
      transfer_size(transfer, labels->groups);
      for (Group &group : labels->groups)
        {
          transfer(&group.number, sizeof group.number);
          transfer_list(transfer, group.name);
        }
      transfer_size(transfer, labels->members);
      for (std::vector<unsigned> &members : labels->members)
        transfer_list(transfer, members);
    }
}
} // namespace

std::string pack(AnyCoarseMesh mesh)
{
  std::string    bytes(1, static_cast<char>(mesh.index()));
  const Transfer append = [&](void *data, std::size_t size) { bytes.append(static_cast<const char *>(data), size); };
  std::visit([&](auto &of_dim) { transfer_mesh(append, of_dim); }, mesh);
  return bytes;
}

AnyCoarseMesh unpack(std::string_view bytes)
{
  AnyCoarseMesh mesh;
  if (bytes.front() == 1)
    mesh = CoarseMesh<3>();
  bytes.remove_prefix(1);
  const Transfer take = [&](void *data, std::size_t size) {
    assert(size <= bytes.size());
    std::memcpy(data, bytes.data(), size);
    bytes.remove_prefix(size);
  };
  std::visit([&](auto &of_dim) { transfer_mesh(take, of_dim); }, mesh);
  return mesh;
}
} // namespace hpgoal::reading
