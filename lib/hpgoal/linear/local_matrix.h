/// \file
/// Internal. A rank's part of a block matrix as a graph, with what its neighbours know of the ghost cells.
#pragma once

#include <hpgoal/space/block_matrix.h>

namespace hpgoal
{
/// Refers to the matrix, which must outlive it.
class LocalMatrix
{
public:
  /// Whether the couplings of ghost cells to owned ones are fetched.
  enum class Ghosts
  {
    nothing,
    couplings
  };

  struct Link
  {
    int                          cell = 0;
    const BlockMatrix::Coupling *out  = nullptr;
    /// The mirror image. For a ghost cell it is null unless it was fetched.
    const BlockMatrix::Coupling *back = nullptr;
  };

  /// Collective if anything is fetched.
  LocalMatrix(const BlockMatrix &matrix, Ghosts fetched);
  LocalMatrix(const LocalMatrix &)            = delete;
  LocalMatrix &operator=(const LocalMatrix &) = delete;

  const BlockLayout &layout() const { return *whole.layout; }
  const Matrix      &diagonal(int cell) const { return whole.diagonal[cell]; }
  /// Sorted by cell.
  std::span<const Link> links(int cell) const
  {
    return {all_links.data() + starts[cell], all_links.data() + starts[cell + 1]};
  }
  /// Equal for two matrices of a layout if they couple the same cells through the same faces.
  std::vector<int> pattern() const;

private:
  void fetch();
  void link();

  const BlockMatrix                 &whole;
  std::vector<BlockMatrix::Coupling> ghost_couplings;
  std::vector<int>                   starts;
  std::vector<Link>                  all_links;
};
} // namespace hpgoal
