/// \file
/// Internal. The elementary operations that expressions are made of.
#pragma once

#include <cstddef>
#include <string_view>

namespace hpgoal::expression
{
enum class Op : unsigned char
{
  constant,
  variable,
  negate,
  add,
  subtract,
  multiply,
  divide,
  chain, ///< a product that is 0 where either factor is, even if the other is not finite; for derivatives
  ratio, ///< a quotient that is 0 where the divisor is; for derivatives
  table, ///< of the first argument; the second is a constant, its Tabulated::number_of()
  less,
  less_equal,
  equal,
  select,
  sign,
  floor,
  abs,
  min,
  max,
  pow,
  sqrt,
  cbrt,
  exp,
  expm1,
  log,
  log1p,
  log2,
  log10,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  atan2,
  sinh,
  cosh,
  tanh,
  asinh,
  acosh,
  atanh,
  erf,
  erfc
};

inline constexpr Op last_op = Op::erfc;

/// Kernels work on whole packs of values. With no scalar remainder loop, which would round in another way than the
/// vector routines do, a point's result does not depend on its place in a batch.
inline constexpr std::size_t pack = 8;

struct Operation
{
  /// The result must not overlap an argument.
  using Kernel = void (*)(std::size_t packs, const double *a, const double *b, const double *c, double *result);

  Op               op;
  std::string_view name; ///< empty unless users call it as a function
  int              arity                        = 0;
  double (*apply)(double a, double b, double c) = nullptr;
  Kernel kernel                                 = nullptr;
};

const Operation &operation(Op op);
} // namespace hpgoal::expression
