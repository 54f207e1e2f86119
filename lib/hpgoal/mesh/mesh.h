/// \file
/// Internal. The mesh of one level: a deal.II triangulation with its mapping.
#pragma once

#include <hpgoal/base/distribution.h>
#include <hpgoal/geometry/coarse_mesh.h>
#include <hpgoal/mesh/cell_address.h>
#include <hpgoal/mesh/face.h>

namespace hpgoal
{
/// A point in a cell, in the coordinates of the unit square or cube.
template <int dim>
struct CellPoint
{
  int        cell = 0;
  Point<dim> reference{};
};

/// A mesh never changes, so a finished level stays valid while the next one is made from a copy.
///
/// Arrays over cells list the locally owned cells first and then the ghost cells, each in the order of their CellId.
/// Unlike deal.II's active cell index, this order does not depend on how the mesh came about, so a run that is resumed
/// from a checkpoint adds the same numbers in the same order.
template <int dim>
class Mesh
{
public:
  /// Collective. The coarse cells of `cells` are those of `coarse_mesh`.
  Mesh(std::shared_ptr<const CoarseMesh<dim>> coarse_mesh, std::shared_ptr<const ParallelTriangulation<dim>> cells);
  ~Mesh();

  const ParallelTriangulation<dim>                        &triangulation() const { return *tria; }
  const std::shared_ptr<const ParallelTriangulation<dim>> &shared_triangulation() const { return tria; }
  const dealii::Mapping<dim, dim>                         &mapping() const { return *cell_mapping; }
  const CoarseMesh<dim>                                   &coarse() const { return *coarse_cells; }
  const std::shared_ptr<const CoarseMesh<dim>>            &shared_coarse() const { return coarse_cells; }
  bool                                                     has_simplices() const { return coarse_cells->simplices; }
  bool                                                     has_triangles() const { return dim == 2 && has_simplices(); }
  bool has_tetrahedra() const { return dim == 3 && has_simplices(); }

  /// Exchanges one number for each cell with the ghosts.
  const Distribution &distribution() const { return cell_distribution; }
  const Communicator &communicator() const { return cell_distribution.communicator(); }
  int                 n_owned() const { return static_cast<int>(cell_distribution.n_owned()); }
  /// Owned and ghost cells.
  int          n_cells() const { return static_cast<int>(labels.size()); }
  std::int64_t n_global() const { return cell_distribution.n_global(); }

  const ActiveCell<dim> &cell(int number) const;
  int                    number_of(const ActiveCell<dim> &cell) const;
  CellAddress<dim>       address(int cell) const;
  /// deal.II's indices of the cell's vertices.
  std::vector<unsigned> vertices(int cell) const;
  /// The label of the cell's region.
  unsigned label(int cell) const { return labels[cell]; }
  bool     is_drawn(int cell) const { return coarse_cells->domain.is_drawn(labels[cell]); }

  const std::vector<Face> &faces() const { return face_list; }

  Point<dim> position(const CellPoint<dim> &point) const;
  /// Collective. The owned cells that touch `x`, apart from those of the exterior.
  std::vector<CellPoint<dim>> locate(const Point<dim> &x) const;

private:
  std::shared_ptr<const CoarseMesh<dim>>            coarse_cells;
  std::shared_ptr<const ParallelTriangulation<dim>> tria;
  std::unique_ptr<const dealii::Mapping<dim, dim>>  cell_mapping;
  std::vector<ActiveCell<dim>>                      iterators;
  /// By active cell index.
  std::vector<int>      numbers;
  std::vector<unsigned> labels;
  Distribution          cell_distribution;
  std::vector<Face>     face_list;
};

/// Collective. Deals triangles or tetrahedra to the ranks in order, in runs of about equal weight. So owned cell c is
/// number `distribution().first_owned() + c`, whatever the number of ranks.
template <int dim>
std::shared_ptr<const Mesh<dim>> distribute_simplices(const std::shared_ptr<const CoarseMesh<dim>> &cells,
                                                      const std::vector<double>                    &weights,
                                                      const Communicator                           &communicator);
} // namespace hpgoal
