#include <hpgoal/input/text.h>
#include <hpgoal/problem/bh_curve.h>
#include <hpgoal/problem/magnetics/bh_label.h>

#include <algorithm>
#include <map>

namespace hpgoal::bh
{
namespace
{
using Words = std::vector<std::string>;
using Units = std::map<std::string_view, double>;

/// The runs of letters and the runs of digits, in lower case.
Words words_of(std::string_view heading)
{
  std::string typed(heading);
  for (const auto &[from, to] : {std::pair<std::string_view, std::string_view>("MA/", "megaampere/"),
                                 {"\u00B5", "u"},
                                 {"\u03BC", "u"},
                                 {"²", "2"},
                                 {"³", " 3"},
                                 {"¹", "1"},
                                 {"⁻", "-"},
                                 {"₀", "0"}})
    for (std::size_t at = typed.find(from); at != std::string::npos; at = typed.find(from, at))
      typed.replace(at, from.size(), to);

  Words words;
  int   previous = 0;
  for (const char c : text::folded(typed))
    {
      const int kind = text::is_digit(c) ? 1 : text::is_letter(c) || (c & 0x80) != 0 ? 2 : 0;
      if (kind != 0 && kind != previous)
        words.emplace_back();
      if (kind != 0)
        words.back() += c;
      previous = kind;
    }
  return words;
}

bool is_among(std::string_view word, std::initializer_list<std::string_view> list)
{
  return std::ranges::find(list, word) != list.end();
}

std::string_view word_at(const Words &words, std::size_t k)
{
  return k < words.size() ? std::string_view(words[k]) : std::string_view();
}

std::optional<double> look_up(const Units &units, std::string_view word)
{
  auto found = units.find(word);
  if (found == units.end() && word.size() > 3 && word.ends_with('s'))
    found = units.find(word.substr(0, word.size() - 1));
  return found == units.end() ? std::nullopt : std::optional(found->second);
}

/// The unit of field strength that starts at word k.
std::optional<double> field_unit(const Words &words, std::size_t k)
{
  constexpr double   oersted = 1e-4 / vacuum_permeability;
  static const Units whole{{"oe", oersted}, {"oersted", oersted}, {"koe", 1e3 * oersted}, {"am", 1},      {"apm", 1},
                           {"aperm", 1},    {"kam", 1e3},         {"kapm", 1e3},          {"kaperm", 1e3}};
  static const Units currents{{"a", 1},    {"at", 1},    {"amp", 1},          {"ampere", 1}, {"ampère", 1},
                              {"ka", 1e3}, {"kat", 1e3}, {"kiloampere", 1e3}, {"ma", 1e-3},  {"megaampere", 1e6}};
  static const Units lengths{{"m", 1},     {"meter", 1},   {"metre", 1},    {"cm", 1e-2},
                             {"mm", 1e-3}, {"in", 0.0254}, {"inch", 0.0254}};
  const std::optional<double> current = look_up(currents, words[k]);
  if (!current)
    return look_up(whole, words[k]);
  for (++k; is_among(word_at(words, k), {"t", "turn", "turns", "per"});)
    ++k;
  const std::optional<double> length = look_up(lengths, word_at(words, k));
  return length && word_at(words, k + 1) != "2" ? std::optional(*current / *length) : std::nullopt;
}

/// The unit of flux density that starts at word k.
std::optional<double> density_unit(const Words &words, std::size_t k)
{
  static const Units units{{"t", 1},     {"tesla", 1},    {"mt", 1e-3},      {"millitesla", 1e-3}, {"mtesla", 1e-3},
                           {"ut", 1e-6}, {"g", 1e-4},     {"gs", 1e-4},      {"gauss", 1e-4},      {"kg", 0.1},
                           {"kgs", 0.1}, {"kgauss", 0.1}, {"kilogauss", 0.1}};
  if (is_among(words[k], {"wb", "vs"}) && word_at(words, k + 1) == "m" && word_at(words, k + 2) == "2")
    return 1;
  // "T [K]" is a temperature, and kg/m^3 a density.
  if (words[k] == "kg" && word_at(words, k + 1) == "m")
    return std::nullopt;
  return k == 0 && words.size() > 1 ? std::nullopt : look_up(units, words[k]);
}

std::optional<double> unit_of(const Words &words, Quantity quantity)
{
  for (std::size_t k = 0; k < words.size(); ++k)
    if (const auto unit = quantity == Quantity::field_strength ? field_unit(words, k) : density_unit(words, k))
      return unit;
  return std::nullopt;
}

bool is_qualifier(std::string_view word)
{
  return is_among(word, {"", "m", "max", "p", "pk", "peak", "dc", "val", "value", "values", "data", "field", "magnetic",
                         "flux", "density", "strength", "intensity", "induction", "measured"});
}

/// Nothing if the words name no quantity, and Quantity::other if they name one that is not wanted.
std::optional<Quantity> named_quantity(const Words &words)
{
  const std::string all = text::join(words, "");
  const auto        has = [&](std::initializer_list<std::string_view> parts) {
    return std::ranges::any_of(parts, [&](std::string_view part) { return all.find(part) != std::string::npos; });
  };
  // "B-H curve" and "M 270-50 A" are titles.
  if ((is_among(words[0], {"b", "h"}) && is_among(word_at(words, 1), {"b", "h"})) || words[0] == "bh")
    return std::nullopt;
  if (has({"permeab", "reluct", "loss", "coerc", "reman", "wkg", "vakg", "wlb"}) ||
      is_among(words[0], {"mu", "u", "mur", "ur", "nu", "hc", "br", "db", "dh"}) ||
      (has({"magnetization", "magnetisation"}) && !has({"curve"})) ||
      (words[0] == "m" && (words.size() == 1 || !text::is_digit(words[1][0]))))
    return Quantity::other;
  const auto is_symbol = [&](char letter) {
    return std::ranges::any_of(words, [&](const std::string &word) { return word.size() == 1 && word[0] == letter; }) ||
           (words[0][0] == letter && is_qualifier(std::string_view(words[0]).substr(1)));
  };
  if (has({"polari", "intrinsic"}) || is_symbol('j'))
    return Quantity::polarization;
  if (has({"fluxdens", "induction", "indukt", "flussdichte"}) || is_symbol('b'))
    return Quantity::flux_density;
  if (has({"fieldstrength", "fieldintensity", "feldst", "magnetizingf", "magnetisingf"}) || is_symbol('h'))
    return Quantity::field_strength;
  return std::nullopt;
}

/// As in "H (10^3 A/m)" or "B x 1000", which can be read as a factor or as a divisor.
bool has_factor(const Words &words)
{
  for (std::size_t k = 0; k < words.size(); ++k)
    if (is_among(words[k], {"10", "100", "1000", "10000", "001", "e", "kilo", "milli", "k"}) &&
        !is_among(word_at(words, k + 1), {"hz", "khz", "c", "°c"}))
      return true;
  return false;
}
} // namespace

Label read_label(std::string_view heading)
{
  Label       label{std::string(text::trim(heading))};
  const Words words = words_of(heading);
  if (words.empty())
    return label;
  const std::optional<Quantity> named = named_quantity(words);
  label.is_foreign                    = named == Quantity::other;
  if (named)
    label.quantity = *named;
  else if (unit_of(words, Quantity::field_strength))
    label.quantity = Quantity::field_strength;
  else if (unit_of(words, Quantity::flux_density))
    label.quantity = Quantity::flux_density;
  if (label.quantity == Quantity::other)
    return label;

  label.unit         = unit_of(words, label.quantity);
  label.is_unit_only = !named;
  // With no unit that is known, any further word may be one that is not.
  const bool is_bare = std::all_of(words.begin() + 1, words.end(), [](const std::string &word) {
    return (word.size() > 2 && is_qualifier(word)) || is_among(word, {"b", "h", "j", "dc", "pk"});
  });
  label.understood   = (label.unit || is_bare) && !has_factor(words);
  return label;
}

std::optional<double> unit_in_title(std::string_view title, Quantity quantity)
{
  const Words words = words_of(title);
  for (std::size_t k = 1; k < words.size(); ++k)
    {
      // After a number, it is the unit of that number. The rest are words more often than units.
      const bool introduced = is_among(words[k - 1], {"in", "b", "h", "j", "unit", "units"});
      if (text::is_digit(words[k - 1][0]) ||
          (!introduced && is_among(words[k], {"t", "g", "kg", "gs", "am", "at", "ut"})))
        continue;
      if (const auto unit = quantity == Quantity::field_strength ? field_unit(words, k) : density_unit(words, k))
        return unit;
    }
  return std::nullopt;
}
} // namespace hpgoal::bh
