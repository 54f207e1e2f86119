#include <hpgoal/space/block_layout.h>
#include <hpgoal/space/continuous/continuous_space.h>

namespace hpgoal
{
BlockLayout::BlockLayout(const Distribution &cell_halo, Shape shape, const std::vector<int> &owned_degrees,
                         std::shared_ptr<const std::vector<Face>> grid_faces)
    : cell_range(cell_halo), cell_shape(shape), dof_range(number_dofs(owned_degrees)), face_list(std::move(grid_faces))
{
}

Distribution BlockLayout::number_dofs(const std::vector<int> &degrees)
{
  const int n_owned = n_owned_cells();
  assert(static_cast<int>(degrees.size()) == n_owned);
  offsets = {0};
  for (const double degree : cell_range.with_ghosts(Eigen::VectorXi::Map(degrees.data(), n_owned).cast<double>()))
    {
      elements.push_back(&ElementModes::get(cell_shape, static_cast<int>(degree)));
      offsets.push_back(offsets.back() + elements.back()->n_modes());
    }

  const std::int64_t first = Distribution(communicator(), offsets[n_owned], {}).first_owned();
  Vector             owned_starts(n_owned);
  for (int cell = 0; cell < n_owned; ++cell)
    owned_starts[cell] = static_cast<double>(first + offsets[cell]);
  for (const double start : cell_range.with_ghosts(owned_starts))
    global_offsets.push_back(static_cast<std::int64_t>(start));

  std::vector<std::int64_t> ghosts;
  for (int cell = n_owned; cell < n_cells(); ++cell)
    for (int mode = 0; mode < size(cell); ++mode)
      ghosts.push_back(global_offsets[cell] + mode);
  return {communicator(), offsets[n_owned], ghosts};
}

BlockLayout BlockLayout::joined(std::vector<Face> joints) const
{
  BlockLayout result = *this;
  result.subspace    = std::make_shared<const ContinuousSpace>(std::make_shared<const BlockLayout>(*this),
                                                            std::move(joints), ContinuousSpace::Unmatched::dropped);
  return result;
}

std::int64_t BlockLayout::n_unknowns() const
{
  return subspace ? subspace->n_unknowns() : dof_range.n_global();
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
