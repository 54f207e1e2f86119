#include <hpgoal/geometry/binding/binder.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
using PeriodicPair = BoundProblem::PeriodicPair;

std::string title_of(const Boundary &section)
{
  return text::cite("Boundary " + text::join(section.names.list));
}

bool is_periodic(const Boundary &section)
{
  return !section.periodic_with.list.empty() || !section.antiperiodic_with.list.empty();
}

PeriodicPair pair_of(const Names &first, const Names &second, bool is_antiperiodic, const NameIndex &index)
{
  if (index.has_default(first) || index.has_default(second))
    throw InputError(second.location, "Periodic faces must be named, so \"default\" cannot stand for them.");
  PeriodicPair pair{index.select(first, "Boundary"),
                    index.select(second, is_antiperiodic ? "Antiperiodic with =" : "Periodic with ="), is_antiperiodic,
                    first, second};
  for (std::size_t k = 0; k < first.list.size() && first.list.size() > 1 && first.list.size() == second.list.size();
       ++k)
    pair.name_by_name.push_back(
        pair_of({{first.list[k]}, first.location}, {{second.list[k]}, second.location}, is_antiperiodic, index));
  return pair;
}

/// A pair may be stated from both of its sides.
std::vector<PeriodicPair> periodic_pairs_of(const std::vector<Boundary> &sections, const std::vector<int> &owners,
                                            const NameIndex &index)
{
  std::vector<PeriodicPair> pairs;
  for (const Boundary &section : sections)
    if (is_periodic(section))
      {
        const bool is_antiperiodic = section.periodic_with.list.empty();
        pairs.push_back(pair_of(section.names, is_antiperiodic ? section.antiperiodic_with : section.periodic_with,
                                is_antiperiodic, index));
        pairs.back().may_scale = section.partner_may_scale;
      }

  std::vector<PeriodicPair> distinct;
  std::vector<bool>         is_taken(owners.size());
  for (const PeriodicPair &pair : pairs)
    {
      const auto is_reverse = [&](const PeriodicPair &other) {
        return other.first == pair.second && other.second == pair.first &&
               other.is_antiperiodic == pair.is_antiperiodic;
      };
      if (std::ranges::any_of(distinct, is_reverse))
        continue;
      for (unsigned label = 0; label < owners.size(); ++label)
        if (pair.first[label] && pair.second[label])
          throw InputError(pair.second_names.location, fmt::format("{} cannot be periodic with itself. Give each of "
                                                                   "the two sides a name of its own.",
                                                                   index.describe(label)));
        else if (pair.second[label] &&
                 (is_taken[label] || (owners[label] >= 0 && std::ranges::none_of(pairs, is_reverse))))
          throw InputError(pair.second_names.location,
                           fmt::format("{} is periodic with {}, and so can have no other condition. Remove one.",
                                       index.describe(label), text::join(pair.first_names.list)));
        else
          is_taken[label] = is_taken[label] || pair.second[label];
      distinct.push_back(pair);
    }
  return distinct;
}

/// Throws unless the section's condition can hold on faces of these kinds.
void check_place(const Boundary &section, bool is_inside, bool is_outside, const std::string &faces)
{
  const auto refuse = [&](std::string_view cause) {
    throw InputError(section.names.location, fmt::format("{} {}", faces, cause));
  };
  if (is_inside && depends_on_normal(section.flux))
    refuse("has faces inside the domain, where a Flux has no outward direction. Write it without the normal, or leave "
           "those faces out.");
  if (is_inside && section.open)
    refuse("has faces inside the domain, which cannot be open. Leave those faces out.");
  if (is_outside && section.conductance)
    refuse("has outer faces, but a Conductance needs a cell on each side. For a wall to a fluid, set a Flux such as "
           "-h*(u - 20). For parts that touch, make their meshes share the faces.");
}
} // namespace

template <int dim>
void Binder<dim>::bind_conditions()
{
  const std::vector<Boundary> &sections = problem.boundaries;
  const std::vector<int>       owners   = boundaries.assign(names_of(sections), "Boundary");
  const Boundary              *fallback = nullptr;
  for (const Boundary &section : sections)
    {
      for (const Function &function : {section.value, section.flux, section.conductance})
        check_dimension(function, dim);
      if (boundaries.has_default(section.names) && std::exchange(fallback, &section) != nullptr)
        throw InputError(section.names.location, "Two Boundary sections name \"default\". Keep one.");
    }

  bound.conditions.resize(owners.size());
  bound.periodic_pairs = periodic_pairs_of(sections, owners, boundaries);
  std::vector<bool>                    has_area(sections.size()), is_on_axis(sections.size());
  std::map<const Boundary *, unsigned> conductors;
  for (unsigned label = 0; label < owners.size(); ++label)
    {
      BoundProblem::Condition &condition = bound.conditions[label];
      for (const PeriodicPair &pair : bound.periodic_pairs)
        if (pair.first[label] || pair.second[label])
          {
            if (adjacency.has_interior[label])
              throw InputError(pair.second_names.location, fmt::format("{} has faces inside the domain, which cannot "
                                                                       "be periodic. Leave those faces out.",
                                                                       boundaries.describe(label)));
            condition.is_periodic = true;
          }

      const bool is_axis = mesh.domain.role_of(label) == FaceRole::axis;
      is_named.push_back(owners[label] >= 0 || condition.is_periodic);
      if (owners[label] >= 0 && (adjacency.has_outer[label] || adjacency.has_interior[label]))
        (is_axis ? is_on_axis : has_area)[owners[label]] = true;

      const Boundary *section = owners[label] >= 0 ? &sections[owners[label]] : fallback;
      if (section == nullptr || is_axis || condition.is_periodic)
        continue;
      const bool is_inside = owners[label] >= 0 && adjacency.has_interior[label];
      check_place(*section, is_inside, adjacency.has_outer[label],
                  owners[label] >= 0 ? boundaries.describe(label) : title_of(*section));
      condition = {section->value, unless_zero(section->flux), section->conductance, is_inside, section->open};
      if (section->total_flux && (is_inside || adjacency.has_outer[label]))
        {
          const auto [entry, is_new] = conductors.try_emplace(section, conductors.size());
          if (is_new)
            bound.total_fluxes.push_back(*section->total_flux / problem.mesh.depth);
          std::tie(condition.value, condition.floating) = std::pair(0., entry->second);
        }
    }

  // A vector potential is 0 on the axis anyway, and many files say so.
  for (std::size_t k = 0; k < sections.size(); ++k)
    if (const Boundary &section = sections[k];
        is_on_axis[k] && !has_area[k] && &section != fallback && !(section.flux && !unless_zero(section.flux)) &&
        !(mesh.domain.is_azimuthal && section.value && !unless_zero(section.value)))
      throw InputError(section.names.location, title_of(section) + " lies on the axis, which has no area, so its "
                                                                   "condition could have no effect. Remove it.");
}

template void Binder<2>::bind_conditions();
template void Binder<3>::bind_conditions();
} // namespace hpgoal
