#include <hpgoal/geometry/gmsh/cad.h>
#include <hpgoal/geometry/gmsh/copies.h>
#include <hpgoal/geometry/gmsh/gmsh_model.h>
#include <hpgoal/geometry/point.h>

#include <gmsh.h>

namespace hpgoal::reading
{
namespace
{
/// The motion comes from a mesh, and so is only this accurate.
constexpr double copy_tolerance = 1e-5;

/// The ends and the middles of the curves that are, or that bound, an entity.
std::vector<Point<3>> landmarks_of(int dim, int tag)
{
  gmsh::vectorpair curves{{dim, tag}};
  if (dim == 2)
    gmsh::model::getBoundary({{dim, tag}}, curves, false, false);
  std::vector<Point<3>> points;
  for (const auto &[unused, curve] : curves)
    {
      std::vector<double> low, high;
      gmsh::model::getParametrizationBounds(1, std::abs(curve), low, high);
      std::ranges::copy(values_of(1, std::abs(curve), {low[0], std::midpoint(low[0], high[0]), high[0]}),
                        std::back_inserter(points));
    }
  return points;
}

std::map<int, std::vector<Point<3>>> entities_in(const std::set<int> &groups, int dim)
{
  std::map<int, std::vector<Point<3>>> entities;
  for (const int group : groups)
    {
      std::vector<int> tags;
      gmsh::model::getEntitiesForPhysicalGroup(dim, group, tags);
      for (const int tag : tags)
        entities[std::abs(tag)] = landmarks_of(dim, std::abs(tag));
    }
  return entities;
}

/// The mean of what the motion misses by, if it moves the first points onto the second.
std::optional<Point<3>> miss_between(const std::vector<Point<3>> &from, const std::vector<Point<3>> &to,
                                     const RigidMotion &motion, double tolerance)
{
  if (from.size() != to.size() || from.empty())
    return std::nullopt;
  Point<3> mean{};
  for (const Point<3> &x : from)
    {
      const Point<3> image = motion(x),
                     miss  = std::ranges::min(to, {}, [&](const Point<3> &y) { return norm(y - image); }) - image;
      if (norm(miss) > tolerance)
        return std::nullopt;
      mean = mean + 1. / static_cast<double>(from.size()) * miss;
    }
  return mean;
}
} // namespace

Copies copy_meshes(const std::vector<WantedCells::Copy> &wanted, int dim, double size)
{
  Copies copies;
  // Gmsh would pair the nodes of a trial mesh, and keep those pairs for later meshes.
  if (!wanted.empty())
    gmsh::model::mesh::clear();
  const double own_tolerance = gmsh_option("Geometry.Tolerance");
  gmsh::option::setNumber("Geometry.Tolerance", std::max(own_tolerance, copy_tolerance / 10));
  for (const WantedCells::Copy &copy : wanted)
    gmsh_error_of([&] {
      copies.motions.insert(copies.motions.end(), {copy.motion, copy.motion.inverse()});
      const std::map<int, std::vector<Point<3>>> targets = entities_in(copy.to, dim - 1);
      for (const auto &[source, from] : entities_in(copy.from, dim - 1))
        for (const auto &[target, to] : targets)
          if (const std::optional<Point<3>> miss = miss_between(from, to, copy.motion, copy_tolerance * size);
              miss && source != target)
            {
              Eigen::Matrix<double, 4, 4, Eigen::RowMajor> affine = Eigen::Matrix4d::Identity();
              affine.topLeftCorner<3, 3>()                        = copy.motion.rotation;
              affine.topRightCorner<3, 1>() = copy.motion.shift + Eigen::Vector3d::Map(miss->data());
              gmsh::model::mesh::setPeriodic(dim - 1, {target}, {source},
                                             {affine.data(), affine.data() + affine.size()});
              copies.entities.insert({source, target});
            }
    });
  gmsh::option::setNumber("Geometry.Tolerance", own_tolerance);
  return copies;
}
} // namespace hpgoal::reading
