/// \file
/// Internal. The symbolic factorization of a rank's own part of a block matrix.
#pragma once

#include <hpgoal/linear/local_matrix.h>

namespace hpgoal
{
/// The matrix is a sum over the cells, each of which couples its own modes with each other and with its neighbours'
/// face modes. A mode is eliminated in the first node whose subtree has all the cells that it appears in. The modes
/// on faces between ranks remain: they are the interface.
/// On a continuous layout the unknowns are those of the skeleton, and a cell couples those that it has a part in.
struct EliminationTree
{
  struct Node
  {
    int first_pivot = 0;
    int n_pivots    = 0;
    /// The positions of the other unknowns of the front, in increasing order.
    std::vector<int> border;
    /// The cells whose entries go into this front directly.
    std::vector<int> cells;
    std::vector<int> children;
    /// 0 for a root.
    int depth = 0;
  };

  /// With `eliminate` off, each cell is a root without pivots and every unknown belongs to the interface.
  EliminationTree(const LocalMatrix &matrix, bool eliminate);

  /// Children come before their parent.
  std::vector<Node> nodes;
  /// Of each owned and ghost unknown: first the eliminated ones, then the owned interface, then the ghosts.
  std::vector<int> position;
  int              n_eliminated = 0;
  /// The owned interface as runs of unknowns with one pattern.
  std::vector<int> interface_groups;
};
} // namespace hpgoal
