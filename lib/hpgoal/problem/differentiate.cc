#include <hpgoal/input/expression/scope.h>
#include <hpgoal/problem/differentiate.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

namespace hpgoal
{
namespace ad
{
namespace
{
/// Adds the request to the pass, unless that has no seed or no output left for it.
bool admit(Pass &pass, const Request &request)
{
  Pass        wider = pass;
  int         order = 0;
  std::size_t index = 0;
  for (const Variable by : {request.first, request.second})
    if (by != Variable::none)
      {
        const auto seed =
            std::ranges::find_if(wider.seeds, [by](Variable v) { return v == by || v == Variable::none; });
        if (seed == wider.seeds.end())
          return false;
        *seed = by;
        index += ++order + (seed - wider.seeds.begin());
      }
  if (wider.out[index] != nullptr)
    return false;
  wider.out[index] = request.out;
  wider.order      = std::max(wider.order, order);
  pass             = wider;
  return true;
}
} // namespace

Usage Law::traced_run(const Batch &batch, const Pass &pass) const
{
  // A formula may evaluate another law.
  const VariableSet outer    = std::exchange(compared, {});
  const Usage       usage    = run(batch, pass);
  const VariableSet branches = std::exchange(compared, outer);
  return branches.empty() ? usage : (usage + Usage{branches, {}}).bent();
}

void Law::checked_run(const Batch &batch, const Pass &pass) const
{
  const Usage usage = traced_run(batch, pass);
  for (std::size_t v = 0; v < n_variables; ++v)
    if (const auto variable = static_cast<Variable>(v);
        (usage.uses.contains(variable) && !depends_on(variable)) ||
        (usage.curved.contains(variable) && !known.curved.contains(variable)))
      throw SolveError(fmt::format("A law written in C++ uses {} in a way that neither its trial runs nor its list of "
                                   "variables showed. Pass the list of all its variables as the second argument.",
                                   variable_names[v]));
}

void Law::evaluate(const Batch &batch, std::span<const Request> requests) const
{
  Pass pass;
  for (const Request &request : requests)
    if (!admit(pass, request))
      {
        checked_run(batch, std::exchange(pass, {}));
        admit(pass, request);
      }
  checked_run(batch, pass);

  // As in expressions, a derivative by s that does not exist at s = 0 counts as 0.
  for (const Request &request : requests)
    if ((request.first == Variable::s || request.second == Variable::s) && batch[Variable::s] != nullptr)
      for (std::size_t q = 0; q < batch.size; ++q)
        if (batch[Variable::s][q] == 0 && !std::isfinite(request.out[q]))
          request.out[q] = 0;
}

void Law::settle_usage(std::optional<VariableSet> listed, VariableSet arguments)
{
  // Coordinates are plain doubles, whose use cannot be seen.
  known = Usage{listed.value_or(position_variables), {}}.bent();
  if (listed || arguments.empty())
    return;

  // The same points on every rank. Half are of order one, and the others spread over many decades.
  std::minstd_rand                random;
  std::array<double, n_variables> point{};
  Batch                           batch{1};
  for (int trial = 0; trial < 1000; ++trial)
    {
      for (std::size_t v = 0; v < n_variables; ++v)
        {
          const auto   variable = static_cast<Variable>(v);
          const double unit     = 2. * static_cast<double>(random()) / std::minstd_rand::max() - 1;
          const int    decades  = trial % 2 == 0 ? 0 : position_variables.contains(variable) ? 3 : 12;
          point[v] = trial == 0 ? 0 : unit * std::pow(10., static_cast<int>(random() % (2 * decades + 1)) - decades);
          if (variable == Variable::s || variable == Variable::mu || variable == Variable::stored_energy)
            point[v] = std::abs(point[v]);
          batch[variable] = &point[v];
        }
      try
        {
          known = known + traced_run(batch, {});
        }
      catch (const std::exception &)
        {
          // A formula may refuse a trial point. What it uses at real ones is still checked.
          continue;
        }
    }
}
} // namespace ad

Function parse_function(std::string_view text)
{
  if (text.empty())
    throw InputError({}, "An expression is empty. Write one, such as 1 + u^2.");
  return expression::Scope().function("Expression", {std::string(text)}, all_variables);
}
} // namespace hpgoal
