/// \file
/// Internal. A rotation about the origin, followed by a shift. Kelvin's transformation may also scale and mirror.
#pragma once

#include <hpgoal/geometry/cell_map.h>

namespace hpgoal
{
struct RigidMotion
{
  /// A point of the plane has z = 0.
  template <std::size_t n>
  std::array<double, n> operator()(const std::array<double, n> &x) const
  {
    std::array<double, n> moved{};
    for (std::size_t i = 0; i < n; ++i)
      {
        for (std::size_t j = 0; j < n; ++j)
          moved[i] += rotation(i, j) * x[j];
        moved[i] += shift[i];
      }
    return moved;
  }

  RigidMotion inverse() const
  {
    const Eigen::Matrix3d back = rotation.transpose() / rotation.col(0).squaredNorm();
    return {back, -back * shift};
  }

  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  Eigen::Vector3d shift    = Eigen::Vector3d::Zero();
};
} // namespace hpgoal
