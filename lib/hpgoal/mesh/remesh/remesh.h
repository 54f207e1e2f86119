/// \file
/// Internal. Makes a triangle mesh fit a metric, by local operations.
#pragma once

#include <hpgoal/mesh/remesh/metric.h>
#include <hpgoal/mesh/remesh/triangle_mesh.h>

#include <functional>

namespace hpgoal
{
using MetricFunction = std::function<Metric(const Point<2> &)>;

/// A mesh of the same regions, curves and corners whose edges have a metric length near 1, with sorted triangles.
/// The same input gives the same mesh, and no decision depends on the unit of length.
TriangleMesh remesh(const TriangleMesh &mesh, const MetricFunction &metric);
} // namespace hpgoal
