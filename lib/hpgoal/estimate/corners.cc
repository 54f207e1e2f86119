#include <hpgoal/estimate/corner_exponent.h>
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
/// A lambda this close to a whole number counts as one.
constexpr double whole_within = 0.011;
/// Where a law that depends on the solution meets another, their ratio is not known. This lambda is a bit less than
/// that of a square inclusion.
constexpr double lambda_of_unknown_ratio = 0.6;
/// Curved cells meet at angles that are off by less than this, and smooth laws differ by less than this share within
/// the second distance of a corner, in the coordinates of the coarse cell.
constexpr double angle_tolerance = 1e-3, same_diffusion_within = 1e-3, distance_from_corner = 1e-6;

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
std::vector<std::array<int, 2>> pairs_of_faces(bool simplices)
{
  if (simplices && dim == 2)
    return {{0, 2}, {1, 2}, {0, 3}};
  if (simplices)
    return {{0, 2}, {1, 2}, {0, 3}, {0, 4}, {1, 4}, {2, 4}};
  std::vector<std::array<int, 2>> pairs;
  for (int first = 0; first < 2 * dim; ++first)
    for (int second = first / 2 * 2 + 2; second < 2 * dim; ++second)
      pairs.push_back({first, second});
  return pairs;
}

bool are_same(const Function &a, const Function &b)
{
  return a.operator->() == b.operator->() || (a && b && a.constant() && a.constant() == b.constant());
}

/// Of a formula in C++ nothing is known.
bool may_jump_in_space(const Function &law)
{
  return law.depends_on_position() && (!law->switches().empty() || !law->enclose(Intervals{}));
}

/// The wedges around one corner.
template <int dim>
class Corner
{
public:
  Corner(const CoarseMesh<dim> &of_mesh, const BoundProblem &bound, std::vector<Wedge> around)
      : mesh(of_mesh), problem(bound), wedges(std::move(around))
  {
  }

  /// Slits and the boundary part the wedges into fans, each with an exponent of its own.
  double exponent() &&
  {
    double least = INFINITY;
    while (!wedges.empty())
      least = std::min(least, exponent_of(take_fan()));
    return least;
  }

private:
  using Condition = BoundProblem::Condition;

  /// Wedges that follow each other, and the conditions on the two outer sides unless they close around the corner.
  struct Fan
  {
    std::vector<Wedge>               wedges;
    std::array<const Condition *, 2> sides{};
  };

  /// Takes a wedge out of the list, with all that can be reached from it in either direction.
  Fan take_fan()
  {
    Fan fan{{wedges.back()}};
    wedges.pop_back();
    const Wedge start = fan.wedges.front();
    for (int direction = 0; direction < 2; ++direction)
      {
        std::ranges::reverse(fan.wedges);
        int exit = faces_of(start)[direction];
        while (const std::optional<int> next_exit = extend(fan.wedges, exit))
          exit = *next_exit;
        fan.sides[direction] = &condition_on(fan.wedges.back(), exit);
        if (direction == 0 && !fan.sides[0]->slit &&
            face_of(fan.wedges.back(), exit) == face_of(start, faces_of(start)[1]))
          return {fan.wedges};
      }
    return fan;
  }

  /// Appends the wedge beyond a face of the last one, if there is one, and returns its other face.
  std::optional<int> extend(std::vector<Wedge> &fan, int face)
  {
    if (condition_on(fan.back(), face).slit)
      return std::nullopt;
    const VertexSet shared = face_of(fan.back(), face);
    for (auto next = wedges.begin(); next != wedges.end(); ++next)
      for (int k = 0; k < 2; ++k)
        if (face_of(*next, faces_of(*next)[k]) == shared)
          {
            fan.push_back(*next);
            wedges.erase(next);
            return faces_of(fan.back())[1 - k];
          }
    return std::nullopt;
  }

  double exponent_of(const Fan &fan) const
  {
    const Function &law = law_of(fan.wedges.front());
    const bool      is_one_law =
        std::ranges::all_of(fan.wedges, [&](const Wedge &each) { return are_same(law_of(each), law); });
    const bool is_closed = fan.sides[0] == nullptr, is_uniform = is_one_law && !may_jump_in_space(law);
    if (is_closed && is_uniform)
      return INFINITY;

    const std::vector<Sector> sectors = sectors_of(fan, is_uniform);
    const bool                is_flat = std::ranges::any_of(
                       sectors, [](const Sector &each) { return std::abs(each.angle - std::numbers::pi) < angle_tolerance; });
    if (is_closed && (sectors.size() == 1 || (sectors.size() == 2 && is_flat)))
      return INFINITY;

    std::optional<SectorEnds> ends;
    // The first side was found last.
    if (!is_closed)
      ends = {static_cast<bool>(fan.sides[1]->value), static_cast<bool>(fan.sides[0]->value)};
    double lambda = least_exponent(sectors, ends);
    if (!is_one_law &&
        std::ranges::any_of(fan.wedges, [&](const Wedge &each) { return law_of(each).depends_on_state(); }))
      lambda = std::min(lambda, lambda_of_unknown_ratio);

    if (!is_closed)
      {
        const Condition &a = *fan.sides[0], &b = *fan.sides[1];
        // Where the value jumps, the solution behaves as r^0.
        if (a.value && b.value && !are_same(a.value, b.value))
          return 2 * lambda;
        if (sectors.size() == 1 && is_flat && ends->first_has_value == ends->last_has_value)
          return are_same(a.flux, b.flux) ? INFINITY : 4 * lambda;
      }
    return lambda > 0.5 && std::abs(lambda - std::round(lambda)) < whole_within ? exponent_of_logarithm : 4 * lambda;
  }

  /// Neighbours of the same diffusion make one sector.
  std::vector<Sector> sectors_of(const Fan &fan, bool is_uniform) const
  {
    const auto are_alike = [](const Sector &a, const Sector &b) {
      return std::abs(a.diffusion - b.diffusion) <= same_diffusion_within * a.diffusion;
    };
    std::vector<Sector> sectors;
    for (const Wedge &wedge : fan.wedges)
      if (const Sector own{angle_of(wedge), is_uniform ? 1 : diffusion_in(wedge)};
          !sectors.empty() && are_alike(own, sectors.back()))
        sectors.back().angle += own.angle;
      else
        sectors.push_back(own);
    if (fan.sides[0] == nullptr && sectors.size() > 1 && are_alike(sectors.front(), sectors.back()))
      {
        sectors.front().angle += sectors.back().angle;
        sectors.pop_back();
      }
    return sectors;
  }

  /// Next to the corner, where u and its gradient are 1. A law that is not positive there counts as 1.
  double diffusion_in(const Wedge &wedge) const
  {
    if (const std::optional<double> constant = law_of(wedge).constant())
      return *constant > 0 ? *constant : 1;
    Point<dim> reference;
    reference.fill(0.5);
    for (const int face : wedge.faces)
      reference[face / 2] = face % 2 == 0 ? distance_from_corner : 1 - distance_from_corner;
    if (faces_of(wedge) != wedge.faces)
      reference[0] = 0.5;
    const Point<dim> x = mesh.cells[wedge.cell].map(reference);

    const double  one = 1, zero = 0;
    double        value = 0;
    const Request request{&value};
    Batch         batch{1};
    batch.columns.fill(&one);
    for (int d = 0; d < 3; ++d)
      batch[component(Variable::x, d)] = d < dim ? &x[d] : &zero;
    law_of(wedge)->evaluate(batch, {&request, 1});
    return value > 0 && std::isfinite(value) ? value : 1;
  }

  const Function &law_of(const Wedge &wedge) const { return problem.materials[mesh.cells[wedge.cell].label].diffusion; }
  const Condition &condition_on(const Wedge &wedge, int face) const
  {
    return problem.conditions[mesh.cells[wedge.cell].face_labels[face]];
  }
  VertexSet face_of(const Wedge &wedge, int face) const { return vertices_on<dim>(mesh.cells[wedge.cell], face); }

  /// A simplex's faces 0 and 1 meet at face 3, which has collapsed.
  std::array<int, 2> faces_of(const Wedge &wedge) const
  {
    return mesh.simplices && wedge.faces[1] == 3 ? std::array{0, 1} : wedge.faces;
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

  const CoarseMesh<dim> &mesh;
  const BoundProblem    &problem;
  /// Those that belong to no fan yet.
  std::vector<Wedge> wedges;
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

/// A tetrahedron may lie along a singular edge although it has only one vertex on it.
template <int dim>
Vector exponents_at_vertices(const Mesh<dim> &mesh, const CornerExponents &edges)
{
  Vector at_vertices = Vector::Constant(std::ssize(mesh.coarse().vertices), INFINITY);
  for (const auto &[ends, exponent] : edges)
    for (const unsigned vertex : {ends.first, ends.second})
      at_vertices[vertex] = std::min(at_vertices[vertex], exponent);
  Vector exponents(mesh.n_owned());
  for (int cell = 0; cell < mesh.n_owned(); ++cell)
    exponents[cell] = at_vertices(mesh.vertices(cell)).minCoeff();
  return exponents;
}
} // namespace

template <int dim>
CornerExponents singular_corners(const CoarseMesh<dim> &coarse, const BoundProblem &problem)
{
  std::vector<std::pair<std::pair<unsigned, unsigned>, Wedge>> wedges;
  const std::vector<std::array<int, 2>>                        pairs = pairs_of_faces<dim>(coarse.simplices);
  for (unsigned cell = 0; cell < coarse.cells.size(); ++cell)
    for (const std::array<int, 2> &faces : pairs)
      wedges.emplace_back(ends_of(coarse, {cell, faces}), Wedge{cell, faces});
  std::ranges::stable_sort(wedges, {}, [](const auto &entry) { return entry.first; });

  CornerExponents singular;
  for (auto next = wedges.begin(); next != wedges.end();)
    {
      const std::pair<unsigned, unsigned> ends = next->first;
      std::vector<Wedge>                  around;
      for (; next != wedges.end() && next->first == ends; ++next)
        around.push_back(next->second);
      if (const double exponent = Corner<dim>(coarse, problem, std::move(around)).exponent(); !std::isinf(exponent))
        singular.emplace(ends, exponent);
    }
  return singular;
}

template <int dim>
Vector corner_exponents(const Mesh<dim> &mesh, const BoundProblem &problem)
{
  const CoarseMesh<dim> &coarse = mesh.coarse();
  if (mesh.has_tetrahedra())
    return exponents_at_vertices(mesh, singular_corners(coarse, problem));
  const std::vector<std::array<int, 2>> pairs = pairs_of_faces<dim>(coarse.simplices);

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
    exponents(cells) = exponents(cells).cwiseMin(Corner<dim>(coarse, problem, std::move(corners[ends])).exponent());
  return exponents;
}

template CornerExponents singular_corners(const CoarseMesh<3> &, const BoundProblem &);
template Vector          corner_exponents(const Mesh<2> &, const BoundProblem &);
template Vector          corner_exponents(const Mesh<3> &, const BoundProblem &);
} // namespace hpgoal
