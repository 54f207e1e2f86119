/// \file
/// Public. Scalar functions of position and state, evaluated with their derivatives at batches of points.
#pragma once

#include <hpgoal/base/errors.h>

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace hpgoal
{
/// The arguments of a Function. They count as independent: the chain rule between them is the caller's.
enum class Variable : unsigned char
{
  x,
  y,
  z,
  u,
  s, ///< |grad u|
  ux,
  uy,
  uz,
  nx,
  ny,
  nz,
  mu,
  flux,
  stored_energy,
  none
};
inline constexpr std::size_t n_variables = static_cast<std::size_t>(Variable::none);

/// The component `d` of the vector whose first component is `first`.
constexpr Variable component(Variable first, int d)
{
  return static_cast<Variable>(static_cast<int>(first) + d);
}

/// For each variable, its values at `size` points. Those that the function does not depend on may be null.
struct Batch
{
  std::size_t                             size = 0;
  std::array<const double *, n_variables> columns{};

  const double *&operator[](Variable variable) { return columns[static_cast<std::size_t>(variable)]; }
  const double  *operator[](Variable variable) const { return columns[static_cast<std::size_t>(variable)]; }
};

/// Asks for the value, a first derivative or a second derivative, to be written to `out`.
/// Derivatives are with respect to the state, never to position or normal.
struct Request
{
  double  *out    = nullptr;
  Variable first  = Variable::none;
  Variable second = Variable::none;
};

struct Interval
{
  double lower = 0;
  double upper = 0;
};
using Intervals = std::array<Interval, n_variables>;

/// A coefficient, boundary datum or goal integrand. Copies share one immutable definition.
class Function
{
public:
  class Definition
  {
  public:
    virtual ~Definition() = default;

    virtual bool depends_on(Variable variable) const                                   = 0;
    virtual void evaluate(const Batch &batch, std::span<const Request> requests) const = 0;

    /// False only if this derivative is known to be zero everywhere.
    virtual bool has_second_derivative(Variable first, Variable second) const
    {
      return depends_on(first) && depends_on(second);
    }

    /// Bounds on the value over a box of arguments, where the definition can tell. They may be infinite.
    virtual std::optional<Interval> enclose(const Intervals & /*box*/) const { return std::nullopt; }

    /// Writes the integral of f(t) t dt from 0 to s and returns true, where a closed form is known.
    virtual bool stored_energy(const Batch & /*batch*/, double * /*out*/) const { return false; }

    /// Smooth functions of the same arguments, at whose zeros this one may have a jump or a kink. Cells that they cut
    /// are integrated piece by piece.
    virtual std::span<const Function> switches() const { return {}; }

    /// The entries of a matrix, row by row, with those that are zero not set. A scalar function has none.
    virtual std::span<const Function> entries() const { return {}; }
  };

  /// A function that is not set.
  Function() = default;
  /// A constant.
  Function(double value);
  explicit Function(std::shared_ptr<const Definition> shared_definition);

  /// A copy that messages call `label`, such as "Reaction", and trace to `where`.
  Function named(std::string label, Location where = {}) const;
  /// A copy that the summary of a model shows as `typed`, such as "-h*(u - 20)".
  Function shown_as(std::string typed) const;

  explicit          operator bool() const { return definition != nullptr; }
  const Definition *operator->() const { return definition.get(); }

  /// The value, if it depends on nothing.
  std::optional<double> constant() const;
  bool                  depends_on_position() const;
  /// Whether it depends on more than position and normal.
  bool depends_on_state() const;

  const std::string &name() const { return given_name; }
  const Location    &location() const { return given_location; }
  std::string_view   text() const { return given_text ? *given_text : std::string_view(); }

private:
  std::shared_ptr<const Definition>  definition;
  std::string                        given_name;
  Location                           given_location;
  std::shared_ptr<const std::string> given_text;
};
} // namespace hpgoal
