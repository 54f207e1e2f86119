#include <hpgoal/space/block_layout.h>
#include <hpgoal/space/continuous/continuous_space.h>

namespace hpgoal
{
BlockLayout::BlockLayout(Shape shape, std::vector<Block> cell_blocks, Distribution of_cells, Distribution of_dofs,
                         std::shared_ptr<const std::vector<Face>> mesh_faces)
    : cell_shape(shape), blocks(std::move(cell_blocks)), cell_distribution(std::move(of_cells)),
      dof_distribution(std::move(of_dofs)), face_list(std::move(mesh_faces))
{
  for (const Block &cell : blocks)
    {
      assert(offsets.back() == dof_distribution.partitioner()->global_to_local(cell.first_dof));
      offsets.push_back(offsets.back() + cell.element->n_modes());
    }
}

BlockLayout BlockLayout::continuous_across(std::vector<Face> interior_faces) const
{
  BlockLayout result = *this;
  result.subspace    = std::make_shared<const ContinuousSpace>(
      std::make_shared<const BlockLayout>(*this), std::move(interior_faces), ContinuousSpace::Unmatched::dropped);
  return result;
}

std::int64_t BlockLayout::n_unknowns() const
{
  return subspace ? subspace->n_unknowns() : dof_distribution.n_global();
}

std::vector<int> BlockLayout::owned_degrees() const
{
  std::vector<int> degrees(n_owned_cells());
  for (int cell = 0; cell < n_owned_cells(); ++cell)
    degrees[cell] = degree(cell);
  return degrees;
}

Vector BlockLayout::resized(const Vector &vector, const BlockLayout &from) const
{
  assert(from.n_owned_cells() == n_owned_cells());
  Vector result = zeros();
  for (int cell = 0; cell < n_owned_cells(); ++cell)
    {
      const int shared                     = std::min(size(cell), from.size(cell));
      result.segment(offset(cell), shared) = vector.segment(from.offset(cell), shared);
    }
  return result;
}
} // namespace hpgoal
