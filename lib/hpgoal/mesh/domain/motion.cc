#include <hpgoal/base/place.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/input/text.h>
#include <hpgoal/mesh/domain/motion.h>

#include <Eigen/Geometry>
#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// The sizes, normals and moments of two sides may differ by this share. Their meshes are compared more closely later.
constexpr double alike_within = 1e-4;

/// Means over one side.
struct SideShape
{
  template <int dim>
  SideShape(const CoarseMesh<dim> &mesh, const std::vector<CoarseFace> &faces)
  {
    std::vector<SurfacePoint<dim>> points;
    for (const auto &[c, f] : faces)
      std::ranges::copy(surface_points(mesh.cells[c].map, f, mesh.cells[c].map.degree == 1 ? 3 : 16),
                        std::back_inserter(points));
    const auto in_space = [](const Point<dim> &x) { return Eigen::Vector3d(x[0], x[1], dim == 3 ? x[dim - 1] : 0); };

    // Sums are taken from a point of the side, so that a distant origin costs no digits.
    const Eigen::Vector3d origin = points.empty() ? centre : in_space(points[0].x);
    for (const SurfacePoint<dim> &point : points)
      {
        measure += point.weight;
        centre += point.weight * (in_space(point.x) - origin);
        normal += point.weight * in_space(point.normal);
      }
    centre = origin + centre / measure;
    normal /= measure;
    for (const SurfacePoint<dim> &point : points)
      {
        const Eigen::Vector3d offset = in_space(point.x) - centre;
        spread += point.weight / measure * offset * offset.transpose();
        skew += point.weight / measure * offset.squaredNorm() * offset;
      }
  }

  /// Where two sides meet, their outer normals are opposite.
  bool turns_into(const SideShape &other, const Eigen::Matrix3d &rotation) const
  {
    return std::abs(measure - other.measure) <= alike_within * measure &&
           (rotation * normal + other.normal).norm() <= alike_within &&
           (rotation * spread * rotation.transpose() - other.spread).norm() <= alike_within * spread.norm() &&
           (rotation * skew - other.skew).norm() <= 10 * alike_within * std::pow(spread.trace(), 1.5);
  }

  double          measure = 0;
  Eigen::Vector3d centre = Eigen::Vector3d::Zero(), normal = Eigen::Vector3d::Zero();
  Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
  /// The third moment tells a side from its reflection in a point.
  Eigen::Vector3d skew = Eigen::Vector3d::Zero();
};

/// The axis is at right angles to the way from one centre to the other, and to the change of the normal.
Eigen::Matrix3d rotation_between(const SideShape &first, const SideShape &second, int dim)
{
  const Eigen::Vector3d axis =
      dim == 2 ? Eigen::Vector3d::UnitZ()
               : Eigen::Vector3d((second.centre - first.centre).cross(first.normal + second.normal).normalized());
  const Eigen::Vector3d from = first.normal - first.normal.dot(axis) * axis,
                        to   = second.normal.dot(axis) * axis - second.normal;
  return Eigen::AngleAxisd(std::atan2(from.cross(to).dot(axis), from.dot(to)), axis).toRotationMatrix();
}

/// In 2D, the map that scales one side to the length of the other, and walks along them in opposite senses. Two arcs
/// that both bulge outward are then mirror images.
RigidMotion similarity_between(const SideShape &first, const SideShape &second)
{
  const double          scale  = second.measure / first.measure;
  const Eigen::Vector3d normal = second.normal.normalized();
  Eigen::Matrix3d       linear = scale * rotation_between(first, second, 2);
  if ((linear * first.skew).dot(normal) * second.skew.dot(normal) < 0 && first.normal.norm() < 1 - 1e-12)
    linear -= 2 * normal * normal.transpose() * linear;
  return {linear, second.centre - linear * first.centre};
}

/// Tries a shift, and then a rotation if that is allowed.
template <int dim>
std::optional<Period> period_of(const BoundProblem::PeriodicPair &pair, const CoarseMesh<dim> &mesh,
                                const Adjacency &adjacency, bool may_rotate)
{
  const SideShape first(mesh, outer_faces_with(pair.first, mesh, adjacency)),
      second(mesh, outer_faces_with(pair.second, mesh, adjacency));
  Period period{&pair, {}, std::pow(first.measure, 1. / (dim - 1))};
  if (pair.may_scale && dim == 2)
    return Period{&pair, similarity_between(first, second), std::max(first.measure, second.measure)};
  if (may_rotate && !first.turns_into(second, period.motion.rotation))
    period.motion.rotation = rotation_between(first, second, dim);
  period.motion.shift = second.centre - period.motion.rotation * first.centre;

  if (first.turns_into(second, period.motion.rotation))
    {
      if (mesh.domain.is_axisymmetric &&
          (!period.motion.rotation.isIdentity() || std::abs(period.motion.shift[0]) > alike_within * period.size))
        period.refuse("in an axisymmetric model one must be the other shifted along the axis");
      return period;
    }
  if (may_rotate && pair.name_by_name.empty())
    period.refuse(
        fmt::format("no shift or rotation moves one onto the other. The first has the {} {:.6g} and its centre "
                    "at {}, and the second {:.6g} and {}",
                    dim == 2 ? "length" : "area", first.measure, place_text(first.centre.head(dim), period.size),
                    second.measure, place_text(second.centre.head(dim), period.size)));
  return std::nullopt;
}

/// Shifts come before rotations, and one motion for all names before one for each.
template <int dim>
std::vector<Period> periods_of(const BoundProblem::PeriodicPair &pair, const CoarseMesh<dim> &mesh,
                               const Adjacency &adjacency)
{
  std::vector<Period> periods;
  for (const bool may_rotate : {false, true})
    {
      if (const std::optional<Period> whole = period_of(pair, mesh, adjacency, may_rotate))
        return {*whole};
      periods.clear();
      for (const BoundProblem::PeriodicPair &part : pair.name_by_name)
        if (const std::optional<Period> period = period_of(part, mesh, adjacency, may_rotate))
          periods.push_back(*period);
      if (!periods.empty() && periods.size() == pair.name_by_name.size())
        break;
    }
  return periods;
}
} // namespace

bool Period::keeps_radius() const
{
  return std::abs(motion.rotation(0, 0) - 1) + std::abs(motion.rotation(0, 1)) + std::abs(motion.shift[0]) / size <
         1e-9;
}

void Period::refuse(const std::string &cause) const
{
  throw InputError(pair->second_names.location, fmt::format("The periodic faces {} and {} do not match: {}.",
                                                            text::cite(text::join(pair->first_names.list)),
                                                            text::cite(text::join(pair->second_names.list)), cause));
}

template <int dim>
std::vector<CoarseFace> outer_faces_with(const std::vector<bool> &labels, const CoarseMesh<dim> &mesh,
                                         const Adjacency &adjacency)
{
  std::vector<CoarseFace> faces;
  std::ranges::copy_if(adjacency.outer_faces, std::back_inserter(faces),
                       [&](const CoarseFace &face) { return labels[mesh.cells[face.cell].face_labels[face.face]]; });
  return faces;
}

template <int dim>
std::vector<Period> find_periods(const std::vector<BoundProblem::PeriodicPair> &pairs, const CoarseMesh<dim> &mesh)
{
  const Adjacency     adjacency(mesh);
  std::vector<Period> periods;
  for (const BoundProblem::PeriodicPair &pair : pairs)
    std::ranges::copy(periods_of(pair, mesh, adjacency), std::back_inserter(periods));
  return periods;
}

template std::vector<CoarseFace> outer_faces_with(const std::vector<bool> &, const CoarseMesh<2> &, const Adjacency &);
template std::vector<CoarseFace> outer_faces_with(const std::vector<bool> &, const CoarseMesh<3> &, const Adjacency &);
template std::vector<Period>     find_periods(const std::vector<BoundProblem::PeriodicPair> &, const CoarseMesh<2> &);
template std::vector<Period>     find_periods(const std::vector<BoundProblem::PeriodicPair> &, const CoarseMesh<3> &);
} // namespace hpgoal
