#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/geometry/point.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// A coordinate below this share of the model's size is shown as zero.
constexpr double shown_as_zero = 1e-6;

std::string table_of_groups(const Labels &labels, const std::vector<Extent> &by_label, std::string_view kind,
                            std::string_view measure, double size)
{
  std::vector<Extent> extents(labels.groups.size());
  for (std::size_t label = 0; label < by_label.size(); ++label)
    for (const unsigned group : labels.members[label])
      extents[group] = {extents[group].measure + by_label[label].measure,
                        extents[group].moment + by_label[label].moment};

  std::string table = fmt::format("\n\n{:>6}  {:>11}  {:<36}  Name", kind, measure, "Centre");
  std::map<int, std::vector<std::string>> names;
  for (const Group &group : labels.groups)
    names[group.number].push_back(group.name);
  for (std::size_t group = 0; group < extents.size(); ++group)
    {
      const auto own_names = names.extract(labels.groups[group].number);
      if (own_names.empty())
        continue;
      Point<3> centre = (1 / extents[group].measure) * extents[group].moment;
      std::ranges::replace_if(
          centre, [&](double x) { return std::abs(x) < shown_as_zero * size; }, 0);
      table += fmt::format("\n{:>6}  {:>11.5g}  {:<36}  {}", labels.groups[group].number, extents[group].measure,
                           fmt::format("({:.5g})", fmt::join(centre, ", ")), fmt::join(own_names.mapped(), ", "));
      table.erase(table.find_last_not_of(' ') + 1);
    }
  return table;
}
} // namespace

template <int dim>
Extent extent_of(const CellMap<dim> &map, int face, int n_points)
{
  const Rule  &rule = gauss_rule(n_points);
  Lattice<dim> lattice;
  lattice.fill(coordinates(rule));
  if (face >= 0)
    lattice[face / 2] = {1. * (face % 2)};
  Columns x, jacobian;
  map.evaluate(lattice, x, jacobian);

  Extent extent;
  for (Index q = 0; q < x.rows(); ++q)
    {
      std::array<Point<3>, 3> tangents{};
      int                     count  = 0;
      double                  weight = 1;
      for (Index d = 0, rest = q; d < dim; ++d)
        if (face < 0 || d != face / 2)
          {
            for (int i = 0; i < dim; ++i)
              tangents[count][i] = jacobian(q, i + dim * d);
            ++count;
            weight *= rule.weight(rest % n_points);
            rest /= n_points;
          }
      weight *= count == 1   ? norm(tangents[0])
                : count == 2 ? norm(cross(tangents[0], tangents[1]))
                             : std::abs(determinant(tangents));
      extent.measure += weight;
      for (int i = 0; i < dim; ++i)
        extent.moment[i] += weight * x(q, i);
    }
  return extent;
}

template <int dim>
Extent extent_of(const CellMap<dim> &map, int face)
{
  // The area of a bent face has a root in it, and so is no polynomial.
  const bool is_flat = map.degree == 1 && (dim == 2 || map.is_tetrahedron);
  return extent_of(map, face, face < 0 || is_flat ? (dim + 1) * map.degree / 2 + 1 : dim == 2 ? 32 : 16);
}

template <int dim>
std::vector<SurfacePoint<dim>> surface_points(const CellMap<dim> &map, int face, int n_points)
{
  const Rule  &rule   = gauss_rule(n_points);
  const int    across = face / 2;
  Lattice<dim> lattice;
  lattice.fill(coordinates(rule));
  lattice[across] = {1. * (face % 2)};
  Columns x, jacobian;
  map.evaluate(lattice, x, jacobian);

  std::vector<SurfacePoint<dim>> points(x.rows());
  for (Index q = 0; q < x.rows(); ++q)
    {
      std::array<Point<3>, 3> tangents{{{}, {}, {0, 0, 1}}};
      for (int j = 0; j < dim; ++j)
        for (int i = 0; i < dim; ++i)
          tangents[j][i] = jacobian(q, i + dim * j);
      const Point<3> area = cross(tangents[(across + 1) % 3], tangents[(across + 2) % 3]);
      const double   sign = (dot(area, tangents[across]) > 0) == (face % 2 == 1) ? 1 : -1;
      for (int i = 0; i < dim; ++i)
        {
          points[q].x[i]      = x(q, i);
          points[q].normal[i] = sign * area[i] / norm(area);
        }
      points[q].weight = norm(area) * rule.weight(q % n_points) * (dim == 3 ? rule.weight(q / n_points) : 1);
    }
  return points;
}

std::string list_of_parts(const CoarseMesh<3> &mesh)
{
  constexpr int       n_points = 6;
  std::vector<Extent> solids(mesh.regions.members.size()), faces(mesh.boundaries.members.size());
  const auto          add = [](Extent &sum, const Extent &more) {
    sum = {sum.measure + more.measure, sum.moment + more.moment};
  };
  std::set<std::set<unsigned>> counted;
  Bounds<3>                    bounds;
  for (const CoarseMesh<3>::Cell &cell : mesh.cells)
    {
      bounds.add(cell.map.nodes.front());
      add(solids[cell.label], extent_of(cell.map, -1, n_points));
      for (int face = 0; face < 6; ++face)
        {
          std::set<unsigned> vertices;
          for (int v = 0; v < 8 && cell.face_labels[face] != 0; ++v)
            if ((v >> (face / 2) & 1) == face % 2)
              vertices.insert(cell.vertices[v]);
          if (!vertices.empty() && counted.insert(vertices).second)
            add(faces[cell.face_labels[face]], extent_of(cell.map, face, n_points));
        }
    }
  return table_of_groups(mesh.regions, solids, "Solid", "Volume", bounds.diameter()) +
         table_of_groups(mesh.boundaries, faces, "Face", "Area", bounds.diameter());
}

template Extent                       extent_of(const CellMap<2> &, int, int);
template Extent                       extent_of(const CellMap<3> &, int, int);
template Extent                       extent_of(const CellMap<2> &, int);
template Extent                       extent_of(const CellMap<3> &, int);
template std::vector<SurfacePoint<2>> surface_points(const CellMap<2> &, int, int);
template std::vector<SurfacePoint<3>> surface_points(const CellMap<3> &, int, int);
} // namespace hpgoal
