/// \file
/// Internal. A FEMM model with its faces, and the names by which its parts are known in the mesh.
#pragma once

#include <hpgoal/problem/femm/drawing.h>

namespace hpgoal::femm
{
/// Faces or lines with a name, by their indices.
struct NamedGroup
{
  std::string      name;
  std::vector<int> members;
};

/// The faces of one label.
struct Part
{
  Label      label;
  NamedGroup faces;
  /// What else it answers to: the name of its material, and "group N".
  std::vector<std::string> aliases;
};

/// Lines of the model that have the same condition.
struct Edge
{
  /// The first of them.
  Line       sample;
  NamedGroup lines;
  /// Whether the model is on both sides, and whether they lie on the axis.
  bool is_inner = false, is_on_axis = false;
};

class Model
{
public:
  /// Throws an InputError.
  Model(std::string_view bytes, const std::filesystem::path &path);
  Model(const Model &)            = delete;
  Model &operator=(const Model &) = delete;

  /// All that a problem file or the front end may name. Materials and boundaries come first, in the file's order.
  std::vector<NamedGroup> region_groups() const;
  std::vector<NamedGroup> boundary_groups() const;

  /// Whether a line's boundary joins it to another line.
  bool is_paired(const Line &line) const;
  /// The two edges of each such boundary that has both.
  std::vector<std::array<const Edge *, 2>> pairs() const;

  const File        file;
  const Drawing     drawing;
  std::vector<Part> parts;
  std::vector<Edge> edges;
  /// For each line, how many of its sides belong to the model, and its step that has such a side to the left.
  std::vector<int>  n_sides;
  std::vector<Step> forward;

private:
  void assign_labels();
  void find_edges();
};
} // namespace hpgoal::femm
