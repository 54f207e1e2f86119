/// \file
/// Internal. Polynomials on the unit interval, square or cube in Bernstein's basis, whose coefficients bound them.
#pragma once

#include <hpgoal/base/dense.h>
#include <hpgoal/base/quadrature.h>

namespace hpgoal
{
class Bernstein
{
public:
  /// Through the values on the lattice of `rule` in `dim` directions, or close to them if those are very many.
  Bernstein(const Rule &rule, int dim, const Column &values);

  /// Whether it may have both signs, by more than round-off.
  bool may_change_sign() const;

  /// The share of its range that lies on the side of zero where less of it does.
  double minor_share() const;

  struct Slopes
  {
    /// Bounds on the size of the derivative. The lower one is 0 unless it has one sign.
    double least = 0, most = 0;
  };
  /// Both are 0 if the polynomial is constant in that direction.
  Slopes slopes(int direction) const;

  /// The polynomial on each half, stretched to the whole.
  std::array<Bernstein, 2> halves(int direction) const;
  /// With one coordinate fixed.
  Bernstein at(int direction, double t) const;

  struct Root
  {
    double t = 0, slope = 0;
  };
  /// Where it changes its sign, in ascending order. All other coordinates must be fixed.
  std::vector<Root> roots(int direction) const;

private:
  Index stride(int direction) const;
  /// The only root of a polynomial of one coordinate that is monotone.
  Root single_root() const;

  std::array<Index, 3> sizes{1, 1, 1};
  Column               coefficients;
  double               noise = 0;
};
} // namespace hpgoal
