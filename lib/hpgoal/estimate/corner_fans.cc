#include <hpgoal/estimate/corner_fans.h>
#include <hpgoal/geometry/adjacency.h>
#include <hpgoal/problem/matrix_law.h>

#include <Eigen/Cholesky>

namespace hpgoal
{
namespace
{
/// A law is evaluated this far from a corner, in the coordinates of the coarse cell.
constexpr double distance_from_corner = 1e-6;

/// A simplex's faces 0 and 1 meet at face 3, which has collapsed.
template <int dim>
std::array<int, 2> faces_of(const CoarseMesh<dim> &mesh, const Wedge &wedge)
{
  return mesh.simplices && wedge.faces[1] == 3 ? std::array{0, 1} : wedge.faces;
}

/// Sorts the wedges around one corner into fans.
template <int dim>
class FanFinder
{
public:
  FanFinder(const CoarseMesh<dim> &of_mesh, const BoundProblem &bound) : mesh(of_mesh), problem(bound) {}

  /// Takes a wedge out of the list, with all that can be reached from it in either direction.
  Fan take_fan()
  {
    Fan fan{{wedges.back()}};
    wedges.pop_back();
    const Wedge             start = fan.wedges.front();
    std::array<unsigned, 2> sides{};
    for (int direction = 0; direction < 2; ++direction)
      {
        std::ranges::reverse(fan.wedges);
        int exit = faces_of(mesh, start)[direction];
        while (const std::optional<int> next_exit = extend(fan, exit))
          exit = *next_exit;
        sides[direction]          = label_on(fan.wedges.back(), exit);
        fan.side_faces[direction] = exit;
        if (direction == 0 && !parts(sides[0]) &&
            key_of(fan.wedges.back(), exit) == key_of(start, faces_of(mesh, start)[1]))
          {
            cross(sides[0], fan);
            return fan;
          }
      }
    fan.sides = sides;
    return fan;
  }

  /// Those that belong to no fan yet.
  std::vector<Wedge> wedges;

private:
  /// Appends the wedge beyond a face of the last one, if there is one, and returns its other face.
  std::optional<int> extend(Fan &fan, int face)
  {
    const unsigned label = label_on(fan.wedges.back(), face);
    if (parts(label))
      return std::nullopt;
    const FaceKey shared = key_of(fan.wedges.back(), face);
    for (auto next = wedges.begin(); next != wedges.end(); ++next)
      for (int k = 0; k < 2; ++k)
        if (key_of(*next, faces_of(mesh, *next)[k]) == shared)
          {
            cross(label, fan);
            fan.wedges.push_back(*next);
            wedges.erase(next);
            return faces_of(mesh, fan.wedges.back())[1 - k];
          }
    return std::nullopt;
  }

  static void cross(unsigned label, Fan &fan)
  {
    if (label != 0)
      fan.crossed.push_back(label);
  }

  bool parts(unsigned label) const
  {
    return problem.conditions[label].is_slit() || problem.conditions[label].is_contact();
  }

  unsigned label_on(const Wedge &wedge, int face) const { return mesh.cells[wedge.cell].face_labels[face]; }
  FaceKey  key_of(const Wedge &wedge, int face) const { return face_key<dim>(mesh.cells[wedge.cell], face); }

  const CoarseMesh<dim> &mesh;
  const BoundProblem    &problem;
};

/// As columns, the directions from the middle of the corner along its two faces, and in 3D that of the edge.
template <int dim>
Eigen::Matrix<double, dim, dim> directions_of(const CoarseMesh<dim> &mesh, const Wedge &wedge)
{
  const bool   is_apex = faces_of(mesh, wedge) != wedge.faces;
  Lattice<dim> place;
  place.fill({0.5});
  for (const int face : wedge.faces)
    place[face / 2] = {1. * (face % 2)};
  if (is_apex)
    place[0] = {0, 1};
  Columns x, jacobian;
  mesh.cells[wedge.cell].map.evaluate(place, x, jacobian);

  // The direction from the corner into the cell, along one reference coordinate.
  const auto inward = [&](Index point, int face) {
    return (face % 2 == 0 ? 1 : -1) * jacobian.row(point).segment(dim * (face / 2), dim).transpose();
  };
  Eigen::Matrix<double, dim, dim> directions;
  directions.col(0) = inward(0, wedge.faces[1]);
  directions.col(1) = is_apex ? inward(1, wedge.faces[1]) : inward(0, wedge.faces[0]);
  if constexpr (dim == 3)
    directions.col(2) = inward(0, 2 * (3 - wedge.faces[0] / 2 - wedge.faces[1] / 2)).matrix().normalized();
  return directions;
}

/// The first two of those directions as unit vectors, in 3D without their parts along the edge.
template <int dim>
std::array<Eigen::Matrix<double, dim, 1>, 2> legs_of(const Eigen::Matrix<double, dim, dim> &directions)
{
  std::array<Eigen::Matrix<double, dim, 1>, 2> legs{directions.col(0), directions.col(1)};
  for (Eigen::Matrix<double, dim, 1> &leg : legs)
    {
      if constexpr (dim == 3)
        leg -= leg.dot(directions.col(2).normalized()) * directions.col(2).normalized();
      leg.normalize();
    }
  return legs;
}
} // namespace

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

template <int dim>
CornerEnds ends_of(const CoarseMesh<dim> &mesh, const Wedge &wedge)
{
  int low = 0, high = (1 << dim) - 1;
  for (const int face : wedge.faces)
    {
      low |= (face % 2) << (face / 2);
      high &= ~((1 - face % 2) << (face / 2));
    }
  return std::minmax(mesh.cells[wedge.cell].vertices[low], mesh.cells[wedge.cell].vertices[high]);
}

template <int dim>
void for_each_fan(const CoarseMesh<dim> &mesh, const BoundProblem &problem, const std::vector<bool> &wanted_vertices,
                  const std::function<void(const CornerEnds &, const Fan &)> &visit)
{
  std::vector<std::pair<CornerEnds, Wedge>> wedges;
  const std::vector<std::array<int, 2>>     pairs = pairs_of_faces<dim>(mesh.simplices);
  for (unsigned cell = 0; cell < mesh.cells.size(); ++cell)
    for (const std::array<int, 2> &faces : pairs)
      if (const CornerEnds ends = ends_of(mesh, {cell, faces}); wanted_vertices.empty() || wanted_vertices[ends.first])
        wedges.emplace_back(ends, Wedge{cell, faces});
  std::ranges::stable_sort(wedges, {}, [](const auto &entry) { return entry.first; });

  FanFinder<dim> finder(mesh, problem);
  for (auto next = wedges.begin(); next != wedges.end();)
    {
      const CornerEnds ends = next->first;
      for (; next != wedges.end() && next->first == ends; ++next)
        finder.wedges.push_back(next->second);
      while (!finder.wedges.empty())
        visit(ends, finder.take_fan());
    }
}

template <int dim>
Point<dim> place_of_wedge(const CoarseMesh<dim> &mesh, const Wedge &wedge, double distance)
{
  Point<dim> reference;
  reference.fill(0.5);
  for (const int face : wedge.faces)
    reference[face / 2] = face % 2 == 0 ? distance : 1 - distance;
  if (faces_of(mesh, wedge) != wedge.faces)
    reference[0] = 0.5;
  return mesh.cells[wedge.cell].map(reference);
}

template <int dim>
FanSide<dim> side_of(const CoarseMesh<dim> &mesh, const Fan &fan, int side)
{
  const Wedge &wedge  = side == 0 ? fan.wedges.front() : fan.wedges.back();
  auto [along, other] = legs_of<dim>(directions_of(mesh, wedge));
  if (faces_of(mesh, wedge)[0] != fan.side_faces[side])
    std::swap(along, other);
  FanSide<dim> found;
  std::ranges::copy(along, found.along.begin());
  std::ranges::copy((other.dot(along) * along - other).normalized(), found.outward.begin());
  return found;
}

template <int dim>
Sector sector_of(const CoarseMesh<dim> &mesh, const Function &law, const Wedge &wedge)
{
  using Square      = Eigen::Matrix<double, dim, dim>;
  Square directions = directions_of(mesh, wedge);
  double diffusion  = is_matrix(law) ? NAN : law.constant().value_or(NAN);
  if (std::isnan(diffusion))
    {
      const Columns x     = repeated_point(place_of_wedge(mesh, wedge, distance_from_corner));
      Columns       jet   = Columns::Zero(1, 1 + dim);
      jet.leftCols(2)     = 1;
      const Square matrix = matrix_at(law, State(x, jet), 0);
      diffusion           = matrix(0, 0);
      if (const Eigen::LLT<Square> factors(matrix); is_matrix(law) && factors.info() == Eigen::Success)
        {
          directions = factors.matrixL().solve(directions);
          diffusion  = Square(factors.matrixL()).diagonal().prod() * (dim == 3 ? directions.col(dim - 1).norm() : 1);
        }
    }

  const auto [a, b] = legs_of<dim>(directions);
  return {2 * std::atan2((a - b).norm(), (a + b).norm()), diffusion > 0 && std::isfinite(diffusion) ? diffusion : 1};
}

template std::vector<std::array<int, 2>> pairs_of_faces<2>(bool);
template std::vector<std::array<int, 2>> pairs_of_faces<3>(bool);
template CornerEnds                      ends_of(const CoarseMesh<2> &, const Wedge &);
template CornerEnds                      ends_of(const CoarseMesh<3> &, const Wedge &);
template void       for_each_fan(const CoarseMesh<2> &, const BoundProblem &, const std::vector<bool> &,
                                 const std::function<void(const CornerEnds &, const Fan &)> &);
template void       for_each_fan(const CoarseMesh<3> &, const BoundProblem &, const std::vector<bool> &,
                                 const std::function<void(const CornerEnds &, const Fan &)> &);
template Point<2>   place_of_wedge<2>(const CoarseMesh<2> &, const Wedge &, double);
template Point<3>   place_of_wedge<3>(const CoarseMesh<3> &, const Wedge &, double);
template FanSide<2> side_of(const CoarseMesh<2> &, const Fan &, int);
template FanSide<3> side_of(const CoarseMesh<3> &, const Fan &, int);
template Sector     sector_of(const CoarseMesh<2> &, const Function &, const Wedge &);
template Sector     sector_of(const CoarseMesh<3> &, const Function &, const Wedge &);
} // namespace hpgoal
