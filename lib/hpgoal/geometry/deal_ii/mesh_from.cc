#include <hpgoal/geometry/assembly/label_table.h>
#include <hpgoal/geometry/deal_ii/manifold_shapes.h>
#include <hpgoal/geometry/gmsh/element_shapes.h>
#include <hpgoal/geometry/mesh_from.h>

#include <deal.II/distributed/fully_distributed_tria.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
using reading::DealCell;

constexpr const char *triangulation_name = "the triangulation";
/// Refinement on the manifolds leaves a vertex far closer than this to the face of its coarse cell, in the reference
/// coordinates of that cell. A smaller distance becomes a part of the face's error, and a larger one is refused.
constexpr double farthest_from_face = 1e-6;

[[noreturn]] void refuse_triangulation(const std::string &complaint)
{
  throw InputError({}, "The triangulation " + complaint);
}

template <int dim>
Point<dim> plain(const dealii::Point<dim> &point)
{
  Point<dim> result;
  std::copy_n(point.begin_raw(), dim, result.begin());
  return result;
}

int checked_id(unsigned id)
{
  if (id > static_cast<unsigned>(std::numeric_limits<int>::max()))
    refuse_triangulation(fmt::format("has the id {}. Use ids below 2^31.", id));
  return static_cast<int>(id);
}

/// deal.II accepts quadrilaterals that run along a common edge in opposite directions, and then matches their
/// quadrature points wrongly.
void check_edge_directions(const CoarseMesh<2> &mesh)
{
  std::set<std::pair<unsigned, unsigned>> edges;
  for (const CoarseMesh<2>::Cell &cell : mesh.cells)
    for (const auto &[from, to] : {std::pair(0, 1), std::pair(2, 3), std::pair(0, 2), std::pair(1, 3)})
      {
        if (edges.contains({cell.vertices[to], cell.vertices[from]}))
          refuse_triangulation(
              fmt::format("has two cells that run along an edge at ({:.6g}) in opposite directions. Pass the "
                          "cells through GridTools::consistently_order_cells before you create it.",
                          fmt::join(mesh.vertices[cell.vertices[from]], ", ")));
        edges.emplace(cell.vertices[from], cell.vertices[to]);
      }
}

/// A mesh with triangles, tetrahedra or wedges goes the way of a mesh file, which cuts them into boxes.
template <int dim>
AnyCoarseMesh from_simplices(const dealii::Triangulation<dim> &triangulation)
{
  reading::RawMesh raw{triangulation_name};
  for (const dealii::Point<dim> &vertex : triangulation.get_vertices())
    std::copy_n(vertex.begin_raw(), dim, raw.nodes.emplace_back().begin());

  const auto add = [&](const auto &object, unsigned id) {
    using enum reading::Shape;
    const unsigned   n = object->n_vertices();
    reading::Element element{.groups = {checked_id(id)}};
    element.shape = object->reference_cell().get_dimension() < 3 ? std::array{line, triangle, quadrilateral}[n - 2]
                    : n == 4                                     ? tetrahedron
                    : n == 6                                     ? prism
                                                                 : hexahedron;
    const std::vector<unsigned> &corners = reading::topology(element.shape).lexicographic;
    element.nodes.resize(n);
    for (unsigned v = 0; v < n; ++v)
      element.nodes[corners.empty() ? v : corners[v]] = object->vertex_index(v);
    raw.elements.push_back(element);
  };
  for (const auto &cell : triangulation.active_cell_iterators())
    {
      if (reading::is_curved<dim>(cell) || cell->reference_cell() == dealii::ReferenceCells::Pyramid)
        refuse_triangulation("has pyramids, or manifolds beside simplices. Use only quadrilaterals or hexahedra.");
      add(cell, cell->material_id());
      for (const unsigned face : cell->face_indices())
        if (cell->at_boundary(face))
          add(cell->face(face), cell->face(face)->boundary_id());
    }
  return reading::from_elements(std::move(raw));
}

/// The cells keep their vertices in deal.II's order, so that their children have the same numbers in hpgoal's copy.
template <int dim>
CoarseMesh<dim> coarse_mesh_of(const std::vector<DealCell<dim>> &cells)
{
  CoarseMesh<dim>                       mesh{.name = triangulation_name};
  const std::vector<reading::CellShape> shapes = reading::shapes_on_manifolds<dim>(cells);
  reading::LabelTable                   regions, boundaries;
  std::map<unsigned, unsigned>          vertex_numbers;
  for (std::size_t c = 0; c < cells.size(); ++c)
    {
      if (const reading::Quality quality = reading::quality_of(shapes[c], dim);
          !quality.is_valid() || quality.is_mirrored)
        refuse_triangulation(
            fmt::format("has a cell near ({:.6g}) that is flat or folds over itself. Refine it, or give "
                        "its inner edges a manifold too.",
                        fmt::join(plain(cells[c]->center()), ", ")));
      typename CoarseMesh<dim>::Cell cell{.map = reading::map_of<dim>(shapes[c])};
      cell.label = regions.label_of({checked_id(cells[c]->material_id())});
      for (const unsigned v : cells[c]->vertex_indices())
        {
          const auto [entry, is_new] = vertex_numbers.try_emplace(cells[c]->vertex_index(v), mesh.vertices.size());
          if (is_new)
            mesh.vertices.push_back(plain(cells[c]->vertex(v)));
          cell.vertices[v] = entry->second;
        }
      for (const unsigned face : cells[c]->face_indices())
        {
          cell.shape_errors[face] = shapes[c].errors[face];
          if (cells[c]->at_boundary(face))
            cell.face_labels[face] = boundaries.label_of({checked_id(cells[c]->face(face)->boundary_id())});
        }
      mesh.cells.push_back(std::move(cell));
    }
  if constexpr (dim == 2)
    check_edge_directions(mesh);
  mesh.regions    = regions.finish({});
  mesh.boundaries = boundaries.finish({});
  return mesh;
}

/// Lists the split descendants of a coarse cell. hpgoal's copies of them will have its ids and its shape, so this also
/// checks that they have had no others.
template <int dim>
class RefinementCopier
{
public:
  RefinementCopier(const DealCell<dim> &coarse_cell, typename CoarseMesh<dim>::Cell &its_copy,
                   std::vector<std::vector<unsigned>> &into)
      : coarse(coarse_cell), copy(its_copy), split_cells(into)
  {
  }

  /// Bit f of `outer_faces` is set if face f of the cell lies on that of the coarse cell.
  void visit(const DealCell<dim> &cell, const std::vector<unsigned> &path, unsigned outer_faces) const
  {
    if (cell->is_active())
      return cell == coarse || !cell->is_locally_owned() ? void() : check(cell, outer_faces);
    if (cell->refinement_case() != dealii::RefinementCase<dim>::isotropic_refinement)
      refuse_triangulation("has cells that are refined anisotropically. Refine them in all directions.");
    split_cells.push_back(path);
    for (unsigned child = 0; child < cell->n_children(); ++child)
      {
        std::vector<unsigned> longer = path;
        longer.push_back(child);
        unsigned own_faces = 0;
        for (int d = 0; d < dim; ++d)
          own_faces |= 1U << (2 * d + (child >> d & 1U));
        visit(cell->child(child), longer, outer_faces & own_faces);
      }
  }

private:
  void check(const DealCell<dim> &cell, unsigned outer_faces) const
  {
    bool has_its_ids = cell->material_id() == coarse->material_id(), has_its_shape = true;
    for (const unsigned face : cell->face_indices())
      if ((outer_faces >> face & 1U) != 0 && reading::bounds_a_material<dim>(coarse, face))
        {
          has_its_ids = has_its_ids && cell->face(face)->boundary_id() == coarse->face(face)->boundary_id();
          for (const unsigned v : cell->face(face)->vertex_indices())
            {
              const Point<dim>          x         = plain(cell->face(face)->vertex(v));
              std::optional<Point<dim>> reference = copy.map.invert(x);
              has_its_shape =
                  has_its_shape && reference && std::abs((*reference)[face / 2] - face % 2) < farthest_from_face;
              if (!has_its_shape)
                break;
              (*reference)[face / 2]  = face % 2;
              copy.shape_errors[face] = std::max(copy.shape_errors[face], norm(copy.map(*reference) - x));
            }
        }
    if (!has_its_ids || !has_its_shape)
      refuse_triangulation(
          fmt::format("has a cell near ({:.6g}) that does not have the {} of its ancestor on level {}. "
                      "Set the ids, the vertices and the manifolds before you refine beyond that level.",
                      fmt::join(plain(cell->center()), ", "), has_its_ids ? "shape" : "ids", coarse->level()));
  }

  const DealCell<dim>                &coarse;
  typename CoarseMesh<dim>::Cell     &copy;
  std::vector<std::vector<unsigned>> &split_cells;
};

// The coarse mesh is the finest level that every rank has whole. Users often set ids or move vertices after
// refine_global(), and there they are kept.
template <int dim>
CoarseMesh<dim> from_boxes(const dealii::Triangulation<dim> &triangulation, bool is_distributed)
{
  std::vector<DealCell<dim>> cells;
  for (const DealCell<dim> &cell :
       triangulation.cell_iterators_on_level(is_distributed ? 0 : triangulation.begin_active()->level()))
    cells.push_back(cell);

  CoarseMesh<dim>                    mesh;
  std::vector<std::vector<unsigned>> split_cells;
  const auto                         copy = [&] {
    mesh = coarse_mesh_of<dim>(cells);
    for (unsigned c = 0; c < cells.size(); ++c)
      RefinementCopier<dim>(cells[c], mesh.cells[c], split_cells).visit(cells[c], {c}, ~0U);
  };
  // A serial triangulation may be given before MPI has started.
  if (dynamic_cast<const dealii::parallel::TriangulationBase<dim> *>(&triangulation) == nullptr)
    copy();
  else
    {
      const Communicator communicator(triangulation.get_communicator());
      communicator.together(copy);
      for (const auto &of_rank : mpi::all_gather(communicator, split_cells))
        mesh.split_cells.insert(of_rank.begin(), of_rank.end());
      std::vector<double> errors;
      for (const auto &cell : mesh.cells)
        errors.insert(errors.end(), cell.shape_errors.begin(), cell.shape_errors.end());
      max_in_place(errors, communicator);
      for (std::size_t c = 0; c < cells.size(); ++c)
        std::copy_n(&errors[2 * dim * c], 2 * dim, mesh.cells[c].shape_errors.begin());
    }
  mesh.split_cells.insert(split_cells.begin(), split_cells.end());
  return mesh;
}
} // namespace

template <int dim>
MeshSource mesh_from(const dealii::Triangulation<dim> &triangulation)
{
  if (dynamic_cast<const dealii::parallel::fullydistributed::Triangulation<dim> *>(&triangulation) != nullptr)
    refuse_triangulation("is fully distributed, but every rank needs the whole coarse mesh. Use a "
                         "parallel::distributed::Triangulation.");
  if (triangulation.n_levels() == 0)
    refuse_triangulation("has no cells.");
  if (!triangulation.get_periodic_face_map().empty())
    refuse_triangulation("has periodic faces, which hpgoal does not support.");

  const bool is_distributed =
      dynamic_cast<const dealii::parallel::DistributedTriangulationBase<dim> *>(&triangulation) != nullptr;
  return {.given =
              std::make_shared<const GivenMesh>(GivenMesh{triangulation.all_reference_cells_are_hyper_cube()
                                                              ? AnyCoarseMesh(from_boxes(triangulation, is_distributed))
                                                              : from_simplices(triangulation)})};
}

template MeshSource mesh_from(const dealii::Triangulation<2> &);
template MeshSource mesh_from(const dealii::Triangulation<3> &);
} // namespace hpgoal
