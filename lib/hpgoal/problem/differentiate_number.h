/// \file
/// Public, through differentiate.h. The numbers that a law written in C++ computes with.
#pragma once

#include <hpgoal/problem/differentiate_law.h>

// Sacado without its adapters for Teuchos and Kokkos, which take seconds to compile and would have to be linked.
// A file that needs them includes Sacado before this header.
#include <Sacado_ConfigDefs.h>
#pragma push_macro("HAVE_SACADO_TEUCHOSCORE")
#pragma push_macro("HAVE_SACADO_TEUCHOSCOMM")
#pragma push_macro("HAVE_SACADO_TEUCHOSNUMERICS")
#pragma push_macro("HAVE_SACADO_KOKKOSCORE")
#undef HAVE_SACADO_TEUCHOSCORE
#undef HAVE_SACADO_TEUCHOSCOMM
#undef HAVE_SACADO_TEUCHOSNUMERICS
#undef HAVE_SACADO_KOKKOSCORE
#include <Sacado_Fad_SFad.hpp>
#pragma pop_macro("HAVE_SACADO_TEUCHOSCORE")
#pragma pop_macro("HAVE_SACADO_TEUCHOSCOMM")
#pragma pop_macro("HAVE_SACADO_TEUCHOSNUMERICS")
#pragma pop_macro("HAVE_SACADO_KOKKOSCORE")

// Not <cmath>: an unqualified abs(p.x) must find the overload for double.
#include <math.h>

#include <compare>
#include <type_traits>

namespace hpgoal::ad
{
/// A double or one of Sacado's forward types. Sacado's own operators return expression templates, which dangle when a
/// lambda returns them or `auto` holds them. These return values.
template <typename T>
struct Number
{
  T     raw;
  Usage usage;

  Number(double constant = 0) : raw(constant) {}
  Number(const T &value, Usage origin) : raw(value), usage(origin) {}

  Number &operator+=(const Number &other) { return *this = *this + other; }
  Number &operator-=(const Number &other) { return *this = *this - other; }
  Number &operator*=(const Number &other) { return *this = *this * other; }
  Number &operator/=(const Number &other) { return *this = *this / other; }
};

template <typename A>
inline constexpr bool is_number = false;
template <typename T>
inline constexpr bool is_number<Number<T>> = true;

template <typename A, typename B>
concept Operands = (is_number<A> && (is_number<B> || std::is_arithmetic_v<B>)) ||
                   (std::is_arithmetic_v<A> && is_number<B>);
template <typename A, typename B>
using Result = std::conditional_t<is_number<A>, A, B>;

template <typename T>
const T &raw_of(const Number<T> &a)
{
  return a.raw;
}
inline double raw_of(double a)
{
  return a;
}

template <typename A>
Usage usage_of(const A &a)
{
  if constexpr (is_number<A>)
    return a.usage;
  else
    return {};
}

template <typename A>
double value_of(const A &a)
{
  return Sacado::ScalarValue<std::decay_t<decltype(raw_of(a))>>::eval(raw_of(a));
}

// With these, an unqualified call serves a plain double as well as Sacado's types.
using std::abs, std::fabs, std::exp, std::log, std::log10, std::sqrt, std::pow, std::sin, std::cos, std::tan, std::asin,
    std::acos, std::atan, std::atan2, std::sinh, std::cosh, std::tanh;

#define HPGOAL_BINARY(name, formula, origin)                                                                           \
  template <typename A, typename B>                                                                                    \
  requires Operands<A, B> Result<A, B> name(const A &a, const B &b)                                                    \
  {                                                                                                                    \
    return {formula, origin};                                                                                          \
  }
HPGOAL_BINARY(operator+, raw_of(a) + raw_of(b), usage_of(a) + usage_of(b))
HPGOAL_BINARY(operator-, raw_of(a) - raw_of(b), usage_of(a) + usage_of(b))
HPGOAL_BINARY(operator*, raw_of(a) * raw_of(b), usage_of(a) * usage_of(b))
HPGOAL_BINARY(operator/, raw_of(a) / raw_of(b), usage_of(a) * usage_of(b).bent())
HPGOAL_BINARY(atan2, atan2(raw_of(a), raw_of(b)), (usage_of(a) + usage_of(b)).bent())
HPGOAL_BINARY(min, (value_of(b) < value_of(a) ? Result<A, B>(b) : Result<A, B>(a)).raw,
              (usage_of(a) + usage_of(b)).bent())
HPGOAL_BINARY(max, (value_of(a) < value_of(b) ? Result<A, B>(b) : Result<A, B>(a)).raw,
              (usage_of(a) + usage_of(b)).bent())
#undef HPGOAL_BINARY

#define HPGOAL_UNARY(name)                                                                                             \
  template <typename T>                                                                                                \
  Number<T> name(const Number<T> &a)                                                                                   \
  {                                                                                                                    \
    return {name(a.raw), a.usage.bent()};                                                                              \
  }
HPGOAL_UNARY(abs)
HPGOAL_UNARY(fabs)
HPGOAL_UNARY(exp)
HPGOAL_UNARY(log)
HPGOAL_UNARY(log10)
HPGOAL_UNARY(sin)
HPGOAL_UNARY(cos)
HPGOAL_UNARY(tan)
HPGOAL_UNARY(asin)
HPGOAL_UNARY(acos)
HPGOAL_UNARY(atan)
HPGOAL_UNARY(sinh)
HPGOAL_UNARY(cosh)
HPGOAL_UNARY(tanh)
#undef HPGOAL_UNARY

template <typename T>
Number<T> operator+(const Number<T> &a)
{
  return a;
}

template <typename T>
Number<T> operator-(const Number<T> &a)
{
  return {-a.raw, a.usage};
}

/// As in expressions, an infinite slope counts as 0.
template <typename T>
Number<T> sqrt(const Number<T> &a)
{
  return {value_of(a) == 0 ? T(0.) : T(sqrt(a.raw)), a.usage.bent()};
}

/// For a base other than 0. Sacado's own calls std::pow again for each derivative.
template <typename T>
T real_power(const T &base, double exponent)
{
  if constexpr (std::is_same_v<T, double>)
    return std::pow(base, exponent);
  else
    {
      T power;
      power.val()                        = real_power(base.val(), exponent);
      const typename T::value_type slope = exponent * power.val() / base.val();
      for (int k = 0; k < base.size(); ++k)
        power.fastAccessDx(k) = slope * base.fastAccessDx(k);
      return power;
    }
}

template <typename T>
Number<T> pow(const Number<T> &base, double exponent)
{
  if (exponent != std::floor(exponent) || std::abs(exponent) > 64)
    return {value_of(base) == 0 ? T(std::pow(0., exponent)) : real_power(base.raw, exponent), base.usage.bent()};

  // Sacado's pow has no derivatives at 0, and multiplying is faster too.
  Number<T> power = 1, square = base;
  for (auto n = static_cast<unsigned>(std::abs(exponent)); n > 0; n /= 2)
    {
      if (n % 2 == 1)
        power *= square;
      if (n > 1)
        square *= square;
    }
  return exponent < 0 ? 1 / power : power;
}

template <typename T>
Number<T> pow(const std::type_identity_t<Number<T>> &base, const Number<T> &exponent)
{
  if (exponent.usage.uses.empty())
    return pow(base, value_of(exponent));
  const Usage usage = (base.usage + exponent.usage).bent();
  return {value_of(base) == 0 ? T(std::pow(0., value_of(exponent))) : T(pow(base.raw, exponent.raw)), usage};
}

template <typename A, typename B>
requires Operands<A, B> std::partial_ordering operator<=>(const A &a, const B &b)
{
  compared |= usage_of(a).uses | usage_of(b).uses;
  return value_of(a) <=> value_of(b);
}

template <typename A, typename B>
requires Operands<A, B>
bool operator==(const A &a, const B &b)
{
  return std::is_eq(a <=> b);
}
} // namespace hpgoal::ad
