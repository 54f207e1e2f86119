#include <hpgoal/base/place.h>
#include <hpgoal/forms/stress_layer.h>
#include <hpgoal/geometry/adjacency.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/geometry/point.h>

#include <fmt/format.h>

#include <hpgoal/space/physical_view.h>
#include <queue>

namespace hpgoal
{
namespace
{
/// A motion runs along a face if the sine of their angle is below the first number. The second will do where the face
/// touches the body, so that g cannot vanish on it.
constexpr double along_face_within = 1e-10, along_face_at_body_within = 1e-6;

/// g is constant over this share of the way from the body to the next part, and again at the end.
constexpr double level_share = 0.2;

/// What a vertex asks of g, the strongest last. A current in the medium can do with any g, but converges faster if g is
/// constant on it.
enum class Claim
{
  none,
  other_current,
  own_current,
  other_part,
  own_part
};

class Claims
{
public:
  Claims(const CoarseMesh<2> &of, const BoundProblem &bound, const BoundProblem::Target &goal)
      : by_vertex(of.vertices.size()), mesh(of), problem(bound), target(goal), adjacency(of)
  {
    for (const bool in_body : {true, false})
      for (const CoarseMesh<2>::Cell &cell : mesh.cells)
        for (int v = 0; v < 4 && is_in_body(cell) == in_body; ++v)
          if (!target.covers(cell.label))
            add(cell, v, in_body ? Claim::own_part : Claim::other_part,
                mesh.domain.is_drawn(cell.label)
                    ? "another part that is not air. Add that to \"In\", or draw a gap between them"
                    : "the open boundary. Draw air all around the body");
          else if (problem.materials[cell.label].source)
            add(cell, v, in_body ? Claim::own_current : Claim::other_current);

    for (unsigned c = 0; c < mesh.cells.size(); ++c)
      for (int f = 0; f < 4 && target.covers(mesh.cells[c].label); ++f)
        if (mesh.has_face(f) && bears_stress({c, f}))
          for (const int v : corners_on<2>(f))
            add(mesh.cells[c], v, Claim::other_part,
                "a boundary that would take up a part of it. Draw air all around the body, or more of the model");
  }

  bool is_in_body(const CoarseMesh<2>::Cell &cell) const
  {
    return cell.label < target.body->regions.size() && target.body->regions[cell.label];
  }

  std::vector<Claim> by_vertex;

private:
  void add(const CoarseMesh<2>::Cell &cell, int corner, Claim claim, std::string_view obstacle = {})
  {
    Claim &strongest = by_vertex[cell.vertices[corner]];
    if (strongest == Claim::own_part && claim == Claim::other_part)
      throw InputError(target.goal.in.location,
                       fmt::format("Goal {} is taken in the air around its body, but at {} that touches {}.",
                                   target.goal.name, place_text(cell.corner(corner), problem.diameter), obstacle));
    strongest = std::max(strongest, claim);
  }

  /// Whether g must vanish on a face of the medium, since the stress on it does work.
  bool bears_stress(const CoarseFace &face) const
  {
    const CoarseMesh<2>::Cell      &cell      = mesh.cells[face.cell];
    const unsigned                  label     = cell.face_labels[face.face];
    const BoundProblem::Condition  &condition = problem.conditions[label];
    const std::optional<CoarseFace> other     = adjacency.beyond(face);
    const bool                      at_body   = std::ranges::any_of(corners_on<2>(face.face),
                                                                    [&](int v) { return by_vertex[cell.vertices[v]] == Claim::own_part; });
    const double                    tolerance = at_body ? along_face_at_body_within : along_face_within;

    if (mesh.domain.role_of(label) == FaceRole::axis)
      return false;
    if (other && mesh.domain.is_periodic(label))
      return !moves_alike(face, *other, tolerance);
    // A sheet of current on the body counts as a part of it.
    if (other)
      return condition.is_inside && (condition.value || condition.flux || condition.conductance) &&
             target.covers(mesh.cells[other->cell].label);
    // Where B is normal or tangential, so is the stress.
    return condition.flux || (condition.value && !condition.value.constant()) ||
           std::ranges::any_of(surface_points(cell.map, face.face, 3), [&](const SurfacePoint<2> &point) {
             const Point<2> v = target.body->velocity.at(point.x);
             return std::abs(dot(v, point.normal)) > tolerance * norm(v);
           });
  }

  /// Whether the motion is itself periodic, so that the work on the two sides cancels.
  bool moves_alike(const CoarseFace &first, const CoarseFace &second, double tolerance) const
  {
    // For each vertex, the velocity along the chord and out of the cell, and the chord's length.
    const auto motion_of = [&](const CoarseFace &face) {
      const CoarseMesh<2>::Cell &cell = mesh.cells[face.cell];
      std::array<int, 2>         ends = corners_on<2>(face.face);
      if (cell.vertices[ends[0]] > cell.vertices[ends[1]])
        std::swap(ends[0], ends[1]);
      const Point<2> chord = cell.corner(ends[1]) - cell.corner(ends[0]), along = 1 / norm(chord) * chord;
      const Point<2> across{along[1], -along[0]};
      const double   outward = dot(across, surface_points(cell.map, face.face, 1)[0].normal) > 0 ? 1 : -1;
      const Point<2> a       = target.body->velocity.at(cell.corner(ends[0])),
                     b       = target.body->velocity.at(cell.corner(ends[1]));
      return std::tuple(Eigen::Vector2d(dot(a, along), dot(b, along)),
                        Eigen::Vector2d(outward * dot(a, across), outward * dot(b, across)), norm(chord));
    };
    const auto [along, across, length]                   = motion_of(first);
    const auto [other_along, other_across, other_length] = motion_of(second);
    return (along - other_along).norm() + (across + other_across).norm() <=
               tolerance * (along.norm() + across.norm()) &&
           std::abs(length - other_length) <= tolerance * length;
  }

  const CoarseMesh<2>        &mesh;
  const BoundProblem         &problem;
  const BoundProblem::Target &target;
  const Adjacency             adjacency;
};

using Ways = std::vector<std::vector<std::pair<unsigned, double>>>;

/// Dijkstra's search from all vertices whose distance is 0.
std::vector<double> shortest_ways(const Ways &ways, std::vector<double> distances)
{
  std::priority_queue<std::pair<double, unsigned>, std::vector<std::pair<double, unsigned>>, std::greater<>> open;
  for (unsigned v = 0; v < distances.size(); ++v)
    if (distances[v] == 0)
      open.emplace(0, v);
  while (!open.empty())
    {
      const auto [distance, from] = open.top();
      open.pop();
      for (const auto &[to, length] : ways[from])
        if (distance + length < distances[to])
          open.emplace(distances[to] = distance + length, to);
    }
  return distances;
}
} // namespace

StressLayer::StressLayer(std::shared_ptr<const Mesh<2>> on, const BoundProblem &problem,
                         const BoundProblem::Target &target)
    : mesh(std::move(on))
{
  const CoarseMesh<2> &coarse = mesh->coarse();
  const Claims         claims(coarse, problem, target);

  Ways      ways(coarse.vertices.size());
  Bounds<2> body;
  for (const CoarseMesh<2>::Cell &cell : coarse.cells)
    for (int a = 0; a < 4; ++a)
      {
        if (claims.is_in_body(cell))
          body.add(cell.corner(a));
        for (int b = 0; b < 4 && target.covers(cell.label); ++b)
          ways[cell.vertices[a]].emplace_back(cell.vertices[b], norm(cell.corner(a) - cell.corner(b)));
      }
  const auto distances_from = [&](Claim part, Claim current) {
    std::vector<double> distances(ways.size());
    std::ranges::transform(claims.by_vertex, distances.begin(),
                           [&](Claim claim) { return claim == part || claim == current ? 0 : INFINITY; });
    return shortest_ways(ways, std::move(distances));
  };
  const std::vector<double> to_body   = distances_from(Claim::own_part, Claim::own_current),
                            to_others = distances_from(Claim::other_part, Claim::other_current);

  // The layer is no thicker than the body is large. Air that the body encloses needs none.
  for (unsigned v = 0; v < ways.size(); ++v)
    {
      const double way = std::min(to_body[v] + to_others[v], body.diameter());
      weights.push_back(std::isinf(to_body[v]) ? 0
                        : std::isinf(to_others[v])
                            ? 1
                            : std::clamp((1 - level_share - to_body[v] / way) / (1 - 2 * level_share), 0., 1.));
    }

  carry_over(mesh, problem, target);
}

void StressLayer::carry_over(std::shared_ptr<const Mesh<2>> on, const BoundProblem &problem,
                             const BoundProblem::Target &target)
{
  mesh = std::move(on);
  is_reached.clear();
  for (const CoarseMesh<2>::Cell &cell : mesh->coarse().cells)
    {
      const bool   is_medium = target.covers(cell.label);
      const double idle = is_medium && problem.materials[cell.label].source ? (target.body->regions[cell.label] ? 1 : 0)
                                                                            : weights[cell.vertices[0]];
      is_reached.push_back(is_medium &&
                           std::ranges::any_of(cell.vertices, [&](unsigned v) { return weights[v] != idle; }));
    }
}

Columns StressLayer::at(const Points &points) const
{
  const Columns jet = linear_interpolant(*mesh, weights, points);
  Columns       result(points.size(), 3);
  result << -jet.rightCols(2), jet.col(0);
  return result;
}
} // namespace hpgoal
