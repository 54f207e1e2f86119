#include <hpgoal/problem/femm/statement.h>

#include <fmt/format.h>

#include <algorithm>

namespace hpgoal::femm
{
namespace
{
/// One label of a circuit.
struct Strand
{
  Strand(const Model &model, std::size_t part_index, std::optional<double> given_turns) : index(part_index)
  {
    const Part     &part     = model.parts[index];
    const Property &material = model.file.materials[part.label.material - 1];
    turns                    = given_turns ? std::copysign(*given_turns, part.label.turns) : part.label.turns;
    conductivity             = material.number("Sigma");
    own_density              = 1e6 * material.number("J_re");
    is_wound                 = material.number("LamType") >= 3 || std::abs(turns) > 1;
    is_solid                 = !is_wound && conductivity > 0;
    // Around an axis, the voltage of a solid ring is the same at every radius.
    falls_outward = is_solid && model.file.is_axisymmetric;

    for (const int f : part.faces.members)
      {
        area += std::pow(model.file.unit, 2) * model.drawing.faces[f].area;
        for (const Loop &loop : model.drawing.faces[f].loops)
          for (std::size_t k = 0; k < loop.size() && falls_outward; ++k)
            {
              const Curve curve = model.drawing.curve_of(loop[k]);
              if (!(curve.from.real() > 0))
                throw InputError(model.file.at(part.label.line),
                                 fmt::format("The solid conductor at {} touches the axis, where its current density "
                                             "would be infinite. Give it a bore, or set its conductivity to 0.",
                                             File::shown(part.label.place)));
              section += model.file.unit * curve.inverse_radius_term();
            }
      }
    section = falls_outward ? section : area;
  }

  /// This number times the shape of the current density.
  std::string shaped(double factor) const { return fmt::format("{}{}", factor, falls_outward ? "/x" : ""); }

  std::size_t index;
  double      turns = 1, conductivity = 0, own_density = 0;
  bool        is_wound = false, is_solid = false, falls_outward = false;
  /// `section` is the integral of the shape.
  double area = 0, section = 0;
};
} // namespace

Circuit::Circuit(const Model &model, int number, double current, std::optional<double> turns)
{
  const Property     &circuit = model.file.conductors[number - 1];
  std::vector<Strand> strands;
  for (std::size_t k = 0; k < model.parts.size(); ++k)
    if (model.parts[k].label.circuit == number)
      strands.emplace_back(model, k, turns);
  if (strands.empty())
    return;
  if (circuit.number("VoltGradient_re") != 0)
    circuit.refuse("has a VoltGradient_re, but hpgoal takes only currents. Give it its current instead");

  if (const double type = circuit.number("CircuitType"); type == 1)
    {
      for (const Strand &strand : strands)
        {
          weights[strand.index]           = strand.shaped(strand.turns / strand.section);
          current_densities[strand.index] = strand.shaped(current * strand.turns / strand.section);
        }
      return;
    }
  else if (type != 0)
    circuit.refuse(fmt::format("has the unknown CircuitType {}", type));

  const bool has_solid = std::ranges::any_of(strands, &Strand::is_solid);
  if (has_solid && std::ranges::any_of(strands, &Strand::is_wound))
    circuit.refuse("is parallel, and mixes solid labels with wound ones. Give them separate circuits");
  const auto share_of = [&](const Strand &strand) { return has_solid ? std::max(strand.conductivity, 0.) : 1; };
  double     rest = current, total = 0;
  for (const Strand &strand : strands)
    {
      rest -= strand.own_density * strand.area;
      total += share_of(strand) * strand.section;
    }
  for (const Strand &strand : strands)
    {
      const std::string density =
          fmt::format("{} + {}", strand.own_density, strand.shaped(rest * share_of(strand) / total));
      current_densities[strand.index] = density;
      weights[strand.index] =
          current != 0 ? fmt::format("({})/({})", density, current) : strand.shaped(share_of(strand) / total);
    }
}
} // namespace hpgoal::femm
