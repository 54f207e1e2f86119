#include <hpgoal/input/expression/builtins.h>
#include <hpgoal/input/expression/tokens.h>
#include <hpgoal/input/text.h>
#include <hpgoal/input/two_columns.h>
#include <hpgoal/problem/bh_curve.h>
#include <hpgoal/problem/file/sections.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace hpgoal::sections
{
namespace
{
constexpr double positive = std::numeric_limits<double>::min();

/// `default` is a keyword, and so may be in any case, unless it is quoted.
Names boundary_names(const Entry &list)
{
  Names                          result = names(list);
  const std::vector<std::string> typed  = text::split(list.text, ',');
  for (std::size_t k = 0; k < result.list.size(); ++k)
    if (text::folded(typed[k]) == "default")
      result.list[k] = "default";
  return result;
}

double positive_number(Scope &scope, const std::string &key, const Entry &entry)
{
  const double number = scope.number(key, entry);
  if (!(number > 0))
    throw InputError(entry.location, fmt::format("\"{}\" is {}. Make it a positive number.", key, number));
  return number;
}
} // namespace

Names names(const Entry &list)
{
  Names result{{}, list.location};
  if (list.text.empty())
    return result;
  for (const std::string &typed : text::split(list.text, ','))
    if (result.list.emplace_back(text::unquote(typed)).empty())
      throw InputError(list.location, fmt::format("The list {} has an empty name. Put one comma between two names.",
                                                  text::cite(list.text)));
  return result;
}

void MeshSection::declare(Parameters &entries)
{
  section = &entries;
  entries.add("File", file, "A .geo, .step, .brep, .msh or .inp file, relative to this file. Set either this or Box.");
  entries.add_entry("Box", box,
                    "Opposite corners of a rectangle or cuboid, as in `0, 0 : 0.6, 1`. Its sides are left, right, "
                    "bottom and top, and in 3D back (low z) and front.");
  entries.add("Initial refinement", initial_refinement, "How often every cell is split before the first solve.", 0, 15);
  entries.add_entry("Scale", scale,
                    "Multiplies the coordinates of the File or the Box, as 0.001 does for a drawing in millimetres. "
                    "All other entries see the result.");
  entries.add_entry("Depth", depth,
                    "The length of a 2D Cartesian model out of its plane. It multiplies every goal that is an "
                    "integral. If not set, it is 1, or that of the Model.");
  entries.add_entry(
      "Definitions", definitions,
      "The definitions that take the place of the defaults in a .geo file's DefineConstant, with commas between them.");
  using enum MeshSource::Coordinates;
  entries.add_choice("Coordinates", coordinates,
                     {{"auto", automatic}, {"Cartesian", cartesian}, {"axisymmetric", axisymmetric}},
                     "In an axisymmetric model x is the radius and y runs along the axis. auto is Cartesian, unless an "
                     "Abaqus file has axisymmetric elements.");
}

MeshSource MeshSection::interpret(Scope &scope) const
{
  if (file.empty() && box.text.empty())
    throw InputError(section->location(), "There is no mesh. In \"subsection Mesh\", set \"File\" or \"Box\".");
  if (!file.empty() && !box.text.empty())
    throw InputError(box.location, "The mesh has both a \"File\" and a \"Box\". Remove one, or set it to nothing.");
  MeshSource mesh{file, {}, {}, initial_refinement, section->location(file.empty() ? "Box" : "File")};
  mesh.coordinates = coordinates;
  mesh.scale       = scale.text.empty() ? 1 : positive_number(scope, "Scale", scale);
  mesh.depth       = depth.text.empty() ? 1 : positive_number(scope, "Depth", depth);
  for (const auto &[name, value] : listed_constants("Definitions", definitions, scope))
    mesh.definitions[name] = value;
  if (!file.empty())
    return mesh;

  const auto refuse = [&](const std::string &cause) {
    throw InputError(box.location, fmt::format("\"Box\" = {} {}. Write two opposite corners, as in \"0, 0 : 0.6, 1\".",
                                               text::cite(box.text), cause));
  };
  const std::vector<std::string> corners = text::split(text::unquote(box.text), ':');
  if (corners.size() != 2)
    refuse("must have one colon");
  mesh.box_lower = scope.point("Box", {corners[0], box.location});
  mesh.box_upper = scope.point("Box", {corners[1], box.location});
  if (mesh.box_lower.size() != mesh.box_upper.size())
    refuse("has one corner with two coordinates and one with three; numbers take a decimal point and no comma");
  for (std::size_t d = 0; d < mesh.box_lower.size(); ++d)
    {
      if (!std::isnormal(mesh.box_upper[d] - mesh.box_lower[d]))
        refuse(fmt::format("has no positive, finite extent in {}", variable_names[d]));
      if (mesh.box_lower[d] > mesh.box_upper[d])
        std::swap(mesh.box_lower[d], mesh.box_upper[d]);
    }
  return mesh;
}

MeshSource MeshSection::applied_to(MeshSource of_model, Scope &scope) const
{
  const auto refuse_if = [&](bool differs, const char *key) {
    if (differs)
      throw InputError(section->location(key), fmt::format("\"{}\" comes from the \"Model\". Remove it here.", key));
  };
  refuse_if(!file.empty(), "File");
  refuse_if(!box.text.empty(), "Box");
  refuse_if(!definitions.text.empty(), "Definitions");
  refuse_if(!scale.text.empty() && scope.number("Scale", scale) != 1, "Scale");
  refuse_if(coordinates != MeshSource::Coordinates::automatic && coordinates != of_model.coordinates, "Coordinates");
  of_model.initial_refinement = initial_refinement;
  if (!depth.text.empty())
    of_model.depth = positive_number(scope, "Depth", depth);
  return of_model;
}

void TableSection::declare(Parameters &entries)
{
  using enum expression::Tabulated::Interpolation;
  section = &entries;
  entries.add("File", file, "A text file with the argument and the value in two columns, relative to this file.");
  entries.add_choice("Interpolation", interpolation, {{"linear", linear}, {"smooth", smooth}},
                     "Between the rows. The smooth curve has a continuous slope, and rises and falls only as they do. "
                     "Either is constant beyond the first and the last row.");
}

void TableSection::add_to(expression::Tables &tables) const
{
  const std::string                    title  = text::cite("Table " + name.text);
  const std::vector<expression::Token> tokens = expression::tokenize(name.text);
  if (tokens.size() != 2 || tokens[0].kind != expression::Token::Kind::name || expression::is_reserved(name.text))
    throw InputError(name.location,
                     title + " needs a name of letters, digits and _ that is no variable, as in \"Table k\".");
  if (file.empty())
    throw InputError(name.location,
                     title + " has no \"File\". Set one, with the argument and the value in two columns.");
  if (tables.contains(name.text))
    throw InputError(name.location, fmt::format("Two tables are named {}. Rename one.", text::cite(name.text)));
  tables[name.text] = expression::Tabulated::number_of(
      {table::read_two_columns(text::read_file(file, section->location("File")), file.string()), interpolation});
}

void MaterialSection::declare(Parameters &entries)
{
  section = &entries;
  entries.add_entry("Diffusion", diffusion,
                    "mu, of the position, `u` and `s` = |grad u|. It is 1 if set nowhere. A matrix is given by its "
                    "diagonal, as in `10; 0.5`, or by all its entries, row by row.");
  entries.add("BH table", bh_table,
              "A table of B and H, relative to this file, in place of Diffusion: mu = H(B)/B with B = s.");
  entries.add_entry("Velocity", velocity, "b, of the position, as in `y; 1 - x`. It is 0 if set nowhere.");
  entries.add_entry("Reaction", reaction, "c, of the position and `u`. It is 0 if set nowhere.");
  entries.add_entry("Source", source, "f, of the position. It is 0 if set nowhere.");
  entries.add_entry("Flux source", flux_source, "F, of the position, as in `1; 0`. It is 0 if set nowhere.");
  entries.add_entry("Relative permeability", permeability,
                    "In magnetostatics, in place of a BH table: of the position and `B`. `1000; 2` gives it along x "
                    "and y. It is 1 if set nowhere.");
  entries.add_entry("Fill factor", fill_factor,
                    "In magnetostatics: the share of a stack that is sheets, which lie in the plane. The rest is air.");
  entries.add_entry("Remanence", remanence, "In magnetostatics: B where H = 0, in T, of the position, as in `0; 1.2`.");
  entries.add_entry("Current density", current_density,
                    "In magnetostatics: in A/m^2, of the position. It points at the viewer, or runs around the axis so "
                    "that the field inside a loop is along +y.");
}

Material MaterialSection::interpret(Scope &scope) const
{
  using enum Variable;
  for (const auto &[entry, key] : {std::pair(&permeability, "Relative permeability"),
                                   {&fill_factor, "Fill factor"},
                                   {&remanence, "Remanence"},
                                   {&current_density, "Current density"}})
    if (!entry->text.empty())
      throw InputError(entry->location,
                       fmt::format("\"{}\" needs \"set Physics = magnetostatics\" at the top of the file.", key));

  Material                    material;
  const std::vector<Function> entries = scope.list("Diffusion", diffusion, position_variables | VariableSet{u, s});
  material.diffusion                  = entries.size() == 1 ? entries[0] : diffusion_matrix(entries);
  material.velocity                   = scope.vector("Velocity", velocity);
  material.reaction                   = scope.function("Reaction", reaction, position_variables | VariableSet{u},
                                                       "A term that is linear in the gradient belongs in \"Velocity\".");
  material.source                     = scope.function("Source", source, position_variables,
                                                       "A term in u belongs in \"Reaction\", with the opposite sign.");
  material.flux_source                = scope.vector("Flux source", flux_source);

  if (entries.size() == 1 && material.diffusion && material.diffusion.constant().value_or(0) < 0)
    throw InputError(diffusion.location, "\"Diffusion\" is negative. The equation has the minus sign already, "
                                         "-div(mu grad u), so give mu as a positive number.");
  if (!bh_table.empty())
    {
      const Location where = section->location("BH table");
      if (material.diffusion)
        throw InputError(where,
                         "\"BH table\" takes the place of \"Diffusion\", but this section has both. Remove one.");
      material.diffusion = reluctivity(read_bh_table(bh_table, where))
                               .named("BH table", where)
                               .shown_as("H/B of " + bh_table.filename().string());
    }
  return material;
}

void BoundarySection::declare(Parameters &entries)
{
  entries.add_entry("Value", value, "u, of the position and the outer normal. Set only one key of this section.");
  entries.add_entry(
      "Flux", flux,
      "(mu grad u - F) . n, of the position, the outer normal and `u`. On interior faces it is a source per area.");
  entries.add_entry("Conductance", conductance,
                    "On interior faces, where u then jumps: the flux across them over the jump, of the position and of "
                    "`u`, the mean of both sides.");
  entries.add_entry("Periodic with", periodic_with,
                    "The boundaries onto which a shift or a rotation moves these, and on which u is the same.");
  entries.add_entry("Antiperiodic with", antiperiodic_with, "Likewise, with the opposite sign of u.");
  entries.add("Open", open, "Whether the linear medium next to these faces goes on to infinity.");
  entries.add_entry("Total flux", total_flux,
                    "For a floating conductor: u is one unknown constant on all these faces, and this is the integral "
                    "of `flux` over them, such as their charge.");
}

Boundary BoundarySection::interpret(Scope &scope) const
{
  constexpr VariableSet on_face = position_variables | normal_variables;
  return {boundary_names(name),
          scope.function("Value", value, on_face, "State a condition that has u as a \"Flux\"."),
          scope.function("Flux", flux, on_face | VariableSet{Variable::u}),
          scope.function("Conductance", conductance, position_variables | VariableSet{Variable::u}),
          names(periodic_with),
          names(antiperiodic_with),
          open,
          total_flux.text.empty() ? std::nullopt : std::optional(scope.number("Total flux", total_flux))};
}

void Accuracy::declare(Parameters &entries)
{
  entries.add("Tolerance", tolerance, "The largest error bar that will do.", positive);
  entries.add("Relative tolerance", relative_tolerance,
              "The same as a fraction of the value. Meeting either tolerance is enough.", positive);
  entries.add_entry("Reference value", reference_value,
                    "The true value, if known. It fills the error and effectivity columns, and nothing else.");
}

Goal Accuracy::interpret(const Entry &name, Scope &scope) const
{
  Goal goal;
  goal.name               = text::unquote(name.text);
  goal.location           = name.location;
  goal.tolerance          = tolerance;
  goal.relative_tolerance = relative_tolerance;
  if (goal.name.empty())
    throw InputError(name.location, "This goal has an empty name. Write \"subsection Goal NAME\".");
  if (!reference_value.text.empty())
    goal.reference_value = scope.number("Reference value", reference_value);
  return goal;
}

void GoalSection::declare(Parameters &entries)
{
  entries.add_entry("Expression", expression,
                    "What is integrated over the domain, unless In, On or At is set. It may use the position, `u`, "
                    "`s`, `ux`, `uy`, `uz`, `mu` and `stored_energy`, and with On also the normal and `flux`. In "
                    "magnetostatics it also knows `Bx`, `By`, `B`, `Hx`, `Hy`, `H` and `mu0`.");
  entries.add_entry("In", in, "Regions to integrate in, with commas between them.");
  entries.add_entry("On", on,
                    "Boundaries to integrate on, with commas between them. With In, they are seen from those regions.");
  entries.add_entry("At", at, "A point to evaluate at, as in `0.6, 0.2`.");
  using enum Goal::Take;
  entries.add_choice("Take", take, {{"integral", integral}, {"mean", mean}, {"maximum", maximum}, {"minimum", minimum}},
                     "What is taken of the expression over the domain, the regions or the boundaries.");
  entries.add_entry("Formula", formula,
                    "In place of an expression: a formula of other goals and of definitions, as in `(hot - 20)/power`. "
                    "The goals that it uses need no tolerance.");
  using enum Goal::Quantity;
  entries.add_choice(
      "Quantity", quantity,
      {{"none", none},
       {"force x", force_x},
       {"force y", force_y},
       {"torque", torque},
       {"flux linkage", flux_linkage},
       {"energy", energy},
       {"coenergy", coenergy}},
      "In place of an expression. In names the body of a force or a torque, and the regions of an energy.");
  entries.add_entry("Coil", coil, "The coil of a flux linkage.");
  entries.add_entry("About", about, "The point that a torque turns about, anticlockwise. It is `0, 0` if not set.");
  entries.add_entry("Sensitivities", sensitivities,
                    "The definitions by which the goal is differentiated, with commas between them.");
  accuracy.declare(entries);
}

Function GoalSection::integrand(Scope &scope, const std::vector<LocalMeaning> &meanings) const
{
  using enum Variable;
  constexpr VariableSet inside = position_variables | VariableSet{u, s, ux, uy, uz, mu, stored_energy};
  return scope
      .function("Expression", expression, on.text.empty() ? inside : all_variables,
                "The normal and flux exist only on a boundary: set \"On\", or use mu*ux and mu*uy.", meanings)
      .named("Expression of Goal " + text::unquote(name.text), expression.location);
}

Goal GoalSection::interpret(Scope &scope, const std::vector<std::string> &goal_names) const
{
  const Function function = integrand(scope);
  Goal           goal     = accuracy.interpret(name, scope);
  goal.expression         = function;
  goal.quantity           = quantity;
  for (const auto &[by, value] : listed_constants("Sensitivities", sensitivities, scope))
    if (std::ranges::count(goal.sensitivities, by) == 0)
      goal.sensitivities.push_back(by);
  goal.coil = text::unquote(coil.text);
  if (!about.text.empty())
    {
      const std::vector<double> centre = scope.point("About", about);
      goal.about                       = {centre[0], centre[1]};
    }
  goal.take = take;
  if (!formula.text.empty())
    goal.formula = scope.formula(formula, goal_names);
  goal.in = names(in);
  goal.on = boundary_names(on);
  if (!at.text.empty())
    goal.at = scope.point("At", at);
  return goal;
}
} // namespace hpgoal::sections
