#include <hpgoal/geometry/assembly/arrange.h>
#include <hpgoal/geometry/assembly/box.h>
#include <hpgoal/geometry/assembly/raw_mesh.h>
#include <hpgoal/geometry/bezier.h>
#include <hpgoal/geometry/point.h>

#include <fmt/format.h>

namespace hpgoal::reading
{
namespace
{
/// A film or a wire gets stretched cells, since square ones would spend the whole budget on the first mesh.
constexpr double max_box_cells = 4096;
/// More jumps than this in one direction are left inside the cells.
constexpr std::size_t most_flat_jumps = 32;

template <int dim>
std::array<unsigned, dim> count_cells(const Point<dim> &lengths)
{
  for (double size = std::ranges::min(lengths) / 4;; size *= 1.02)
    {
      Point<dim> counts;
      double     total = 1;
      for (int d = 0; d < dim; ++d)
        {
          // The offset keeps round-off from deciding a tie, as for sides in the ratio 5 : 4.
          counts[d] = std::max(4., 2 * std::round(lengths[d] / size / 2 + 1e-6));
          total *= counts[d];
        }
      if (total <= max_box_cells)
        {
          std::array<unsigned, dim> result;
          std::ranges::copy(counts, result.begin());
          return result;
        }
    }
}

/// The places in (lower, upper) at which a switch that depends on this coordinate alone changes its sign.
std::set<double> flat_jumps(const std::vector<Function> &laws, Variable coordinate, double lower, double upper)
{
  constexpr int    n_samples = 4096;
  std::set<double> places;
  for (const Function &law : laws)
    for (const Function &at_switch : law ? law->switches() : std::span<const Function>())
      {
        bool is_flat = true;
        for (std::size_t v = 0; v < n_variables; ++v)
          is_flat =
              is_flat && at_switch->depends_on(static_cast<Variable>(v)) == (static_cast<Variable>(v) == coordinate);
        const auto is_negative = [&](double x) {
          Batch  batch{1};
          double value      = 0;
          batch[coordinate] = &x;
          const Request request{&value};
          at_switch->evaluate(batch, {&request, 1});
          return value < 0;
        };
        for (int k = 0; k < n_samples && is_flat; ++k)
          if (double a = std::lerp(lower, upper, 1. * k / n_samples), b = std::lerp(lower, upper, (k + 1.) / n_samples);
              is_negative(a) != is_negative(b))
            {
              for (double middle = std::midpoint(a, b); middle != a && middle != b; middle = std::midpoint(a, b))
                (is_negative(middle) == is_negative(a) ? a : b) = middle;
              places.insert(is_negative(a) ? b : a);
            }
      }
  return places;
}

/// The coordinates of the n + 1 even layers of faces, changed so that they include the jumps.
std::vector<double> layers_of(double lower, double upper, unsigned n, const std::set<double> &jumps)
{
  std::vector<double> layers{lower};
  // Extended precision puts a vertex on the double nearest to its place, such as 0 or 0.3.
  for (unsigned i = 1; i < n; ++i)
    layers.push_back(
        static_cast<double>((static_cast<long double>(lower) * (n - i) + static_cast<long double>(upper) * i) / n));
  layers.push_back(upper);
  if (jumps.size() > most_flat_jumps)
    return layers;

  const double size = (upper - lower) / n, round_off = 1e-12 * std::max({-lower, upper, upper - lower});
  const auto   has_near = [](const auto &places, double x, double distance) {
    return std::ranges::any_of(places, [&](double place) { return std::abs(place - x) < distance; });
  };
  std::vector<double> added;
  for (const double jump : jumps)
    if (!has_near(layers, jump, round_off) && !has_near(added, jump, round_off))
      added.push_back(jump);
  std::erase_if(layers, [&](double x) {
    return x != lower && x != upper && !has_near(jumps, x, round_off) && has_near(added, x, size / 2);
  });
  layers.insert(layers.end(), added.begin(), added.end());
  std::ranges::sort(layers);
  return layers;
}

template <int dim>
CoarseMesh<dim> make(const MeshSource &source, const std::vector<Function> &laws)
{
  Point<dim> lower, upper;
  for (int d = 0; d < dim; ++d)
    {
      lower[d] = std::min(source.box_lower[d], source.box_upper[d]);
      upper[d] = std::max(source.box_upper[d], source.box_lower[d]);
      if (!(std::abs(source.box_lower[d]) <= max_length && std::abs(source.box_upper[d]) <= max_length))
        throw InputError(source.location,
                         fmt::format("The corners of the Box must be numbers of size below {}.", max_length));
      if (upper[d] - lower[d] < std::max(min_length, 1e-11 * std::abs(upper[d])))
        throw InputError(source.location, fmt::format("The Box has no extent in {}: it runs from {} to {}. Give two "
                                                      "opposite corners, as in 0, 0 : 2, 1.",
                                                      "xyz"[d], lower[d], upper[d]));
    }
  std::array<unsigned, dim>            counts = count_cells<dim>(upper - lower);
  std::array<std::vector<double>, dim> layers;
  for (int d = 0; d < dim; ++d)
    {
      layers[d] =
          layers_of(lower[d], upper[d], counts[d], flat_jumps(laws, component(Variable::x, d), lower[d], upper[d]));
      counts[d] = layers[d].size() - 1;
    }

  CoarseMesh<dim> mesh;
  mesh.name                     = "the box";
  constexpr const char *sides[] = {"left", "right", "bottom", "top", "back", "front"};
  for (unsigned face = 0; face < 2 * dim; ++face)
    {
      mesh.boundaries.groups.push_back({static_cast<int>(face) + 1, sides[face]});
      mesh.boundaries.members.push_back({face});
    }

  std::array<unsigned, dim + 1> strides{1};
  for (int d = 0; d < dim; ++d)
    strides[d + 1] = strides[d] * (counts[d] + 1);
  for (unsigned v = 0; v < strides[dim]; ++v)
    {
      typename CoarseMesh<dim>::Cell cell;
      Point<dim>                     x;
      bool                           starts_cell = true;
      for (int d = 0; d < dim; ++d)
        {
          const unsigned i = v / strides[d] % (counts[d] + 1), n = counts[d];
          x[d] = layers[d][i];
          starts_cell &= i < n;
          cell.face_labels[2 * d]     = i == 0 ? 2 * d + 1 : 0;
          cell.face_labels[2 * d + 1] = i + 1 == n ? 2 * d + 2 : 0;
          for (int k = 0; k < 1 << dim; ++k)
            cell.vertices[k] += (i + (k >> d & 1)) * strides[d];
        }
      mesh.vertices.push_back(x);
      if (starts_cell)
        mesh.cells.push_back(cell);
    }
  for (typename CoarseMesh<dim>::Cell &cell : mesh.cells)
    for (const unsigned vertex : cell.vertices)
      cell.map.nodes.push_back(mesh.vertices[vertex]);
  sort_cells(mesh);
  return mesh;
}
} // namespace

AnyCoarseMesh make_box(const MeshSource &source, const std::vector<Function> &laws)
{
  const std::size_t dim = source.box_lower.size();
  if (dim != source.box_upper.size() || dim < 2 || dim > 3)
    throw InputError(source.location, "The mesh needs a File, or a Box with two corners of two or three coordinates "
                                      "each, as in 0, 0 : 2, 1.");
  return dim == 2 ? AnyCoarseMesh(make<2>(source, laws)) : AnyCoarseMesh(make<3>(source, laws));
}

CoarseMesh<3> as_tetrahedra(CoarseMesh<3> box)
{
  for (const CoarseMesh<3>::Cell &cube : std::exchange(box.cells, {}))
    {
      // A tetrahedron is a path along the three directions, so it has the first face of the last, and the reverse.
      std::array<int, 3> path{0, 1, 2};
      do
        {
          const std::array<unsigned, 4> v{cube.vertices[0], cube.vertices[1 << path[0]],
                                          cube.vertices[7 - (1 << path[2])], cube.vertices[7]};
          CoarseMesh<3>::Cell          &cell = box.cells.emplace_back(CoarseMesh<3>::Cell{
              as_collapsed_cube(v),
              bezier::straight({box.vertices[v[0]], box.vertices[v[1]], box.vertices[v[2]], box.vertices[v[3]]}),
              cube.label});
          cell.face_labels[face_opposite[0]] = cube.face_labels[2 * path[0] + 1];
          cell.face_labels[face_opposite[3]] = cube.face_labels[2 * path[2]];
        }
      while (std::ranges::next_permutation(path).found);
    }
  box.simplices = true;
  sort_cells(box);
  order_tetrahedra(box);
  return box;
}
} // namespace hpgoal::reading
