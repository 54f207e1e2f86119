/// \file
/// Internal. The quadrature points of all cells and faces of a level: what the forms loop over.
#pragma once

#include <hpgoal/space/points.h>
#include <hpgoal/space/space.h>

#include <functional>
#include <optional>

namespace hpgoal
{
/// Both sides have the same weights. Where the two sides of a periodic face differ in area, the second one's normal has
/// their ratio as its length.
struct FacePoints
{
  std::array<Points, 2> sides;
  int                   n_sides     = 1;
  unsigned              label       = 0;
  double                shape_error = 0;
  /// As in Face.
  unsigned second_label = 0;
  double   sign         = 1;
  /// Whether the space is continuous across it, so that it has no terms but those of goals on it.
  bool is_continuous = false;
  /// Where boundary data is evaluated. Only boundary faces have it.
  Columns x;
  /// For each side, the largest ratio of a mode's squared norm on the face to that of the cell, up to a constant.
  std::array<double, 2> trace_constants{};

  unsigned label_of(int side) const { return side == 0 ? label : second_label; }
  /// The factor of a side's value in the jump.
  double sign_of(int side) const { return side == 0 ? 1 : -sign; }
};

struct Integration
{
  enum class Family
  {
    gauss,
    /// As exact as `gauss`, with points between its points and close to the edges, so that the two differ by at
    /// least their error on smooth functions and on jumps.
    check
  };

  /// What the problem asks of the rules.
  struct Needs
  {
    /// Whether an interior face with this label becomes two boundary faces.
    std::function<bool(unsigned)> is_slit = [](unsigned) { return false; };
    /// Whether the functions of a continuous space are continuous across it.
    std::function<bool(unsigned)> is_tied = [](unsigned) { return true; };
    /// Whether a law may jump among these points, so that they must be doubled. A face that may have a condition gives
    /// its label.
    std::function<bool(const Points &, std::optional<unsigned>)> has_jump =
        [](const Points &, std::optional<unsigned>) { return false; };
  };

  /// Collective. The rules suit the degrees of `space` and all lower ones.
  template <int dim>
  static Integration create(const Space<dim> &space, Family family, const Needs &needs);

  /// The owned cells.
  std::vector<Points>     cells;
  std::vector<FacePoints> faces;
};

/// Collective. The point `x` in each owned cell that touches it, with weights that add up to one over all ranks.
template <int dim>
std::vector<Points> points_at(const Mesh<dim> &mesh, const Point<dim> &x);
} // namespace hpgoal
