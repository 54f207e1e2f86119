// Any definitions (the first line) and expression (the rest) are refused, or can be differentiated and bounded.
#include <hpgoal/input/expression/scope.h>

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const char *data, std::size_t size)
{
  using namespace hpgoal;
  const std::string text(data, size);
  const std::size_t cut = text.find('\n') + 1;
  Function          function;
  try
    {
      function = expression::Scope({text.substr(0, cut)}).function("Source", {text.substr(cut)}, all_variables);
    }
  catch (const InputError &)
    {
      return 0;
    }
  if (!function)
    return 0;

  using enum Variable;
  const std::array<double, 3> points{0, 0.5, 2};
  std::array<double, 3>       value{}, slope{}, curvature{};
  Batch                       batch{points.size()};
  batch.columns.fill(points.data());
  function->evaluate(batch,
                     std::array{Request{value.data()}, Request{slope.data(), u}, Request{curvature.data(), u, s}});

  Intervals box{};
  box.fill({0.25, 1});
  const std::optional<Interval> bounds = function->enclose(box);
  if (!bounds || !(bounds->lower <= bounds->upper))
    std::abort();
  if (!function->has_second_derivative(u, s) && (curvature[1] < 0 || curvature[1] > 0))
    std::abort();
  return 0;
}
