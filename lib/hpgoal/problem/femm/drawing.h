/// \file
/// Internal. The faces that the lines of a FEMM file enclose.
#pragma once

#include <hpgoal/problem/femm/curves.h>

namespace hpgoal::femm
{
/// Nodes closer than this share of the drawing's size are one.
inline constexpr double same_place_within = 1e-9;

/// The diagonal of the box around the nodes that lines end in.
double size_of(const File &file);

/// Joins nodes and lines that coincide, and splits lines at the ends of others and at `forced` places.
void tidy(File &file, const std::vector<Place> &forced = {});

/// A line with its sense.
struct Step
{
  int  line     = 0;
  bool backward = false;
};
using Loop = std::vector<Step>;

struct Face
{
  /// The outline comes first, and then the holes. The face is to the left of each, and none passes a node twice.
  std::vector<Loop> loops;
  /// The lines that have this face on both sides.
  std::vector<int> inner_lines;
  double           area = 0;
};

class Drawing
{
public:
  /// The file must be tidy, and outlive the drawing. Throws an InputError if lines cross.
  explicit Drawing(const File &of);

  Curve curve_of(const Step &step) const;
  /// The index of the face that holds a point, if any.
  std::optional<int> face_at(Place place) const;

  std::vector<Face> faces;

private:
  std::vector<Loop> trace_walks() const;
  void              add_walk(const Loop &walk, Face &face) const;
  double            area_of(const Loop &walk) const;
  bool              encloses(const Loop &walk, Place place) const;
  int start_of(const Step &step) const { return step.backward ? file.lines[step.line].to : file.lines[step.line].from; }

  const File &file;
  /// For each face, a circle that holds it.
  std::vector<std::pair<Place, double>> bounds;
};
} // namespace hpgoal::femm
