#include <hpgoal/geometry/adjacency.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/input/text.h>
#include <hpgoal/output/model/parts.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
using Part = ModelSummary::Part;

/// Gathers pieces into parts. Labels that belong to the same groups share a part.
class PartList
{
public:
  PartList(const Labels &of, std::string name_of_rest) : labels(of), rest(std::move(name_of_rest)) {}

  void add(unsigned label, const Part::Piece &piece, bool is_interior = false, bool is_axis = false)
  {
    const std::vector<unsigned> &groups = labels.members[label];
    const auto [entry, is_new] =
        parts.try_emplace({groups.empty(), labels.number_of(label), groups, is_interior, is_axis});
    Part &part = entry->second;
    if (is_new)
      {
        name(part, groups);
        part.name        = is_axis && groups.empty() ? "(the axis)" : part.name;
        part.is_interior = is_interior;
      }
    part.labels.insert(label);
    part.pieces.push_back(piece);
  }

  std::vector<Part> sorted() &&
  {
    std::vector<Part> all;
    for (auto &[key, part] : parts)
      all.push_back(std::move(part));
    return all;
  }

private:
  void name(Part &part, const std::vector<unsigned> &groups) const
  {
    std::vector<std::string> words;
    for (const unsigned index : groups)
      {
        const Group              &group     = labels.groups[index];
        std::vector<std::string> &own_names = part.groups[group.number];
        if (!group.name.empty())
          part.names.push_back(own_names.emplace_back(group.name));
        words.push_back(group.name.empty() ? std::to_string(group.number) : group.name);
      }
    part.number = groups.empty() ? 0 : labels.groups[groups.front()].number;
    part.name   = groups.empty() ? rest
                  : part.groups.size() == 1 && !part.names.empty()
                      ? fmt::format("{} ({})", text::join(part.names), part.number)
                      : text::join(words, part.names.empty() ? " and " : ", ");
  }

  const Labels                                                            &labels;
  std::string                                                              rest;
  std::map<std::tuple<bool, int, std::vector<unsigned>, bool, bool>, Part> parts;
};

template <int dim>
void add_bounds(const CellMap<dim> &map, int face, Bounds<3> &bounds)
{
  const int    n_points = map.degree == 1 ? 2 : dim == 2 ? 17 : 3;
  Lattice<dim> lattice;
  for (int k = 0; k < n_points; ++k)
    lattice[0].push_back(k / (n_points - 1.));
  lattice.fill(std::vector(lattice[0]));
  if (face >= 0)
    lattice[face / 2] = {1. * (face % 2)};
  Columns x, jacobian;
  map.evaluate(lattice, x, jacobian);
  for (Index q = 0; q < x.rows(); ++q)
    bounds.add({x(q, 0), x(q, 1), dim == 3 ? x(q, dim - 1) : 0});
}

template <int dim>
void measure_part(const CoarseMesh<dim> &mesh, Part &part)
{
  Extent    sum;
  Bounds<3> bounds;
  for (const auto &[cell, face] : part.pieces)
    {
      const CellMap<dim> &map    = mesh.cells[cell].map;
      const Extent        extent = extent_of(map, face, map.degree == 1 ? 2 : dim == 2 ? 8 : 4);
      sum                        = {sum.measure + extent.measure, sum.moment + extent.moment};
      add_bounds(map, face, bounds);
    }
  part.size                        = sum.measure;
  part.size_in_space               = sum.size_in_space(mesh.domain.is_axisymmetric);
  part.centre                      = (1 / sum.measure) * sum.moment;
  std::tie(part.lower, part.upper) = std::pair(bounds.lower, bounds.upper);
}

std::string extent_sentence(const ModelSummary &model, const MeshSource &source, bool is_axisymmetric)
{
  const Point<3> spans = model.upper - model.lower;
  return fmt::format("The model is {}, and spans {:.4g}{}, from {} to {}.{}",
                     model.dim == 3        ? "3D"
                     : is_axisymmetric     ? "a body of revolution about the y axis"
                     : model.goals.empty() ? "2D"
                                           : fmt::format("2D with a Depth of {:g}", source.depth),
                     fmt::join(std::span(spans).first(model.dim), " × "), model.is_magnetic ? " m" : "",
                     model.place_text(model.lower, 4), model.place_text(model.upper, 4),
                     source.scale == 1 ? "" : fmt::format(" Its lengths are those drawn times {:g}.", source.scale));
}
} // namespace

std::string ModelSummary::place_text(Point<3> point, int digits) const
{
  constexpr double shown_as_zero = 1e-6;
  std::ranges::replace_if(
      point, [&](double x) { return std::abs(x) < shown_as_zero * norm(upper - lower); }, 0);
  return fmt::format("({:.{}g})", fmt::join(std::span(point).first(dim), ", "), digits);
}

template <int dim>
ModelSummary parts_of(const CoarseMesh<dim> &mesh)
{
  const Adjacency adjacency(mesh);
  PartList        regions(mesh.regions, mesh.regions.groups.empty() ? "the model" : "(unnamed)"),
      boundaries(mesh.boundaries, "(unnamed)");
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    {
      if (!mesh.domain.is_drawn(mesh.cells[c].label))
        continue;
      regions.add(mesh.cells[c].label, {c});
      for (int f = 0; f < 2 * dim; ++f)
        {
          const unsigned                  label  = mesh.cells[c].face_labels[f];
          const std::optional<CoarseFace> beyond = adjacency.beyond({c, f});
          if (!mesh.has_face(f))
            continue;
          if (!beyond || mesh.domain.is_periodic(label) || !mesh.domain.is_drawn(mesh.cells[beyond->cell].label))
            boundaries.add(label, {c, f}, false, mesh.domain.role_of(label) == FaceRole::axis);
          else if (!mesh.boundaries.members[label].empty() && c < beyond->cell)
            boundaries.add(label, {c, f}, true);
        }
    }
  return {.dim = dim, .regions = std::move(regions).sorted(), .boundaries = std::move(boundaries).sorted()};
}

template <int dim>
void measure_parts(const CoarseMesh<dim> &mesh, const MeshSource &source, ModelSummary &model)
{
  Bounds<3> bounds;
  for (std::vector<Part> *parts : {&model.regions, &model.boundaries})
    for (Part &part : *parts)
      {
        measure_part(mesh, part);
        part.size_in_space *= source.depth;
        bounds.add(part.lower);
        bounds.add(part.upper);
      }
  std::tie(model.lower, model.upper) = std::pair(bounds.lower, bounds.upper);
  model.facts.insert(model.facts.begin(), extent_sentence(model, source, mesh.domain.is_axisymmetric));
}

template ModelSummary parts_of(const CoarseMesh<2> &);
template ModelSummary parts_of(const CoarseMesh<3> &);
template void         measure_parts(const CoarseMesh<2> &, const MeshSource &, ModelSummary &);
template void         measure_parts(const CoarseMesh<3> &, const MeshSource &, ModelSummary &);
} // namespace hpgoal
