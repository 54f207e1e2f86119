#include <hpgoal/base/dense.h>
#include <hpgoal/problem/range/continued_law.h>

namespace hpgoal
{
namespace
{
class ContinuedLaw final : public Function::Definition
{
public:
  ContinuedLaw(Function original, Variable along, Interval valid, Continuation kind)
      : law(std::move(original)), variable(along), range(valid), how(kind)
  {
  }

  bool depends_on(Variable which) const override { return law->depends_on(which); }
  bool has_second_derivative(Variable first, Variable second) const override
  {
    return law->has_second_derivative(first, second);
  }
  std::span<const Function> switches() const override { return law->switches(); }

  std::optional<Interval> enclose(const Intervals &box) const override
  {
    Intervals inside = box;
    Interval &own    = inside[static_cast<std::size_t>(variable)];
    own = {std::clamp(own.lower, range.lower, range.upper), std::clamp(own.upper, range.lower, range.upper)};
    return law->enclose(inside);
  }

  void evaluate(const Batch &batch, std::span<const Request> requests) const override
  {
    const auto   size   = static_cast<Index>(batch.size);
    const auto   given  = Column::Map(batch[variable], size);
    const Column excess = given - given.max(range.lower).min(range.upper);
    if ((excess == 0).all())
      return law->evaluate(batch, requests);

    const Column moved =
        (how == Continuation::mirror ? Column(given - 2 * excess) : Column(given)).max(range.lower).min(range.upper);
    Batch inside     = batch;
    inside[variable] = moved.data();
    law->evaluate(inside, requests);
    for (const Request &request : requests)
      {
        auto      values = Column::Map(request.out, size);
        const int order  = (request.first == variable ? 1 : 0) + (request.second == variable ? 1 : 0);
        if (how == Continuation::mirror && order == 1)
          values = (excess == 0).select(values, -values);
        else if (how == Continuation::tangent && order == 2)
          values = (excess == 0).select(values, 0.);
        else if (how == Continuation::tangent && order == 0 && request.second == Variable::none)
          {
            Column        slope(size);
            const Request by_variable{slope.data(), variable, request.first};
            law->evaluate(inside, {&by_variable, 1});
            values += (excess != 0 && slope.isFinite()).select(slope * excess, 0.);
          }
      }
  }

private:
  Function     law;
  Variable     variable;
  Interval     range;
  Continuation how;
};
} // namespace

Function continued(const Function &law, Variable variable, Interval range, Continuation how)
{
  return Function(std::make_shared<ContinuedLaw>(law, variable, range, how)).named(law.name(), law.location());
}
} // namespace hpgoal
