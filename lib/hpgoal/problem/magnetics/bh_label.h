/// \file
/// Internal. What the heading of a column in a B-H table says.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hpgoal::bh
{
enum class Quantity
{
  other,
  flux_density,
  polarization, ///< J = B - mu0 H
  field_strength
};

struct Label
{
  std::string text;
  Quantity    quantity = Quantity::other;
  /// The unit in T or A/m, if one is named.
  std::optional<double> unit;
  /// False if the heading has a unit or a factor that is unknown, or that does not suit the quantity.
  bool understood = true;
  /// Whether it names a quantity such as a loss or a permeability.
  bool is_foreign = false;
  /// Whether it has a unit and no name, as in the second row of a header.
  bool is_unit_only = false;
};

/// Reads headings such as "H [kA/m]", "B_mT" and "Flux density in tesla".
Label read_label(std::string_view heading);

/// The unit of this quantity that a title such as "H in kA/m" names.
std::optional<double> unit_in_title(std::string_view title, Quantity quantity);
} // namespace hpgoal::bh
