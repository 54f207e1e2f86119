/// \file
/// Internal. Looks for peaks and thin strips in the data that lie between the quadrature points.
#pragma once

#include <hpgoal/estimate/cell_errors.h>
#include <hpgoal/estimate/reference.h>

namespace hpgoal
{
/// Collective. Adds to each goal's `data` what such features may contribute, and sets `unseen` where one is a large
/// part of its function. Only functions that support interval arithmetic are searched, but all are tested for how well
/// the rule resolves them. `u_h` is in the enriched space.
///
/// Returns the integral of what the rule may have missed of the sources.
template <int dim>
double find_hidden_features(const Mesh<dim> &mesh, const Forms &forms, const Discretization &check,
                            const Reference &reference, const Vector &u_h, std::vector<CellErrors> &errors);
} // namespace hpgoal
