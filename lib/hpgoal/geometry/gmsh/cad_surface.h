/// \file
/// Internal. A surface of Gmsh's current model, to the last digit.
#pragma once

#include <hpgoal/geometry/cell_map.h>

namespace hpgoal::reading
{
/// Gmsh's own projections are good to about 1e-8 at best, and their noise would keep polynomials from converging.
class Surface
{
public:
  explicit Surface(int surface_tag);

  /// True for a plane, and for a surface that is known only by its mesh.
  bool is_flat() const { return flat; }

  /// Only a plane has one.
  const std::optional<Point<3>> &plane_normal() const { return normal; }

  /// Moves points onto the surface by a smooth map. Each should be near the one before.
  void project(std::vector<Point<3>> &points) const;

  /// Those of the nearest point. Gmsh's own search fails or does not end on some surfaces, far from them.
  Point<2> parameters_near(const Point<3> &x) const;

private:
  /// Spheres, cylinders and cones need no parameters, and so their poles and seams do no harm.
  struct Quadric
  {
    Point<3>               centre{}, scale{};
    std::array<double, 10> coefficients{};

    std::array<double, 10> monomials(const Point<3> &x) const;
    /// Newton's step along the gradient.
    Point<3> step(const Point<3> &x) const;
  };

  std::optional<Quadric> fit_quadric() const;
  Point<3>               descend(const Point<3> &x, Point<2> &parameter) const;

  int                     tag;
  bool                    flat = false;
  std::optional<Point<3>> normal;
  std::optional<Quadric>  quadric;
  Point<2>                extent{};
  std::vector<Point<2>>   sample_parameters;
  std::vector<Point<3>>   samples;
  /// The length below which two points count as one.
  double noise = 0;
};
} // namespace hpgoal::reading
