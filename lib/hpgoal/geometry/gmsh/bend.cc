#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/gmsh/bend.h>
#include <hpgoal/geometry/gmsh/cad_curve.h>
#include <hpgoal/geometry/gmsh/cad_surface.h>

#include <bit>
#include <unordered_map>

namespace hpgoal::reading
{
namespace
{
/// An edge of the straight mesh that lies on a curve or a curved surface. It runs from its lower node to its higher.
struct Edge
{
  Bulge                 bulge;
  const Curve          *curve = nullptr;
  std::array<double, 2> span{};
  bool                  is_held = false;
};

/// Errors are measured at a few points only.
constexpr double error_margin = 2;

/// Edges are blended into whole elements, not into their pieces, so that a thin curved layer bends as one. What then
/// remains between a face and its surface vanishes on the element's edges, and is blended into the piece at the face.
class Bender
{
public:
  Bender(const ShapedMesh &straight, Accuracy wanted)
      : raw(straight.raw), pieces(straight.pieces), dim(raw.dim()), round_off(raw.bounds().round_off()),
        accuracy(wanted)
  {
    for (const Element &element : raw.elements)
      if (element.dim() == 1)
        add_curve_edge(element);
    for (const Element &element : raw.elements)
      if (element.dim() == 2 && dim == 3)
        add_surface_face(element);
    for (const Element &element : raw.elements)
      if (element.stays_straight)
        hold_edges(element);
    if (accuracy == Accuracy::full)
      choose_degree();
  }

  double bulge_of(const Element &element) const
  {
    double highest = 0;
    for (const CornerSet corners : topology(element.shape).edges)
      if (const Edge *edge = edge_at(element, corners))
        highest = std::max(highest, edge->bulge.height());
    return highest;
  }

  CellShape shape_of(const Piece &piece) const
  {
    const Element &element = raw.elements[piece.element];
    CellShape      shape   = straight_shape(pieces, piece, dim);
    if (is_bent(element))
      {
        shape = in_degree(shape, dim, degree);
        blend_edges(element, piece, shape);
        for (int face = 0; face < 2 * dim; ++face)
          {
            const CornerSet corners = origin_of(piece, face_corners(dim, face));
            if (const Surface *surface = surface_at(element, corners);
                surface && !surface->is_flat() && !has_held_edge(element, corners))
              blend_face(piece, face, *surface, shape);
          }
        if (accuracy == Accuracy::full)
          {
            lower_degree(shape, dim, round_off);
            measure_errors(element, piece, shape);
          }
      }
    return shape;
  }

private:
  void add_curve_edge(const Element &line)
  {
    const Key    key   = key_of(line);
    const Curve &curve = curves.try_emplace(line.entity, line.entity).first->second;
    Edge        &edge  = edges[key];
    if (curve.is_straight() || key[0] == key[1])
      return;
    edge.curve = &curve;
    edge.span  = key[0] == line.nodes[0] ? line.span : std::array{line.span[1], line.span[0]};
    edge.bulge = curve.bulge(edge.span, round_off);
  }

  void add_surface_face(const Element &face)
  {
    const Surface &surface = surfaces.try_emplace(face.entity, face.entity).first->second;
    faces[key_of(face)]    = &surface;
    if (surface.is_flat())
      return;
    for (const CornerSet corners : topology(face.shape).edges)
      if (const Key key = key_of(face.nodes.data(), corners); !edges.contains(key))
        {
          std::vector<Point<3>> samples;
          for (const double t : Bulge::parameters())
            samples.push_back(raw.nodes[key[0]] + t * (raw.nodes[key[1]] - raw.nodes[key[0]]));
          surface.project(samples);
          edges[key].bulge = Bulge(samples, round_off);
        }
  }

  void hold_edges(const Element &element)
  {
    for (const CornerSet corners : topology(element.shape).edges)
      if (const auto entry = edges.find(key_of(element.nodes.data(), corners)); entry != edges.end())
        entry->second.is_held = true;
  }

  bool has_held_edge(const Element &element, CornerSet face) const
  {
    return std::ranges::any_of(topology(element.shape).edges, [&](CornerSet corners) {
      const Edge *edge = (corners & face) == corners ? edge_at(element, corners) : nullptr;
      return edge && edge->is_held;
    });
  }

  /// One degree for all, so that neighbours interpolate their common face alike even where it is not smooth.
  void choose_degree()
  {
    std::size_t n_bent = 0;
    for (const Piece &piece : pieces.of_dim[dim])
      n_bent += is_bent(raw.elements[piece.element]);
    degree = 6;
    for (const auto &[key, edge] : edges)
      degree = std::max(degree, edge.bulge.degree() + 1);
    constexpr std::size_t max_nodes = 10'000'000;
    degree                          = std::min(degree, dim == 2 ? 20 : 16);
    while (degree > 2 && n_bent * lattice_size(degree + 1, dim) > max_nodes)
      --degree;
  }

  const Edge *edge_at(const Element &element, CornerSet corners) const
  {
    const auto entry = edges.find(key_of(element.nodes.data(), corners));
    return entry == edges.end() ? nullptr : &entry->second;
  }

  const Surface *surface_at(const Element &element, CornerSet corners) const
  {
    const auto entry = faces.find(key_of(element.nodes.data(), corners));
    return entry == faces.end() ? nullptr : entry->second;
  }

  bool is_bent(const Element &element) const
  {
    const Topology &shape = topology(element.shape);
    return std::ranges::any_of(shape.edges,
                               [&](CornerSet corners) {
                                 const Edge *edge = edge_at(element, corners);
                                 return edge && !edge->bulge.is_straight();
                               }) ||
           std::ranges::any_of(shape.faces, [&](CornerSet corners) {
             const Surface *surface = surface_at(element, corners);
             return surface && !surface->is_flat();
           });
  }

  /// The corners of the smallest part of the element that holds these vertices of its piece.
  static CornerSet origin_of(const Piece &piece, CornerSet vertices)
  {
    CornerSet corners = 0;
    for (int k = 0; k < 8; ++k)
      if (vertices >> k & 1)
        corners |= piece.origins[k];
    return corners;
  }

  /// At the nodes of the piece, the barycentric coordinate that is 1 at these corners of the element.
  std::vector<double> barycentric(const Piece &piece, CornerSet corners) const
  {
    const std::vector<double> points = coordinates(gauss_lobatto_rule(degree + 1));
    std::vector<double>       values(1 << dim);
    for (int k = 0; k < 1 << dim; ++k)
      values[k] = 1. * std::popcount<CornerSet>(piece.origins[k] & corners) / std::popcount(piece.origins[k]);
    for (std::size_t d = 0, stride = 1; d < std::size_t(dim); ++d, stride *= points.size())
      {
        std::vector<double> finer;
        for (std::size_t start = 0; start < values.size(); start += 2 * stride)
          for (const double t : points)
            for (std::size_t k = start; k < start + stride; ++k)
              finer.push_back((1 - t) * values[k] + t * values[k + stride]);
        values = std::move(finer);
      }
    return values;
  }

  /// Szabo's blending in the simplex along which an edge runs, and linear blending across it. Both are smooth, vanish
  /// on the faces without the edge, and agree between any two elements on a face with it.
  void blend_edges(const Element &element, const Piece &piece, CellShape &shape) const
  {
    for (const CornerSet corners : topology(element.shape).edges)
      {
        const Edge *edge = edge_at(element, corners);
        if (!edge || edge->bulge.is_straight() || edge->is_held)
          continue;
        int first = std::countr_zero(corners), last = std::bit_width(corners) - 1;
        if (element.nodes[first] > element.nodes[last])
          std::swap(first, last);

        std::vector<double> from, to, across(shape.nodes.size(), 1.);
        for (const std::vector<CornerSet> &factor : topology(element.shape).factors)
          for (const CornerSet set : factor)
            if ((set & corners) == corners)
              std::ranges::transform(across, barycentric(piece, set), across.begin(), std::multiplies());
            else if (set & corners)
              (set >> first & 1 ? from : to) = barycentric(piece, set);

        for (std::size_t k = 0; k < shape.nodes.size(); ++k)
          if (const double weight = across[k] * from[k] * to[k]; weight > 0)
            {
              const double t = (1 + to[k] - from[k]) / 2;
              shape.nodes[k] = shape.nodes[k] + (weight / (t * (1 - t))) * edge->bulge(t);
            }
      }
  }

  void blend_face(const Piece &piece, int face, const Surface &surface, CellShape &shape) const
  {
    const std::vector<double> points = coordinates(gauss_lobatto_rule(degree + 1));
    const int                 across = face / 2, side = face % 2, a = (across + 1) % 3, b = (across + 2) % 3;
    const auto                stride             = [&](int d) { return lattice_size(degree + 1, d); };
    const auto                is_on_element_edge = [&](int d, int i) {
      return i % degree == 0 &&
             std::popcount(origin_of(piece, face_corners(3, face) & face_corners(3, 2 * d + i / degree))) == 2;
    };

    std::vector<std::size_t> starts;
    std::vector<Point<3>>    targets;
    for (int i = 0; i <= degree; ++i)
      for (int j = 0; j <= degree; ++j)
        if (!is_on_element_edge(a, i) && !is_on_element_edge(b, j))
          {
            starts.push_back(i * stride(a) + j * stride(b));
            targets.push_back(shape.nodes[starts.back() + side * degree * stride(across)]);
          }
    const std::vector<Point<3>> sources = targets;
    surface.project(targets);
    for (std::size_t k = 0; k < starts.size(); ++k)
      for (int i = 0; i <= degree; ++i)
        {
          Point<3> &node = shape.nodes[starts[k] + i * stride(across)];
          node           = node + points[side == 1 ? i : degree - i] * (targets[k] - sources[k]);
        }
  }

  /// Points between the nodes on the face `first` of a shape, or on its edge with the face `second`.
  std::vector<Point<3>> probes(const CellShape &shape, int first, int second) const
  {
    std::vector<double> points = coordinates(gauss_rule(shape.degree));
    points.insert(points.begin(), 0);
    points.push_back(1);
    Lattice<3> lattice{points, points, points};
    for (const int face : {first, second})
      lattice[face / 2] = {1. * (face % 2)};
    return sample(shape, dim, lattice);
  }

  void measure_errors(const Element &element, const Piece &piece, CellShape &shape) const
  {
    for (int face = 0; face < 2 * dim; ++face)
      {
        const Surface *surface = surface_at(element, origin_of(piece, face_corners(dim, face)));
        double         error   = 0;
        if (surface && !surface->is_flat())
          {
            const std::vector<Point<3>> points = probes(shape, face, face);
            std::vector<Point<3>>       feet   = points;
            surface->project(feet);
            // The projection can go astray at a tip, but a corner of the face is on the surface too.
            const Point<3> &corner =
                raw.nodes[element.nodes[std::countr_zero(piece.origins[std::countr_zero(face_corners(dim, face))])]];
            for (std::size_t k = 0; k < points.size(); ++k)
              error = std::max(error, std::min(norm(points[k] - feet[k]), norm(points[k] - corner)));
          }
        // In 2D the face is an edge. In 3D its edges count too, since they bound the surface.
        for (int other = 0; other < 2 * dim; ++other)
          if (dim == 2 ? other == face : surface && other / 2 != face / 2)
            if (const Edge *edge =
                    edge_at(element, origin_of(piece, face_corners(dim, face) & face_corners(dim, other)));
                edge && edge->curve)
              for (const Point<3> &x : probes(shape, face, other))
                error = std::max(error, edge->curve->distance(x, edge->span));
        shape.errors[face] = error_margin * error;
      }
  }

  const RawMesh &raw;
  const Pieces  &pieces;
  const int      dim;
  const double   round_off;
  const Accuracy accuracy;
  int            degree = dim == 2 ? 8 : 4;

  std::map<int, Curve>                              curves;
  std::map<int, Surface>                            surfaces;
  std::unordered_map<Key, Edge, KeyHash>            edges;
  std::unordered_map<Key, const Surface *, KeyHash> faces;
};
} // namespace

BentMesh bend_to_model(RawMesh raw, bool always_split, Accuracy accuracy)
{
  BentMesh mesh{{std::move(raw)}};
  mesh.pieces = split(mesh.raw, always_split);
  const Bender bender(mesh, accuracy);
  for (const Piece &piece : mesh.pieces.of_dim[mesh.raw.dim()])
    mesh.shapes.push_back(bender.shape_of(piece));
  for (const Element &element : mesh.raw.elements)
    mesh.bulges.push_back(bender.bulge_of(element));
  return mesh;
}
} // namespace hpgoal::reading
