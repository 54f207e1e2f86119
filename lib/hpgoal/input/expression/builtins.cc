#include <hpgoal/input/expression/builtins.h>

#include <algorithm>
#include <numbers>

namespace hpgoal::expression
{
namespace
{
Builtin elementary(Op op)
{
  return {operation(op).arity, [op](Graph &graph, Id a, Id b, Id c) { return graph.apply(op, a, b, c); }};
}

Builtin reciprocal(Op op)
{
  return {1, [op](Graph &graph, Id a, Id, Id) { return graph.apply(Op::divide, Graph::one, graph.apply(op, a)); }};
}

Id ceiling(Graph &graph, Id a, Id /*b*/, Id /*c*/)
{
  return graph.apply(Op::negate, graph.apply(Op::floor, graph.apply(Op::negate, a)));
}

Id hypotenuse(Graph &graph, Id a, Id b, Id /*c*/)
{
  return graph.apply(Op::sqrt, graph.apply(Op::add, graph.apply(Op::multiply, a, a), graph.apply(Op::multiply, b, b)));
}

Id modulo(Graph &graph, Id a, Id b, Id /*c*/)
{
  const Id periods = graph.apply(Op::floor, graph.apply(Op::divide, a, b));
  return graph.apply(Op::subtract, a, graph.apply(Op::multiply, periods, b));
}
} // namespace

const std::map<std::string, Builtin, std::less<>> &builtin_functions()
{
  static const auto functions = [] {
    std::map<std::string, Builtin, std::less<>> all{
        {"ln", elementary(Op::log)},  {"cot", reciprocal(Op::tan)},   {"sec", reciprocal(Op::cos)},
        {"csc", reciprocal(Op::sin)}, {"coth", reciprocal(Op::tanh)}, {"sech", reciprocal(Op::cosh)},
        {"ceil", {1, ceiling}},       {"hypot", {2, hypotenuse}},     {"mod", {2, modulo}}};
    for (int k = 0; k <= static_cast<int>(last_op); ++k)
      if (const Operation &named = operation(static_cast<Op>(k)); !named.name.empty())
        all.emplace(named.name, elementary(named.op));
    return all;
  }();
  return functions;
}

std::optional<Id> builtin_value(Graph &graph, std::string_view name)
{
  if (name == "pi" || name == "π")
    return graph.constant(std::numbers::pi);
  for (std::size_t v = 0; v < n_variables; ++v)
    if (name == variable_names[v])
      return graph.variable(static_cast<Variable>(v));
  return std::nullopt;
}

bool is_reserved(std::string_view name)
{
  constexpr std::array<std::string_view, 12> reserved{"x",  "y",  "z",  "u",  "s",  "ux",
                                                      "uy", "uz", "nx", "ny", "nz", "pi"};
  return std::ranges::find(reserved, name) != reserved.end();
}
} // namespace hpgoal::expression
