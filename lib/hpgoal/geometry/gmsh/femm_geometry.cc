#include <hpgoal/geometry/gmsh/femm_geometry.h>
#include <hpgoal/geometry/gmsh/gmsh_model.h>
#include <hpgoal/geometry/isolate.h>
#include <hpgoal/input/text.h>
#include <hpgoal/problem/femm/model.h>

#include <fmt/format.h>
#include <gmsh.h>
#include <set>

namespace hpgoal::reading
{
namespace
{
/// Gmsh's arcs must be well below half a turn, so longer ones are halved.
constexpr double longest_arc = 2.22;

/// A .geo script. It has only numbers, so no text of the model can become a command.
class FemmScript
{
public:
  explicit FemmScript(const femm::Model &of) : model(of), n_points(static_cast<int>(of.file.nodes.size()))
  {
    // Gmsh would join the centre of an arc to a node that is only close to it.
    script = "Geometry.AutoCoherence = 0;\n";
    for (const femm::Part &part : model.parts)
      for (const int face : part.faces.members)
        add_face(face);
    for (const auto &[first, second] : model.pairs())
      if (first->lines.members.size() == 1 && second->lines.members.size() == 1)
        add_pair(model.forward[first->lines.members[0]], model.forward[second->lines.members[0]]);
  }

  /// Gmsh's curves of a line, in order, with a minus sign if they run backward.
  std::vector<int> curves_of(const femm::Step &step)
  {
    if (!curves.contains(step.line))
      add_line(step.line);
    std::vector<int> tags = curves.at(step.line);
    if (step.backward)
      {
        std::ranges::reverse(tags);
        std::ranges::transform(tags, tags.begin(), std::negate());
      }
    return tags;
  }

  std::string script;

private:
  int add_point(int tag, femm::Place place)
  {
    if (points.insert(tag).second)
      script += fmt::format("Point({}) = {{{}, {}, 0}};\n", tag, place.real(), place.imag());
    return tag;
  }

  void add_line(int number)
  {
    const femm::Line &line = model.file.lines[number];
    const femm::Curve curve(line, model.file.nodes);
    std::vector<int>  stops{add_point(line.from + 1, curve.from), add_point(line.to + 1, curve.to)};
    if (line.angle > longest_arc)
      stops.insert(stops.begin() + 1, add_point(++n_points, curve.at(0.5)));
    const int centre = line.angle == 0 ? 0 : add_point(++n_points, curve.centre());
    for (std::size_t k = 0; k + 1 < stops.size(); ++k)
      {
        const int tag = curves[number].emplace_back(2 * number + 1 + static_cast<int>(k));
        script += line.angle == 0 ? fmt::format("Line({}) = {{{}, {}}};\n", tag, stops[k], stops[k + 1])
                                  : fmt::format("Circle({}) = {{{}, {}, {}}};\n", tag, stops[k], centre, stops[k + 1]);
      }
  }

  void add_face(int number)
  {
    const femm::Face &face = model.drawing.faces[number];
    std::vector<int>  loops;
    for (const femm::Loop &loop : face.loops)
      {
        std::vector<int> tags;
        for (const femm::Step &step : loop)
          std::ranges::copy(curves_of(step), std::back_inserter(tags));
        script += fmt::format("Curve Loop({}) = {{{}}};\n", loops.emplace_back(++n_loops), fmt::join(tags, ", "));
      }
    script += fmt::format("Plane Surface({}) = {{{}}};\n", number + 1, fmt::join(loops, ", "));
    for (const int inner : face.inner_lines)
      if (const femm::Line &line = model.file.lines[inner]; line.boundary != 0 || line.conductor != 0)
        {
          const std::vector<int> tags = curves_of({inner});
          script += fmt::format("Curve{{{}}} In Surface{{{}}};\n", fmt::join(tags, ", "), number + 1);
        }
  }

  /// Both get the same nodes. One has the model to its left, and the other to its right.
  void add_pair(const femm::Step &first, const femm::Step &second)
  {
    const std::vector<int> originals = curves_of(first), copies = curves_of({second.line, !second.backward});
    for (std::size_t k = 0; k < copies.size() && copies.size() == originals.size(); ++k)
      script += fmt::format("Periodic Curve{{{}}} = {{{}}};\n", std::abs(copies[k]),
                            copies[k] > 0 ? originals[k] : -originals[k]);
  }

  const femm::Model              &model;
  std::set<int>                   points;
  std::map<int, std::vector<int>> curves;
  int                             n_points, n_loops = 0;
};
} // namespace

CadNotes import_femm_model(const std::filesystem::path &path)
{
  const femm::Model model(text::read_file(path), path);
  FemmScript        geometry(model);
  CadNotes          notes;
  for (const int dim : {1, 2})
    {
      const std::vector<femm::NamedGroup> groups = dim == 1 ? model.boundary_groups() : model.region_groups();
      for (int number = 1; number <= std::ssize(groups); ++number)
        {
          std::vector<int> tags;
          for (const int member : groups[number - 1].members)
            std::ranges::copy(dim == 1 ? geometry.curves_of({member}) : std::vector{member + 1},
                              std::back_inserter(tags));
          if (!tags.empty())
            geometry.script += fmt::format("Physical {}({}) = {{{}}};\n", dim == 1 ? "Curve" : "Surface", number,
                                           fmt::join(tags, ", "));
          notes.names.insert({{dim, number}, groups[number - 1].name});
        }
    }
  if (const std::string error = gmsh_error_of([&] { gmsh::merge(memory_file(geometry.script)); }); !error.empty())
    throw InputError({path.string()}, fmt::format("Gmsh cannot build the model's geometry: {}.", error));
  return notes;
}
} // namespace hpgoal::reading
