#include <hpgoal/geometry/binding/name_index.h>

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace hpgoal
{
namespace
{
std::string text_of(const Group &group)
{
  return group.name.empty() ? std::to_string(group.number) : fmt::format("{} ({})", group.name, group.number);
}

bool equal_but_for_case(std::string_view a, std::string_view b)
{
  return std::ranges::equal(a, b, [](unsigned char c, unsigned char d) { return std::tolower(c) == std::tolower(d); });
}
} // namespace

NameIndex::NameIndex(const Labels &mesh_labels, std::string kind_of_group, std::string name_of_mesh)
    : labels(mesh_labels), kind(std::move(kind_of_group)), mesh_name(std::move(name_of_mesh))
{
}

std::vector<unsigned> NameIndex::groups_called(const std::string &name) const
{
  const auto matching = [&](const auto &matches) {
    std::vector<unsigned> found;
    for (unsigned g = 0; g < labels.groups.size(); ++g)
      if (matches(labels.groups[g]))
        found.push_back(g);
    return found;
  };
  std::vector<unsigned> found = matching([&](const Group &group) { return group.name == name; });
  if (found.empty())
    found = matching([&](const Group &group) { return std::to_string(group.number) == name; });
  if (!found.empty())
    return found;

  // Another letter case will do where it leaves no doubt.
  found = matching([&](const Group &group) { return equal_but_for_case(group.name, name); });
  return found.size() == 1 ? found : std::vector<unsigned>();
}

bool NameIndex::is_default(const std::string &name) const
{
  return kind == "boundary" && equal_but_for_case(name, "default");
}

bool NameIndex::has_default(const Names &names) const
{
  return std::ranges::any_of(names.list, [&](const std::string &name) { return is_default(name); });
}

std::vector<bool> NameIndex::select(const Names &names, const std::string &key) const
{
  std::vector<bool> selected(labels.members.size());
  for (const std::string &name : names.list)
    {
      if (is_default(name))
        continue;
      const std::vector<unsigned> groups = groups_called(name);
      if (groups.empty())
        {
          std::vector<std::string> known(labels.groups.size());
          std::ranges::transform(labels.groups, known.begin(), text_of);
          throw UnknownName(names.location,
                            fmt::format("\"{} {}\" names no {} of {}. {}", key, name, kind, mesh_name,
                                        known.empty() ? "It has none: give it physical groups."
                                                      : fmt::format("It has: {}.", fmt::join(known, ", "))));
        }
      for (std::size_t label = 0; label < selected.size(); ++label)
        if (std::ranges::find_first_of(labels.members[label], groups) != labels.members[label].end())
          selected[label] = true;
    }
  return selected;
}

std::vector<int> NameIndex::assign(const std::vector<const Names *> &sections, const std::string &key) const
{
  std::vector<int> owners(labels.members.size(), -1);
  for (int section = 0; section < static_cast<int>(sections.size()); ++section)
    {
      const std::vector<bool> selected = select(*sections[section], key);
      for (unsigned label = 0; label < owners.size(); ++label)
        {
          if (selected[label] && owners[label] >= 0)
            throw InputError(sections[section]->location,
                             fmt::format("\"{0} {1}\" and \"{0} {2}\" both cover {3} of {4}. Name each part once.", key,
                                         fmt::join(sections[owners[label]]->list, ", "),
                                         fmt::join(sections[section]->list, ", "), describe(label), mesh_name));
          if (selected[label])
            owners[label] = section;
        }
    }
  return owners;
}

std::string NameIndex::describe(unsigned label) const
{
  std::vector<std::string> groups;
  for (const unsigned group : labels.members[label])
    groups.push_back(text_of(labels.groups[group]));
  return fmt::format("{}", fmt::join(groups, " and "));
}
} // namespace hpgoal
