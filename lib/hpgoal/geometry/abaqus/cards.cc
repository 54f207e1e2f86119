#include <hpgoal/geometry/abaqus/cards.h>
#include <hpgoal/geometry/abaqus/keywords.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

#include <numeric>

namespace hpgoal::reading
{
namespace
{
constexpr unsigned max_includes = 1000, max_include_depth = 16;

std::string compact(std::string_view word)
{
  std::string result = text::folded(word);
  std::erase(result, ' ');
  return result;
}

Card card_from(std::string_view line, const Location &where)
{
  Card card{.where = where};
  for (const std::string &field : text::split(line, ','))
    if (const std::size_t equals = field.find('='); card.keyword.empty())
      std::tie(card.keyword, card.written) = std::pair(compact(field), field);
    else
      card.parameters[compact(field.substr(0, equals))] =
          equals == std::string::npos ? "" : text::unquote(text::trim(std::string_view(field).substr(equals + 1)));
  spell_out(card);
  return card;
}

struct CardReader
{
  void read(std::string_view text, const std::string &file, unsigned depth)
  {
    const std::vector<std::string_view> lines = text::lines(text);
    for (unsigned k = 0; k < lines.size(); ++k)
      if (const std::string_view line = text::trim(lines[k]); line.empty() || line.starts_with("**"))
        continue;
      else if (line.starts_with('*'))
        {
          const Location where{file, k + 1};
          std::string    whole(line.substr(1));
          while (whole.ends_with(',') && k + 1 < lines.size() && lines[k + 1].find('=') != std::string_view::npos &&
                 !text::trim(lines[k + 1]).starts_with('*'))
            whole += text::trim(lines[++k]);
          add(card_from(whole, where), depth);
        }
      else if (!cards.empty())
        {
          Card &card = cards.back();
          if (card.files.empty() || card.files.back() != file)
            card.files.push_back(file);
          card.lines.push_back({std::string(line), static_cast<unsigned>(card.files.size() - 1), k + 1});
        }
  }

  void add(const Card &card, unsigned depth)
  {
    if (card.keyword != "include")
      cards.push_back(card);
    const bool is_list =
        card.keyword == "node" || card.keyword == "element" || card.keyword == "nset" || card.keyword == "elset";
    if (card.keyword != "include" && !(is_list && card.parameters.contains("input")))
      return;
    if (depth == max_include_depth || ++n_includes > max_includes)
      throw InputError(card.where, fmt::format("The limit is {} included files, {} deep. Does one include itself?",
                                               max_includes, max_include_depth));
    const std::filesystem::path path = path_of(card);
    read(read_include(path, card.where), path.string(), depth + 1);
  }

  /// Abaqus takes every path from the folder of the main file. Other programs take it from that of the including one.
  std::filesystem::path path_of(const Card &card) const
  {
    std::string with_slashes = card.parameter("input");
    std::ranges::replace(with_slashes, '\\', '/');
    std::error_code ignored;
    for (const std::string &from : {main_file, card.where.file})
      for (const std::string &name : {card.parameter("input"), with_slashes})
        if (std::filesystem::path path = std::filesystem::path(from).parent_path() / name; exists(path, ignored))
          return path;
    return std::filesystem::path(main_file).parent_path() / card.parameter("input");
  }

  const std::string   &main_file;
  const IncludeReader &read_include;
  std::vector<Card>    cards;
  unsigned             n_includes = 0;
};

bool starts_with_any(const std::string &name, std::initializer_list<std::string_view> starts)
{
  return std::ranges::any_of(starts, [&](std::string_view start) { return name.starts_with(start); });
}

AbaqusType in_same_order(Shape shape, std::size_t n_nodes, int gmsh_type)
{
  AbaqusType type{shape, n_nodes, gmsh_type, std::vector<unsigned>(n_nodes)};
  std::iota(type.order.begin(), type.order.end(), 0U);
  return type;
}

/// The number that follows one of these families at the start of the name, or 0.
unsigned number_after(const std::string &name, std::initializer_list<std::string_view> families)
{
  for (const std::string_view family : families)
    if (name.starts_with(family) && name.size() > family.size() && text::is_digit(name[family.size()]))
      return std::strtoul(name.substr(family.size(), 2).c_str(), nullptr, 10);
  return 0;
}
} // namespace

std::string Card::parameter(const std::string &name) const
{
  return parameters.contains(name) ? parameters.at(name) : "";
}

std::vector<Card> cards_of(std::string_view text, const std::string &file, const IncludeReader &read_include)
{
  CardReader reader{file, read_include};
  reader.read(text, file, 0);
  std::ranges::for_each(reader.cards, refuse_if_unsupported);
  return std::move(reader.cards);
}

std::vector<std::string> fields_of(const Card::Line &line)
{
  std::vector<std::string> fields = text::split(line.text, ',');
  while (!fields.empty() && fields.back().empty())
    fields.pop_back();
  return fields;
}

bool is_axisymmetric_type(const std::string &name)
{
  return number_after(compact(name), {"cax", "cgax", "dcax", "dccax", "acax"}) > 0;
}

std::optional<AbaqusType> abaqus_type(const std::string &name, const Location &where)
{
  const std::string type = compact(name);
  if (starts_with_any(type, {"mass", "rotaryi", "spring", "dashpot", "conn", "gap", "dcoup", "heatcap", "joint"}))
    return std::nullopt;

  switch (number_after(type, {"c3d", "dc3d", "dcc3d", "ac3d", "f3d", "emc3d", "q3d", "sc"}))
    {
    case 4: return in_same_order(Shape::tetrahedron, 4, 4);
    case 6: return in_same_order(Shape::prism, 6, 6);
    case 8: return in_same_order(Shape::hexahedron, 8, 5);
    case 10: return {{Shape::tetrahedron, 10, 11, {0, 1, 2, 3, 4, 5, 6, 7, 9, 8}}};
    case 15: return {{Shape::prism, 15, 18, {0, 1, 2, 3, 4, 5, 6, 8, 12, 7, 13, 14, 9, 11, 10}}};
    case 20:
      return {{Shape::hexahedron, 20, 17, {0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 16, 9, 17, 10, 18, 19, 12, 15, 13, 14}}};
    case 27:
      return {{Shape::hexahedron, 27, 12, {0,  1,  2,  3,  4,  5,  6,  7,  8,  11, 16, 9,  17, 10,
                                           18, 19, 12, 15, 13, 14, 21, 23, 26, 24, 25, 22, 20}}};
    default: break;
    }
  switch (type == "stri65" ? 6
                           : number_after(type, {"cps", "cpe", "cpeg", "cax", "cgax", "dc2d", "dcc2d", "dcax", "dccax",
                                                 "ac2d", "acax", "emc2d", "s", "ds", "stri", "m3d", "r3d", "sfm3d"}))
    {
    case 3: return in_same_order(Shape::triangle, 3, 2);
    case 4: return in_same_order(Shape::quadrilateral, 4, 3);
    case 6: return in_same_order(Shape::triangle, 6, 9);
    case 8: return in_same_order(Shape::quadrilateral, 8, 16);
    case 9: return in_same_order(Shape::quadrilateral, 9, 10);
    default: break;
    }
  // Lines only mark faces, so their ends are enough. A beam's last digit is its order.
  const unsigned beam = number_after(type, {"b"}) % 10;
  switch (beam != 0 ? 2 + (beam == 2) : number_after(type, {"t2d", "t3d", "dc1d", "r2d", "rb2d", "rb3d"}))
    {
    case 2: return {{Shape::line, 2, 1, {0, 1}}};
    case 3: return {{Shape::line, 3, 1, {0, 2}}};
    default: break;
    }
  throw InputError(where, fmt::format("Elements of the type {} are not supported. Use triangles, quadrilaterals, "
                                      "tetrahedra, wedges or bricks of first or second order, such as CPS4 or C3D10.",
                                      text::cite(name)));
}
} // namespace hpgoal::reading
