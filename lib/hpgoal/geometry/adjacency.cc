#include <hpgoal/geometry/adjacency.h>

namespace hpgoal
{
template <int dim>
Adjacency::Adjacency(const CoarseMesh<dim> &mesh)
    : has_outer(mesh.boundaries.members.size()), has_interior(has_outer.size()),
      neighbours(mesh.cells.size(), {none, none, none, none, none, none})
{
  std::vector<std::pair<FaceKey, CoarseFace>> faces;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (int f = 0; f < 2 * dim; ++f)
      if (mesh.has_face(f))
        faces.emplace_back(face_key<dim>(mesh.cells[c], f), CoarseFace{c, f});
  std::ranges::sort(faces);

  for (std::size_t k = 0; k + 1 < faces.size(); ++k)
    if (faces[k].first == faces[k + 1].first)
      {
        const CoarseFace a = faces[k].second, b = faces[++k].second;
        neighbours[a.cell][a.face] = 8 * b.cell + b.face;
        neighbours[b.cell][b.face] = 8 * a.cell + a.face;
      }
  for (const auto &[key, face] : faces)
    {
      (beyond(face) ? has_interior : has_outer)[mesh.cells[face.cell].face_labels[face.face]] = true;
      if (!beyond(face))
        outer_faces.push_back(face);
    }
  std::ranges::sort(outer_faces);
}

template Adjacency::Adjacency(const CoarseMesh<2> &);
template Adjacency::Adjacency(const CoarseMesh<3> &);
} // namespace hpgoal
