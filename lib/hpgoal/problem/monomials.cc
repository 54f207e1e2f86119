#include <hpgoal/base/dense.h>
#include <hpgoal/problem/monomials.h>

#include <boost/container/small_vector.hpp>

#include <algorithm>

namespace hpgoal
{
namespace
{
/// The derivative of a product of variables: how often it occurs, which may be never, and what is left of them.
struct DerivedProduct
{
  DerivedProduct(const Monomial &term, Variable first, Variable second)
      : rest(term.variables.begin(), term.variables.end())
  {
    for (const Variable by : {first, second})
      if (by != Variable::none && (count *= static_cast<double>(std::ranges::count(rest, by))) > 0)
        rest.erase(std::ranges::find(rest, by));
  }

  boost::container::small_vector<Variable, 6> rest;
  double                                      count = 1;
};

Interval product_of(Interval a, Interval b)
{
  const auto times = [](double p, double q) { return p == 0 || q == 0 ? 0 : p * q; };
  const auto [lower, upper] =
      std::minmax({times(a.lower, b.lower), times(a.lower, b.upper), times(a.upper, b.lower), times(a.upper, b.upper)});
  return {lower, upper};
}

class SumOfMonomials final : public Function::Definition
{
public:
  explicit SumOfMonomials(std::vector<Monomial> all) : terms(std::move(all))
  {
    for (const Monomial &term : terms)
      if (term.coefficient)
        for (const Function &own : term.coefficient->switches())
          if (std::ranges::none_of(all_switches, [&](const Function &f) { return f.operator->() == own.operator->(); }))
            all_switches.push_back(own);
  }

  std::span<const Function> switches() const override { return all_switches; }

  bool depends_on(Variable variable) const override
  {
    return std::ranges::any_of(terms, [&](const Monomial &term) {
      return std::ranges::count(term.variables, variable) > 0 ||
             (term.coefficient && term.coefficient->depends_on(variable));
    });
  }

  bool has_second_derivative(Variable first, Variable second) const override
  {
    return std::ranges::any_of(terms,
                               [&](const Monomial &term) { return DerivedProduct(term, first, second).count > 0; });
  }

  void evaluate(const Batch &batch, std::span<const Request> requests) const override
  {
    const auto n = static_cast<Index>(batch.size);
    for (const Request &request : requests)
      Column::Map(request.out, n).setZero();
    Column coefficient(n), product(n);
    for (const Monomial &term : terms)
      {
        if (term.coefficient)
          term.coefficient->evaluate(batch, std::array{Request{coefficient.data()}});
        else
          coefficient.setOnes();
        for (const Request &request : requests)
          if (const DerivedProduct derived(term, request.first, request.second); derived.count > 0)
            {
              product = term.factor * derived.count * coefficient;
              for (const Variable variable : derived.rest)
                product *= Column::Map(batch[variable], n);
              Column::Map(request.out, n) += product;
            }
      }
  }

  std::optional<Interval> enclose(const Intervals &box) const override
  {
    Interval sum;
    for (const Monomial &term : terms)
      {
        const std::optional<Interval> coefficient = term.coefficient ? term.coefficient->enclose(box) : Interval{1, 1};
        if (!coefficient)
          return std::nullopt;
        Interval product = product_of(*coefficient, {term.factor, term.factor});
        for (const Variable variable : term.variables)
          product = product_of(product, box[static_cast<std::size_t>(variable)]);
        sum = {sum.lower + product.lower, sum.upper + product.upper};
      }
    return sum;
  }

private:
  std::vector<Monomial> terms;
  std::vector<Function> all_switches;
};
} // namespace

Function sum_of(std::vector<Monomial> terms)
{
  for (Monomial &term : terms)
    if (const std::optional<double> value = term.coefficient ? term.coefficient.constant() : std::nullopt)
      std::tie(term.factor, term.coefficient) = std::pair(term.factor * *value, Function());
  std::erase_if(terms, [](const Monomial &term) { return term.factor == 0; });
  return Function(std::make_shared<const SumOfMonomials>(std::move(terms)));
}
} // namespace hpgoal
