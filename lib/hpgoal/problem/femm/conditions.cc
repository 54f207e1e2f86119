#include <hpgoal/problem/femm/formula.h>
#include <hpgoal/problem/femm/statement.h>

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

namespace hpgoal::femm
{
namespace
{
/// FEMM's value.
constexpr double stefan_boltzmann  = 5.67032e-8;
constexpr double default_tolerance = 1e-4;

Function function_of(const Property &property, const std::string &typed)
{
  const Function function =
      expression::Scope().function(property.kind + " " + property.name, {typed, property.location}, all_variables);
  return function.constant() ? function.shown_as({}) : function;
}

bool is_floating(const Property &conductor)
{
  const double type = conductor.number("ConductorType");
  if (type != 0 && type != 1)
    conductor.refuse(fmt::format("has the unknown ConductorType {}", type));
  return type == 0;
}

double value_of_conductor(const Property &conductor, const File &file)
{
  return conductor.number(file.kind == Kind::heat ? "Tc" : "Vc");
}

std::string fixed_value(const Property &property, const File &file, double turned)
{
  if (file.kind != Kind::magnetics)
    return fmt::format("{}", property.number(file.kind == Kind::heat ? "Tset" : "Vs"));
  const DrawnCoordinates drawn(file, turned);
  const bool             is_polar =
      file.header.text("Coordinates").starts_with('p') || file.header.text("Coordinates").starts_with('P');
  return fmt::format("({} + {}*{} + {}*{})*{}", property.number("A_0"), property.number("A_1"),
                     is_polar ? drawn.radius : drawn.x, property.number("A_2"), is_polar ? drawn.theta : drawn.y,
                     std::cos(property.number("Phi") * std::numbers::pi / 180));
}

/// On an inner line FEMM counts most fluxes once from each side.
std::string given_flux(const Property &property, Kind kind, double type, bool is_inner)
{
  const auto number = [&](const char *key) { return property.number(key); };
  const int  sides  = is_inner ? 2 : 1;
  if (kind != Kind::heat && type == (kind == Kind::magnetics ? 2 : 1))
    return fmt::format("-{}*({}*u + {})", sides, number("c0"), number("c1"));
  if (kind == Kind::magnetics && (type == 1 || type == 6 || type == 7))
    return "0";
  if (kind == Kind::electrostatics && type == 2)
    return fmt::format("{}", number("qs"));
  if (kind == Kind::magnetics && type == 3)
    property.refuse(
        "is a strategic dual image, BdryType 3, which is obsolete. Use FEMM's open boundary builder instead");
  if (kind != Kind::heat || (type != 1 && type != 2 && type != 3))
    property.refuse(fmt::format("has the unknown BdryType {}", type));

  // Versions that write TinfRad add the simpler conditions to the later ones.
  const bool  adds_up = property.has("TinfRad");
  std::string leaving = type == 1 || adds_up ? fmt::format("{}", number("qs")) : "0";
  if (type == 2 || (type == 3 && adds_up))
    leaving += fmt::format(" + {}*(u - {})", number("h"), number("Tinf"));
  if (type == 3)
    leaving +=
        fmt::format(" + {}*(u^4 - ({})^4)", stefan_boltzmann * number("beta"), number(adds_up ? "TinfRad" : "Tinf"));
  return fmt::format("-{}*({})", type == 2 ? 1 : sides, leaving);
}

/// What a line fixes, if anything.
Function value_on(const Line &line, const File &file)
{
  if (line.conductor > 0)
    return is_floating(file.conductors[line.conductor - 1])
               ? Function()
               : value_of_conductor(file.conductors[line.conductor - 1], file);
  if (line.boundary > 0 && file.boundaries[line.boundary - 1].number("BdryType") == 0)
    return function_of(file.boundaries[line.boundary - 1],
                       fixed_value(file.boundaries[line.boundary - 1], file, line.turned));
  return {};
}

std::vector<std::string> aliases_of(const Line &line, const File &file)
{
  std::vector<std::string> names;
  if (line.boundary > 0)
    names.push_back(file.boundaries[line.boundary - 1].name);
  if (line.conductor > 0)
    names.push_back(file.conductors[line.conductor - 1].name);
  return names;
}

Names edges_of_conductor(const Model &model, int number)
{
  Names names{{}, model.file.conductors[number - 1].location};
  for (const Edge &edge : model.edges)
    if (edge.sample.conductor == number && !edge.is_on_axis)
      names.list.push_back(edge.lines.name);
  return names;
}

/// The value that a node of the model fixes beyond what its lines do.
std::optional<double> own_value_of(const Node &node, const Model &model)
{
  const File               &file      = model.file;
  const double              tolerance = same_place_within * size_of(file);
  std::vector<const Line *> lines;
  for (std::size_t k = 0; k < file.lines.size(); ++k)
    if (const Curve curve(file.lines[k], file.nodes);
        model.n_sides[k] > 0 &&
        (std::min(std::abs(curve.from - node.place), std::abs(curve.to - node.place)) <= tolerance ||
         curve.share_of(node.place, tolerance)))
      lines.push_back(&file.lines[k]);
  const std::optional<int> face = model.drawing.face_at(node.place);
  if (lines.empty() && std::ranges::none_of(model.parts, [&](const Part &part) {
        return face && std::ranges::count(part.faces.members, *face) > 0;
      }))
    return std::nullopt;

  std::optional<double> value;
  if (node.property > 0)
    {
      const Property &property = file.point_properties[node.property - 1];
      if (const char *key = file.kind == Kind::magnetics ? "I_re" : "qp"; property.number(key) != 0)
        property.refuse(fmt::format(
            "is a source, {}, at the node {}, where the field would be infinite. Spread it over a small circle", key,
            File::shown(node.place)));
      value = property.number(file.kind == Kind::magnetics ? "A_re" : file.kind == Kind::heat ? "Tp" : "Vp");
    }
  if (node.conductor > 0 && std::ranges::count(lines, node.conductor, &Line::conductor) == 0)
    {
      const Property &conductor = file.conductors[node.conductor - 1];
      if (!is_floating(conductor))
        value = value_of_conductor(conductor, file);
      else if (conductor.number("qc") != 0 || !edges_of_conductor(model, node.conductor).list.empty())
        conductor.refuse(fmt::format("holds the node {} but none of its lines, which would fade as the mesh is "
                                     "refined. Draw a small circle there",
                                     File::shown(node.place)));
    }

  const bool is_on_magnetic_axis = file.kind == Kind::magnetics && file.is_axisymmetric && node.place.real() == 0;
  if (is_on_magnetic_axis || std::ranges::any_of(lines, [&](const Line *line) {
        return value_on(*line, file) && value_on(*line, file).constant() == value;
      }))
    return std::nullopt;
  return value;
}

/// A name that a formula can use, and that no other goal has.
std::string goal_name(const std::string &prefix, const Property &property, const std::vector<Goal> &goals)
{
  std::string name = prefix + "_" + property.name;
  std::ranges::replace(name, ' ', '_');
  while (std::ranges::count(goals, name, &Goal::name) > 0)
    name += fmt::format("_{}", goals.size());
  return name;
}
} // namespace

std::vector<Condition> conditions_of(const Model &model)
{
  const File            &file = model.file;
  std::vector<Condition> all;
  for (const auto &[first, second] : model.pairs())
    {
      const Property &property = file.boundaries[first->sample.boundary - 1];
      Boundary        boundary{.names = {{first->lines.name}, property.location}, .partner_may_scale = true};
      const bool      is_periodic = property.number("BdryType") == (file.kind == Kind::electrostatics ? 3 : 4);
      (is_periodic ? boundary.periodic_with : boundary.antiperiodic_with) = {{second->lines.name}, property.location};
      if (!first->is_on_axis && !second->is_on_axis)
        all.push_back({boundary, {property.name}});
    }

  for (const Edge &edge : model.edges)
    {
      const Line &line = edge.sample;
      if (model.is_paired(line) || (line.conductor > 0 && is_floating(file.conductors[line.conductor - 1])))
        continue;
      const Property &property =
          line.conductor > 0 ? file.conductors[line.conductor - 1] : file.boundaries[line.boundary - 1];
      Boundary boundary{.names = {{edge.lines.name}, property.location}, .value = value_on(line, file)};
      if (!boundary.value)
        boundary.flux =
            function_of(property, given_flux(property, file.kind, property.number("BdryType"), edge.is_inner));
      if (edge.is_on_axis && boundary.value && file.kind != Kind::magnetics)
        property.refuse("fixes a value on the axis, which has no area, so it would fade as the mesh is refined. Remove "
                        "it there, or give the model a bore");
      if (!edge.is_on_axis)
        all.push_back({boundary, aliases_of(line, file)});
    }

  for (int number = 1; number <= std::ssize(file.conductors); ++number)
    if (const Names names = edges_of_conductor(model, number);
        !names.list.empty() && is_floating(file.conductors[number - 1]))
      all.push_back({{.names = names, .total_flux = file.conductors[number - 1].number("qc")},
                     {file.conductors[number - 1].name}});
  return all;
}

std::optional<Problem::Level> level_of(const Model &model)
{
  std::optional<Problem::Level> level;
  for (const Node &node : model.file.nodes)
    if (const std::optional<double> value =
            node.property > 0 || node.conductor > 0 ? own_value_of(node, model) : std::nullopt)
      {
        if (level)
          throw InputError(model.file.at(node.line),
                           fmt::format("The node {} is the second with a fixed value, which would fade as the mesh is "
                                       "refined. One may set the level; give the others to small circles.",
                                       File::shown(node.place)));
        level = {{model.file.unit * node.place.real(), model.file.unit * node.place.imag()},
                 *value,
                 model.file.at(node.line)};
      }
  return level;
}

double ambient_temperature(const Model &model)
{
  double highest = 0;
  for (const Edge &edge : model.edges)
    if (const Function value = value_on(edge.sample, model.file))
      highest = std::max(highest, value.constant().value_or(0));
    else if (edge.sample.conductor == 0)
      if (const Property &property = model.file.boundaries[edge.sample.boundary - 1];
          property.number("BdryType") == 2 || property.number("BdryType") == 3)
        highest = std::max({highest, property.number("Tinf"), property.number("TinfRad")});
  return highest;
}

std::vector<Goal> default_goals(const Model &model)
{
  const File &file = model.file;
  const Goal  blank{.relative_tolerance = default_tolerance, .location = file.at(0)};
  const auto  parsed = [&](const char *typed) { return function_of(file.header, typed).named(typed); };

  std::vector<Goal> goals{blank};
  if (file.kind == Kind::heat)
    std::tie(goals[0].name, goals[0].expression, goals[0].take) =
        std::tuple("hottest", parsed("u"), Goal::Take::maximum);
  else
    std::tie(goals[0].name, goals[0].quantity) = std::pair("energy", Goal::Quantity::energy);

  for (int number = 1; number <= std::ssize(file.conductors); ++number)
    {
      const Property &property = file.conductors[number - 1];
      Goal            goal     = blank;
      goal.family              = file.kind == Kind::magnetics ? "linkage" : file.kind == Kind::heat ? "heat" : "charge";
      goal.name                = goal_name(goal.family, property, goals);
      if (file.kind == Kind::magnetics)
        std::tie(goal.quantity, goal.coil) = std::pair(Goal::Quantity::flux_linkage, std::to_string(number));
      else
        {
          goal.on         = edges_of_conductor(model, number);
          goal.expression = parsed(goal.on.list.empty() ? "0" : "flux");
        }
      goals.push_back(goal);
    }
  return goals;
}
} // namespace hpgoal::femm
