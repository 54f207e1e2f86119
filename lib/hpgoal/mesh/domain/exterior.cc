#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/assembly/arrange.h>
#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/domain/exterior.h>

#include <Eigen/LU>

namespace hpgoal
{
namespace
{
/// The first layer of the ring is about this many times as thick as the open faces are wide, and each further one the
/// second number of times thicker. More layers cost DoFs on every level, and fewer leave cells that are too long.
constexpr double first_layer_in_faces = 3, growth_of_layers = 4;

/// Where u decays over a long distance, layers go on to the first number times that, each the second number of times
/// further out. The last begins no closer to a gauge of 2 than the third.
constexpr double decays_in_layers = 20, growth_of_far_layers = 2.5, thinnest_last_layer = 1e-8;

template <int dim>
class RingBuilder
{
public:
  using Cell = typename CoarseMesh<dim>::Cell;

  RingBuilder(const OpenBoundary<dim> &open, CoarseMesh<dim> &into, std::vector<unsigned> &partners)
      : boundary(open), mesh(into), least_partners(partners), at_infinity(mesh.boundaries.add_like(0))
  {
    mesh.domain.set_role(at_infinity, FaceRole::infinity);
    choose_layers();
    add_vertices();
    for (const CoarseFace &face : boundary.faces)
      is_curved = is_curved || mesh.cells[face.cell].map.degree > 1;
  }

  /// Returns the map of the sector's first layer, with the radial direction last.
  CellMap<dim> add_sector(const CoarseFace &face, unsigned label)
  {
    const Cell   drawn = mesh.cells[face.cell];
    CellMap<dim> first;
    for (std::size_t layer = 0; layer + 1 < gauges.size(); ++layer)
      if (!mesh.simplices)
        {
          Cell &cell = mesh.cells.emplace_back(box_over(drawn, face.face, layer, label));
          first      = layer == 0 ? cell.map : first;
          if (is_mirrored(cell.map))
            reading::mirror<dim>(cell);
        }
      else if constexpr (dim == 3)
        add_prism(drawn, face.face, layer, label);
    return first;
  }

private:
  /// A vertex of an open face, and the number of a gauge.
  using Place = std::pair<unsigned, std::size_t>;

  void choose_layers()
  {
    double weighted = 0, total = 0;
    for (const auto &[c, f] : boundary.faces)
      {
        const SurfacePoint<dim> middle = surface_points(mesh.cells[c].map, f, 1)[0];
        weighted += middle.weight * std::pow(middle.weight, 1. / (dim - 1)) / norm(middle.x - boundary.centre);
        total += middle.weight;
      }
    gauges = {1};
    for (double reach = first_layer_in_faces * weighted / total; reach < 0.6; reach *= growth_of_layers)
      gauges.push_back(1 + reach);
    // The gauge 2 - t stands for about 1 / (2 t) times the distance of the open boundary.
    const double distance =
        norm(mesh.cells[boundary.faces[0].cell].corner(corners_on<dim>(boundary.faces[0].face)[0]) - boundary.centre);
    const double last = std::max(distance / (2 * decays_in_layers * boundary.longest_decay), thinnest_last_layer);
    while (2 - gauges.back() > 2 * last)
      gauges.push_back(2 - (2 - gauges.back()) / growth_of_far_layers);
    gauges.push_back(2);
  }

  void add_vertices()
  {
    for (const auto &[c, f] : boundary.faces)
      for (const int corner : corners_on<dim>(f))
        numbers[{mesh.cells[c].vertices[corner], 0}] = mesh.cells[c].vertices[corner];
    const std::map<Place, unsigned> on_boundary = numbers;

    if (dim == 3)
      mesh.gauges.assign(mesh.vertices.size(), 1);
    std::map<Place, unsigned> first_of_partners;
    for (std::size_t layer = 1; layer < gauges.size(); ++layer)
      for (const auto &[place, vertex] : on_boundary)
        {
          const auto added         = static_cast<unsigned>(mesh.vertices.size());
          numbers[{vertex, layer}] = added;
          mesh.vertices.push_back(at_gauge(mesh.vertices[vertex], gauges[layer]));
          least_partners.push_back(first_of_partners.try_emplace({least_partners[vertex], layer}, added).first->second);
          if (dim == 3)
            mesh.gauges.push_back(gauges[layer]);
        }
  }

  Point<dim> at_gauge(const Point<dim> &on_boundary, double gauge) const
  {
    return on_boundary + (gauge - 1) * (on_boundary - boundary.centre);
  }

  /// Labels the face of a new cell that has these vertices.
  void label_face(const std::set<Place> &places, const Cell &drawn, int open_face, Cell &cell, int face) const
  {
    std::set<unsigned>    columns;
    std::set<std::size_t> layers;
    for (const auto &[vertex, layer] : places)
      {
        columns.insert(vertex);
        layers.insert(layer);
      }
    if (layers == std::set<std::size_t>{0})
      std::tie(cell.face_labels[face], cell.shape_errors[face]) =
          std::pair(drawn.face_labels[open_face], drawn.shape_errors[open_face]);
    else if (layers == std::set{gauges.size() - 1})
      cell.face_labels[face] = at_infinity;
    else if (columns.size() < dim)
      cell.face_labels[face] = boundary.label_beyond(*columns.begin(), *columns.rbegin());
  }

  Cell box_over(const Cell &drawn, int open_face, std::size_t layer, unsigned label) const
  {
    const int n = drawn.map.degree + 1, across = open_face / 2;
    Cell      cell{.map = {drawn.map.degree}, .label = label};
    for (const double t : coordinates(gauss_lobatto_rule(n)))
      for (std::size_t node = 0; node < drawn.map.nodes.size(); ++node)
        if (static_cast<int>(node / lattice_size(n, across) % n) == open_face % 2 * (n - 1))
          cell.map.nodes.push_back(at_gauge(drawn.map.nodes[node], std::lerp(gauges[layer], gauges[layer + 1], t)));

    constexpr int               n_on_face = 1 << (dim - 1);
    std::array<Place, 1 << dim> places;
    for (int v = 0; v < 1 << dim; ++v)
      {
        places[v]        = {drawn.vertices[corners_on<dim>(open_face)[v % n_on_face]], layer + v / n_on_face};
        cell.vertices[v] = numbers.at(places[v]);
      }
    for (int face = 0; face < 2 * dim; ++face)
      {
        std::set<Place> on_face;
        for (const int corner : corners_on<dim>(face))
          on_face.insert(places[corner]);
        label_face(on_face, drawn, open_face, cell, face);
      }
    return cell;
  }

  static bool is_mirrored(const CellMap<dim> &map)
  {
    Lattice<dim> middle;
    middle.fill({0.5});
    Columns x, jacobian;
    map.evaluate(middle, x, jacobian);
    return Eigen::Matrix<double, dim, dim>::Map(jacobian.data()).determinant() < 0;
  }

  /// Neighbours, also across a period, cut their common side alike because they agree on the order of its vertices.
  void add_prism(const Cell &drawn, int open_face, std::size_t layer, unsigned label)
  {
    const FaceKey           key = face_key<3>(drawn, open_face);
    std::array<unsigned, 3> base{key[0], key[1], key[2]};
    std::ranges::sort(base, {}, [&](unsigned vertex) { return least_partners[vertex]; });
    for (int n_below = 3; n_below > 0; --n_below)
      {
        std::array<Place, 4>    places;
        std::array<unsigned, 4> vertices{};
        for (int k = 0; k < 4; ++k)
          {
            places[k]   = k < n_below ? Place(base[k], layer) : Place(base[k - 1], layer + 1);
            vertices[k] = numbers.at(places[k]);
          }
        Cell cell{as_collapsed_cube(vertices), map_of_tetrahedron(drawn, places), label};
        for (int k = 0; k < 4; ++k)
          {
            std::set<Place> on_face(places.begin(), places.end());
            on_face.erase(places[k]);
            label_face(on_face, drawn, open_face, cell, face_opposite[k]);
          }
        mesh.cells.push_back(std::move(cell));
      }
  }

  /// Both the gauge and the place on the open face are linear in its barycentric coordinates. Over flat faces alone, a
  /// straight tetrahedron has such a gauge too.
  CellMap<3> map_of_tetrahedron(const Cell &drawn, const std::array<Place, 4> &places) const
  {
    const int                      degree  = is_curved ? drawn.map.degree + 1 : 1;
    const std::vector<Barycentric> lattice = bezier::equidistant_points(degree);
    const std::array<unsigned, 4>  corners = tetrahedron_vertices(drawn.vertices);
    std::vector<Barycentric>       on_face(lattice.size());
    std::vector<double>            gauge(lattice.size());
    for (std::size_t q = 0; q < lattice.size(); ++q)
      for (int k = 0; k < 4; ++k)
        {
          on_face[q][std::ranges::find(corners, places[k].first) - corners.begin()] += lattice[q][k];
          gauge[q] += lattice[q][k] * gauges[places[k].second];
        }

    using Rows          = Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::RowMajor>;
    const auto   centre = Eigen::RowVector3d::Map(boundary.centre.data());
    const Rows   arms   = Rows::Map(drawn.map.nodes[0].data(), std::ssize(drawn.map.nodes), 3).rowwise() - centre;
    const Matrix values =
        Vector::Map(gauge.data(), std::ssize(gauge)).asDiagonal() * (bezier::table(drawn.map.degree, on_face) * arms);

    CellMap<3> map{degree, std::vector<Point<3>>(lattice.size()), true};
    if (!interpolations.contains(degree))
      interpolations[degree].compute(bezier::table(degree, lattice));
    Rows::Map(map.nodes[0].data(), std::ssize(lattice), 3) =
        Matrix(interpolations[degree].solve(values)).rowwise() + centre;
    return map;
  }

  const OpenBoundary<dim> &boundary;
  CoarseMesh<dim>         &mesh;
  std::vector<unsigned>   &least_partners;
  const unsigned           at_infinity;
  bool                     is_curved = false;

  /// Between the layers, from 1 to 2.
  std::vector<double>                                gauges;
  std::map<Place, unsigned>                          numbers;
  mutable std::map<int, Eigen::PartialPivLU<Matrix>> interpolations;
};
} // namespace

template <int dim>
void add_exterior(const OpenBoundary<dim> &boundary, CoarseMesh<dim> &mesh, BoundProblem &problem,
                  std::vector<unsigned> &least_partners)
{
  Exterior<dim>    exterior{boundary.centre, problem.n_drawn_labels};
  RingBuilder<dim> builder(boundary, mesh, least_partners);
  for (const CoarseFace &face : boundary.faces)
    {
      problem.materials.push_back(medium_of(problem.materials[mesh.cells[face.cell].label]));
      problem.region_numbers.push_back(0);
      CellMap<dim> first_layer = builder.add_sector(face, mesh.regions.add_like(0));
      if (dim == 2)
        exterior.faces.push_back(std::move(first_layer));
    }
  problem.conditions.resize(mesh.boundaries.members.size());
  mesh.domain.exterior = std::make_shared<const Exterior<dim>>(std::move(exterior));
}

template void add_exterior(const OpenBoundary<2> &, CoarseMesh<2> &, BoundProblem &, std::vector<unsigned> &);
template void add_exterior(const OpenBoundary<3> &, CoarseMesh<3> &, BoundProblem &, std::vector<unsigned> &);
} // namespace hpgoal
