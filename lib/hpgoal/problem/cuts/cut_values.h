/// \file
/// Internal. Values at the quadrature points of a cell or face that integrate a function with jumps or kinks in it.
#pragma once

#include <hpgoal/base/dense.h>
#include <hpgoal/base/function.h>
#include <hpgoal/base/quadrature.h>

namespace hpgoal
{
/// How the points of a batch lie: as the tensor product of a rule in `dim` directions, with the first fastest. Without
/// a rule they are just points.
struct QuadratureLattice
{
  const Rule *rule = nullptr;
  int         dim  = 0;
  /// Including the measure of the cell or face.
  const Column *weights = nullptr;
  /// Whether there are points enough to interpolate the product of two modes, as a law with a jump needs.
  bool holds_products = false;
};

/// As Function::Definition::evaluate(). But where a switch cuts the lattice, the value at point q is that of the
/// function's projection, int f L_q / w_q, with the point's Lagrange polynomial L_q and weight w_q. The plain rule then
/// integrates f times any polynomial that the lattice interpolates. First derivatives include the motion of the jumps.
void evaluate_for_integrals(const Function &function, const Batch &batch, std::span<const Request> requests,
                            const QuadratureLattice &lattice);

/// Roughly the width of the thinnest piece, as a share of the cell's. Nothing if the lattice is not cut.
std::optional<double> thinnest_piece(const Function &function, const Batch &batch, const QuadratureLattice &lattice);

struct PieceValues
{
  Column values, weights;
};
/// The values that enter those projections. There are none if the lattice is not cut.
PieceValues values_in_pieces(const Function &function, const Batch &batch, const QuadratureLattice &lattice);

/// Whether a law jumps at some value of u, so that the place of the jump moves with the solution. Kinks do not count.
bool has_step_in_u(const Function &law);
} // namespace hpgoal
