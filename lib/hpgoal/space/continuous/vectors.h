/// \file
/// Internal. How the vectors of a continuous space are kept cell by cell.
///
/// A function has its coefficients in every cell. A functional, such as a residual, is known by its values on the
/// continuous modes; each value is spread evenly over the modes of the cells that are copies of that mode. Scalar
/// products and norms then need no change. On a discontinuous layout the first three functions do nothing.
/// All are collective.
#pragma once

#include <hpgoal/space/block_layout.h>

namespace hpgoal
{
/// Averages the copies, and derives the hanging modes. A continuous function stays as it is.
Vector made_continuous(const BlockLayout &layout, Vector function);
/// From the values on the modes of the cells.
Vector assembled(const BlockLayout &layout, Vector functional);
/// From the diagonal of the cells' matrices. Hanging modes keep their entries.
Vector assembled_diagonal(const BlockLayout &layout, Vector diagonal);

/// For each owned unknown of the skeleton: a function's coefficient, a functional's value, and the diagonal entry.
Vector skeleton_coefficients(const ContinuousSpace &space, const Vector &function);
Vector skeleton_values(const ContinuousSpace &space, const Vector &functional);
Vector skeleton_diagonal(const ContinuousSpace &space, const Vector &assembled_diagonal);

/// Leaves only the interior modes of the cells. Does not communicate.
void clear_skeleton(const BlockLayout &layout, Vector &broken);
} // namespace hpgoal
