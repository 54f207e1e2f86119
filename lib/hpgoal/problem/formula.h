/// \file
/// Public. A number that follows from the values of other goals.
#pragma once

#include <hpgoal/base/function.h>

#include <string>
#include <string_view>
#include <vector>

namespace hpgoal
{
/// Copies share one immutable definition.
class Formula
{
public:
  /// Both members take one argument for each of the formula's goals.
  class Definition
  {
  public:
    virtual ~Definition() = default;

    virtual double value(std::span<const double> arguments) const = 0;
    /// Bounds on the value for all arguments within these intervals. They are not finite if it is not.
    virtual Interval enclose(std::span<const Interval> arguments) const = 0;
  };

  /// A formula that is not set.
  Formula() = default;
  Formula(std::vector<std::string> names_of_goals, std::shared_ptr<const Definition> shared_definition,
          Location where = {})
      : names(std::move(names_of_goals)), definition(std::move(shared_definition)), given_location(std::move(where))
  {
  }

  explicit          operator bool() const { return definition != nullptr; }
  const Definition *operator->() const { return definition.get(); }

  const std::vector<std::string> &goals() const { return names; }
  const Location                 &location() const { return given_location; }

private:
  std::vector<std::string>          names;
  std::shared_ptr<const Definition> definition;
  Location                          given_location;
};

/// An expression as in a problem file, such as "(hottest - 20)/power", whose names are those of goals.
Formula parse_formula(std::string_view text);
} // namespace hpgoal
