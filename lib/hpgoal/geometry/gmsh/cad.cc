#include <hpgoal/geometry/gmsh/cad.h>
#include <hpgoal/geometry/point.h>

#include <gmsh.h>

namespace hpgoal::reading
{
std::vector<Point<3>> values_of(int dim, int tag, const std::vector<double> &parameters)
{
  std::vector<double> x;
  gmsh::model::getValue(dim, tag, parameters, x);
  std::vector<Point<3>> points;
  for (std::size_t k = 0; k < x.size(); k += 3)
    points.push_back({x[k], x[k + 1], x[k + 2]});
  return points;
}

bool has_no_curvature(int dim, int tag)
{
  std::string type;
  gmsh::model::getType(dim, tag, type);
  return type == "Line" || type == "Plane" || type.starts_with("Discrete") || type.starts_with("Boundary layer") ||
         type.starts_with("Partition");
}

std::size_t nearest(const std::vector<Point<3>> &points, const Point<3> &x)
{
  return std::ranges::min_element(points, {}, [&](const Point<3> &y) { return dot(x - y, x - y); }) - points.begin();
}
} // namespace hpgoal::reading
