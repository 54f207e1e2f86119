#include <hpgoal/input/text.h>
#include <hpgoal/problem/femm/statement.h>
#include <hpgoal/problem/file/contents.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace hpgoal::sections
{
namespace
{
/// The names of a model that a user's name means. Another letter case will do where it leaves no doubt.
class ModelNames
{
public:
  ModelNames(std::vector<std::string> all, std::string of_kind) : known(std::move(all)), kind(std::move(of_kind)) {}

  std::optional<std::string> find(const std::string &name) const
  {
    std::set<std::string> alike;
    for (const std::string &own : known)
      if (own == name)
        return own;
      else if (text::folded(own) == text::folded(name))
        alike.insert(own);
    return alike.size() == 1 ? std::optional(*alike.begin()) : std::nullopt;
  }

  std::string require(const std::string &name, const Location &where) const
  {
    if (const std::optional<std::string> found = find(name))
      return *found;
    throw InputError(where, fmt::format("The model has no {} {}. It has: {}.", kind, text::cite(name),
                                        known.empty() ? "none" : text::join(known)));
  }

private:
  std::vector<std::string> known;
  std::string              kind;
};

ModelNames names_of_groups(const std::vector<femm::NamedGroup> &groups, const std::string &kind)
{
  std::vector<std::string> used;
  for (const femm::NamedGroup &group : groups)
    if (!group.members.empty())
      used.push_back(group.name);
  return {used, kind};
}

/// For each part of the model, the section that changes it, if any.
std::vector<const MaterialSection *> sections_of_parts(const femm::Model                 &model,
                                                       const std::deque<MaterialSection> &regions)
{
  const ModelNames                     known = names_of_groups(model.region_groups(), "region");
  std::vector<const MaterialSection *> owners(model.parts.size());
  for (const MaterialSection &section : regions)
    for (const std::string &typed : names(section.name).list)
      {
        const std::string name = known.require(typed, section.name.location);
        for (std::size_t k = 0; k < owners.size(); ++k)
          if (const femm::Part &part = model.parts[k];
              part.faces.name == name || std::ranges::count(part.aliases, name) > 0)
            if (const MaterialSection *other = std::exchange(owners[k], &section);
                other != nullptr && other != &section)
              throw InputError(
                  section.name.location,
                  fmt::format("\"Region {}\" and \"Region {}\" both cover the label at {}. Name each part once.",
                              other->name.text, section.name.text, femm::File::shown(part.label.place)));
      }
  return owners;
}

Material overridden(Material material, const Material &own)
{
  for (Function Material::*key : {&Material::diffusion, &Material::reaction, &Material::source})
    material.*key = own.*key ? own.*key : material.*key;
  std::tie(material.velocity, material.flux_source) = std::pair(own.velocity, own.flux_source);
  return material;
}

/// A material that a section puts into an external region is multiplied as the model's own was.
MaterialSection in_external_region(MaterialSection section, const femm::Label &label, const femm::File &file,
                                   Scope &scope)
{
  const std::string factor = femm::external_factor(label, file, true);
  if (factor == "1")
    return section;
  const bool               is_magnetic = file.kind == femm::Kind::magnetics;
  Entry                   &law         = is_magnetic ? section.permeability : section.diffusion;
  const std::vector<Entry> parts =
      scope.pieces(is_magnetic ? "Relative permeability" : "Diffusion", law, all_variables);
  if (parts.size() > 1 || !section.bh_table.empty() || !section.fill_factor.text.empty() ||
      (!parts.empty() && !scope.function("", parts[0], all_variables).constant()))
    throw InputError(section.section->location(),
                     fmt::format("The label at {} is external, and takes only a plain, constant material.",
                                 femm::File::shown(label.place)));
  if (!parts.empty())
    law.text = fmt::format("({}){}({})", parts[0].text, is_magnetic ? '/' : '*', factor);
  return section;
}

/// The circuits of a magnetic model, with what the Coil sections change.
class Circuits
{
public:
  /// A section with regions of its own becomes a coil of the problem, in place of any circuit with its name.
  Circuits(const femm::Model &of, const std::deque<CoilSection> &sections, Scope &scope, Problem &problem)
      : model(of), known(names_of_circuits(of.file), "circuit")
  {
    std::map<std::string, const CoilSection *> changes;
    for (const CoilSection &section : sections)
      {
        const std::string typed = text::unquote(section.name.text);
        if (section.regions.text.empty() && !section.return_regions.text.empty())
          throw InputError(section.return_regions.location, "\"Return regions\" needs \"Regions\" beside it.");
        if (!section.regions.text.empty() && !known.find(typed))
          problem.coils.push_back(section.applied_to({}, scope));
        else if (!changes.emplace(known.require(typed, section.name.location), &section).second)
          throw InputError(section.name.location,
                           fmt::format("Two coils are named {}. Remove one.", text::cite(typed)));
      }

    for (int number = 1; number <= std::ssize(model.file.conductors); ++number)
      {
        const femm::Property &property = model.file.conductors[number - 1];
        const bool            is_used =
            std::ranges::any_of(model.parts, [&](const femm::Part &part) { return part.label.circuit == number; });
        const CoilSection *section = changes.contains(property.name) ? changes.at(property.name) : nullptr;
        Coil               coil{.current = is_used ? property.number("TotalAmps_re") : 0};
        if (section != nullptr)
          coil = section->applied_to(coil, scope);
        if (!(coil.turns > 0))
          throw InputError(coil.location, "\"Turns\" must be positive. Each label of the circuit keeps its own sign.");

        const bool is_replaced       = !coil.regions.list.empty();
        const auto &[current, turns] = windings.emplace_back(
            is_replaced ? 0 : coil.current,
            section != nullptr && !section->turns.text.empty() ? std::optional(coil.turns) : std::nullopt);
        circuits.emplace_back(model, number, current, turns);
        coil_names.push_back(is_replaced ? coil.name : "");
        if (is_replaced && std::ranges::count(problem.coils, coil.name, &Coil::name) == 0)
          problem.coils.push_back(coil);
      }
  }

  void drive(std::size_t part, Medium &medium) const
  {
    const int number = model.parts[part].label.circuit;
    if (number == 0)
      return;
    const femm::Property &circuit = model.file.conductors[number - 1];
    medium.current_density        = {circuits[number - 1].current_densities.at(part), circuit.location};
    const auto &[current, turns]  = windings[number - 1];
    const double own_turns        = model.parts[part].label.turns;
    medium.current_text           = coil_names[number - 1].empty()
                                        ? fmt::format("circuit {} of {:g} × {:g} A", circuit.name,
                                                      std::copysign(turns.value_or(own_turns), own_turns), current)
                                        : "";
  }

  /// Of several with this name, the first that has labels.
  int number_of(const Goal &goal) const
  {
    const std::string name  = known.require(goal.coil, goal.location);
    int               found = 0;
    for (int number = 1; number <= std::ssize(circuits); ++number)
      if (model.file.conductors[number - 1].name == name && (found == 0 || circuits[found - 1].weights.empty()))
        found = number;
    return found;
  }

  void state_linkage(int number, Goal &goal) const
  {
    if (!(goal.coil = coil_names[number - 1]).empty())
      return;
    std::tie(goal.quantity, goal.expression) = std::pair(Goal::Quantity::none, 0.);
    for (const auto &[part, weight] : circuits[number - 1].weights)
      {
        const std::string &name = goal.in.list.emplace_back(model.parts[part].faces.name);
        goal.overrides.push_back(
            {{{name}}, Scope().function("The flux linkage", {"u*(" + weight + ")", goal.location}, all_variables)});
      }
  }

private:
  static std::vector<std::string> names_of_circuits(const femm::File &file)
  {
    std::vector<std::string> all(file.conductors.size());
    std::ranges::transform(file.conductors, all.begin(), &femm::Property::name);
    return all;
  }

  const femm::Model         &model;
  const ModelNames           known;
  std::vector<femm::Circuit> circuits;
  /// For each circuit, the coil that has replaced it, if any.
  std::vector<std::string> coil_names;
  /// Its current, and the turns that a section gives each of its labels.
  std::vector<std::pair<double, std::optional<double>>> windings;
};

/// A Boundary section replaces the conditions of all that it names.
void add_conditions(const femm::Model &model, Problem &problem)
{
  const ModelNames      known = names_of_groups(model.boundary_groups(), "boundary");
  std::set<std::string> replaced;
  for (const Boundary &boundary : problem.boundaries)
    for (const Names *list : {&boundary.names, &boundary.periodic_with, &boundary.antiperiodic_with})
      for (const std::string &name : list->list)
        if (const std::optional<std::string> found = known.find(name))
          replaced.insert(*found);

  const auto is_replaced = [&](const std::string &name) { return replaced.contains(name); };
  for (const femm::Condition &condition : femm::conditions_of(model))
    if (std::ranges::none_of(condition.aliases, is_replaced) &&
        std::ranges::none_of(condition.boundary.names.list, is_replaced))
      problem.boundaries.push_back(condition.boundary);
  problem.level = femm::level_of(model);
}
} // namespace

Media build_on_model(const femm::Model &model, const Contents &contents, Scope &scope, Problem &problem)
{
  add_conditions(model, problem);
  const bool has_own_goals = !problem.goals.empty();
  if (!has_own_goals)
    problem.goals = femm::default_goals(model);
  // Round-off would keep a total that is given as 0 from ever meeting a relative tolerance.
  for (Goal &goal : problem.goals)
    for (const Boundary &boundary : problem.boundaries)
      if (!has_own_goals && boundary.total_flux == 0 && boundary.names.list == goal.on.list)
        goal.expression = 0.;

  const std::vector<const MaterialSection *> owners        = sections_of_parts(model, contents.regions);
  const auto                                 names_of_part = [&](std::size_t k) {
    return Names{{model.parts[k].faces.name}, model.file.at(model.parts[k].label.line)};
  };
  const auto for_part = [&](std::size_t k, const MaterialSection &section) {
    return in_external_region(section, model.parts[k].label, model.file, scope);
  };
  if (model.file.kind != femm::Kind::magnetics)
    {
      problem.equation = contents.equation.interpret(scope);
      for (std::size_t k = 0; k < owners.size(); ++k)
        {
          const Material material =
              overridden(femm::material_of(model.parts[k], model), for_part(k, contents.equation).interpret(scope));
          problem.regions.push_back(
              {names_of_part(k),
               owners[k] != nullptr ? overridden(material, for_part(k, *owners[k]).interpret(scope)) : material});
        }
      if (model.file.kind == femm::Kind::heat && problem.initial_guess.constant() == 0)
        problem.initial_guess = problem.level ? problem.level->value : femm::ambient_temperature(model);
      return {};
    }

  const Circuits circuits(model, contents.coils, scope, problem);
  for (Goal &goal : problem.goals)
    if (goal.quantity == Goal::Quantity::flux_linkage && !goal.expression && !goal.formula && goal.in.list.empty() &&
        goal.on.list.empty() && goal.at.empty() && goal.take == Goal::Take::integral)
      {
        if (!has_own_goals)
          circuits.state_linkage(std::stoi(goal.coil), goal);
        else if (std::ranges::count(problem.coils, goal.coil, &Coil::name) == 0)
          circuits.state_linkage(circuits.number_of(goal), goal);
      }

  Media media{{}};
  for (std::size_t k = 0; k < owners.size(); ++k)
    {
      Medium medium = femm::medium_of(model.parts[k], model);
      circuits.drive(k, medium);
      const MaterialSection general = for_part(k, contents.equation);
      media.emplace_back(names_of_part(k), owners[k] != nullptr
                                               ? for_part(k, *owners[k]).applied_to(medium, general, scope)
                                               : general.applied_to(medium, general, scope));
    }
  return media;
}
} // namespace hpgoal::sections
