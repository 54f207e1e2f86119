#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/domain/seam.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// A vertex may be moved onto its partner by this share of its shortest edge on the side.
constexpr double movable_share_of_edge = 0.02;

/// A vertex lies on the other side if it is within this share of the side's size.
constexpr double on_other_side_within = 1e-5;

/// For each vertex of these faces, the distance to the nearest other one of them.
template <int dim>
std::map<unsigned, double> room_of_vertices(const CoarseMesh<dim> &mesh, const std::vector<CoarseFace> &faces)
{
  std::map<unsigned, double> room;
  for (const auto &[c, f] : faces)
    for (const int a : corners_on<dim>(f))
      for (const int b : corners_on<dim>(f))
        if (const unsigned from = mesh.cells[c].vertices[a], to = mesh.cells[c].vertices[b]; from != to)
          {
            double &least = room.try_emplace(from, INFINITY).first->second;
            least         = std::min(least, norm(mesh.vertices[from] - mesh.vertices[to]));
          }
  return room;
}

/// The weights of a cell's vertices at one of its nodes. For a tetrahedron those of the cube that it repeats are 0.
template <int dim>
std::array<double, 1 << dim> weights_at_node(const CellMap<dim> &map, std::size_t node)
{
  std::array<double, 1 << dim> weights{};
  for (int k = 0; k <= dim && map.is_tetrahedron; ++k)
    weights[cube_vertex_of[k]] = 1. * bezier::powers(map.degree)[node][k] / map.degree;
  for (int v = 0; v < 1 << dim && !map.is_tetrahedron; ++v)
    {
      weights[v] = 1;
      for (int d = 0, n = map.degree + 1; d < dim; ++d)
        {
          const double t = gauss_lobatto_rule(n).point(node / lattice_size(n, d) % n)[0];
          weights[v] *= (v >> d & 1) != 0 ? t : 1 - t;
        }
    }
  return weights;
}

/// The point of a cell that has these weights of its vertices, which lie on one face.
template <int dim>
Point<dim> point_with_weights(const typename CoarseMesh<dim>::Cell &cell, const std::map<unsigned, double> &weights)
{
  const auto weight_of = [&](int corner) {
    return weights.contains(cell.vertices[corner]) ? weights.at(cell.vertices[corner]) : 0;
  };
  if constexpr (dim == 3)
    if (cell.map.is_tetrahedron)
      return cell.map(cube_point_at({weight_of(0), weight_of(1), weight_of(2), weight_of(4)}));
  Point<dim> reference{};
  for (int v = 0; v < 1 << dim; ++v)
    for (int d = 0; d < dim; ++d)
      reference[d] += (v >> d & 1) * weight_of(v);
  return cell.map(reference);
}

/// The reference coordinate along a face of its point nearest to x, and the distance.
std::pair<double, double> nearest_on_face(const CellMap<2> &map, int face, const Point<2> &x)
{
  const int  along = 1 - face / 2;
  Lattice<2> lattice;
  lattice[face / 2] = {1. * (face % 2)};
  lattice[along]    = {0.5};
  Columns  place, jacobian;
  Point<2> offset{};
  for (int step = 0; step < 12; ++step)
    {
      map.evaluate(lattice, place, jacobian);
      const Point<2> tangent{jacobian(0, 2 * along), jacobian(0, 2 * along + 1)};
      offset            = x - Point<2>{place(0, 0), place(0, 1)};
      lattice[along][0] = std::clamp(lattice[along][0] + dot(offset, tangent) / dot(tangent, tangent), 0., 1.);
    }
  return {lattice[along][0], norm(offset)};
}
} // namespace

template <int dim>
Seam<dim>::Seam(const CoarseMesh<dim> &mesh, const Adjacency &adjacency, const Period &of) : period(of)
{
  const std::vector<CoarseFace> first  = outer_faces_with(period.pair->first, mesh, adjacency),
                                second = outer_faces_with(period.pair->second, mesh, adjacency);

  // The vertices of the second side are sorted along a direction that no side is likely to stand across.
  const auto height = [](const Point<dim> &x) { return 0.6 * x[0] + 0.47 * x[1] + (dim == 3 ? 0.31 * x[dim - 1] : 0); };
  std::multimap<double, std::pair<unsigned, double>> by_height;
  for (const auto &[vertex, room] : room_of_vertices(mesh, second))
    by_height.emplace(height(mesh.vertices[vertex]), std::pair(vertex, room));
  for (const auto &[vertex, room] : room_of_vertices(mesh, first))
    {
      const Point<dim> image = period.motion(mesh.vertices[vertex]);
      const double     reach = movable_share_of_edge * room * period.motion.rotation.col(0).norm();
      for (auto other = by_height.lower_bound(height(image) - reach);
           other != by_height.end() && other->first <= height(image) + reach; ++other)
        if (norm(mesh.vertices[other->second.first] - image) <=
            std::min(reach, movable_share_of_edge * other->second.second))
          partners[vertex] = other->second.first;
    }

  std::map<FaceKey, CoarseFace> waiting;
  for (const CoarseFace &face : second)
    waiting[face_key<dim>(mesh.cells[face.cell], face.face)] = face;
  for (const CoarseFace &face : first)
    {
      FaceKey key = face_key<dim>(mesh.cells[face.cell], face.face);
      for (unsigned &vertex : key)
        vertex = vertex == ~0U ? vertex : partners.contains(vertex) ? partners[vertex] : ~0U - 1;
      std::ranges::sort(key);
      if (const auto partner = waiting.extract(key))
        faces.emplace_back(face, partner.mapped());
      else
        lone_faces[0].push_back(face);
    }
  for (const auto &[key, face] : waiting)
    lone_faces[1].push_back(face);
}

template <int dim>
std::pair<double, Point<dim>> Seam<dim>::close(CoarseMesh<dim> &mesh, const Adjacency &adjacency) const
{
  std::vector<Point<dim>> moves(mesh.vertices.size());
  double                  round_off = 0;
  for (const auto &[from, to] : partners)
    {
      round_off =
          std::max(round_off, 16 * std::numeric_limits<double>::epsilon() * (norm(mesh.vertices[to]) + period.size));
      if (const Point<dim> move = period.motion(mesh.vertices[from]) - mesh.vertices[to];
          from != to && norm(move) > round_off)
        moves[to] = move;
    }

  std::pair<double, Point<dim>> worst{};
  const auto                    note = [&](const CoarseFace &face, double error) {
    if (error <= round_off)
      return;
    mesh.cells[face.cell].shape_errors[face.face] += error;
    worst = std::max(worst, {error, mesh.cells[face.cell].corner(corners_on<dim>(face.face)[0])});
  };
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    {
      typename CoarseMesh<dim>::Cell &cell = mesh.cells[c];
      if (std::ranges::all_of(cell.vertices, [&](unsigned v) { return moves[v] == Point<dim>{}; }))
        continue;
      // Only a move across a face that was drawn changes the shape.
      for (int f = 0; f < 2 * dim; ++f)
        if (const std::optional<CoarseFace> other = adjacency.beyond({c, f});
            mesh.has_face(f) && (!other || cell.face_labels[f] != 0 || mesh.cells[other->cell].label != cell.label))
          {
            double across = 0;
            for (const SurfacePoint<dim> &point : surface_points(cell.map, f, 2))
              for (const int corner : corners_on<dim>(f))
                across = std::max(across, std::abs(dot(moves[cell.vertices[corner]], point.normal)));
            note({c, f}, across);
          }
      for (std::size_t node = 0; node < cell.map.nodes.size(); ++node)
        {
          const std::array<double, 1 << dim> weights = weights_at_node(cell.map, node);
          for (int v = 0; v < 1 << dim; ++v)
            cell.map.nodes[node] = cell.map.nodes[node] + weights[v] * moves[cell.vertices[v]];
        }
    }
  std::ranges::transform(mesh.vertices, moves, mesh.vertices.begin(),
                         [](const Point<dim> &x, const Point<dim> &move) { return x + move; });

  for (const auto &[first, second] : faces)
    {
      double gap = 0;
      for (const double r : {0.2, 0.5, 0.85})
        for (const double s : {0.1, 0.55})
          {
            std::map<unsigned, double> here, there;
            for (int k = 0; k < 1 << (dim - 1); ++k)
              {
                const unsigned vertex      = mesh.cells[first.cell].vertices[corners_on<dim>(first.face)[k]];
                there[partners.at(vertex)] = here[vertex] += (k % 2 == 0 ? 1 - r : r) * (dim == 2 ? 1
                                                                                         : k < 2  ? 1 - s
                                                                                                  : s);
              }
            gap = std::max(gap, norm(period.motion(point_with_weights<dim>(mesh.cells[first.cell], here)) -
                                     point_with_weights<dim>(mesh.cells[second.cell], there)));
          }
      note(first, gap);
      note(second, gap);
    }
  return worst;
}

template <>
void Seam<2>::plan_common_vertices(const CoarseMesh<2> &mesh, Subdivision &plan) const
{
  std::set<unsigned> is_placed;
  for (const auto &[from, to] : partners)
    is_placed.insert({from, to});

  for (int side = 0; side < 2; ++side)
    for (const auto &[c, f] : lone_faces[side])
      {
        plan.fans[c];
        for (const int corner : corners_on<2>(f))
          {
            if (!is_placed.insert(mesh.cells[c].vertices[corner]).second)
              continue;
            const Point<2> &x     = mesh.cells[c].corner(corner);
            const Point<2>  image = (side == 0 ? period.motion : period.motion.inverse())(x);
            const auto      home  = std::ranges::find_if(lone_faces[1 - side], [&](const CoarseFace &face) {
              return nearest_on_face(mesh.cells[face.cell].map, face.face, image).second <=
                     on_other_side_within * period.size;
            });
            if (home == lone_faces[1 - side].end())
              period.refuse(fmt::format("the point ({:.6g}) of one would have to lie at ({:.6g}) on the other",
                                        fmt::join(x, ", "), fmt::join(image, ", ")));
            std::vector<double> &more = plan.fans[home->cell][home->face];
            more.push_back(nearest_on_face(mesh.cells[home->cell].map, home->face, image).first);
            std::ranges::sort(more);
          }
      }
}

template <>
void Seam<3>::plan_common_vertices(const CoarseMesh<3> &mesh, Subdivision & /*plan*/) const
{
  const CoarseFace &face = lone_faces[lone_faces[0].empty() ? 1 : 0].front();
  period.refuse(fmt::format("their meshes differ near ({:.6g}). Mesh both sides alike, as Gmsh's \"Periodic Surface\" "
                            "does. In a drawing, they must be made of like surfaces",
                            fmt::join(mesh.cells[face.cell].corner(corners_on<3>(face.face)[0]), ", ")));
}

template struct Seam<2>;
template struct Seam<3>;
} // namespace hpgoal
