/// \file
/// Internal. Functions of one variable that are given by a table.
#pragma once

#include <hpgoal/base/function.h>

#include <vector>

namespace hpgoal::expression
{
/// A cubic between each two arguments, and constant beyond the first and the last.
class Tabulated
{
public:
  enum class Interpolation
  {
    linear,
    /// With a continuous slope, and no extremum between two rows. The slopes are Fritsch and Butland's.
    smooth
  };

  /// Takes at least two rows of an argument and a value, with rising arguments.
  Tabulated(const std::vector<std::array<double, 2>> &rows, Interpolation interpolation);

  /// An expression holds only numbers, so it refers to a table by this one. Equal tables get the same, and all are
  /// kept for the life of the program.
  static double           number_of(Tabulated table);
  static const Tabulated &with_number(double number);

  double    operator()(double argument) const;
  Tabulated derivative() const;
  /// Bounds on its values.
  Interval range(Interval argument) const;
  /// The arguments at which the slope jumps.
  const std::vector<double> &kinks() const { return arguments_of_kinks; }

  bool operator==(const Tabulated &) const = default;

private:
  /// The coefficients of the powers of the distance from its first argument.
  using Cubic = std::array<double, 4>;

  /// 0 before the first argument, and the number of arguments from the last one on.
  std::size_t piece_at(double argument) const;
  double      start_of(std::size_t piece) const { return arguments[piece > 0 ? piece - 1 : 0]; }

  std::vector<double> arguments, arguments_of_kinks;
  std::vector<Cubic>  pieces;
};
} // namespace hpgoal::expression
