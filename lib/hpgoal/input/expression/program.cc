#include <hpgoal/input/expression/program.h>

#include <algorithm>
#include <cmath>

namespace hpgoal::expression
{
namespace
{
Id repeated_product(Graph &graph, Id base, unsigned n)
{
  if (n <= 1)
    return n == 1 ? base : Graph::one;
  if (n % 2 == 1)
    return graph.apply_verbatim(Op::multiply, repeated_product(graph, base, n - 1), base);
  const Id half = repeated_product(graph, base, n / 2);
  return graph.apply_verbatim(Op::multiply, half, half);
}

/// Whole and half powers as products and a square root.
std::optional<Id> cheap_power(Graph &graph, Id base, Id exponent)
{
  const std::optional<double> p = graph.value_of(exponent);
  if (!p || std::abs(*p) > 64 || 2 * *p != std::floor(2 * *p))
    return std::nullopt;
  Id power = repeated_product(graph, base, static_cast<unsigned>(std::abs(*p)));
  if (*p != std::floor(*p))
    power = graph.apply(Op::multiply, power, graph.apply(Op::sqrt, base));
  return *p < 0 ? graph.apply(Op::divide, Graph::one, power) : power;
}

/// Copies the expressions to `target` in the form that is fastest to compute, and returns their new roots.
std::vector<Id> lower(const Graph &source, std::span<const Id> roots, Graph &target)
{
  std::vector<Id> copies(source.size(), Graph::zero);
  for (const Id id : source.parts(roots))
    {
      const Node &node     = source[id];
      const auto [a, b, c] = node.arguments;
      if (operation(node.op).arity == 0)
        copies[id] = target.import(source, id);
      else if (const auto power = node.op == Op::pow ? cheap_power(target, copies[a], copies[b]) : std::nullopt)
        copies[id] = *power;
      else
        copies[id] = target.apply_verbatim(node.op, copies[a], copies[b], copies[c]);
    }
  std::vector<Id> result(roots.size());
  std::ranges::transform(roots, result.begin(), [&](Id root) { return copies[root]; });
  return result;
}
} // namespace

Program::Program(const Graph &graph, std::span<const Id> roots)
{
  Graph                 lowered;
  const std::vector<Id> results = lower(graph, roots, lowered);
  const std::vector<Id> order   = lowered.parts(results);

  std::vector<unsigned> readers(lowered.size());
  for (const Id id : order)
    for (const Id argument : lowered[id].arguments)
      ++readers[argument];
  for (const Id id : results)
    ++readers[id];

  // A block is used again after its last reader, which keeps the workspace in the first-level cache.
  std::vector<Slot>          slots(lowered.size());
  std::vector<std::uint32_t> vacant;
  for (const Id id : order)
    {
      const Node &node = lowered[id];
      if (node.op == Op::constant)
        {
          slots[id] = {true, static_cast<std::uint32_t>(constants.size())};
          constants.emplace_back().values.fill(node.value);
        }
      else if (node.op == Op::variable)
        {
          slots[id] = {false, workspace_size++};
          inputs.emplace_back(node.variable, slots[id].index);
        }
      else
        {
          if (vacant.empty())
            vacant.push_back(workspace_size++);
          slots[id] = {false, vacant.back()};
          vacant.pop_back();
          const auto [a, b, c] = node.arguments;
          instructions.push_back({operation(node.op).kernel, {slots[a], slots[b], slots[c]}, slots[id].index});
          for (const Id argument : node.arguments)
            if (--readers[argument] == 0 && !slots[argument].is_constant)
              vacant.push_back(slots[argument].index);
        }
    }
  for (const Id id : results)
    outputs.push_back(slots[id]);
}

void Program::run(const Batch &batch, std::span<const Request> requests) const
{
  thread_local std::vector<Block> workspace;
  if (workspace.size() < workspace_size)
    workspace.resize(workspace_size);
  Block *const blocks = workspace.data();
  const auto read = [&](Slot slot) { return (slot.is_constant ? constants.data() : blocks)[slot.index].values.data(); };

  for (std::size_t start = 0; start < batch.size; start += Block::size)
    {
      const std::size_t n = std::min(Block::size, batch.size - start), packs = (n + pack - 1) / pack;
      for (const auto &[variable, index] : inputs)
        {
          // The last pack is filled up with a real point, since odd values take slow paths in the library functions.
          double *const values = blocks[index].values.data();
          std::fill_n(values + (packs - 1) * pack, pack, batch[variable][start]);
          std::copy_n(batch[variable] + start, n, values);
        }
      for (const auto &[kernel, arguments, result] : instructions)
        kernel(packs, read(arguments[0]), read(arguments[1]), read(arguments[2]), blocks[result].values.data());
      for (std::size_t k = 0; k < outputs.size(); ++k)
        std::copy_n(read(outputs[k]), n, requests[k].out + start);
    }
}
} // namespace hpgoal::expression
