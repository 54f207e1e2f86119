#include <hpgoal/input/text.h>
#include <hpgoal/problem/bh_curve.h>
#include <hpgoal/problem/description.h>
#include <hpgoal/problem/file/sections.h>

#include <fmt/format.h>

#include <algorithm>

namespace hpgoal::sections
{
namespace
{
void refuse_keys_of_diffusion(const MaterialSection &keys)
{
  for (const auto &[entry, key, advice] :
       {std::tuple(&keys.diffusion, "Diffusion", "Set \"Relative permeability\" or \"BH table\""),
        {&keys.source, "Source", "Set \"Current density\", or add a Coil"},
        {&keys.flux_source, "Flux source", "Set \"Remanence\""},
        {&keys.reaction, "Reaction", "Remove it"},
        {&keys.velocity, "Velocity", "Remove it"}})
    if (!entry->text.empty())
      throw InputError(entry->location, fmt::format("\"{}\" has no place in magnetostatics. {}.", key, advice));
  if (!keys.bh_table.empty() && !keys.permeability.text.empty())
    throw InputError(keys.permeability.location,
                     "This section has both a \"BH table\" and a \"Relative permeability\". Remove one.");
}

double fill_of(const Entry &entry, Scope &scope)
{
  const double fill = entry.text.empty() ? 1 : scope.number("Fill factor", entry);
  if (!(fill > 0 && fill <= 1))
    throw InputError(entry.location,
                     fmt::format("\"Fill factor\" is {}. Give a share above 0 and at most 1, such as 0.95.", fill));
  return fill;
}

std::vector<Entry> reluctivity_of(const Entry &permeability, double fill, Scope &scope)
{
  const std::string  key     = "Relative permeability";
  std::vector<Entry> entries = scope.pieces(key, permeability, position_variables | VariableSet{Variable::s});
  if (entries.size() > 2)
    throw InputError(permeability.location, "\"Relative permeability\" takes one entry, or two for x and y.");
  for (Entry &entry : entries)
    {
      if (const double value = scope.list(key, entry, all_variables)[0].constant().value_or(1); value <= 0)
        throw InputError(entry.location,
                         fmt::format("\"Relative permeability\" is {}. Make it positive: air has 1.", value));
      // Sheets and air have the same H, so the sheets' own B is not the mean that the law would be given.
      if (fill != 1 && scope.list(key, entry, all_variables)[0].depends_on_state())
        throw InputError(entry.location, "A \"Fill factor\" needs a \"Relative permeability\" that does not depend on "
                                         "B. Give the sheets as a \"BH table\".");
      entry.text = fmt::format("1/(4e-7*pi*({}*({}) + {}))", fill, entry.text, 1 - fill);
    }
  if (entries.size() == 2)
    entries.insert(entries.begin() + 1, {"0", permeability.location});
  return entries;
}

std::vector<Entry> coercivity_of(const Entry &remanence, double fill, const Medium &medium, Scope &scope)
{
  const std::vector<Entry> parts = scope.pieces("Remanence", remanence, position_variables);
  if (scope.vector("Remanence", remanence).size() == 1)
    return {};
  if (parts.size() != 2)
    throw InputError(remanence.location, "\"Remanence\" takes two components, as in \"0; 1.2\".");
  if (medium.curve || std::ranges::any_of(medium.reluctivity, [&](const Entry &entry) {
        return scope.function("Relative permeability", entry, all_variables).depends_on_state();
      }))
    throw InputError(remanence.location, "A \"Remanence\" needs a \"Relative permeability\" that does not depend on B, "
                                         "and no \"BH table\". Give the magnet's recoil permeability, such as 1.05.");

  const std::vector<Entry> &law = medium.reluctivity;
  std::vector<Entry>        coercivity;
  for (std::size_t d = 0; d < 2; ++d)
    coercivity.push_back({law.size() == 1 ? fmt::format("{}*({})*({})", fill, law[0].text, parts[d].text)
                                          : fmt::format("{}*(({})*({}) + ({})*({}))", fill, law[d].text, parts[0].text,
                                                        law[d + 1].text, parts[1].text),
                          remanence.location});
  return coercivity;
}
} // namespace

Medium MaterialSection::applied_to(Medium medium, const MaterialSection &general, Scope &scope) const
{
  refuse_keys_of_diffusion(*this);
  const auto chosen = [&](Entry MaterialSection::*key) -> const Entry & {
    return (this->*key).text.empty() ? general.*key : this->*key;
  };
  const MaterialSection &law  = bh_table.empty() && permeability.text.empty() ? general : *this;
  const double           fill = fill_of(chosen(&MaterialSection::fill_factor), scope);

  if (!law.bh_table.empty())
    {
      const Location       where  = law.section->location("BH table");
      std::vector<BHPoint> points = read_bh_table(law.bh_table, where);
      for (BHPoint &point : points)
        point.b = fill * point.b + (1 - fill) * vacuum_permeability * point.h;
      std::tie(medium.curve, medium.reluctivity) =
          std::pair(reluctivity(points).named("BH table", where), std::vector<Entry>());
    }
  else if (!law.permeability.text.empty())
    std::tie(medium.curve, medium.reluctivity) = std::pair(Function(), reluctivity_of(law.permeability, fill, scope));
  else if (!fill_factor.text.empty() && this != &general && chosen(&MaterialSection::remanence).text.empty())
    throw InputError(
        fill_factor.location,
        "\"Fill factor\" needs the material of the sheets. Set \"Relative permeability\" or \"BH table\" beside it.");

  if (!law.bh_table.empty() || !law.permeability.text.empty())
    medium.law_text = joined_entries(
        {law.bh_table.empty()
             ? entry_text("Relative permeability", scope.list("Relative permeability", law.permeability, all_variables))
             : "BH table = " + law.bh_table.filename().string(),
         fill == 1 ? "" : entry_text("Fill factor", {fill})});

  if (const Entry &entry = chosen(&MaterialSection::remanence); !entry.text.empty())
    {
      medium.coercivity  = coercivity_of(entry, fill, medium, scope);
      medium.magnet_text = entry_text("Remanence", scope.vector("Remanence", entry), false);
    }
  const Entry &entry = chosen(&MaterialSection::current_density);
  if (const Function density = scope.function("Current density", entry, position_variables))
    std::tie(medium.current_density, medium.current_text) =
        std::pair(entry, entry_text("Current density", {density}, false));
  return medium;
}

void CoilSection::declare(Parameters &entries)
{
  entries.add_entry("Regions", regions, "The regions that the turns are spread evenly over.");
  entries.add_entry("Return regions", return_regions, "Those through which the same turns come back, if any.");
  entries.add_entry("Turns", turns, "Their number. It is 1 if not set.");
  entries.add_entry("Current", current, "In each turn, in A, with the sense of Current density. It is 0 if not set.");
}

Coil CoilSection::applied_to(Coil coil, Scope &scope) const
{
  coil.name           = text::unquote(name.text);
  coil.location       = name.location;
  coil.regions        = names(regions);
  coil.return_regions = names(return_regions);
  if (!turns.text.empty())
    coil.turns = scope.number("Turns", turns);
  if (!current.text.empty())
    coil.current = scope.number("Current", current);
  return coil;
}
} // namespace hpgoal::sections
