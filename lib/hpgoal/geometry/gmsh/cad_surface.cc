#include <hpgoal/geometry/gmsh/cad.h>
#include <hpgoal/geometry/gmsh/cad_surface.h>
#include <hpgoal/geometry/point.h>

#include <Eigen/QR>
#include <gmsh.h>

namespace hpgoal::reading
{
namespace
{
bool are_coplanar(const std::vector<Point<3>> &points, double noise)
{
  const auto farthest = [&](const auto &measure) {
    return std::ranges::max(points, {}, [&](const Point<3> &x) { return measure(x - points[0]); }) - points[0];
  };
  const Point<3> along  = farthest([](const Point<3> &x) { return norm(x); });
  const Point<3> normal = cross(along, farthest([&](const Point<3> &x) { return norm(cross(along, x)); }));
  const auto     height = [&](const Point<3> &x) { return std::abs(dot(normal, x)); };
  return height(farthest(height)) <= noise * norm(normal);
}

/// From points spread over the parameters of a flat surface.
std::optional<Point<3>> normal_of_plane(int tag)
{
  std::vector<double> lower, upper;
  gmsh::model::getParametrizationBounds(2, tag, lower, upper);
  const auto at = [&](double u, double v) {
    return values_of(2, tag, {std::lerp(lower[0], upper[0], u), std::lerp(lower[1], upper[1], v)})[0];
  };
  const Point<3> normal = cross(at(0.9, 0.5) - at(0.1, 0.5), at(0.5, 0.9) - at(0.5, 0.1));
  return norm(normal) > 0 ? std::optional((1 / norm(normal)) * normal) : std::nullopt;
}
} // namespace

Surface::Surface(int surface_tag) : tag(surface_tag), flat(has_no_curvature(2, surface_tag))
{
  if (flat && !is_discrete(2, tag))
    normal = normal_of_plane(tag);
  if (flat)
    return;
  std::vector<double> lower, upper, parameters;
  gmsh::model::getParametrizationBounds(2, tag, lower, upper);
  extent          = {upper[0] - lower[0], upper[1] - lower[1]};
  constexpr int n = 48;
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      {
        const Point<2> at{lower[0] + (i + 0.5) / n * extent[0], lower[1] + (j + 0.5) / n * extent[1]};
        sample_parameters.push_back(at);
        parameters.insert(parameters.end(), at.begin(), at.end());
      }
  samples = values_of(2, tag, parameters);

  Bounds<3> bounds;
  for (const Point<3> &x : samples)
    bounds.add(x);
  noise = 1e-14 * bounds.diameter() + 8 * bounds.round_off();
  flat  = are_coplanar(samples, noise);
  if (flat)
    normal = normal_of_plane(tag);
  else
    quadric = fit_quadric();
}

std::array<double, 10> Surface::Quadric::monomials(const Point<3> &x) const
{
  const double a = (x[0] - centre[0]) / scale[0], b = (x[1] - centre[1]) / scale[1], c = (x[2] - centre[2]) / scale[2];
  return {1, a, b, c, a * a, b * b, c * c, b * c, a * c, a * b};
}

Point<3> Surface::Quadric::step(const Point<3> &x) const
{
  const std::array<double, 10> m = monomials(x), &k = coefficients;
  const Point<3>               gradient{(k[1] + 2 * k[4] * m[1] + k[8] * m[3] + k[9] * m[2]) / scale[0],
                          (k[2] + 2 * k[5] * m[2] + k[7] * m[3] + k[9] * m[1]) / scale[1],
                          (k[3] + 2 * k[6] * m[3] + k[7] * m[2] + k[8] * m[1]) / scale[2]};
  return (-dot(k, m) / std::max(dot(gradient, gradient), std::numeric_limits<double>::min())) * gradient;
}

std::optional<Surface::Quadric> Surface::fit_quadric() const
{
  Bounds<3> bounds;
  for (const Point<3> &x : samples)
    bounds.add(x);
  Quadric fit{0.5 * (bounds.lower + bounds.upper), 0.5 * (bounds.upper - bounds.lower)};
  Matrix  table(samples.size(), 10);
  for (Index row = 0; row < table.rows(); ++row)
    {
      const std::array<double, 10> monomials = fit.monomials(samples[row]);
      for (Index k = 0; k < 10; ++k)
        table(row, k) = monomials[k];
    }

  // Pivoting puts last the monomial that the others come closest to representing.
  const Eigen::ColPivHouseholderQR<Matrix> qr(table);
  const auto coefficient = [&](Index k) -> double & { return fit.coefficients[qr.colsPermutation().indices()[k]]; };
  coefficient(9)         = 1;
  for (Index i = 8; i >= 0; --i)
    for (Index j = i + 1; j < 10; ++j)
      coefficient(i) -= qr.matrixQR()(i, j) * coefficient(j) / qr.matrixQR()(i, i);
  if (std::ranges::all_of(samples, [&](const Point<3> &x) { return norm(fit.step(x)) <= 2 * noise; }))
    return fit;
  return std::nullopt;
}

Point<3> Surface::descend(const Point<3> &x, Point<2> &parameter) const
{
  // Wide differences give tangents that are slightly wrong but free of noise, and only the latter matters here.
  constexpr double width = 1e-3;
  const double     du = width * extent[0], dv = width * extent[1];
  Point<3>         foot{};
  for (int iteration = 0; iteration < 60; ++iteration)
    {
      const auto [u, v]              = parameter;
      const std::vector<Point<3>> at = values_of(2, tag, {u, v, u + du, v, u - du, v, u, v + dv, u, v - dv});
      const Point<3>              a = 0.5 * (at[1] - at[2]), b = 0.5 * (at[3] - at[4]);
      foot                   = at[0];
      const double   damping = 1e-12 * (dot(a, a) + dot(b, b));
      const Point<2> wanted  = solve_columns<2>({{{dot(a, a) + damping, dot(a, b)}, {dot(a, b), dot(b, b) + damping}}},
                                               {dot(a, x - foot), dot(b, x - foot)});
      if (!(norm(wanted[0] * a + wanted[1] * b) > 0.05 * noise))
        break;
      const Point<2> step = std::min(1., 0.1 / (width * norm(wanted))) * wanted;
      parameter           = parameter + Point<2>{step[0] * du, step[1] * dv};
    }
  return foot;
}

Point<2> Surface::parameters_near(const Point<3> &x) const
{
  if (!samples.empty())
    {
      Point<2> parameter = sample_parameters[nearest(samples, x)];
      descend(x, parameter);
      return parameter;
    }
  // The parameters of a plane are affine.
  const std::vector<Point<3>> at = values_of(2, tag, {0, 0, 1, 0, 0, 1});
  const Point<3>              a = at[1] - at[0], b = at[2] - at[0];
  return solve_columns<2>({{{dot(a, a), dot(a, b)}, {dot(a, b), dot(b, b)}}}, {dot(a, x - at[0]), dot(b, x - at[0])});
}

void Surface::project(std::vector<Point<3>> &points) const
{
  if (quadric)
    for (Point<3> &x : points)
      for (int iteration = 0; iteration < 30; ++iteration)
        {
          const Point<3> step = quadric->step(x);
          x                   = x + step;
          if (norm(step) <= noise)
            break;
        }
  else if (!flat)
    {
      Point<2> parameter = sample_parameters[nearest(samples, points[points.size() / 2])];
      for (Point<3> &x : points)
        x = descend(x, parameter);
    }
}
} // namespace hpgoal::reading
