/// \file
/// Internal. Where each cell's coefficients lie in a distributed vector.
#pragma once

#include <hpgoal/base/distribution.h>
#include <hpgoal/space/element_modes.h>

namespace hpgoal
{
class ContinuousSpace;
struct Face;

/// Cells are numbered locally, owned ones first and ghosts after them. Their coefficients follow in the same order.
class BlockLayout
{
public:
  /// Collective. `owned_degrees` has an entry for each owned cell of `cell_halo`.
  BlockLayout(const Distribution &cell_halo, Shape shape, const std::vector<int> &owned_degrees,
              std::shared_ptr<const std::vector<Face>> grid_faces = {});

  const Distribution &cells() const { return cell_range; }
  const Distribution &dofs() const { return dof_range; }
  const Communicator &communicator() const { return cell_range.communicator(); }
  Shape               shape() const { return cell_shape; }
  /// How the cells meet. Only multigrid asks, so a layout that it never sees can do without.
  const std::vector<Face> &faces() const { return *face_list; }

  /// Null unless the vectors stand for continuous functions. See continuous_vectors.h.
  const ContinuousSpace *continuous() const { return subspace.get(); }
  /// Collective. This layout, for the functions that are continuous across `joints`.
  BlockLayout joined(std::vector<Face> joints) const;
  /// The dimension of the space, over all ranks.
  std::int64_t n_unknowns() const;

  int n_owned_cells() const { return static_cast<int>(cell_range.n_owned()); }
  /// Owned and ghost cells.
  int n_cells() const { return static_cast<int>(elements.size()); }

  const ElementModes &element(int cell) const { return *elements[cell]; }
  int                 degree(int cell) const { return elements[cell]->degree(); }
  int                 size(int cell) const { return elements[cell]->n_modes(); }
  Index               offset(int cell) const { return offsets[cell]; }
  std::int64_t        global_offset(int cell) const { return global_offsets[cell]; }
  std::vector<int>    owned_degrees() const;

  /// A cell's part of a vector, which for a ghost cell must be one with ghosts.
  Vector::SegmentReturnType block(Vector &vector, int cell) const { return vector.segment(offset(cell), size(cell)); }
  Vector::ConstSegmentReturnType block(const Vector &vector, int cell) const
  {
    return vector.segment(offset(cell), size(cell));
  }

  Vector zeros() const { return Vector::Zero(dof_range.n_owned()); }
  /// A vector of another layout of the same cells, padded with zeros or truncated on each.
  Vector resized(const Vector &vector, const BlockLayout &from) const;

private:
  Distribution number_dofs(const std::vector<int> &degrees);

  Distribution                      cell_range;
  Shape                             cell_shape;
  std::vector<const ElementModes *> elements;
  std::vector<Index>                offsets;
  std::vector<std::int64_t>         global_offsets;
  Distribution                      dof_range;

  std::shared_ptr<const std::vector<Face>> face_list;
  std::shared_ptr<const ContinuousSpace>   subspace;
};
} // namespace hpgoal
