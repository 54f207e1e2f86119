#include <hpgoal/estimate/corners.h>

#include <algorithm>
#include <map>
#include <numbers>

namespace hpgoal
{
namespace
{
// A solution and an adjoint that both behave as r^lambda give the exponent 4 lambda.

/// Where lambda is a whole number, data that does not fit leaves r^2 log r. Stronger terms show in the coefficients.
constexpr double exponent_of_logarithm = 8;
/// Where materials meet at an angle, lambda depends on their ratios. This is that of a square inclusion, or a bit less.
constexpr double exponent_of_junction = 2.4;
/// Curved cells meet at angles that are off by less than this.
constexpr double angle_tolerance = 1e-3;

/// The part of a coarse cell between two of its faces, which meet in a vertex or, in 3D, in an edge.
struct Wedge
{
  unsigned           cell = 0;
  std::array<int, 2> faces{};
};

/// The sorted numbers of the vertices of a face. In 2D two of them are zero.
using VertexSet = std::array<unsigned, 4>;

template <int dim>
VertexSet vertices_on(const typename CoarseMesh<dim>::Cell &cell, int face)
{
  VertexSet vertices{};
  for (int v = 0, n_found = 0; v < 1 << dim; ++v)
    if ((v >> (face / 2) & 1) == face % 2)
      vertices[n_found++] = cell.vertices[v];
  std::ranges::sort(vertices);
  return vertices;
}

template <int dim>
std::vector<std::array<int, 2>> pairs_of_faces(bool triangles)
{
  if (triangles)
    return {{0, 2}, {1, 2}, {0, 3}};
  std::vector<std::array<int, 2>> pairs;
  for (int first = 0; first < 2 * dim; ++first)
    for (int second = first / 2 * 2 + 2; second < 2 * dim; ++second)
      pairs.push_back({first, second});
  return pairs;
}

bool are_same(const Function &a, const Function &b)
{
  return a.operator->() == b.operator->() || (a.constant() && a.constant() == b.constant());
}

/// The wedges around one corner.
template <int dim>
class Corner
{
public:
  Corner(const CoarseMesh<dim> &of_mesh, const BoundProblem &bound, const std::vector<Wedge> &around)
      : mesh(of_mesh), problem(bound), wedges(around)
  {
  }

  double exponent() const
  {
    const std::vector<const BoundProblem::Condition *> sides = outer_sides();
    const Function                                    &first = law_of(wedges.front());
    if (sides.empty() && std::ranges::all_of(wedges, [&](const Wedge &each) { return are_same(law_of(each), first); }))
      return INFINITY;

    double angle = 0, angle_of_first = 0;
    for (const Wedge &wedge : wedges)
      {
        const double own = angle_of(wedge);
        angle += own;
        angle_of_first += are_same(law_of(wedge), first) ? own : 0;
      }
    if (sides.empty())
      return std::abs(angle_of_first - std::numbers::pi) < angle_tolerance && n_laws() == 2 ? INFINITY
                                                                                            : exponent_of_junction;
    const double of_boundary =
        sides.size() == 2 ? exponent_between(*sides[0], *sides[1], angle) : exponent_of_logarithm;
    return angle_of_first < angle ? std::min(of_boundary, exponent_of_junction) : of_boundary;
  }

private:
  static double exponent_between(const BoundProblem::Condition &a, const BoundProblem::Condition &b, double angle)
  {
    const bool   is_mixed = static_cast<bool>(a.value) != static_cast<bool>(b.value);
    const double lambda   = std::numbers::pi / (is_mixed ? 2 * angle : angle);
    // Where the value jumps, the solution behaves as r^0.
    if (a.value && b.value && !are_same(a.value, b.value))
      return 2 * lambda;
    if (std::abs(angle - std::numbers::pi) < angle_tolerance && !is_mixed)
      return are_same(a.flux, b.flux) ? INFINITY : 4 * lambda;
    return std::abs(lambda - std::round(lambda)) < angle_tolerance ? exponent_of_logarithm : 4 * lambda;
  }

  const Function &law_of(const Wedge &wedge) const { return problem.materials[mesh.cells[wedge.cell].label].diffusion; }

  int n_laws() const
  {
    int count = 0;
    for (auto wedge = wedges.begin(); wedge != wedges.end(); ++wedge)
      count += std::none_of(wedges.begin(), wedge,
                            [&](const Wedge &other) { return are_same(law_of(other), law_of(*wedge)); })
                   ? 1
                   : 0;
    return count;
  }

  /// A triangle's faces 0 and 1 meet at face 3, which has collapsed.
  std::array<int, 2> faces_of(const Wedge &wedge) const
  {
    return mesh.triangles && wedge.faces[1] == 3 ? std::array{0, 1} : wedge.faces;
  }

  /// The conditions on the faces at this corner that have no cell beyond them, or are a side of a slit.
  std::vector<const BoundProblem::Condition *> outer_sides() const
  {
    std::vector<std::pair<VertexSet, const BoundProblem::Condition *>> faces;
    for (const Wedge &wedge : wedges)
      for (const int face : faces_of(wedge))
        faces.emplace_back(vertices_on<dim>(mesh.cells[wedge.cell], face),
                           &problem.conditions[mesh.cells[wedge.cell].face_labels[face]]);
    std::vector<const BoundProblem::Condition *> sides;
    for (const auto &[vertices, condition] : faces)
      if (condition->slit || std::ranges::count(faces, vertices, &decltype(faces)::value_type::first) == 1)
        sides.push_back(condition);
    return sides;
  }

  /// The angle between the two faces, in the middle of the edge.
  double angle_of(const Wedge &wedge) const
  {
    const bool   is_apex = faces_of(wedge) != wedge.faces;
    Lattice<dim> place;
    place.fill({0.5});
    for (const int face : wedge.faces)
      place[face / 2] = {1. * (face % 2)};
    if (is_apex)
      place[0] = {0, 1};
    Columns x, jacobian;
    mesh.cells[wedge.cell].map.evaluate(place, x, jacobian);

    // The direction from the corner into the cell, along one reference coordinate.
    const auto inward = [&](Index point, int face) -> Vector {
      return (face % 2 == 0 ? 1 : -1) * jacobian.row(point).segment(dim * (face / 2), dim).transpose();
    };
    Vector a = inward(0, wedge.faces[1]), b = is_apex ? inward(1, wedge.faces[1]) : inward(0, wedge.faces[0]);
    if (dim == 3)
      {
        const Vector along = inward(0, 2 * (3 - wedge.faces[0] / 2 - wedge.faces[1] / 2)).normalized();
        a -= a.dot(along) * along;
        b -= b.dot(along) * along;
      }
    return 2 * std::atan2((a.normalized() - b.normalized()).norm(), (a.normalized() + b.normalized()).norm());
  }

  const CoarseMesh<dim>    &mesh;
  const BoundProblem       &problem;
  const std::vector<Wedge> &wedges;
};

/// The first and the last vertex of a corner, which are the same in 2D.
template <int dim>
std::pair<unsigned, unsigned> ends_of(const CoarseMesh<dim> &mesh, const Wedge &wedge)
{
  int low = 0, high = (1 << dim) - 1;
  for (const int face : wedge.faces)
    {
      low |= (face % 2) << (face / 2);
      high &= ~((1 - face % 2) << (face / 2));
    }
  return std::minmax(mesh.cells[wedge.cell].vertices[low], mesh.cells[wedge.cell].vertices[high]);
}
} // namespace

template <int dim>
Vector corner_exponents(const Mesh<dim> &mesh, const BoundProblem &problem)
{
  const CoarseMesh<dim>                &coarse = mesh.coarse();
  const std::vector<std::array<int, 2>> pairs  = pairs_of_faces<dim>(coarse.triangles);

  // Every rank has all coarse cells, but looks only at the corners that its own cells touch.
  std::map<std::pair<unsigned, unsigned>, std::vector<int>> touching_cells;
  std::vector<bool>                                         is_near(coarse.vertices.size());
  for (int cell = 0; cell < mesh.n_owned(); ++cell)
    {
      const CellAddress<dim> address = mesh.address(cell);
      for (const std::array<int, 2> &faces : pairs)
        if (address.touches_coarse_face(faces[0]) && address.touches_coarse_face(faces[1]))
          {
            const std::pair<unsigned, unsigned> ends = ends_of(coarse, {address.coarse_cell, faces});
            touching_cells[ends].push_back(cell);
            is_near[ends.first] = true;
          }
    }

  std::map<std::pair<unsigned, unsigned>, std::vector<Wedge>> corners;
  for (unsigned cell = 0; cell < coarse.cells.size(); ++cell)
    for (const std::array<int, 2> &faces : pairs)
      if (const std::pair<unsigned, unsigned> ends = ends_of(coarse, {cell, faces}); is_near[ends.first])
        corners[ends].push_back({cell, faces});

  Vector exponents = Vector::Constant(mesh.n_owned(), INFINITY);
  for (const auto &[ends, cells] : touching_cells)
    exponents(cells) = exponents(cells).cwiseMin(Corner<dim>(coarse, problem, corners[ends]).exponent());
  return exponents;
}

template Vector corner_exponents(const Mesh<2> &, const BoundProblem &);
template Vector corner_exponents(const Mesh<3> &, const BoundProblem &);
} // namespace hpgoal
