#include <hpgoal/problem/multiple.h>

namespace hpgoal
{
namespace
{
class Multiple final : public Function::Definition
{
public:
  Multiple(Function of, double by) : function(std::move(of)), factor(by) {}

  bool                      depends_on(Variable variable) const override { return function->depends_on(variable); }
  std::span<const Function> switches() const override { return function->switches(); }

  bool has_second_derivative(Variable first, Variable second) const override
  {
    return function->has_second_derivative(first, second);
  }

  void evaluate(const Batch &batch, std::span<const Request> requests) const override
  {
    function->evaluate(batch, requests);
    for (const Request &request : requests)
      for (double &value : std::span(request.out, batch.size))
        value *= factor;
  }

  std::optional<Interval> enclose(const Intervals &box) const override
  {
    const std::optional<Interval> bounds = function->enclose(box);
    return bounds ? std::optional(Interval{factor * bounds->lower, factor * bounds->upper}) : std::nullopt;
  }

private:
  Function function;
  double   factor;
};
} // namespace

Function multiple_of(const Function &function, double factor)
{
  if (!function || factor == 1)
    return function;
  return Function(std::make_shared<const Multiple>(function, factor)).named(function.name(), function.location());
}
} // namespace hpgoal
