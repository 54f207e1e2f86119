#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/remesh/metric.h>

namespace hpgoal
{
namespace
{
Metric outer(const Point<2> &v)
{
  return {v[0] * v[0], v[0] * v[1], v[1] * v[1]};
}
} // namespace

Metric Metric::stretched(const Point<2> &direction, double along, double across)
{
  return outer(1 / along * direction) + outer(1 / across * Point<2>{-direction[1], direction[0]});
}

Metric Metric::of_triangle(const std::array<Point<2>, 3> &points)
{
  // Half the sum of the squared gradients of the barycentric coordinates.
  const double twice_area = determinant<2>({points[1] - points[0], points[2] - points[0]});
  Metric       sum;
  for (int k = 0; k < 3; ++k)
    {
      const Point<2> edge = points[(k + 1) % 3] - points[k];
      sum                 = sum + outer(1 / twice_area * Point<2>{-edge[1], edge[0]});
    }
  return sum * 0.5;
}

double graded_length(double at_start, double at_end)
{
  // Without a limit on the slope of the size, one long cell could join a thin layer to a far corner.
  constexpr double steepest = 1.5;
  const double     longer   = std::max(at_start, at_end);
  const double     shorter  = std::max(std::min(at_start, at_end), longer / (1 + steepest * longer));
  const double     ratio    = longer / shorter;
  return ratio < 1.1 ? std::sqrt(longer * shorter) : longer * std::log(ratio) / (ratio - 1);
}
} // namespace hpgoal
