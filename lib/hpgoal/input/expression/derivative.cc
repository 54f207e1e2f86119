#include <hpgoal/input/expression/graph.h>
#include <hpgoal/input/expression/tabulated.h>

#include <cmath>
#include <numbers>

namespace hpgoal::expression
{
namespace
{
/// The rules of differentiation. Products and quotients are Op::chain and Op::ratio, so that a factor which vanishes
/// wins over one that is singular, as in u*sqrt(abs(u)) or exp(-1/s^2) at 0.
class Rules
{
public:
  explicit Rules(Graph &target) : graph(target) {}

  /// The derivative of `f`, given those of its arguments.
  Id derivative(Id f, Id da, Id db, Id dc)
  {
    const Op op          = graph[f].op;
    const auto [a, b, c] = graph[f].arguments;
    switch (op)
      {
      case Op::negate:
      case Op::add:
      case Op::subtract: return graph.apply(op, da, db);
      case Op::multiply:
      case Op::chain: return plus(times(da, b), times(a, db));
      case Op::divide:
      case Op::ratio: return graph.value_of(b) ? graph.apply(Op::divide, da, b) : over(minus(da, times(f, db)), b);
      case Op::select: return graph.apply(op, a, db, dc);
      case Op::min: return graph.apply(Op::select, graph.apply(Op::less, b, a), db, da);
      case Op::max: return graph.apply(Op::select, graph.apply(Op::less, a, b), db, da);
      case Op::pow: return plus(times(power_slope(f, a, b), da), times(times(f, graph.apply(Op::log, a)), db));
      case Op::table: return times(table_slope(a, graph[b].value), da);
      case Op::atan2: return over(minus(times(b, da), times(a, db)), plus(square(a), square(b)));
      default: return times(slope(op, f, a), da);
      }
  }

private:
  Id power_slope(Id f, Id base, Id exponent)
  {
    // Dividing spares a second call of pow. At 0 the slope of a fractional power is 0 or infinite.
    if (const std::optional<double> p = graph.value_of(exponent); p && *p != std::floor(*p))
      return times(exponent, over(f, base));
    return times(exponent, graph.apply(Op::pow, base, minus(exponent, one)));
  }

  Id table_slope(Id argument, double table)
  {
    return graph.apply(Op::table, argument, number(Tabulated::number_of(Tabulated::with_number(table).derivative())));
  }

  /// The slope of f = op(a).
  Id slope(Op op, Id f, Id a)
  {
    using namespace std::numbers;
    switch (op)
      {
      case Op::abs: return graph.apply(Op::sign, a);
      case Op::sqrt: return over(number(0.5), f);
      case Op::cbrt: return over(number(1. / 3), square(f));
      case Op::exp: return f;
      case Op::expm1: return graph.apply(Op::exp, a);
      case Op::log: return over(one, a);
      case Op::log1p: return over(one, plus(one, a));
      case Op::log2: return over(number(log2e), a);
      case Op::log10: return over(number(log10e), a);
      case Op::sin: return graph.apply(Op::cos, a);
      case Op::cos: return graph.apply(Op::negate, graph.apply(Op::sin, a));
      case Op::tan: return plus(one, square(f));
      case Op::asin: return over(one, root(minus(one, square(a))));
      case Op::acos: return over(number(-1), root(minus(one, square(a))));
      case Op::atan: return over(one, plus(one, square(a)));
      case Op::sinh: return graph.apply(Op::cosh, a);
      case Op::cosh: return graph.apply(Op::sinh, a);
      case Op::tanh: return minus(one, square(f));
      case Op::asinh: return over(one, root(plus(square(a), one)));
      case Op::acosh: return over(one, root(minus(square(a), one)));
      case Op::atanh: return over(one, minus(one, square(a)));
      case Op::erf: return times(number(2 * inv_sqrtpi), bell(a));
      case Op::erfc: return times(number(-2 * inv_sqrtpi), bell(a));
      default: return Graph::zero; // comparisons and steps
      }
  }

  Id number(double value) { return graph.constant(value); }
  Id plus(Id a, Id b) { return graph.apply(Op::add, a, b); }
  Id minus(Id a, Id b) { return graph.apply(Op::subtract, a, b); }
  Id times(Id a, Id b) { return graph.apply(Op::chain, a, b); }
  Id over(Id a, Id b) { return graph.apply(Op::ratio, a, b); }
  Id square(Id a) { return graph.apply(Op::multiply, a, a); }
  Id root(Id a) { return graph.apply(Op::sqrt, a); }
  Id bell(Id a) { return graph.apply(Op::exp, graph.apply(Op::negate, square(a))); }

  static constexpr Id one = Graph::one;
  Graph              &graph;
};
} // namespace

Id Graph::derivative(Id root, Variable by)
{
  Rules           rules(*this);
  std::vector<Id> slopes(root + 1, zero);
  for (const Id id : parts({&root, 1}))
    if (nodes[id].uses.contains(by))
      {
        const auto [a, b, c] = nodes[id].arguments;
        slopes[id] = nodes[id].op == Op::variable ? one : rules.derivative(id, slopes[a], slopes[b], slopes[c]);
      }
  return slopes[root];
}
} // namespace hpgoal::expression
