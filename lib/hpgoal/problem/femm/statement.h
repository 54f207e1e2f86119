/// \file
/// Internal. What the properties of a FEMM model mean in hpgoal's terms. All functions throw an InputError.
#pragma once

#include <hpgoal/problem/femm/model.h>
#include <hpgoal/problem/magnetics/medium.h>

namespace hpgoal::femm
{
/// Of a magnetic model, with the current density that the material has outside of circuits.
Medium medium_of(const Part &part, const Model &model);
/// Of any other.
Material material_of(const Part &part, const Model &model);

/// The expression by which an external region multiplies its coefficient, or "1". Only a plain material may fill one.
std::string external_factor(const Label &label, const File &file, bool is_plain);

/// The parts of a circuit, by their indices, with an expression for each.
struct Circuit
{
  /// `turns`, if given, replaces the number of each label, which keeps its sign.
  Circuit(const Model &model, int number, double current, std::optional<double> turns);

  std::map<std::size_t, std::string> current_densities;
  /// The flux linkage is the integral of u times these.
  std::map<std::size_t, std::string> weights;
};

/// A condition, and the names of the boundaries and conductors that it comes from.
struct Condition
{
  Boundary                 boundary;
  std::vector<std::string> aliases;
};
std::vector<Condition> conditions_of(const Model &model);

/// The one value at a node that is not that of its line.
std::optional<Problem::Level> level_of(const Model &model);

/// The temperature from which the iteration of a heat model starts.
double ambient_temperature(const Model &model);

/// The energy or the highest temperature, and a goal for each circuit or conductor. The `coil` of a flux linkage is the
/// number of its circuit.
std::vector<Goal> default_goals(const Model &model);
} // namespace hpgoal::femm
