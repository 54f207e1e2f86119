#include <hpgoal/input/expression/function.h>
#include <hpgoal/input/expression/program.h>
#include <hpgoal/input/expression/tabulated.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <mutex>
#include <numbers>
#include <set>

namespace hpgoal::expression
{
namespace
{
/// The limit at s = 0 of what a request asks for at one point, or NaN if it does not settle.
double limit_at_zero(const Function::Definition &function, const Batch &batch, std::size_t point, Request request)
{
  std::array<double, 2>           values{};
  constexpr std::array<double, 2> small{1e-30, 1e-35};
  for (std::size_t k = 0; k < small.size(); ++k)
    {
      Batch single{1};
      for (std::size_t v = 0; v < n_variables; ++v)
        single.columns[v] = batch.columns[v] == nullptr ? nullptr : batch.columns[v] + point;
      single[Variable::s] = &small[k];
      request.out         = &values[k];
      function.evaluate(single, {&request, 1});
    }
  if (std::abs(values[1] - values[0]) <= 1e-10 * std::abs(values[1]))
    return values[1];
  return std::abs(values[1]) < 0.5 * std::abs(values[0]) ? 0 : std::numeric_limits<double>::quiet_NaN();
}

class Expression final : public Function::Definition
{
public:
  Expression(Graph nodes, Id top, std::vector<Function> of_steps = {})
      : graph(std::move(nodes)), root(top), derived(graph), switch_functions(std::move(of_steps))
  {
  }

  std::span<const Function> switches() const override { return switch_functions; }

  bool depends_on(Variable variable) const override { return graph[root].uses.contains(variable); }

  /// Kinks and jumps count, though the derivative is zero beside them: abs(u) is not linear.
  bool has_second_derivative(Variable first, Variable second) const override
  {
    if (!depends_on(first) || !depends_on(second))
      return false;
    if (graph[root].jumps.contains(first) || graph[root].jumps.contains(second))
      return true;
    const std::scoped_lock lock(mutex);
    const Id               by_first = slope(first), by_second = slope(second);
    return derived[by_first].uses.contains(second) || derived[by_second].uses.contains(first);
  }

  std::optional<Interval> enclose(const Intervals &box) const override { return graph.enclose(root, box); }

  void evaluate(const Batch &batch, std::span<const Request> requests) const override
  {
    program_for(requests).run(batch, requests);
    if (depends_on(Variable::s) && std::count(batch[Variable::s], batch[Variable::s] + batch.size, 0.) > 0)
      take_limits(batch, requests);
  }

private:
  /// Laws such as tanh(s)/s read 0/0 where the gradient vanishes. A derivative by s is set to 0 there, since it enters
  /// every form multiplied by s.
  void take_limits(const Batch &batch, std::span<const Request> requests) const
  {
    for (std::size_t i = 0; i < batch.size; ++i)
      if (batch[Variable::s][i] == 0 &&
          std::ranges::any_of(requests, [i](const Request &request) { return std::isnan(request.out[i]); }))
        for (const Request &request : requests)
          request.out[i] = request.first == Variable::s || request.second == Variable::s
                               ? 0
                               : limit_at_zero(*this, batch, i, request);
  }

  Id slope(Variable by) const
  {
    std::optional<Id> &known = slopes[static_cast<std::size_t>(by)];
    if (!known)
      known = derived.derivative(root, by);
    return *known;
  }

  const Program &program_for(std::span<const Request> requests) const
  {
    const auto same = [](const Request &a, const Request &b) { return a.first == b.first && a.second == b.second; };
    const std::scoped_lock lock(mutex);
    for (const auto &[served, program] : programs)
      if (std::ranges::equal(served, requests, same))
        return program;

    std::vector<Id> roots;
    for (const Request &request : requests)
      {
        const auto [first, second] = std::minmax(request.first, request.second);
        const Id once              = first == Variable::none ? root : slope(first);
        roots.push_back(second == Variable::none ? once : derived.derivative(once, second));
      }
    return programs.emplace_back(std::vector(requests.begin(), requests.end()), Program(derived, roots)).second;
  }

  Graph graph;
  Id    root;

  // Derivatives are taken, and programs compiled, when they are first asked for.
  mutable std::mutex                                           mutex;
  mutable Graph                                                derived;
  mutable std::array<std::optional<Id>, n_variables>           slopes;
  mutable std::deque<std::pair<std::vector<Request>, Program>> programs;

  std::vector<Function> switch_functions;
};

/// Each costs an evaluation in every cell. A table that is typed as many cases is better left to plain quadrature.
constexpr std::size_t most_switches = 64;

bool is_kink(Op op)
{
  return op == Op::abs || op == Op::min || op == Op::max;
}

/// The smooth expressions that those with kinks are pieced together from: |x| - 1 gives x - 1 and -x - 1. A polynomial
/// could not follow the kink, and would miss the narrow band in |x| < 0.001. If they are too many, the kinks stay.
std::set<Id> smooth_branches(Graph &graph, const std::set<Id> &kinked)
{
  std::set<Id> smooth, open = kinked;
  for (std::size_t n_steps = 0; !open.empty(); ++n_steps)
    {
      if (smooth.size() + open.size() > most_switches || n_steps > 4 * most_switches)
        return kinked;
      const Id              id    = open.extract(open.begin()).value();
      const std::vector<Id> parts = graph.parts({&id, 1});
      const auto kink = std::find_if(parts.rbegin(), parts.rend(), [&](Id part) { return is_kink(graph[part].op); });
      if (kink == parts.rend())
        {
          smooth.insert(id);
          continue;
        }
      const Node node  = graph[*kink];
      const Id   first = node.arguments[0],
               second  = node.op == Op::abs ? graph.apply(Op::subtract, Graph::zero, first) : node.arguments[1];
      open.insert({graph.substituted(id, {{*kink, first}}), graph.substituted(id, {{*kink, second}})});
    }
  return smooth;
}

/// For each comparison, step and kink in the expression, a function that changes its sign there.
std::vector<Function> switches_of(Graph graph, Id root)
{
  // A kink that only enters a comparison or a step is none of the whole expression.
  std::set<Id>          switches, entering_directly{root};
  const std::vector<Id> parts = graph.parts({&root, 1});
  for (auto id = parts.rbegin(); id != parts.rend(); ++id)
    {
      const Op op          = graph[*id].op;
      const auto [a, b, c] = graph[*id].arguments;
      const bool is_step   = op == Op::less || op == Op::less_equal || op == Op::sign || op == Op::floor;
      if (!is_step && !entering_directly.contains(*id))
        continue;
      if (!is_step)
        entering_directly.insert({a, b, c});

      if (op == Op::less || op == Op::less_equal || op == Op::min || op == Op::max)
        switches.insert(graph.apply(Op::subtract, std::min(a, b), std::max(a, b)));
      else if (op == Op::sign || op == Op::abs)
        switches.insert(a);
      else if (op == Op::table && Tabulated::with_number(graph[b].value).kinks().size() <= most_switches / 2)
        for (const double kink : Tabulated::with_number(graph[b].value).kinks())
          switches.insert(graph.apply(Op::subtract, a, graph.constant(kink)));
      else if (op == Op::floor)
        switches.insert(graph.apply(Op::sin, graph.apply(Op::multiply, graph.constant(std::numbers::pi), a)));
    }
  switches = smooth_branches(graph, switches);

  std::vector<Function> functions;
  for (const Id id : switches)
    if (switches.size() <= most_switches && !graph.value_of(id))
      {
        Graph    own;
        const Id top = own.import(graph, id);
        functions.emplace_back(std::make_shared<Expression>(std::move(own), top));
      }
  return functions;
}
} // namespace

Function make_function(Graph graph, Id root)
{
  std::vector<Function> switches = switches_of(graph, root);
  return Function(std::make_shared<Expression>(std::move(graph), root, std::move(switches)));
}
} // namespace hpgoal::expression
