#include <hpgoal/base/quadrature.h>
#include <hpgoal/problem/femm/curves.h>

#include <functional>
#include <numbers>

namespace hpgoal::femm
{
namespace
{
/// Bisects until two Gauss rules agree.
double integral_of(const std::function<double(double)> &f, double from, double to, int depth = 0)
{
  const auto by_rule = [&](const Rule &rule) {
    double sum = 0;
    for (unsigned q = 0; q < rule.size(); ++q)
      sum += rule.weight(q) * f(std::lerp(from, to, rule.point(q)[0]));
    return sum;
  };
  const double fine = by_rule(gauss_rule(16)), middle = (from + to) / 2;
  if (depth >= 40 || !(std::abs(fine - by_rule(gauss_rule(12))) > 1e-13 * (1 + std::abs(fine)) / (to - from)))
    return (to - from) * fine;
  return integral_of(f, from, middle, depth + 1) + integral_of(f, middle, to, depth + 1);
}
} // namespace

double Curve::length() const
{
  return std::abs(to - from) * (angle == 0 ? 1 : angle / 2 / std::sin(angle / 2));
}

Place Curve::centre() const
{
  return (from + to) / 2. + Place(0, 0.5 / std::tan(angle / 2)) * (to - from);
}

// This needs no centre, which for a flat arc is far away.
Place Curve::at(double share) const
{
  return from + (to - from) * (angle == 0 ? Place(share)
                                          : std::sin(share * angle / 2) / std::sin(angle / 2) *
                                                std::polar(1., (share - 1) * angle / 2));
}

std::optional<double> Curve::share_of(Place place, double tolerance) const
{
  if (std::norm(place - from) > 1.01 * std::norm(to - from) ||
      std::min(std::abs(place - from), std::abs(place - to)) <= tolerance)
    return std::nullopt;
  const Place  relative = (place - from) / (to - from);
  const double share =
      angle == 0 ? relative.real() : 2 * std::asin(std::min(1., std::abs(relative) * std::sin(angle / 2))) / angle;
  return share > 0 && share < 1 && std::abs(at(share) - place) <= tolerance ? std::optional(share) : std::nullopt;
}

double Curve::angle_seen_from(Place place) const
{
  const double of_chord = std::arg((to - place) * std::conj(from - place));
  // From within its circle, an arc is seen to turn the way it does.
  const bool is_inside = angle != 0 && std::abs(place - centre()) < std::abs(from - centre());
  return is_inside && of_chord * angle <= 0 ? of_chord + std::copysign(2 * std::numbers::pi, angle) : of_chord;
}

double Curve::area_term(Place origin) const
{
  const double of_chord = (std::conj(from - origin) * (to - origin)).imag() / 2;
  // The series of angle - sin(angle) loses no digits.
  const double square = angle * angle;
  const double excess = square < 1e-3 ? angle * square / 6 * (1 - square / 20 * (1 - square / 42 * (1 - square / 72)))
                                      : angle - std::sin(angle);
  return angle == 0 ? of_chord : of_chord + std::norm(to - from) * excess / (8 * std::pow(std::sin(angle / 2), 2));
}

// The integral of ln(x) dy.
double Curve::inverse_radius_term() const
{
  const Place tangent = length() * (to - from) / std::abs(to - from);
  return length() * integral_of(
                        [&](double t) {
                          return std::log(at(t).real()) * (tangent * std::polar(1., (t - 0.5) * angle)).imag() /
                                 length();
                        },
                        0, 1);
}
} // namespace hpgoal::femm
