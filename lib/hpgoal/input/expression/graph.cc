#include <hpgoal/input/expression/graph.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

namespace hpgoal::expression
{
Graph::Graph()
{
  constant(0);
  constant(1);
}

Id Graph::intern(const Node &node)
{
  const auto [place, is_new] = known.try_emplace(
      {node.op, node.arguments, std::bit_cast<std::uint64_t>(node.value), node.variable}, static_cast<Id>(size()));
  if (is_new)
    nodes.push_back(node);
  return place->second;
}

Id Graph::constant(double value)
{
  // -0 becomes 0.
  return intern({.value = value == 0 ? 0 : value});
}

Id Graph::variable(Variable which)
{
  return intern({.op = Op::variable, .variable = which, .uses = {which}});
}

Id Graph::substituted(Id root, std::map<Id, Id> changes)
{
  const auto now = [&](Id id) { return changes.contains(id) ? changes.at(id) : id; };
  for (const Id id : parts({&root, 1}))
    if (const Node node = nodes[id];
        !changes.contains(id) && std::ranges::any_of(node.arguments, [&](Id a) { return now(a) != a; }))
      changes[id] = apply(node.op, now(node.arguments[0]), now(node.arguments[1]), now(node.arguments[2]));
  return now(root);
}

std::optional<double> Graph::value_of(Id id) const
{
  return nodes[id].op == Op::constant ? std::optional(nodes[id].value) : std::nullopt;
}

Id Graph::apply_verbatim(Op op, Id a, Id b, Id c)
{
  if ((op == Op::add || op == Op::multiply || op == Op::chain || op == Op::equal) && a > b)
    std::swap(a, b);
  Node node{op, {a, b, c}};
  for (const Id argument : node.arguments)
    {
      node.uses |= nodes[argument].uses;
      node.jumps |= nodes[argument].jumps;
    }
  if (op == Op::less || op == Op::less_equal || op == Op::equal || op == Op::sign || op == Op::floor)
    node.jumps = node.uses;
  if (op == Op::select)
    node.jumps |= nodes[a].uses;
  return intern(node);
}

Id Graph::apply(Op op, Id a, Id b, Id c)
{
  if (value_of(a) && value_of(b) && value_of(c))
    return constant(operation(op).apply(nodes[a].value, nodes[b].value, nodes[c].value));
  const std::optional<Id> simpler = simplify(op, a, b, c);
  return simpler ? *simpler : apply_verbatim(op, a, b, c);
}

std::optional<Id> Graph::simplify_sum(Op op, Id a, Id b)
{
  if (b == zero)
    return a;
  if (a == zero)
    return op == Op::add ? b : apply(Op::negate, b);
  if (op == Op::add)
    return std::nullopt;
  if (a == b)
    return zero;
  // Laws such as (1 - exp(-s))/s would otherwise lose all their digits near s = 0.
  if (b == one && nodes[a].op == Op::exp)
    return apply(Op::expm1, nodes[a].arguments[0]);
  if (a == one && nodes[b].op == Op::exp)
    return apply(Op::negate, apply(Op::expm1, nodes[b].arguments[0]));
  return std::nullopt;
}

std::optional<Id> Graph::simplify_product(Op op, Id a, Id b)
{
  if (value_of(b))
    std::swap(a, b);
  if (a == zero)
    return zero;
  if (a == one)
    return b;
  if (value_of(a) == -1)
    return apply(Op::negate, b);
  if (a == b)
    return apply(Op::pow, a, constant(2));
  if (op == Op::chain && value_of(a) && std::isfinite(nodes[a].value))
    return apply(Op::multiply, a, b);
  return std::nullopt;
}

std::optional<Id> Graph::simplify(Op op, Id a, Id b, Id c)
{
  const Node first = nodes[a];
  switch (op)
    {
    case Op::add:
    case Op::subtract: return simplify_sum(op, a, b);
    case Op::multiply:
    case Op::chain: return simplify_product(op, a, b);
    case Op::negate: return first.op == Op::negate ? std::optional(first.arguments[0]) : std::nullopt;
    case Op::divide:
    case Op::ratio: return a == zero || b == one ? std::optional(a) : std::nullopt;
    case Op::pow: return b == zero || b == one ? std::optional(b == one ? a : one) : std::nullopt;
    case Op::log:
      if (first.op == Op::add && first.arguments[0] == one)
        return apply(Op::log1p, first.arguments[1]);
      return std::nullopt;
    case Op::select: return value_of(a) || b == c ? std::optional(a == zero ? c : b) : std::nullopt;
    default: return std::nullopt;
    }
}

std::vector<Id> Graph::parts(std::span<const Id> roots) const
{
  // A set and not a mark for each node, so that a small expression in a large graph is cheap.
  std::set<Id> found(roots.begin(), roots.end());
  for (auto id = found.end(); id != found.begin();)
    {
      const Node &node = nodes[*--id];
      found.insert(node.arguments.begin(), node.arguments.end());
    }
  return {found.begin(), found.end()};
}

Id Graph::import(const Graph &other, Id root)
{
  std::map<Id, Id> copies;
  for (const Id id : other.parts({&root, 1}))
    {
      const Node &node     = other[id];
      const auto [a, b, c] = node.arguments;
      copies[id] =
          operation(node.op).arity == 0 ? intern(node) : apply_verbatim(node.op, copies[a], copies[b], copies[c]);
    }
  return copies[root];
}
} // namespace hpgoal::expression
