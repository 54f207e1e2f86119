#include <hpgoal/mesh/face.h>
#include <hpgoal/mesh/mesh.h>
#include <hpgoal/mesh/reference_points.h>

#include <deal.II/distributed/tria_base.h>
#include <deal.II/meshworker/mesh_loop.h>

namespace hpgoal
{
namespace
{
/// Finds frames by asking deal.II where it puts the corners of a face.
template <int dim>
class FrameFinder
{
public:
  explicit FrameFinder(const Mesh<dim> &of) : mesh(of), corners(reference_cell_of(of.coarse()), origin_and_axes())
  {
    if (!mesh.has_simplices())
      corners.add_subfaces();
  }

  /// A side with the frame of deal.II's standard parameters.
  FaceSide side(const ActiveCell<dim> &cell, unsigned face, unsigned subface) const
  {
    FaceSide result{mesh.number_of(cell), static_cast<int>(face)};
    if (mesh.has_simplices())
      result.face = collapsed_face(dim, result.face);
    // Tetrahedra agree on the parameters of their faces.
    if (mesh.has_tetrahedra())
      return result;
    if (subface != dealii::numbers::invalid_unsigned_int)
      result.subface = static_cast<int>(subface);

    const std::span<const dealii::Point<dim>> points = corners.on(cell, face, subface);
    // On a triangle's edges the collapsed coordinate along the edge equals the triangle's own.
    for (int d = 0, line = 0; d < dim; ++d)
      if (d != result.face / 2)
        {
          const int parameter      = points[1][d] != points[0][d] ? 0 : 1;
          result.frame.lines[line] = {points[0][d], points[1 + parameter][d] - points[0][d]};
          result.frame.transposed  = parameter != line++;
        }
    return result;
  }

private:
  static dealii::Quadrature<dim - 1> origin_and_axes()
  {
    std::vector<dealii::Point<dim - 1>> points(dim);
    for (int parameter = 0; parameter < dim - 1; ++parameter)
      points[1 + parameter][parameter] = 1;
    return {points, std::vector(dim, 1.)};
  }

  const Mesh<dim>         &mesh;
  ReferenceFacePoints<dim> corners;
};

/// Expresses `frame` in the reference coordinates of a side that covers a whole face and has the frame `whole`.
FaceFrame relative_to(const FaceFrame &whole, FaceFrame frame)
{
  frame.transposed = frame.transposed != whole.transposed;
  for (int line = 0; line < 2; ++line)
    if (FaceFrame::Line &own = frame.lines[line]; whole.lines[frame.transposed ? 1 - line : line].scale < 0)
      own = {own.start + own.scale, -own.scale};
  return frame;
}

/// Turns the sides' frames from deal.II's parameters to the first side's, and looks up the label.
template <int dim>
Face face_between(const Mesh<dim> &mesh, const FaceSide &first, const std::optional<FaceSide> &second)
{
  Face face{{first, second.value_or(FaceSide())}, second.has_value()};
  face.standard_frame = relative_to(first.frame, {});
  face.sides[0].frame = {};
  if (second)
    face.sides[1].frame = relative_to(first.frame, second->frame);

  if (const CellAddress<dim> address = mesh.address(first.cell); address.touches_coarse_face(first.face))
    {
      face.label       = mesh.coarse().cells[address.coarse_cell].face_labels[first.face];
      face.shape_error = mesh.coarse().cells[address.coarse_cell].shape_errors[first.face];
    }
  face.second_label = face.label;
  if (const Domain<dim> &domain = mesh.coarse().domain; second && domain.is_periodic(face.label))
    {
      face.second_label = mesh.coarse().cells[mesh.address(second->cell).coarse_cell].face_labels[second->face];
      face.sign         = domain.role_of(face.label) == FaceRole::antiperiodic ? -1 : 1;
    }
  return face;
}
} // namespace

template <int dim>
std::vector<Face> collect_faces(const Mesh<dim> &mesh)
{
  using Cell  = ActiveCell<dim>;
  using Faces = std::vector<Face>;
  struct NoScratch
  {
  };
  constexpr unsigned     whole = dealii::numbers::invalid_unsigned_int;
  const FrameFinder<dim> frames(mesh);

  const auto on_boundary = [&](const Cell &cell, unsigned face, NoScratch &, Faces &found) {
    found.push_back(face_between(mesh, frames.side(cell, face, whole), std::nullopt));
  };
  // At a hanging face mesh_loop names the finer cell first. Equal cells are sorted here, so that no rounding error
  // depends on the partition.
  const auto between_cells = [&](const Cell &cell, unsigned face, unsigned subface, const Cell &neighbour,
                                 unsigned neighbour_face, unsigned neighbour_subface, NoScratch &, Faces &found) {
    FaceSide first  = frames.side(cell, face, subface),
             second = frames.side(neighbour, neighbour_face, neighbour_subface);
    if (neighbour_subface == whole && neighbour->id() < cell->id())
      std::swap(first, second);
    found.push_back(face_between(mesh, first, second));
  };

  Faces faces;
  namespace worker = dealii::MeshWorker;
  worker::mesh_loop(
      mesh.triangulation().begin_active(), mesh.triangulation().end(), nullptr,
      [&](const Faces &found) { faces.insert(faces.end(), found.begin(), found.end()); }, NoScratch(), Faces(),
      worker::assemble_boundary_faces | worker::assemble_own_interior_faces_once | worker::assemble_ghost_faces_both,
      on_boundary, between_cells);
  std::ranges::sort(faces, {}, [](const Face &face) { return std::pair(face.sides[0].cell, face.sides[0].face); });
  faces.shrink_to_fit();
  return faces;
}

template std::vector<Face> collect_faces(const Mesh<2> &);
template std::vector<Face> collect_faces(const Mesh<3> &);
} // namespace hpgoal
