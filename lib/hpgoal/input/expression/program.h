/// \file
/// Internal. Expressions compiled to a list of vector instructions.
#pragma once

#include <hpgoal/input/expression/graph.h>

namespace hpgoal::expression
{
/// Computes several expressions at once, and what they have in common only once. Each instruction works on a block of
/// points, so that the cost of interpreting it is shared between them.
class Program
{
public:
  Program(const Graph &graph, std::span<const Id> roots);

  /// Writes the k-th root to `requests[k].out`.
  void run(const Batch &batch, std::span<const Request> requests) const;

private:
  struct alignas(pack * sizeof(double)) Block
  {
    static constexpr std::size_t size = 16 * pack;
    std::array<double, size>     values;
  };

  /// A block among the constants or in the workspace.
  struct Slot
  {
    bool          is_constant = true;
    std::uint32_t index       = 0;
  };

  struct Instruction
  {
    Operation::Kernel   kernel;
    std::array<Slot, 3> arguments;
    std::uint32_t       result;
  };

  std::vector<Block>                              constants;
  std::vector<std::pair<Variable, std::uint32_t>> inputs;
  std::vector<Instruction>                        instructions;
  std::vector<Slot>                               outputs;
  std::uint32_t                                   workspace_size = 0;
};
} // namespace hpgoal::expression
