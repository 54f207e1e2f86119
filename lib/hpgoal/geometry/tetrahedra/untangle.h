/// \file
/// Internal. Repairs the tetrahedra that bending has folded or pinched, without asking Gmsh for a finer mesh.
#pragma once

#include <hpgoal/geometry/tetrahedra/draft_mesh.h>

namespace hpgoal::reading
{
/// Below this distortion_of(), a cell's polynomials and its quadrature begin to suffer.
inline constexpr double poor_distortion = 0.15;
/// A cell that is distorted beyond this is worth more cells, though it is not folded.
inline constexpr double bad_distortion = 0.02;

/// Flips edges and faces, bends edges and moves nodes that are free to do so, and adds nodes where nothing else helps.
/// Curves and surfaces keep their shape. Returns the cells that are still bad.
/// Cells that have only the first `n_settled` nodes have been tried before.
std::vector<unsigned> untangle(DraftMesh &mesh, std::size_t n_settled = 0);
} // namespace hpgoal::reading
