#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/remesh/mesh_editor.h>

namespace hpgoal
{
namespace
{
constexpr int none = TriangleMesh::none;
/// The lowest quality that a valid triangle is given.
constexpr double barely_valid = 1e-30;
} // namespace

MeshEditor::MeshEditor(TriangleMesh start, const MetricFunction &metric_function)
    : mesh(std::move(start)), metric(metric_function), stars(mesh.stars()), stamps(mesh.vertices.size(), 1)
{
  for (const TriangleMesh::Vertex &vertex : mesh.vertices)
    wishes.push_back(wish_at(vertex.x));
  for (const Triangle &triangle : mesh.triangles)
    {
      qualities.push_back(std::max(quality(triangle), barely_valid));
      for (int k = 0; k < 3; ++k)
        if (const int curve = triangle.curves[k]; mesh.twin_of(curve) != none)
          for (const int v : triangle.edge(k))
            on_twins[{curve, mesh.parameter(v, curve)}] = v;
    }
}

std::optional<std::array<int, 2>> MeshEditor::twin_edge(int a, int b) const
{
  if (on_twins.empty())
    return std::nullopt;
  for (const int t : stars[a])
    if (const Triangle &triangle = mesh.triangles[t]; triangle.find(b) != none)
      if (const int curve = triangle.curves[3 - triangle.find(a) - triangle.find(b)]; mesh.twin_of(curve) != none)
        return std::array{on_twins.at({mesh.twin_of(curve), mesh.parameter(a, curve)}),
                          on_twins.at({mesh.twin_of(curve), mesh.parameter(b, curve)})};
  return std::nullopt;
}

MeshEditor::Wish MeshEditor::wish_at(const Point<2> &x) const
{
  const Metric here = metric(x);
  return {here.shape(), here.density()};
}

const std::vector<int> &MeshEditor::neighbours(int v) const
{
  ring.clear();
  for (const int t : stars[v])
    {
      const Triangle &triangle = mesh.triangles[t];
      const int       k        = triangle.find(v);
      const auto [next, last]  = triangle.edge(k);
      ring.push_back(next);
      // On the boundary, one neighbour follows `v` in no triangle.
      if (triangle.curves[(k + 1) % 3] != none && std::ranges::none_of(stars[v], [&, other = last](int s) {
            return s != t && mesh.triangles[s].find(other) != none;
          }))
        ring.push_back(last);
    }
  return ring;
}

double MeshEditor::length(int a, int b) const
{
  const std::optional<std::array<int, 2>> twin = twin_edge(a, b);
  return std::max(own_length(a, b), twin ? own_length((*twin)[0], (*twin)[1]) : 0);
}

double MeshEditor::own_length(int a, int b) const
{
  const Point<2> edge = mesh.vertices[b].x - mesh.vertices[a].x;
  return graded_length(std::sqrt(wishes[a].density * wishes[a].shape.square(edge)),
                       std::sqrt(wishes[b].density * wishes[b].shape.square(edge)));
}

double MeshEditor::quality(const Triangle &triangle) const
{
  const auto [a, b, c] = mesh.points(triangle);
  const double area    = determinant<2>({b - a, c - a}) / 2;
  const auto   extent  = [](const Point<2> &x) { return std::abs(x[0]) + std::abs(x[1]); };
  // The height must be well above the round-off of the coordinates.
  if (!(area > 32 * std::numeric_limits<double>::epsilon() * extent(a) * (extent(b - a) + extent(c - a))))
    return 0;
  const double evenness = mesh.evenness(triangle);
  if (!(evenness > 0.1))
    return 0;
  const auto [i, j, k] = triangle.vertices;
  const Metric shape   = wishes[i].shape + wishes[j].shape + wishes[k].shape;
  return std::max(barely_valid, std::min(1., 2 * evenness) * 4 * std::sqrt(3.) * area * shape.density() /
                                    (shape.square(b - a) + shape.square(c - b) + shape.square(a - c)));
}

double MeshEditor::worst_around(int v) const
{
  double worst = 1;
  for (const int t : stars[v])
    worst = std::min(worst, qualities[t]);
  return worst;
}

int MeshEditor::select_edge(int a, int b)
{
  int curve = none;
  removed.clear();
  added.clear();
  for (const int t : stars[a])
    if (const Triangle &triangle = mesh.triangles[t]; triangle.find(b) != none)
      {
        removed.push_back(t);
        curve = triangle.curves[3 - triangle.find(a) - triangle.find(b)];
      }
  return curve;
}

void MeshEditor::stamp(const Triangle &triangle)
{
  for (const int v : triangle.vertices)
    stamps[v] = clock;
}

bool MeshEditor::replace(double least, Mode mode)
{
  new_qualities.clear();
  for (const Triangle &triangle : added)
    if (new_qualities.emplace_back(quality(triangle)) <= least)
      return false;
  if (mode == Mode::trial)
    return true;

  ++clock;
  for (const int t : removed)
    {
      for (const int v : mesh.triangles[t].vertices)
        std::erase(stars[v], t);
      stamp(mesh.triangles[t]);
      qualities[t] = 0;
      free_slots.push_back(t);
    }
  for (std::size_t k = 0; k < added.size(); ++k)
    {
      if (free_slots.empty())
        {
          free_slots.push_back(mesh.n_triangles());
          mesh.triangles.emplace_back();
          qualities.emplace_back();
        }
      const int t = free_slots.back();
      free_slots.pop_back();
      mesh.triangles[t] = added[k];
      qualities[t]      = new_qualities[k];
      for (const int v : added[k].vertices)
        stars[v].push_back(t);
      stamp(added[k]);
    }
  return true;
}

bool MeshEditor::split(int a, int b)
{
  // Halves of equal metric length, within reason: a steep grading is better built layer by layer.
  const Point<2> edge = mesh.vertices[b].x - mesh.vertices[a].x;
  const double   ratio =
      wishes[a].density * wishes[a].shape.square(edge) / (wishes[b].density * wishes[b].shape.square(edge));
  const double share = std::clamp(1 / (1 + std::sqrt(std::sqrt(ratio))), 0.25, 0.75);

  const std::optional<std::array<int, 2>> twin = twin_edge(a, b);
  if (!twin)
    return split_alone(a, b, share, Mode::real);
  const auto [c, d]         = *twin;
  const bool share_triangle = std::ranges::any_of(stars[a], [&, e = c, g = d](int t) {
    return std::ranges::all_of(std::array{b, e, g}, [&](int v) { return mesh.triangles[t].find(v) != none; });
  });
  return !share_triangle && split_alone(c, d, share, Mode::trial) && split_alone(a, b, share, Mode::real) &&
         split_alone(c, d, share, Mode::real);
}

bool MeshEditor::split_alone(int a, int b, double share, Mode mode)
{
  const int curve = select_edge(a, b), middle = mesh.n_vertices();
  if (removed.empty())
    return false;
  const Point<2>       edge = mesh.vertices[b].x - mesh.vertices[a].x;
  TriangleMesh::Vertex vertex{mesh.vertices[a].x + share * edge, curve};
  if (curve != none)
    {
      vertex.parameter = std::lerp(mesh.parameter(a, curve), mesh.parameter(b, curve), share);
      vertex.x         = (*mesh.curves)[curve](vertex.parameter);
    }
  mesh.vertices.push_back(vertex);
  wishes.push_back(wish_at(vertex.x));
  stars.emplace_back().reserve(8);
  stamps.push_back(0);

  double worst = 1;
  for (const int t : removed)
    for (const auto &[moved, kept] : {std::pair(a, b), std::pair(b, a)})
      {
        Triangle &half                  = added.emplace_back(mesh.triangles[t]);
        half.vertices[half.find(moved)] = middle;
        half.curves[half.find(kept)]    = none;
        worst                           = std::min(worst, qualities[t]);
      }
  const bool is_possible = replace(1e-3 * worst, mode);
  if (is_possible && mode == Mode::real)
    {
      if (mesh.twin_of(curve) != none)
        on_twins[{curve, vertex.parameter}] = middle;
      return true;
    }
  mesh.vertices.pop_back();
  wishes.pop_back();
  stars.pop_back();
  stamps.pop_back();
  return is_possible;
}

bool MeshEditor::collapse(int v, int into, double longest)
{
  const std::optional<std::array<int, 2>> twin = twin_edge(v, into);
  if (!twin)
    return collapse_alone(v, into, longest, Mode::real);
  // The trial holds only if the first collapse changes nothing that the second one looks at.
  const auto [w, its_into]      = *twin;
  const std::vector<int> around = neighbours(v);
  const bool             is_near =
      std::ranges::count(around, w) > 0 ||
      std::ranges::any_of(neighbours(w),
                          [&](int other) { return std::ranges::count(around, other) > 0 && other != into; }) ||
      (into != its_into && (std::ranges::count(around, its_into) > 0 || std::ranges::count(neighbours(w), into) > 0));
  return !is_near && collapse_alone(w, its_into, longest, Mode::trial) &&
         collapse_alone(v, into, longest, Mode::real) && collapse_alone(w, its_into, INFINITY, Mode::real);
}

bool MeshEditor::collapse_alone(int v, int into, double longest, Mode mode)
{
  if (v < mesh.n_corners || select_edge(v, into) != mesh.vertices[v].curve || removed.empty())
    return false;

  // A neighbour of both ends that is in no triangle of the edge would get two edges to `into`.
  std::size_t shared = 0;
  for (const int other : neighbours(v))
    if (other == into)
      continue;
    else if (std::ranges::any_of(stars[into], [&](int t) { return mesh.triangles[t].find(other) != none; }))
      ++shared;
    else if (length(into, other) > std::max(longest, length(v, other)))
      return false;
  if (shared != removed.size())
    return false;

  for (const int t : stars[v])
    if (mesh.triangles[t].find(into) == none)
      {
        Triangle &triangle = added.emplace_back(mesh.triangles[t]);
        const int k        = triangle.find(v);
        // An edge that lands on an edge of a vanishing triangle takes over its curve.
        for (const int gone : removed)
          for (const int side : {(k + 1) % 3, (k + 2) % 3})
            if (const Triangle &vanishing = mesh.triangles[gone]; vanishing.find(triangle.vertices[side]) != none)
              {
                if (triangle.curves[3 - k - side] != none)
                  return false;
                triangle.curves[3 - k - side] = vanishing.curves[vanishing.find(v)];
              }
        triangle.vertices[k] = into;
      }
  removed = stars[v];
  // The way out of a grading that is no longer wanted may lead through worse triangles.
  const double reluctance = std::clamp(5 * length(v, into), 0.1, 1.);
  return !added.empty() && replace(reluctance * std::min(0.3, 0.7 * worst_around(v)), mode);
}

bool MeshEditor::swap(int a, int b)
{
  if (select_edge(a, b) != none || removed.size() != 2)
    return false;
  const double worst = std::min(qualities[removed[0]], qualities[removed[1]]);
  if (worst > 0.9)
    return false;

  // Each triangle gives up one end of the edge for the far vertex of the other.
  for (const auto &[own, dropped, kept] : {std::tuple(0, a, b), std::tuple(1, b, a)})
    {
      const Triangle &other    = mesh.triangles[removed[1 - own]];
      Triangle       &triangle = added.emplace_back(mesh.triangles[removed[own]]);
      const int       k = triangle.find(dropped), j = triangle.find(kept);
      triangle.vertices[k]       = other.vertices[3 - other.find(a) - other.find(b)];
      triangle.curves[j]         = none;
      triangle.curves[3 - k - j] = other.curves[other.find(dropped)];
    }
  const auto [c, d] = added[0].edge(added[0].find(b));
  return std::ranges::none_of(stars[c], [&, far = d](int t) { return mesh.triangles[t].find(far) != none; }) &&
         replace(1.01 * worst);
}

bool MeshEditor::smooth(int v)
{
  if (v < mesh.n_corners || stars[v].empty() || mesh.twin_of(mesh.vertices[v].curve) != none)
    return false;
  const TriangleMesh::Vertex before      = mesh.vertices[v];
  const Wish                 wish_before = wishes[v];

  // Each edge pulls with the square of its metric length, along its direction as the vertex's own metric sees it.
  Point<2> pull{};
  double   stiffness = 0;
  for (const int other : neighbours(v))
    {
      const Point<2> edge = mesh.vertices[other].x - before.x;
      const double   l    = length(v, other);
      pull                = pull + l * l / wish_before.shape.length(edge) * edge;
      stiffness += l;
    }
  Point<2> step  = 1 / (stiffness * std::sqrt(wish_before.density)) * pull;
  double   slide = 0;
  if (before.curve != none)
    {
      const Curve   &curve   = (*mesh.curves)[before.curve];
      const double   nearby  = before.parameter + (before.parameter < 0.5 ? 1e-6 : -1e-6);
      const Point<2> tangent = 1 / (nearby - before.parameter) * (curve(nearby) - curve(before.parameter));
      const Metric  &m       = wish_before.shape;
      const Point<2> dual{m.xx * tangent[0] + m.xy * tangent[1], m.xy * tangent[0] + m.yy * tangent[1]};
      slide = 0.7 * dot(dual, step) / dot(dual, tangent);
      step  = slide * tangent;
    }
  const double distance = std::sqrt(wish_before.density) * wish_before.shape.length(step);
  if (!(distance > 0.02))
    return false;

  const double least = std::min(0.6, worst_around(v));
  for (const double share : {1., 0.4})
    {
      TriangleMesh::Vertex &vertex = mesh.vertices[v];
      vertex.parameter             = std::clamp(before.parameter + share * slide, 0., 1.);
      vertex.x = before.curve == none ? before.x + share * step : (*mesh.curves)[before.curve](vertex.parameter);
      // The metric is only asked for inside the domain.
      if (std::ranges::any_of(stars[v], [&](int t) { return mesh.area(mesh.triangles[t]) <= 0; }))
        continue;
      wishes[v] = wish_at(vertex.x);
      new_qualities.clear();
      if (std::ranges::any_of(stars[v],
                              [&](int t) { return new_qualities.emplace_back(quality(mesh.triangles[t])) < least; }))
        continue;

      ++clock;
      for (std::size_t k = 0; k < stars[v].size(); ++k)
        {
          qualities[stars[v][k]] = new_qualities[k];
          if (share * distance > 0.05)
            stamp(mesh.triangles[stars[v][k]]);
        }
      return true;
    }
  mesh.vertices[v] = before;
  wishes[v]        = wish_before;
  return false;
}

TriangleMesh MeshEditor::result() const
{
  TriangleMesh     compact{mesh.curves, mesh.n_corners};
  std::vector<int> number(mesh.vertices.size());
  for (int v = 0; v < mesh.n_vertices(); ++v)
    if (!stars[v].empty())
      {
        number[v] = compact.n_vertices();
        compact.vertices.push_back(mesh.vertices[v]);
      }
  for (int t = 0; t < mesh.n_triangles(); ++t)
    if (qualities[t] > 0)
      for (int &v : compact.triangles.emplace_back(mesh.triangles[t]).vertices)
        v = number[v];
  return compact;
}
} // namespace hpgoal
