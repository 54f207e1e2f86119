#include <hpgoal/estimate/flat_spots.h>
#include <hpgoal/space/field.h>

namespace hpgoal
{
namespace
{
/// A flat spot lies anywhere in its cell, where degrees gain half of what they do at a vertex, and irregularly.
constexpr double exponent_of_flat_spot = 2.5;
/// A component of the gradient may vanish in the cell if its range comes within this share of its width of zero.
constexpr double reach_beyond_points = 0.5;
/// A law is degenerate if it changes by more than the first share between these two shares of the cell's gradient.
constexpr double                least_degenerate_change = 0.05;
constexpr std::array<double, 2> tiny_gradients{1e-4, 1e-6};

bool may_be_flat(const State &state)
{
  const auto   gradient = state.jet.rightCols(state.dim());
  const Column lowest = gradient.colwise().minCoeff().transpose(), highest = gradient.colwise().maxCoeff().transpose();
  return lowest.max(-highest).maxCoeff() <= reach_beyond_points * (highest - lowest).maxCoeff();
}

bool is_degenerate_when_flat(const Function &law, const State &state)
{
  std::array<double, 2> values{};
  for (std::size_t k = 0; k < values.size(); ++k)
    {
      const double  s = tiny_gradients[k] * state.s.maxCoeff();
      const Request request{&values[k]};
      Batch         batch = state.batch();
      batch.size          = 1;
      batch[Variable::s]  = &s;
      law->evaluate(batch, {&request, 1});
    }
  return std::abs(values[0] - values[1]) > least_degenerate_change * std::abs(values[0]);
}
} // namespace

Vector flat_spot_exponents(const Forms &forms, const Vector &u)
{
  Vector exponents = Vector::Constant(forms.layout->n_owned_cells(), INFINITY);
  if (!forms.problem().law_depends_on(Variable::s))
    return exponents;
  const Field field(*forms.layout, u);
  forms.communicator().together([&] {
    for (const Points &cell : forms.discretization.integration.cells)
      if (const Function &law = forms.discretization.material(cell).diffusion; law->depends_on(Variable::s))
        if (const State state = field.state(cell); may_be_flat(state) && is_degenerate_when_flat(law, state))
          exponents[cell.cell] = exponent_of_flat_spot;
  });
  return exponents;
}
} // namespace hpgoal
