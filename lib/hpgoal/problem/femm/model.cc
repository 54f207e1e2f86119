#include <hpgoal/problem/femm/air_gap.h>
#include <hpgoal/problem/femm/model.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

namespace hpgoal::femm
{
namespace
{
File prepared(File file)
{
  // The coefficient of an external region vanishes or is infinite at its centre, so that needs a vertex.
  const bool has_external = file.is_axisymmetric && std::ranges::any_of(file.labels, &Label::is_external);
  tidy(file, has_external ? std::vector{Place(0, file.header.number("extZo"))} : std::vector<Place>());
  const std::size_t n_materials = file.materials.size();
  draw_air_gaps(file);
  if (file.materials.size() > n_materials)
    tidy(file);
  return file;
}

bool are_alike(const Label &a, const Label &b)
{
  const auto key = [](const Label &of) {
    return std::tie(of.material, of.circuit, of.group, of.direction, of.turns, of.formula, of.is_external);
  };
  return key(a) == key(b);
}

/// The name, with primes after it if a property of the file has it too.
std::string unused_name(const std::string &name, const File &file)
{
  for (const std::vector<Property> *list : {&file.materials, &file.boundaries, &file.conductors})
    if (std::ranges::count(*list, name, &Property::name) > 0)
      return unused_name(name + "'", file);
  return name;
}

void add_member(std::vector<NamedGroup> &groups, std::size_t first, const std::string &name,
                const std::vector<int> &members)
{
  auto group = std::find_if(groups.begin() + static_cast<std::ptrdiff_t>(first), groups.end(),
                            [&](const NamedGroup &other) { return other.name == name; });
  if (group == groups.end())
    group = groups.insert(group, {name});
  group->members.insert(group->members.end(), members.begin(), members.end());
}
} // namespace

Model::Model(std::string_view bytes, const std::filesystem::path &path)
    : file(prepared(File(bytes, path))), drawing(file), n_sides(file.lines.size()), forward(file.lines.size())
{
  assign_labels();
  find_edges();
}

void Model::assign_labels()
{
  constexpr int    none = -1, hole = -2;
  std::vector<int> owners(drawing.faces.size(), none);
  int              fallback = none;
  for (int k = 0; k < std::ssize(file.labels); ++k)
    {
      const Label &label            = file.labels[k];
      fallback                      = label.is_default ? k : fallback;
      const std::optional<int> face = drawing.face_at(label.place);
      if (!face)
        continue;
      const int other = std::exchange(owners[*face], k);
      if (other != none && label.group != no_group && !are_alike(file.labels[other], label))
        throw InputError(
            file.at(label.line),
            fmt::format(
                "The labels at {} and {} differ, but lie in one region. Remove one, or close the line between them.",
                File::shown(file.labels[other].place), File::shown(label.place)));
    }
  for (const Place place : file.holes)
    if (const std::optional<int> face = drawing.face_at(place))
      owners[*face] = hole;

  std::map<int, std::vector<int>> faces_of_labels;
  for (int f = 0; f < std::ssize(owners); ++f)
    if (owners[f] == none && fallback == none)
      throw InputError(file.at(0), fmt::format("The region that borders on {} has no label, and no label is the "
                                               "default. Give it a material, or mark it as a hole with <No Mesh>.",
                                               File::shown(drawing.curve_of(drawing.faces[f].loops[0][0]).at(0.5))));
    else if (owners[f] != hole)
      faces_of_labels[owners[f] == none ? fallback : owners[f]].push_back(f);
  if (faces_of_labels.empty())
    throw InputError(file.at(0), "The model has no closed region with a label.");

  for (const auto &[k, faces] : faces_of_labels)
    {
      const Label &label = file.labels[k];
      if (label.material == 0)
        throw InputError(file.at(label.line),
                         fmt::format("The label at {} has no material. Give it one.", File::shown(label.place)));
      Part &part = parts.emplace_back(Part{label,
                                           {unused_name(fmt::format("label {}", k + 1), file), faces},
                                           {file.materials[label.material - 1].name}});
      if (label.group != no_group)
        part.aliases.push_back(fmt::format("group {}", label.group));
    }
}

void Model::find_edges()
{
  for (const Part &part : parts)
    for (const int f : part.faces.members)
      {
        for (const Loop &loop : drawing.faces[f].loops)
          for (const Step &step : loop)
            {
              ++n_sides[step.line];
              forward[step.line] = step;
            }
        for (const int line : drawing.faces[f].inner_lines)
          n_sides[line] = 2;
      }

  std::map<std::tuple<int, int, bool, bool, double, unsigned>, std::size_t> numbers;
  for (int k = 0; k < std::ssize(file.lines); ++k)
    {
      const Line &line = file.lines[k];
      const Curve curve(line, file.nodes);
      for (const double t : {0., 0.5, 1.})
        if (file.is_axisymmetric && n_sides[k] > 0 && curve.at(t).real() < -same_place_within * curve.length())
          throw InputError(
              file.at(line.line),
              fmt::format(
                  "This line reaches {}, but in an axisymmetric model x is the radius. Draw only the half with x >= 0.",
                  File::shown(curve.at(t))));
      if (n_sides[k] == 0 || (line.boundary == 0 && line.conductor == 0))
        continue;

      const bool is_on_axis = file.is_axisymmetric && line.angle == 0 && curve.from.real() == 0 && curve.to.real() == 0;
      const auto [entry, is_new] = numbers.try_emplace(
          {line.boundary, line.conductor, n_sides[k] == 2, is_on_axis, line.turned, is_paired(line) ? line.line : 0},
          edges.size());
      if (is_new)
        edges.push_back(
            {line, {unused_name(fmt::format("edge {}", edges.size() + 1), file)}, n_sides[k] == 2, is_on_axis});
      edges[entry->second].lines.members.push_back(k);
    }
}

bool Model::is_paired(const Line &line) const
{
  if (line.boundary == 0 || line.conductor != 0)
    return false;
  const double type =
      file.boundaries[line.boundary - 1].number("BdryType") + (file.kind == Kind::electrostatics ? 1 : 0);
  return type == 4 || type == 5;
}

std::vector<std::array<const Edge *, 2>> Model::pairs() const
{
  std::map<int, std::vector<const Edge *>> by_boundary;
  for (const Edge &edge : edges)
    if (is_paired(edge.sample))
      by_boundary[edge.sample.boundary].push_back(&edge);

  std::vector<std::array<const Edge *, 2>> all;
  for (const auto &[number, sides] : by_boundary)
    {
      const Property &property = file.boundaries[number - 1];
      if (sides.size() > 2)
        property.refuse("is periodic and lies on more than two lines. Give each pair a boundary of its own");
      if (sides.size() < 2)
        continue;
      if (sides[0]->is_inner || sides[1]->is_inner)
        property.refuse("is periodic, but lies on a line inside the model. Put it on outer lines only");
      if ((sides[0]->sample.angle == 0) != (sides[1]->sample.angle == 0))
        property.refuse("is periodic, but lies on an arc and a segment. Put it on two of a kind");

      std::array<double, 2> sizes{};
      for (int s = 0; s < 2; ++s)
        for (const int line : sides[s]->lines.members)
          sizes[s] +=
              file.lines[line].angle != 0 ? file.lines[line].angle : Curve(file.lines[line], file.nodes).length();
      if (std::abs(sizes[0] - sizes[1]) > 1e-5 * sizes[0])
        property.refuse(fmt::format("is periodic, but its two lines differ in {} by {:.2g}%. Make them alike",
                                    sides[0]->sample.angle == 0 ? "length" : "angle",
                                    100 * std::abs(sizes[1] / sizes[0] - 1)));
      all.push_back({sides[0], sides[1]});
    }
  return all;
}

std::vector<NamedGroup> Model::region_groups() const
{
  std::vector<NamedGroup> groups;
  for (const Property &material : file.materials)
    groups.push_back({material.name});
  for (const Part &part : parts)
    {
      std::ranges::copy(part.faces.members, std::back_inserter(groups[part.label.material - 1].members));
      if (part.aliases.size() > 1)
        add_member(groups, file.materials.size(), part.aliases[1], part.faces.members);
    }
  for (const Part &part : parts)
    groups.push_back(part.faces);
  return groups;
}

std::vector<NamedGroup> Model::boundary_groups() const
{
  std::vector<NamedGroup> groups;
  for (const std::vector<Property> *list : {&file.boundaries, &file.conductors})
    for (const Property &property : *list)
      groups.push_back({property.name});
  for (const Edge &edge : edges)
    {
      if (edge.sample.boundary > 0)
        std::ranges::copy(edge.lines.members, std::back_inserter(groups[edge.sample.boundary - 1].members));
      if (edge.sample.conductor > 0)
        std::ranges::copy(edge.lines.members,
                          std::back_inserter(groups[file.boundaries.size() + edge.sample.conductor - 1].members));
      groups.push_back(edge.lines);
    }
  return groups;
}
} // namespace hpgoal::femm
