/// \file
/// Internal. Finds the labels that a user means by physical names and numbers.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

namespace hpgoal
{
class NameIndex
{
public:
  /// `kind_of_group` is "region" or "boundary".
  NameIndex(const Labels &mesh_labels, std::string kind_of_group, std::string name_of_mesh);

  /// Whether `name` is the word `default`, rather than the name of a group.
  bool is_default(const std::string &name) const;
  bool has_default(const Names &names) const;

  /// For each label, whether one of the names covers it. `default` covers none. `key` is what the names follow in the
  /// user's file, for the message about an unknown one.
  std::vector<bool> select(const Names &names, const std::string &key) const;

  /// For each label, the one of `sections` that covers it, or -1. Throws if two do.
  std::vector<int> assign(const std::vector<const Names *> &sections, const std::string &key) const;

  /// The groups of a label, for messages.
  std::string describe(unsigned label) const;

private:
  std::vector<unsigned> groups_called(const std::string &name) const;

  const Labels &labels;
  std::string   kind, mesh_name;
};
} // namespace hpgoal
