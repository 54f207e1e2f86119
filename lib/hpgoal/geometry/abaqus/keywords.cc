#include <hpgoal/geometry/abaqus/keywords.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

namespace hpgoal::reading
{
namespace
{
using Words = std::vector<std::string_view>;

/// The parameters that the reader takes, or that have no bearing on the mesh.
const std::map<std::string_view, Words> known_parameters{
    {"node", {"input", "nset", "system"}},
    {"element", {"type", "elset", "input"}},
    {"nset", {"nset", "elset", "generate", "instance", "internal", "unsorted", "input"}},
    {"elset", {"elset", "generate", "instance", "internal", "unsorted", "input"}},
    {"surface",
     {"name", "type", "combine", "internal", "trim", "property", "filletradius", "definition", "regiontype", "maxratio",
      "nooffset", "nothick", "scalethick"}},
    {"include", {"input"}},
    {"part", {"name"}},
    {"instance", {"name", "part"}}};

/// The only word that is or starts with `start`, or nothing.
std::string_view completed(const std::string &start, const Words &words)
{
  const auto starts_so = [&](std::string_view word) { return word.starts_with(start); };
  if (const auto whole = std::ranges::find(words, start); whole != words.end())
    return *whole;
  return std::ranges::count_if(words, starts_so) == 1 ? *std::ranges::find_if(words, starts_so) : std::string_view();
}

[[noreturn]] void refuse_card(const Card &card, std::string_view remedy)
{
  throw InputError(card.where, fmt::format("*{} is not supported. {}", card.written, remedy));
}

/// Whether a term of an *EQUATION has degree of freedom 9 or 11, the electric potential or the temperature.
bool ties_scalar_field(const Card &card)
{
  return std::ranges::any_of(card.lines, [](const Card::Line &line) {
    const std::vector<std::string> fields = fields_of(line);
    return fields.size() >= 3 && (fields[1] == "9" || fields[1] == "11");
  });
}
} // namespace

void spell_out(Card &card)
{
  constexpr std::size_t shortest_keyword = 3;
  Words                 keywords;
  for (const auto &[keyword, parameters] : known_parameters)
    keywords.push_back(keyword);
  const std::string_view keyword = card.keyword.size() < shortest_keyword ? "" : completed(card.keyword, keywords);
  if (keyword.empty())
    return;
  card.keyword = keyword;

  std::map<std::string, std::string> parameters;
  for (const auto &[name, value] : card.parameters)
    if (const std::string_view whole = completed(name, known_parameters.at(keyword)); !whole.empty())
      parameters.emplace(whole, value);
    else if (!name.empty())
      throw InputError(card.where, fmt::format("The parameter {} of *{} is not supported. Export the mesh without it.",
                                               text::cite(name), card.written));
  card.parameters = std::move(parameters);
}

void refuse_if_unsupported(const Card &card)
{
  const auto is_among = [&](const Words &keywords) { return std::ranges::count(keywords, card.keyword) > 0; };
  const auto has_line = [&](std::string_view start) {
    return std::ranges::any_of(card.lines,
                               [&](const Card::Line &line) { return text::folded(line.text).starts_with(start); });
  };
  if (is_among({"ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "import", "imperfection", "adjust",
                "symmetricmodelgeneration", "parametershapevariation"}) ||
      (card.keyword == "system" && !card.lines.empty()))
    refuse_card(card, "Export the mesh with all its nodes and elements written out.");
  if (is_among({"tie", "embeddedelement"}) || (card.keyword == "mpc" && has_line("tie")) ||
      (card.keyword == "equation" && ties_scalar_field(card)))
    refuse_card(card, "Merge the parts so that they share their nodes, and delete this keyword.");
  if (card.keyword == "modelchange")
    refuse_card(card, "Export only the elements that take part, and delete this keyword.");
}
} // namespace hpgoal::reading
