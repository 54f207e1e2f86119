#include <hpgoal/base/function.h>

#include <algorithm>
#include <utility>

namespace hpgoal
{
namespace
{
class Constant final : public Function::Definition
{
public:
  explicit Constant(double constant) : value(constant) {}

  bool depends_on(Variable /*variable*/) const override { return false; }

  void evaluate(const Batch &batch, std::span<const Request> requests) const override
  {
    for (const Request &request : requests)
      std::fill_n(request.out, batch.size, request.first == Variable::none ? value : 0.);
  }

private:
  double value;
};
} // namespace

Function::Function(double value) : definition(std::make_shared<Constant>(value)) {}

Function::Function(std::shared_ptr<const Definition> shared_definition) : definition(std::move(shared_definition)) {}

Function Function::named(std::string label, Location where) const
{
  Function copy       = *this;
  copy.given_name     = std::move(label);
  copy.given_location = std::move(where);
  return copy;
}

Function Function::shown_as(std::string typed) const
{
  Function copy   = *this;
  copy.given_text = std::make_shared<const std::string>(std::move(typed));
  return copy;
}

std::optional<double> Function::constant() const
{
  for (std::size_t v = 0; v < n_variables; ++v)
    if (definition->depends_on(static_cast<Variable>(v)))
      return std::nullopt;
  double        value = 0;
  const Request request{&value};
  definition->evaluate(Batch{1}, {&request, 1});
  return value;
}

bool Function::depends_on_position() const
{
  return definition && (definition->depends_on(Variable::x) || definition->depends_on(Variable::y) ||
                        definition->depends_on(Variable::z));
}

bool Function::depends_on_state() const
{
  using enum Variable;
  return std::ranges::any_of(std::array{u, s, ux, uy, uz, mu, flux, stored_energy},
                             [this](Variable variable) { return definition->depends_on(variable); });
}
} // namespace hpgoal
