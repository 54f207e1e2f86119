/// \file
/// Internal. The contents of a FEMM 4.2 file, as they were saved.
#pragma once

#include <hpgoal/base/errors.h>

#include <array>
#include <complex>
#include <filesystem>
#include <limits>
#include <map>
#include <optional>
#include <vector>

namespace hpgoal::femm
{
inline constexpr std::size_t most_items = 20'000;

enum class Kind
{
  magnetics,
  electrostatics,
  heat
};

/// By the file's ending.
std::optional<Kind> kind_of(const std::filesystem::path &file);
/// Whether the ending is one of FEMM's, even if its physics is none of ours.
bool is_model(const std::filesystem::path &file);

/// A point in the plane, in the file's unit.
using Place = std::complex<double>;

/// The header, or one material, boundary, circuit, conductor or point property. Keys are in lower case.
struct Property
{
  /// Entries that nothing uses may be nonsense, so a value is read only when it is asked for.
  double      number(const std::string &key, double otherwise = 0) const;
  std::string text(const std::string &key) const;
  bool        has(const std::string &key) const;

  [[noreturn]] void refuse(const std::string &cause) const;

  /// As in "The material", and as in "Air".
  std::string                                             kind, name;
  Location                                                location;
  std::map<std::string, std::pair<std::string, unsigned>> values_and_lines;
  /// Of B and H, or of T and k. A broken row is not a number.
  std::vector<std::array<double, 2>> rows;
};

/// Properties, materials, circuits and conductors count from 1 here, and 0 means none.
struct Node
{
  Place    place;
  int      property = 0, conductor = 0;
  unsigned line = 0;
};

/// A segment, or an arc that turns anticlockwise by `angle` radians.
struct Line
{
  int      from = 0, to = 0;
  double   angle    = 0;
  int      boundary = 0, conductor = 0;
  unsigned line = 0;
  /// By how many radians an air gap has turned it from where it was drawn.
  double turned = 0;
};

/// That of the ring of an air gap.
inline constexpr int no_group = std::numeric_limits<int>::min();

struct Label
{
  Place place;
  int   material = 0, circuit = 0, group = 0;
  /// The direction of a magnet is in degrees, unless a formula gives it.
  double      direction = 0, turns = 1;
  std::string formula;
  bool        is_external = false, is_default = false;
  unsigned    line   = 0;
  double      turned = 0;
};

struct File
{
  /// Throws an InputError unless it is a static model whose numbers all point at something.
  File(std::string_view bytes, const std::filesystem::path &path);

  Location at(unsigned line) const { return {name, line}; }
  /// A place as the file has it, for messages.
  static std::string shown(Place place);

  std::string name;
  Kind        kind = Kind::magnetics;
  Property    header;
  /// The unit and the depth are in metres.
  double unit = 1, depth = 1;
  bool   is_axisymmetric = false;

  /// The circuits of a magnetic model are its `conductors`.
  std::vector<Property> point_properties, boundaries, materials, conductors;
  std::vector<Node>     nodes;
  std::vector<Line>     lines;
  std::vector<Place>    holes;
  std::vector<Label>    labels;
};
} // namespace hpgoal::femm
