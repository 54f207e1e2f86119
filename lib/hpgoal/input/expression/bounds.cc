#include <hpgoal/input/expression/graph.h>
#include <hpgoal/input/expression/tabulated.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

// Rounding is monotone, so the four basic operations need no outward rounding to enclose what a program computes.
// Library functions are widened by more than their error.

namespace hpgoal::expression
{
namespace
{
using std::numbers::pi;
constexpr double   infinity = std::numeric_limits<double>::infinity();
constexpr Interval everything{-infinity, infinity};

Interval hull(std::initializer_list<double> values)
{
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); }))
    return everything;
  return {std::min(values), std::max(values)};
}

bool contains(Interval a, double value)
{
  return a.lower <= value && value <= a.upper;
}

Interval clip(Interval a, double lower, double upper)
{
  return {std::clamp(a.lower, lower, upper), std::clamp(a.upper, lower, upper)};
}

Interval widen(Interval a, double units = 16)
{
  const double margin = units * std::numeric_limits<double>::epsilon();
  return {a.lower * (a.lower > 0 ? 1 - margin : 1 + margin), a.upper * (a.upper > 0 ? 1 + margin : 1 - margin)};
}

Interval magnitude(Interval a)
{
  return {std::max({0., a.lower, -a.upper}), std::max(-a.lower, a.upper)};
}

Interval truth(bool always, bool never)
{
  return {always ? 1. : 0., never ? 0. : 1.};
}

Interval product(Interval a, Interval b)
{
  const auto times = [](double p, double q) { return p == 0 || q == 0 ? 0 : p * q; };
  return hull({times(a.lower, b.lower), times(a.lower, b.upper), times(a.upper, b.lower), times(a.upper, b.upper)});
}

Interval quotient(Interval a, Interval b)
{
  if (!contains(b, 0))
    return hull({a.lower / b.lower, a.lower / b.upper, a.upper / b.lower, a.upper / b.upper});
  if (b.lower == 0 && b.upper > 0)
    return widen(product(a, {1 / b.upper, infinity}));
  if (b.upper == 0 && b.lower < 0)
    return widen(product(a, {-infinity, 1 / b.lower}));
  return everything;
}

Interval power(Interval a, Interval b)
{
  if (b.lower == b.upper && b.lower == std::floor(b.lower))
    {
      // Each of the multiplications that make an integer power rounds.
      const double   n    = std::abs(b.lower);
      const Interval base = std::fmod(n, 2) == 0 ? magnitude(a) : a;
      const Interval size = widen(hull({std::pow(base.lower, n), std::pow(base.upper, n)}), 16 + std::min(n, 64.));
      return b.lower < 0 ? quotient({1, 1}, size) : size;
    }
  if (a.lower == -infinity || (a.lower < 0 && std::floor(b.upper) >= b.lower))
    return everything;
  a = {a.lower > 0 ? a.lower : 0, a.upper > 0 ? a.upper : 0};
  return widen(hull({std::pow(a.lower, b.lower), std::pow(a.lower, b.upper), std::pow(a.upper, b.lower),
                     std::pow(a.upper, b.upper)}),
               80);
}

/// Whether `a` has, or comes within rounding of, a point `first + k period`.
bool meets(Interval a, double first, double period)
{
  const double slack = 1e-14 * (1 + magnitude(a).upper);
  return !(std::floor((a.upper + slack - first) / period) < (a.lower - slack - first) / period);
}

Interval wave(Interval a, Interval at_ends, double crest)
{
  return {meets(a, crest + pi, 2 * pi) ? -1 : at_ends.lower, meets(a, crest, 2 * pi) ? 1 : at_ends.upper};
}

Interval angle(Interval y, Interval x)
{
  if (contains(y, 0) && x.lower <= 0)
    return widen({y.lower < 0 ? -pi : 0, y.upper > 0 || x.lower < 0 ? pi : 0});
  return widen(hull({std::atan2(y.lower, x.lower), std::atan2(y.lower, x.upper), std::atan2(y.upper, x.lower),
                     std::atan2(y.upper, x.upper)}));
}

Interval bounds(Op op, Interval a, Interval b, Interval c)
{
  const auto ends = [op](Interval t) {
    return hull({operation(op).apply(t.lower, 0, 0), operation(op).apply(t.upper, 0, 0)});
  };
  switch (op)
    {
    case Op::add: return hull({a.lower + b.lower, a.upper + b.upper});
    case Op::subtract: return hull({a.lower - b.upper, a.upper - b.lower});
    case Op::multiply:
    case Op::chain: return product(a, b);
    case Op::divide: return quotient(a, b);
    case Op::ratio: return contains(b, 0) ? everything : quotient(a, b);
    case Op::table: return Tabulated::with_number(b.lower).range(a);
    case Op::less: return truth(a.upper < b.lower, a.lower >= b.upper);
    case Op::less_equal: return truth(a.upper <= b.lower, a.lower > b.upper);
    case Op::equal: return truth(a.lower == b.upper && a.upper == b.lower, a.upper < b.lower || a.lower > b.upper);
    case Op::select:
      if (!contains(a, 0))
        return b;
      return a.lower == a.upper ? c : hull({b.lower, b.upper, c.lower, c.upper});
    case Op::negate:
    case Op::sign:
    case Op::floor: return ends(a);
    case Op::abs: return magnitude(a);
    case Op::min: return {std::min(a.lower, b.lower), std::min(a.upper, b.upper)};
    case Op::max: return {std::max(a.lower, b.lower), std::max(a.upper, b.upper)};
    case Op::pow: return power(a, b);
    case Op::sqrt: return ends(clip(a, 0, infinity));
    case Op::log:
    case Op::log2:
    case Op::log10: return widen(ends(clip(a, 0, infinity)));
    case Op::log1p: return widen(ends(clip(a, -1, infinity)));
    case Op::acosh: return widen(ends(clip(a, 1, infinity)));
    case Op::asin:
    case Op::acos:
    case Op::atanh: return widen(ends(clip(a, -1, 1)));
    case Op::sin: return widen(wave(a, ends(a), pi / 2));
    case Op::cos: return widen(wave(a, ends(a), 0));
    case Op::tan: return meets(a, pi / 2, pi) ? everything : widen(ends(a));
    case Op::atan2: return angle(a, b);
    case Op::cosh: return widen(ends(magnitude(a)));
    default: return widen(ends(a)); // the monotone functions
    }
}

/// Whether arguments that are numbers may give a result that is none.
bool may_fail(Op op, Interval a, Interval b)
{
  if (std::isinf(magnitude(a).upper) || std::isinf(magnitude(b).upper))
    return true;
  switch (op)
    {
    case Op::divide: return contains(a, 0) && contains(b, 0);
    case Op::pow: return a.lower < 0 && (b.lower != b.upper || b.lower != std::floor(b.lower));
    case Op::sqrt:
    case Op::log:
    case Op::log2:
    case Op::log10: return a.lower < 0;
    case Op::log1p: return a.lower < -1;
    case Op::acosh: return a.lower < 1;
    case Op::asin:
    case Op::acos:
    case Op::atanh: return magnitude(a).upper > 1;
    default: return false;
    }
}

struct Range
{
  Interval numbers;
  bool     may_be_nan = false;
};

/// A NaN passes through every operation but these: it fails a comparison, is a true condition, and NaN^0 = 1^NaN = 1.
Range range_of(Op op, const Range &a, const Range &b, const Range &c)
{
  const bool tainted = a.may_be_nan || b.may_be_nan;
  if (op == Op::select)
    {
      const Interval condition = a.may_be_nan ? hull({a.numbers.lower, a.numbers.upper, 1}) : a.numbers;
      return {bounds(op, condition, b.numbers, c.numbers),
              (b.may_be_nan && magnitude(condition).upper > 0) || (c.may_be_nan && contains(condition, 0))};
    }
  const Interval numbers = bounds(op, a.numbers, b.numbers, c.numbers);
  if (op == Op::less || op == Op::less_equal || op == Op::equal)
    return {{tainted ? 0 : numbers.lower, numbers.upper}};
  return {op == Op::pow && tainted ? hull({numbers.lower, numbers.upper, 1}) : numbers,
          tainted || may_fail(op, a.numbers, b.numbers)};
}
} // namespace

Interval Graph::enclose(Id root, const Intervals &box) const
{
  thread_local std::vector<Range> ranges;
  ranges.resize(std::max<std::size_t>(ranges.size(), root + 1));
  for (Id id = 0; id <= root; ++id)
    {
      const Node &node     = nodes[id];
      const auto [a, b, c] = node.arguments;
      if (node.op == Op::constant)
        ranges[id] = {hull({node.value}), std::isnan(node.value)};
      else if (node.op == Op::variable)
        ranges[id] = {box[static_cast<std::size_t>(node.variable)]};
      else
        ranges[id] = range_of(node.op, ranges[a], ranges[b], ranges[c]);
    }
  return ranges[root].numbers;
}

Interval Graph::enclose_strictly(Id root, const std::map<Id, Interval> &given) const
{
  std::vector<Range> ranges(root + 1);
  for (const Id id : parts({&root, 1}))
    if (const Node &node = nodes[id]; given.contains(id))
      ranges[id] = {given.at(id)};
    else if (node.op == Op::constant || node.op == Op::variable)
      ranges[id] = {hull({node.value}), std::isnan(node.value)};
    else
      ranges[id] = range_of(node.op, ranges[node.arguments[0]], ranges[node.arguments[1]], ranges[node.arguments[2]]);
  const auto [numbers, may_be_undefined] = ranges[root];
  return may_be_undefined ? Interval{-INFINITY, INFINITY} : numbers;
}
} // namespace hpgoal::expression
