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

bool is_discrete(int dim, int tag)
{
  std::string type;
  gmsh::model::getType(dim, tag, type);
  return type.starts_with("Discrete") || type.starts_with("Boundary layer") || type.starts_with("Partition");
}

bool has_no_curvature(int dim, int tag)
{
  std::string type;
  gmsh::model::getType(dim, tag, type);
  if (type != "Line")
    return type == "Plane" || is_discrete(dim, tag);

  // A Line through more than two points is a polyline.
  constexpr int       n_samples = 64;
  std::vector<double> lower, upper, parameters;
  gmsh::model::getParametrizationBounds(1, tag, lower, upper);
  for (int k = 0; k <= n_samples; ++k)
    parameters.push_back(std::lerp(lower[0], upper[0], 1. * k / n_samples));
  const std::vector<Point<3>> points = values_of(1, tag, parameters);
  const Point<3>              chord  = points.back() - points.front();
  const double round_off = 16 * std::numeric_limits<double>::epsilon() * (norm(points.front()) + norm(points.back()));
  return std::ranges::all_of(points, [&](const Point<3> &x) {
    return norm(cross(x - points.front(), chord)) <= round_off * norm(chord) &&
           norm(x - points.front()) <= norm(chord) + round_off;
  });
}

std::size_t nearest(const std::vector<Point<3>> &points, const Point<3> &x)
{
  return std::ranges::min_element(points, {}, [&](const Point<3> &y) { return dot(x - y, x - y); }) - points.begin();
}
} // namespace hpgoal::reading
