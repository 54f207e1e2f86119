/// \file
/// Internal. The DoFs of a DoFHandler as the kernels and the block solvers read them: one range for each cell.
#pragma once

#include <hpgoal/base/distribution.h>
#include <hpgoal/mesh/face.h>
#include <hpgoal/space/element_modes.h>

namespace hpgoal
{
class ContinuousSpace;

/// Cells have their numbers in the Mesh, owned ones first. A vector has the cells' blocks in the same order, which is
/// that of the local indices of deal.II's Partitioner. From here on the dimension is no template argument.
class BlockLayout
{
public:
  /// A cell's element, and the first of its consecutive global DoF indices.
  struct Block
  {
    const ElementModes *element   = nullptr;
    std::int64_t        first_dof = 0;
  };

  BlockLayout(Shape shape, std::vector<Block> cell_blocks, Distribution of_cells, Distribution of_dofs,
              std::shared_ptr<const std::vector<Face>> mesh_faces);

  const Distribution      &cells() const { return cell_distribution; }
  const Distribution      &dofs() const { return dof_distribution; }
  const Communicator      &communicator() const { return cell_distribution.communicator(); }
  Shape                    shape() const { return cell_shape; }
  const std::vector<Face> &faces() const { return *face_list; }

  /// Null unless the vectors stand for continuous functions. See continuous/vectors.h.
  const ContinuousSpace *continuous() const { return subspace.get(); }
  /// Collective. This layout, for the functions that are continuous across these interior faces.
  BlockLayout continuous_across(std::vector<Face> interior_faces) const;
  /// The dimension of the space, over all ranks.
  std::int64_t n_unknowns() const;

  int n_owned_cells() const { return static_cast<int>(cell_distribution.n_owned()); }
  /// Owned and ghost cells.
  int n_cells() const { return static_cast<int>(blocks.size()); }

  const ElementModes &element(int cell) const { return *blocks[cell].element; }
  int                 degree(int cell) const { return element(cell).degree(); }
  int                 size(int cell) const { return element(cell).n_modes(); }
  Index               offset(int cell) const { return offsets[cell]; }
  std::int64_t        global_offset(int cell) const { return blocks[cell].first_dof; }
  std::vector<int>    owned_degrees() const;

  /// A cell's part of a vector, which for a ghost cell must be one with ghosts.
  Vector::SegmentReturnType block(Vector &vector, int cell) const { return vector.segment(offset(cell), size(cell)); }
  Vector::ConstSegmentReturnType block(const Vector &vector, int cell) const
  {
    return vector.segment(offset(cell), size(cell));
  }

  Vector zeros() const { return Vector::Zero(dof_distribution.n_owned()); }
  /// A vector of another layout of the same cells, padded with zeros or truncated on each.
  Vector resized(const Vector &vector, const BlockLayout &from) const;

private:
  Shape              cell_shape;
  std::vector<Block> blocks;
  Distribution       cell_distribution, dof_distribution;
  /// The local index of each block's first DoF, and the end of the last block.
  std::vector<Index> offsets{0};

  std::shared_ptr<const std::vector<Face>> face_list;
  std::shared_ptr<const ContinuousSpace>   subspace;
};
} // namespace hpgoal
