#include <hpgoal/input/expression/operation.h>
#include <hpgoal/input/expression/tabulated.h>

#include <array>
#include <cmath>

// glibc has vector versions of these functions, good to 4 units in the last place, but declares them only under
// -ffast-math, which would also do away with infinities and NaN.
#if defined(__x86_64__) && defined(__GLIBC__) && __GLIBC_MINOR__ >= 35 && !defined(__clang__)
#define HPGOAL_VECTORIZED(name, ...) extern "C" __attribute__((simd("notinbranch"))) double name(__VA_ARGS__) noexcept
HPGOAL_VECTORIZED(pow, double, double);
HPGOAL_VECTORIZED(cbrt, double);
HPGOAL_VECTORIZED(exp, double);
HPGOAL_VECTORIZED(expm1, double);
HPGOAL_VECTORIZED(log, double);
HPGOAL_VECTORIZED(log1p, double);
HPGOAL_VECTORIZED(sin, double);
HPGOAL_VECTORIZED(cos, double);
HPGOAL_VECTORIZED(tan, double);
HPGOAL_VECTORIZED(atan, double);
HPGOAL_VECTORIZED(atan2, double, double);
HPGOAL_VECTORIZED(sinh, double);
HPGOAL_VECTORIZED(cosh, double);
HPGOAL_VECTORIZED(tanh, double);
HPGOAL_VECTORIZED(erf, double);
#endif

namespace hpgoal::expression
{
namespace
{
template <typename Formula>
constexpr int arity_of = std::is_invocable_v<Formula, double>           ? 1
                         : std::is_invocable_v<Formula, double, double> ? 2
                                                                        : 3;

template <typename Formula>
double apply(double a, double b, double c)
{
  if constexpr (arity_of<Formula> == 1)
    return Formula()(a);
  else if constexpr (arity_of<Formula> == 2)
    return Formula()(a, b);
  else
    return Formula()(a, b, c);
}

template <typename Formula>
void kernel(std::size_t packs, const double *a, const double *b, const double *c, double *__restrict result)
{
  for (std::size_t i = 0; i < packs * pack; ++i)
    result[i] = apply<Formula>(a[i], b[i], c[i]);
}

template <typename Formula>
constexpr Operation entry(Op op, std::string_view name, Formula /*formula*/)
{
  return {op, name, arity_of<Formula>, apply<Formula>, kernel<Formula>};
}

// min, max and sign pass a NaN on, so that it is reported and not hidden.
constexpr std::array operations{
    Operation{Op::constant},
    Operation{Op::variable},
    entry(Op::negate, "", [](double a) { return -a; }),
    entry(Op::add, "", [](double a, double b) { return a + b; }),
    entry(Op::subtract, "", [](double a, double b) { return a - b; }),
    entry(Op::multiply, "", [](double a, double b) { return a * b; }),
    entry(Op::divide, "", [](double a, double b) { return a / b; }),
    entry(Op::chain, "", [](double a, double b) { return (b == 0 ? 0 : a) * (a == 0 ? 0 : b); }),
    entry(Op::ratio, "", [](double a, double b) { return b == 0 ? 0 : a / b; }),
    entry(Op::table, "", [](double a, double b) { return Tabulated::with_number(b)(a); }),
    entry(Op::less, "", [](double a, double b) { return a < b ? 1. : 0.; }),
    entry(Op::less_equal, "", [](double a, double b) { return a <= b ? 1. : 0.; }),
    entry(Op::equal, "", [](double a, double b) { return a == b ? 1. : 0.; }),
    entry(Op::select, "if", [](double a, double b, double c) { return a != 0 ? b : c; }),
    entry(Op::sign, "sign", [](double a) { return std::abs(a) > 0 ? std::copysign(1., a) : a; }),
    entry(Op::floor, "floor", [](double a) { return std::floor(a); }),
    entry(Op::abs, "abs", [](double a) { return std::abs(a); }),
    entry(Op::min, "min", [](double a, double b) { return std::isnan(a) || std::isless(a, b) ? a : b; }),
    entry(Op::max, "max", [](double a, double b) { return std::isnan(a) || std::isless(b, a) ? a : b; }),
    entry(Op::pow, "pow", [](double a, double b) { return std::pow(a, b); }),
    entry(Op::sqrt, "sqrt", [](double a) { return std::sqrt(a); }),
    entry(Op::cbrt, "cbrt", [](double a) { return std::cbrt(a); }),
    entry(Op::exp, "exp", [](double a) { return std::exp(a); }),
    entry(Op::expm1, "expm1", [](double a) { return std::expm1(a); }),
    entry(Op::log, "log", [](double a) { return std::log(a); }),
    entry(Op::log1p, "log1p", [](double a) { return std::log1p(a); }),
    entry(Op::log2, "log2", [](double a) { return std::log2(a); }),
    entry(Op::log10, "log10", [](double a) { return std::log10(a); }),
    entry(Op::sin, "sin", [](double a) { return std::sin(a); }),
    entry(Op::cos, "cos", [](double a) { return std::cos(a); }),
    entry(Op::tan, "tan", [](double a) { return std::tan(a); }),
    entry(Op::asin, "asin", [](double a) { return std::asin(a); }),
    entry(Op::acos, "acos", [](double a) { return std::acos(a); }),
    entry(Op::atan, "atan", [](double a) { return std::atan(a); }),
    entry(Op::atan2, "atan2", [](double a, double b) { return std::atan2(a, b); }),
    entry(Op::sinh, "sinh", [](double a) { return std::sinh(a); }),
    entry(Op::cosh, "cosh", [](double a) { return std::cosh(a); }),
    entry(Op::tanh, "tanh", [](double a) { return std::tanh(a); }),
    entry(Op::asinh, "asinh", [](double a) { return std::asinh(a); }),
    entry(Op::acosh, "acosh", [](double a) { return std::acosh(a); }),
    entry(Op::atanh, "atanh", [](double a) { return std::atanh(a); }),
    entry(Op::erf, "erf", [](double a) { return std::erf(a); }),
    entry(Op::erfc, "erfc", [](double a) { return std::erfc(a); })};

constexpr bool is_in_order()
{
  for (std::size_t k = 0; k < operations.size(); ++k)
    if (operations[k].op != static_cast<Op>(k))
      return false;
  return operations.back().op == last_op;
}
static_assert(is_in_order());
} // namespace

const Operation &operation(Op op)
{
  return operations[static_cast<std::size_t>(op)];
}
} // namespace hpgoal::expression
