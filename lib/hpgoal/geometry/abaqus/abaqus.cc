#include <hpgoal/geometry/abaqus/cards.h>
#include <hpgoal/geometry/abaqus/sets.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

#include <numbers>
#include <span>
#include <unordered_map>

namespace hpgoal::reading
{
namespace
{
/// Instances and sets of sets let a short file describe a huge model.
constexpr std::size_t max_entries = 20 * max_cells;

/// The nodes or the elements of a model. Each instance numbers its own, and the model itself is the instance "".
struct Registry
{
  const char                                               *noun;
  std::vector<NamedSet>                                    &sets;
  std::map<std::string, std::unordered_map<long, unsigned>> numbers;
  std::map<std::string, std::size_t>                        set_index;

  std::vector<unsigned> &set(const std::string &instance, const std::string &name)
  {
    const auto [entry, is_new] = set_index.try_emplace(qualified(instance, name), sets.size());
    if (is_new)
      sets.push_back({name, instance});
    return sets[entry->second].members;
  }

  static std::string qualified(const std::string &instance, const std::string &name)
  {
    return (instance.empty() ? "" : instance + ".") + text::folded(name);
  }

  void define(const std::string &instance, long number, unsigned index, const Location &where)
  {
    if (!numbers[instance].emplace(number, index).second)
      throw InputError(where, fmt::format("The {} {} is defined twice. Renumber the mesh.", noun, number));
  }

  /// What a field names: a set or a number, either perhaps after "instance.". Numbers that are not defined name
  /// nothing, since exporters leave them in sets.
  std::vector<unsigned> named(const std::string &instance, const std::string &field, const Location &where)
  {
    const std::string key = qualified(instance, text::unquote(field));
    if (set_index.contains(key))
      return sets[set_index.at(key)].members;
    const std::size_t dot    = key.rfind('.');
    const std::string number = key.substr(dot + 1);
    if (number.empty() || !std::ranges::all_of(number, text::is_digit))
      throw InputError(
          where, fmt::format("No {} set {} is defined above this line. Check its name.", noun, text::cite(field)));
    const auto &known = numbers[dot == std::string::npos ? "" : key.substr(0, dot)];
    const auto  entry = known.find(integer_from(number, "a number", where));
    return entry == known.end() ? std::vector<unsigned>() : std::vector{entry->second};
  }
};

class Model
{
public:
  explicit Model(const std::string &file) : mesh{file} {}

  RawMesh read(std::span<const Card> cards)
  {
    std::map<std::string, std::span<const Card>> parts;
    const bool has_instances = std::ranges::count(cards, "instance", &Card::keyword) > 0;
    for (auto card = cards.begin(); card != cards.end(); ++card)
      if (card->keyword == "part" || card->keyword == "instance")
        {
          const auto end = std::ranges::find(card, cards.end(), "end" + card->keyword, &Card::keyword);
          if (end == cards.end())
            throw InputError(
                card->where,
                fmt::format("This *{0} has no *end {0}: the file is truncated. Save or copy it again.", card->keyword));
          if (card->keyword == "part")
            parts[text::folded(card->parameter("name"))] = {card + 1, end};
          if (card->keyword == "instance" || !has_instances)
            add_instance(*card, parts, {card + 1, end});
          card = end;
        }
      else
        add(*card, "");
    connect();
    make_groups(mesh, sets);
    return std::move(mesh);
  }

private:
  void add_instance(const Card &head, const std::map<std::string, std::span<const Card>> &parts,
                    std::span<const Card> body)
  {
    const std::string name  = text::folded(head.parameter("name"));
    const std::size_t first = mesh.nodes.size();
    if (head.keyword == "instance")
      {
        const auto part = parts.find(text::folded(head.parameter("part")));
        if (part == parts.end())
          throw InputError(head.where, fmt::format("No part {} is defined above this line. Check its name.",
                                                   text::cite(head.parameter("part"))));
        for (const Card &card : part->second)
          add(card, name);
      }
    for (const Card &card : body)
      add(card, name);
    for (const Card::Line &line : head.lines)
      move(std::span(mesh.nodes).subspan(first), reals_of(fields_of(line), head.location(line)));
  }

  static std::vector<double> reals_of(std::span<const std::string> fields, const Location &where)
  {
    std::vector<double> values;
    for (const std::string &field : fields)
      values.push_back(field.empty() ? 0 : real_from(field, "a coordinate", where));
    return values;
  }

  /// A shift, or two points of an axis and an angle in degrees.
  static void move(std::span<Point<3>> points, std::vector<double> values)
  {
    values.resize(7);
    const Point<3> a{values[0], values[1], values[2]}, b{values[3], values[4], values[5]};
    const double   angle = values[6] * std::numbers::pi / 180;
    for (Point<3> &x : points)
      if (b == Point<3>{} && angle == 0)
        x = x + a;
      else if (angle != 0)
        {
          const Point<3> axis = (1 / norm(b - a)) * (b - a), arm = x - a - dot(x - a, axis) * axis;
          x = x + (std::cos(angle) - 1) * arm + std::sin(angle) * cross(axis, arm);
        }
  }

  void add(const Card &card, const std::string &instance)
  {
    const std::string &keyword = card.keyword;
    spend(1 + card.lines.size(), card.where);
    if (keyword == "node")
      add_nodes(card, instance);
    else if (keyword == "element")
      add_elements(card, instance);
    else if (keyword == "nset" || keyword == "elset")
      add_set(card, instance, keyword == "nset" ? nodes : elements);
    else if (keyword == "surface")
      add_surface(card, instance);
    else if (keyword.ends_with("section") && card.parameters.contains("material"))
      sections.emplace_back(&card, instance);
  }

  void add_nodes(const Card &card, const std::string &instance)
  {
    if (const std::string system = text::folded(card.parameter("system")); !system.empty() && system != "r")
      throw InputError(card.where, "Only Cartesian coordinates are supported. Export the mesh in those.");
    for (const Card::Line &line : card.lines)
      {
        const Location                 where  = card.location(line);
        const std::vector<std::string> fields = fields_of(line);
        if (fields.size() < 2)
          throw InputError(where,
                           "Expected a node's number and coordinates, with commas between. Is the file truncated?");
        std::vector<double> x = reals_of(std::span(fields).subspan(1), where);
        x.resize(3);
        nodes.define(instance, integer_from(fields[0], "the number of a node", where), mesh.nodes.size(), where);
        if (card.parameters.contains("nset"))
          nodes.set(instance, card.parameter("nset")).push_back(mesh.nodes.size());
        mesh.nodes.push_back({x[0], x[1], x[2]});
      }
  }

  void add_elements(const Card &card, const std::string &instance)
  {
    const std::optional<AbaqusType> type = abaqus_type(card.parameter("type"), card.where);
    std::vector<unsigned>           unnamed;
    std::vector<unsigned>          &set =
        card.parameters.contains("elset") ? elements.set(instance, card.parameter("elset")) : unnamed;
    mesh.is_axisymmetric = mesh.is_axisymmetric || is_axisymmetric_type(card.parameter("type"));
    for (auto line = card.lines.begin(); type && line != card.lines.end();)
      {
        const Location    where = card.location(*line);
        std::vector<long> numbers;
        for (; numbers.size() <= type->n_nodes && line != card.lines.end(); ++line)
          for (const std::string &field : fields_of(*line))
            numbers.push_back(integer_from(field, "the number of an element or a node", card.location(*line)));
        // A beam may name one more node, for its orientation.
        if (numbers.size() <= type->n_nodes || numbers.size() > type->n_nodes + (type->shape == Shape::line ? 2 : 1))
          throw InputError(where, fmt::format("An element of the type {} needs {} nodes. The file is truncated or "
                                              "damaged; export it again.",
                                              text::cite(card.parameter("type")), type->n_nodes));
        elements.define(instance, numbers[0], mesh.elements.size(), where);
        set.push_back(mesh.elements.size());
        Element &element = mesh.elements.emplace_back(Element{type->shape, {}, {}, type->gmsh_type});
        element.number   = numbers[0];
        element.line     = where.file == mesh.file ? where.line : 0;
        for (const unsigned place : type->order)
          element.nodes.push_back(numbers[1 + place]);
        node_numbers.push_back(&nodes.numbers[instance]);
      }
  }

  void add_set(const Card &card, std::string instance, Registry &registry)
  {
    const std::string owner = instance;
    if (card.parameters.contains("instance"))
      instance = text::folded(card.parameter("instance"));
    std::vector<unsigned> members;
    for (const Card::Line &line : card.lines)
      {
        const Location                 where  = card.location(line);
        const std::vector<std::string> fields = fields_of(line);
        if (card.parameters.contains("generate") && fields.size() >= 2)
          {
            const long first  = integer_from(fields[0], "a first number", where),
                       last   = integer_from(fields[1], "a last number", where);
            const long  step  = fields.size() > 2 ? std::max(integer_from(fields[2], "a step", where), 1L) : 1;
            const auto &known = registry.numbers[instance];
            spend(std::max((last - first) / step, 0L), where);
            for (long number = first; number <= last; number += step)
              if (const auto entry = known.find(number); entry != known.end())
                members.push_back(entry->second);
          }
        else
          for (const std::string &field : fields)
            if (!field.empty())
              {
                const std::vector<unsigned> more = registry.named(instance, field, where);
                spend(more.size(), where);
                members.insert(members.end(), more.begin(), more.end());
              }
      }
    if (card.keyword == "nset" && card.parameters.contains("elset"))
      for (const unsigned element : elements.named(instance, card.parameter("elset"), card.where))
        {
          spend(mesh.elements[element].nodes.size(), card.where);
          for (const unsigned number : mesh.elements[element].nodes)
            members.push_back(node_of(element, number));
        }
    std::vector<unsigned> &set = registry.set(owner, card.parameter(card.keyword));
    set.insert(set.end(), members.begin(), members.end());
  }

  void add_surface(const Card &card, const std::string &instance)
  {
    const std::string type = text::folded(card.parameter("type"));
    if (card.parameters.contains("combine"))
      return add_combination(card, instance);
    // The other types are rigid tools and cuts for output, which have no faces of the mesh.
    if (!type.empty() && type != "element" && type != "node")
      return;
    for (const Card::Line &line : card.lines)
      if (const std::vector<std::string> fields = fields_of(line); !fields.empty())
        {
          const Location              where   = card.location(line);
          const std::vector<unsigned> members = (type == "node" ? nodes : elements).named(instance, fields[0], where);
          spend(4 * members.size(), where);
          if (type == "node")
            {
              std::vector<unsigned> &set = nodes.set(instance, card.parameter("name"));
              set.insert(set.end(), members.begin(), members.end());
            }
          else
            sets.surfaces.push_back(
                {{card.parameter("name"), instance, members}, fields.size() > 1 ? text::folded(fields[1]) : "", where});
        }
  }

  void add_combination(const Card &card, const std::string &instance)
  {
    CombinedSurface surface{
        {card.parameter("name"), instance}, text::folded(card.parameter("combine")), {}, card.where};
    for (const Card::Line &line : card.lines)
      for (const std::string &field : fields_of(line))
        surface.operands.push_back(Registry::qualified(instance, text::unquote(field)));
    sets.combinations.push_back(std::move(surface));
  }

  /// The index of a node that an element names by its number.
  unsigned node_of(std::size_t element, unsigned number) const
  {
    const auto entry = node_numbers[element]->find(static_cast<int>(number));
    if (entry == node_numbers[element]->end())
      throw InputError({mesh.file, mesh.elements[element].line},
                       fmt::format("Element {} uses the node {}, which is not defined. Export the mesh again.",
                                   mesh.elements[element].number, static_cast<int>(number)));
    return entry->second;
  }

  /// Nodes may be defined after the elements that use them, and sets after their sections.
  void connect()
  {
    for (std::size_t e = 0; e < mesh.elements.size(); ++e)
      for (unsigned &node : mesh.elements[e].nodes)
        node = node_of(e, node);
    for (const auto &[card, instance] : sections)
      if (const auto entry = elements.set_index.find(Registry::qualified(instance, card->parameter("elset")));
          entry != elements.set_index.end())
        {
          spend(sets.of_elements[entry->second].members.size(), card->where);
          sets.materials.push_back({card->parameter("material"), {}, sets.of_elements[entry->second].members});
        }
  }

  void spend(std::size_t count, const Location &where)
  {
    if ((n_entries += count) > max_entries)
      throw InputError(where, fmt::format("The model's instances and sets have more than the limit of {} entries. Make "
                                          "the mesh coarser.",
                                          max_entries));
  }

  RawMesh    mesh;
  AbaqusSets sets;
  Registry   nodes{"node", sets.of_nodes}, elements{"element", sets.of_elements};
  /// The cards that give a set its material, with their instances.
  std::vector<std::pair<const Card *, std::string>> sections;
  /// For each element, the numbering that its nodes refer to until connect().
  std::vector<const std::unordered_map<long, unsigned> *> node_numbers;
  std::size_t                                             n_entries = 0;
};
} // namespace

RawMesh parse_abaqus(std::string_view text, const std::string &file, const IncludeReader &read_include)
{
  return Model(file).read(cards_of(text, file, read_include));
}
} // namespace hpgoal::reading
