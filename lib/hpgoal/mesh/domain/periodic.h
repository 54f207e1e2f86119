/// \file
/// Internal. Joins periodic faces by giving their vertices the same numbers.
///
/// They are then interior faces to deal.II and p4est, with ghost cells and hanging nodes like any other, for every kind
/// of cell. That works because the mapping takes no position from the triangulation.
#pragma once

#include <hpgoal/mesh/domain/motion.h>

namespace hpgoal
{
/// Whether the two sides of each period are meshed alike already.
template <int dim>
bool are_meshed_alike(CoarseMesh<dim> mesh, const std::vector<Period> &periods);

/// Moves vertices and splits cells until the sides are meshed alike, and joining them would leave a mesh: one in which
/// no two edges have the same ends. Returns for each vertex the least one that it is to be joined to.
template <int dim>
std::vector<unsigned> prepare_seams(CoarseMesh<dim> &mesh, const std::vector<Period> &periods);

/// Renumbers the vertices so. The edges are not yet oriented.
template <int dim>
void join_vertices(CoarseMesh<dim> &mesh, const std::vector<unsigned> &least_partners,
                   const std::vector<Period> &periods);
} // namespace hpgoal
