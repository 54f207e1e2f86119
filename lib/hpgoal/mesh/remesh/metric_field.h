/// \file
/// Internal. A metric given at the vertices of a mesh, as a function of position.
#pragma once

#include <hpgoal/mesh/remesh/metric.h>
#include <hpgoal/mesh/remesh/triangle_locator.h>

namespace hpgoal
{
/// Sizes are interpolated linearly. A tiny size at one vertex therefore asks for cells that shrink geometrically
/// towards it, which is what a layer needs.
class MetricField
{
public:
  /// The mesh must outlive the field. Along its arcs, sizes are cut to what cells of the wanted height can follow.
  MetricField(const TriangleMesh &background, std::vector<Metric> at_vertices);

  /// Multiplies the sizes at a vertex by `factor`, below 1. From there they grow by `slope` times the distance until
  /// they meet the others, so that the cells form few rings, each a fixed multiple of the one inside it.
  void grade_towards(int vertex, double factor, double slope) { gradings[vertex] = {factor, slope}; }

  Metric operator()(const Point<2> &x) const;

private:
  struct Grading
  {
    double factor = 1, slope = 0;
  };

  const TriangleMesh &mesh;
  TriangleLocator     locator;
  /// The inverse roots of the metrics.
  std::vector<Metric>  sizes;
  std::vector<Grading> gradings;
  mutable int          last_triangle = 0;
};
} // namespace hpgoal
