/// \file
/// Internal. Gives cells and faces their labels while a mesh is being built.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

#include <map>

namespace hpgoal::reading
{
/// Numbers the combinations of groups that occur.
class LabelTable
{
public:
  unsigned label_of(const std::vector<int> &groups)
  {
    used.insert(groups.begin(), groups.end());
    return labels.try_emplace(groups, labels.size()).first->second;
  }

  bool has_group(int number) const { return used.contains(number); }

  Labels finish(const std::map<int, std::string> &names) const
  {
    Labels result;
    for (const int number : used)
      result.groups.push_back({number, names.contains(number) ? names.at(number) : ""});
    result.members.resize(labels.size());
    for (const auto &[groups, label] : labels)
      for (const int number : groups)
        result.members[label].push_back(std::ranges::lower_bound(result.groups, number, {}, &Group::number) -
                                        result.groups.begin());
    return result;
  }

private:
  std::map<std::vector<int>, unsigned> labels{{{}, 0}};
  std::set<int>                        used;
};
} // namespace hpgoal::reading
