#include <hpgoal/input/text.h>
#include <hpgoal/problem/file/sections.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace hpgoal::sections
{
namespace
{
std::optional<double> value_of_definition(const std::string &name, const std::string &user, const Location &where,
                                          const Scope &scope)
{
  const std::map<std::string, std::optional<double>> defined = scope.defined();
  if (defined.contains(name))
    return defined.at(name);
  std::vector<std::string> known;
  known.reserve(defined.size());
  for (const auto &[other, value] : defined)
    known.push_back(other);
  throw InputError(
      where,
      fmt::format(
          "{} names {}, which is not among the \"Definitions\" at the top of the file. Add it there, with a value.{}",
          text::cite(user), text::cite(name), text::suggestion(name, known)));
}

std::vector<double> evenly_spaced(const Entry &range, const Entry &points, Scope &scope)
{
  const std::vector<std::string> ends = text::split(text::unquote(range.text), ':');
  if (ends.size() != 2 || ends[0].empty() || ends[1].empty())
    throw InputError(range.location, fmt::format("\"Range\" = {} must be two ends with a colon between them, as in \"0 "
                                                 ": 1\". \"Points\" says how many values it has.",
                                                 text::cite(range.text)));
  if (points.text.empty())
    throw InputError(range.location, "\"Range\" needs \"Points\" beside it: the number of values, with both ends.");
  const double first = scope.number("Range", {ends[0], range.location}),
               last = scope.number("Range", {ends[1], range.location}), count = scope.number("Points", points);
  if (count < 2 || count > max_sweep_points || count != std::floor(count))
    throw InputError(points.location, fmt::format("\"Points\" is {}. Make it a whole number from 2 to the limit of {}.",
                                                  count, max_sweep_points));

  // Rounding to the digits that the ends can mean gives 0.3 and 0, and not their neighbours.
  std::vector<double> values{first};
  for (int k = 1; k + 1 < count; ++k)
    {
      const double value = std::lerp(first, last, k / (count - 1));
      values.push_back(std::abs(value) < 1e-14 * std::abs(last - first)
                           ? 0
                           : text::to_number(fmt::format("{:.15g}", value)).value_or(value));
    }
  values.push_back(last);
  return values;
}
} // namespace

std::vector<std::pair<std::string, double>> listed_constants(const std::string &key, const Entry &list,
                                                             const Scope &scope)
{
  std::string typed = text::unquote(list.text);
  std::ranges::replace(typed, ';', ',');
  std::vector<std::pair<std::string, double>> constants;
  for (const std::string &name : names({typed, list.location}).list)
    if (name.find('=') != std::string::npos)
      throw InputError(
          list.location,
          fmt::format("\"{}\" lists only names here. Give their values in the \"Definitions\" at the top of the file.",
                      key));
    else if (const std::optional<double> value = value_of_definition(name, key, list.location, scope);
             value && std::isfinite(*value))
      constants.emplace_back(name, *value);
    else
      throw InputError(
          list.location,
          fmt::format("\"{}\" names {}, which is not a constant number. Name the constants that it is made of.", key,
                      text::cite(name)));
  return constants;
}

void SweepSection::declare(Parameters &entries)
{
  entries.add_entry("Values", values, "With semicolons between them, as in `0.5; 1; 2`. Set either this or Range.");
  entries.add_entry("Range", range, "The first and the last of evenly spaced values, as in `0 : 1`.");
  entries.add_entry("Points", points, "The number of those values.");
}

Sweep SweepSection::interpret(Scope &scope) const
{
  Sweep             sweep{text::unquote(name.text), {}, name.location};
  const std::string title = "Sweep " + sweep.name;
  value_of_definition(sweep.name, title, name.location, scope);
  if (values.text.empty() == range.text.empty() || (!values.text.empty() && !points.text.empty()))
    throw InputError(name.location, text::cite(title) + " needs either \"Values\", or a \"Range\" and its \"Points\".");
  if (!range.text.empty())
    sweep.values = evenly_spaced(range, points, scope);
  else if (values.text.find(',') < values.text.size() && values.text.find('(') == std::string::npos)
    throw InputError(
        values.location,
        "\"Values\" takes semicolons between its numbers, and decimal points within them, as in \"0.5; 1; 2\".");
  for (const std::string &typed : text::split(text::unquote(values.text), ';'))
    if (const std::vector<std::string> words = text::split(typed, ' ');
        words.size() > 1 &&
        std::ranges::all_of(words, [](const std::string &word) { return word.empty() || text::to_number(word); }))
      throw InputError(values.location, "\"Values\" takes semicolons between its numbers, as in \"0; -1; -2\".");
    else if (!typed.empty())
      sweep.values.push_back(scope.number("Values", {typed, values.location}));
  return sweep;
}
} // namespace hpgoal::sections
