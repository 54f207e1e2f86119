/// \file
/// Internal. Expressions as a graph in which equal subexpressions are one node.
#pragma once

#include <hpgoal/base/variable_set.h>
#include <hpgoal/input/expression/operation.h>

#include <cstdint>
#include <map>
#include <tuple>
#include <vector>

namespace hpgoal::expression
{
/// A node's index. Arguments come before their users, so every walk is a loop and depth costs no stack.
using Id = std::uint32_t;

struct Node
{
  Op                op = Op::constant;
  std::array<Id, 3> arguments{}; ///< those beyond the arity are Graph::zero
  double            value    = 0;
  Variable          variable = Variable::none;
  VariableSet       uses;  ///< the variables that it depends on
  VariableSet       jumps; ///< those that reach it through a comparison or a step
};

class Graph
{
public:
  static constexpr Id zero = 0, one = 1;

  Graph();

  Id constant(double value);
  Id variable(Variable which);
  /// Folds constants and drops neutral terms.
  Id apply(Op op, Id a, Id b = zero, Id c = zero);
  /// Takes the operation as it is.
  Id apply_verbatim(Op op, Id a, Id b = zero, Id c = zero);
  /// Copies an expression from another graph.
  Id import(const Graph &other, Id root);
  /// The expression with other nodes in place of some of its parts. Those are taken as they are.
  Id substituted(Id root, std::map<Id, Id> changes);

  const Node           &operator[](Id id) const { return nodes[id]; }
  std::size_t           size() const { return nodes.size(); }
  std::optional<double> value_of(Id id) const;

  /// The nodes that these are made of, themselves included, in ascending order.
  std::vector<Id> parts(std::span<const Id> roots) const;

  /// Where a derivative is infinite, as that of sqrt(u) at 0, it evaluates to 0.
  Id derivative(Id root, Variable by);

  /// Bounds on the values that are numbers, by interval arithmetic over all nodes up to the root.
  Interval enclose(Id root, const Intervals &box) const;

  /// The same with these bounds for some nodes, and no variables. They are infinite if the root may not be a number.
  Interval enclose_strictly(Id root, const std::map<Id, Interval> &given) const;

private:
  Id                intern(const Node &node);
  std::optional<Id> simplify_sum(Op op, Id a, Id b);
  std::optional<Id> simplify_product(Op op, Id a, Id b);
  std::optional<Id> simplify(Op op, Id a, Id b, Id c);

  std::vector<Node>                                                        nodes;
  std::map<std::tuple<Op, std::array<Id, 3>, std::uint64_t, Variable>, Id> known;
};
} // namespace hpgoal::expression
