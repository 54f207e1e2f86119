/// \file
/// Internal. What a solution takes in through each boundary and from each region's sources.
#pragma once

#include <hpgoal/forms/forms.h>

namespace hpgoal
{
/// Net flows into the cells that were drawn, for a unit depth. They are the terms of a_h(u, 1), and so add up to 0
/// unless the velocity has a divergence.
///
/// In magnetics the flow through a boundary is the magnetic flux, and the source of a region is its current.
struct LabelFlows
{
  /// By boundary label: the flux, and what the velocity carries.
  std::vector<double> conducted, carried;
  /// By region label: the source, and the reaction.
  std::vector<double> sources, reactions;
};

/// Collective. A flow that is lost beside the others is 0.
LabelFlows flows_of(const Forms &forms, const Vector &u, bool is_axisymmetric);
} // namespace hpgoal
