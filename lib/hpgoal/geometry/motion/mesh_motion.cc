#include <hpgoal/base/place.h>
#include <hpgoal/geometry/adjacency.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/geometry/motion/cell_parts.h>
#include <hpgoal/geometry/motion/mesh_motion.h>
#include <hpgoal/geometry/point.h>

#include <Eigen/SparseCholesky>
#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// A node lies on the drawing if it is within this share of the model's size, plus so many times its cell's error.
constexpr double on_drawing_within = 1e-9, errors_of_shape = 30;
/// A longer move, as a share of the model's size, shows that the drawing has been numbered anew.
constexpr double longest_move = 1e-2;
/// What must not move may do so by this share of the longest move.
constexpr double still_within = 1e-5;

template <int dim>
Point<dim> in_mesh(const Point<3> &x)
{
  Point<dim> own;
  std::copy_n(x.begin(), dim, own.begin());
  return own;
}

/// What a node's move lacks to follow its anchor. On a surface it may slide.
template <int dim>
Point<dim> lack_of(const Point<dim> &move, const Anchor &anchor, const Point<3> &of_anchor)
{
  const Point<dim> lack = in_mesh<dim>(of_anchor) - move, normal = in_mesh<dim>(anchor.normal);
  return anchor.dim < 0 ? Point<dim>{} : anchor.dim == 2 ? dot(lack, normal) * normal : lack;
}

/// A Box and a Scale stretch each coordinate by itself.
template <int dim>
CoarseMesh<dim> stretched(CoarseMesh<dim> mesh, const MeshSource &from, const MeshSource &to)
{
  const auto stretch = [&](Point<dim> &x) {
    for (int d = 0; d < dim; ++d)
      {
        const double plain = x[d] / from.scale;
        x[d]               = to.scale * (from.box_lower.empty()
                                             ? plain
                                             : to.box_lower[d] + (plain - from.box_lower[d]) * (to.box_upper[d] - to.box_lower[d]) /
                                                       (from.box_upper[d] - from.box_lower[d]));
      }
  };
  std::ranges::for_each(mesh.vertices, stretch);
  for (typename CoarseMesh<dim>::Cell &cell : mesh.cells)
    std::ranges::for_each(cell.map.nodes, stretch);
  if (mesh.domain.exterior)
    {
      Exterior<dim> exterior = *mesh.domain.exterior;
      stretch(exterior.centre);
      for (CellMap<dim> &face : exterior.faces)
        std::ranges::for_each(face.nodes, stretch);
      mesh.domain.exterior = std::make_shared<const Exterior<dim>>(std::move(exterior));
    }
  return mesh;
}
} // namespace

template <int dim>
void MeshMotion<dim>::number_sites()
{
  std::multimap<unsigned, unsigned> of_vertices;
  for (const Cell &cell : mesh.cells)
    {
      std::array<unsigned, 1 << dim> &own = sites_of_cells.emplace_back();
      for (int v = 0; v < 1 << dim; ++v)
        {
          const auto [first, last] = of_vertices.equal_range(cell.vertices[v]);
          const auto same          = std::find_if(first, last, [&](const auto &entry) {
            return norm(sites[entry.second] - cell.corner(v)) <= on_drawing_within * problem.diameter;
          });
          own[v] = same != last ? same->second : of_vertices.emplace(cell.vertices[v], sites.size())->second;
          if (same == last)
            sites.push_back(cell.corner(v));
        }
    }
  is_held.resize(sites.size());
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (const unsigned site : sites_of_cells[c])
      is_held[site] = is_held[site] || !mesh.domain.is_drawn(mesh.cells[c].label);
}

template <int dim>
auto MeshMotion<dim>::key_of(unsigned cell, const std::vector<int> &corners) const -> Key
{
  std::set<unsigned> distinct;
  for (const int corner : corners)
    distinct.insert(sites_of_cells[cell][corner]);
  return {distinct.begin(), distinct.end()};
}

template <int dim>
void MeshMotion<dim>::find_anchors()
{
  // All that lies on a face of the drawing, with how far it may be from that.
  const Adjacency       adjacency(mesh);
  std::map<Key, double> drawn;
  int                   highest_degree = 1;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (int f = 0; f < 2 * dim && mesh.domain.is_drawn(mesh.cells[c].label); ++f)
      if (const std::optional<CoarseFace> other = adjacency.beyond({c, f});
          mesh.has_face(f) &&
          (!other || mesh.cells[c].face_labels[f] != 0 || mesh.cells[other->cell].label != mesh.cells[c].label))
        {
          const std::array corners = corners_on<dim>(f);
          const Key        face    = key_of(c, {corners.begin(), corners.end()});
          const double reach = on_drawing_within * problem.diameter + errors_of_shape * mesh.cells[c].shape_errors[f];
          for (const unsigned a : face)
            for (const unsigned b : face)
              for (const Key &key : {face, a == b ? Key{a} : Key{std::min(a, b), std::max(a, b)}})
                drawn[key] = std::max(drawn[key], reach);
          highest_degree = std::max(highest_degree, mesh.cells[c].map.degree);
        }

  const auto add_anchor = [&](const Point<dim> &x, double reach, int lowest_dim) {
    std::ranges::copy(x, anchors.emplace_back(Anchor{.reach = reach, .dim = lowest_dim}).x.begin());
    return anchors.size() - 1;
  };
  for (const auto &[key, reach] : drawn)
    if (key.size() == 1)
      of_sites[key[0]] = add_anchor(sites[key[0]], reach, 0);

  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    {
      CellMap<dim> &map = maps.emplace_back(mesh.cells[c].map);
      if constexpr (dim == 3)
        if (map.is_tetrahedron && map.degree > 1)
          map = elevated(map, highest_degree);
      const CellParts<dim> &layout = CellParts<dim>::of(map);
      for (std::size_t p = 0; p < layout.parts.size(); ++p)
        {
          const CellPart &part = layout.parts[p];
          const Key       key  = key_of(c, part.corners);
          if (part.dim == 0 || key.size() < part.corners.size() || !drawn.contains(key) ||
              std::ranges::all_of(key, [&](unsigned site) { return is_held[site]; }))
            continue;
          of_parts[{c, p}] = anchors.size();
          for (const std::size_t node : part.nodes)
            add_anchor(layout.place_of(map.nodes, node), drawn.at(key), part.dim);
        }
    }

  tie_to_drawing(anchors, source, communicator);
  for (const auto &[site, anchor] : of_sites)
    if (anchors[anchor].dim < 0)
      throw InputError(source.location,
                       fmt::format("The mesh does not lie on the drawing at {}, and so cannot follow it.",
                                   place_text(sites[site], problem.diameter)));
}

// A spring is stiffer the shorter it is, so that the small cells at a corner move as one.
template <int dim>
void MeshMotion<dim>::spread(std::vector<std::optional<Point<dim>>> &moves) const
{
  const auto                          n = static_cast<Index>(sites.size());
  std::vector<Eigen::Triplet<double>> entries;
  Matrix                              loads = Matrix::Zero(n, dim);
  for (const std::array<unsigned, 1 << dim> &cell : sites_of_cells)
    for (const unsigned a : std::set(cell.begin(), cell.end()))
      for (const unsigned b : std::set(cell.begin(), cell.end()))
        if (a != b && !moves[a])
          {
            const double stiffness = std::pow(problem.diameter / norm(sites[a] - sites[b]), 0.5 * (3 - dim));
            entries.emplace_back(a, a, stiffness);
            if (moves[b])
              loads.row(a) += stiffness * Eigen::RowVectorXd::Map(moves[b]->data(), dim);
            else
              entries.emplace_back(a, b, -stiffness);
          }
  for (Index a = 0; a < n; ++a)
    if (moves[a])
      entries.emplace_back(a, a, 1);

  Eigen::SparseMatrix<double> springs(n, n);
  springs.setFromTriplets(entries.begin(), entries.end());
  const Matrix solved = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(springs).solve(loads);
  for (Index a = 0; a < n; ++a)
    if (!moves[a])
      Eigen::RowVectorXd::Map(moves[a].emplace().data(), dim) = solved.row(a);
}

template <int dim>
std::vector<Point<dim>> MeshMotion<dim>::moves_of_sites(const std::vector<Point<3>> &of_anchors) const
{
  std::vector<std::optional<Point<dim>>> given(sites.size());
  for (std::size_t site = 0; site < sites.size(); ++site)
    if (is_held[site])
      given[site].emplace();
    else if (const auto anchor = of_sites.find(site); anchor != of_sites.end() && anchors[anchor->second].dim < 2)
      given[site] = in_mesh<dim>(of_anchors[anchor->second]);

  // The sites on a surface slide with its edges.
  if (std::vector<std::optional<Point<dim>>> sliding = given; dim == 3)
    {
      spread(sliding);
      for (const auto &[site, anchor] : of_sites)
        if (const Point<dim> move = sliding[site].value(); !given[site])
          given[site] = move + lack_of<dim>(move, anchors[anchor], of_anchors[anchor]);
    }
  spread(given);

  std::vector<Point<dim>> moves(sites.size());
  std::ranges::transform(given, moves.begin(), [](const std::optional<Point<dim>> &move) { return move.value(); });
  return moves;
}

template <int dim>
void MeshMotion<dim>::check(const std::vector<Point<3>> &of_anchors, const CoarseMesh<dim> &moved) const
{
  double longest = 0;
  for (const Point<3> &move : of_anchors)
    longest = std::max(longest, norm(move));
  const auto refuse = [&](const Point<dim> &x, std::string_view cause) {
    throw InputError(source.location, fmt::format("At {} {}.", place_text(x, problem.diameter), cause));
  };
  const double still = still_within * longest + 1e-13 * problem.diameter;

  const Adjacency adjacency(mesh);
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    for (int f = 0; f < 2 * dim && mesh.domain.is_drawn(mesh.cells[c].label); ++f)
      {
        const Cell                     &cell    = mesh.cells[c];
        const std::optional<CoarseFace> other   = adjacency.beyond({c, f});
        const bool                      is_open = other && !mesh.domain.is_drawn(mesh.cells[other->cell].label);
        if (!mesh.has_face(f) || (other && cell.face_labels[f] == 0 && mesh.cells[other->cell].label == cell.label))
          continue;
        for (const int v : corners_on<dim>(f))
          {
            const unsigned   site = sites_of_cells[c][v];
            const Point<dim> move = in_mesh<dim>(of_anchors[of_sites.at(site)]);
            if (!(norm(move) <= longest_move * problem.diameter))
              refuse(sites[site], "the drawing jumps or is numbered anew when the definition changes a little");
            if (!is_held[site] || std::abs(dot(move, surface_points(cell.map, f, 1)[0].normal)) <= still)
              continue;
            if (!is_open || std::ranges::any_of(problem.targets, [&](const BoundProblem::Target &target) {
                  return !target.body &&
                         (target.covers(cell.label) || target.covers(cell.face_labels[f], cell.label, 2));
                }))
              refuse(sites[site],
                     "the open boundary moves with a plane or with what a goal covers. Keep it in its place");
          }
        if (!other || !mesh.domain.is_periodic(cell.face_labels[f]))
          continue;
        const auto growth = [&](const CoarseFace &face) {
          return extent_of(moved.cells[face.cell].map, face.face, 4).measure -
                 extent_of(mesh.cells[face.cell].map, face.face, 4).measure;
        };
        if (std::abs(growth({c, f}) - growth(*other)) >
            still * std::pow(extent_of(cell.map, f, 4).measure, (dim - 2.) / 2))
          refuse(cell.corner(corners_on<dim>(f)[0]),
                 "the nodes of the periodic faces do not move alike. Draw both sides of like pieces");
      }
}

template <int dim>
CoarseMesh<dim> MeshMotion<dim>::moved_to(const MeshSource &changed)
{
  if (changed.definitions == source.definitions)
    return stretched(mesh, source, changed);
  if (maps.empty())
    {
      number_sites();
      try
        {
          find_anchors();
        }
      catch (const InputError &error)
        {
          failure = error;
        }
    }
  if (failure)
    throw InputError(*failure);

  const std::vector<Point<3>>   of_anchors = moves_of(anchors, changed, communicator);
  const std::vector<Point<dim>> moves      = moves_of_sites(of_anchors);

  CoarseMesh<dim> moved = mesh;
  for (unsigned c = 0; c < mesh.cells.size(); ++c)
    {
      const CellParts<dim>   &layout = CellParts<dim>::of(maps[c]);
      std::vector<Point<dim>> shift(maps[c].nodes.size());
      for (std::size_t p = 0; p < layout.parts.size(); ++p)
        {
          const CellPart         &part  = layout.parts[p];
          const auto              first = of_parts.find({c, p});
          std::vector<Point<dim>> by;
          if (part.dim == 0)
            by.push_back(moves[sites_of_cells[c][part.corners[0]]]);
          for (std::size_t k = 0; k < part.nodes.size() && first != of_parts.end(); ++k)
            by.push_back(lack_of<dim>(layout.place_of(shift, part.nodes[k]), anchors[first->second + k],
                                      of_anchors[first->second + k]));
          if (!by.empty())
            layout.move(part, by, shift);
        }
      Cell &cell = moved.cells[c];
      cell.map   = maps[c];
      std::ranges::transform(cell.map.nodes, shift, cell.map.nodes.begin(),
                             [](const Point<dim> &x, const Point<dim> &by) { return x + by; });
      for (int v = 0; v < 1 << dim; ++v)
        moved.vertices[cell.vertices[v]] = cell.corner(v);
    }
  check(of_anchors, moved);
  return moved;
}

template class MeshMotion<2>;
template class MeshMotion<3>;
} // namespace hpgoal
