#include <hpgoal/geometry/tetrahedra/cell_score.h>

#include <numbers>

namespace hpgoal::reading
{
namespace
{
/// Jacobians are sampled at the equidistant points of this order.
constexpr int sampling_order = 4, n_samples = 35;
/// A cell counts as a sliver if its determinant is below this share of the cube of its mean edge.
constexpr double sliver_volume = 0.02, weight_of_slivers = 0.02;
/// A distortion is bad below the first number, and rises to the badness of a fold below the second.
constexpr double good_distortion = 0.4, nearly_folded = 0.08;
/// Less than this is not worth a search.
constexpr double no_badness = 1e-3;
/// The search for a move tries these many directions with each length of step, and halves the step this often.
constexpr int n_directions = 10, n_halvings = 7;

using Samples = Eigen::Array<double, n_samples, 1>;
/// By coordinate.
using SampledVector = std::array<Samples, 3>;

/// The barycentric coordinate of a vertex.
const Samples &coordinate_of(int vertex)
{
  static const std::array<Samples, 4> coordinates = [] {
    const std::vector<Barycentric> points = bezier::equidistant_points(sampling_order);
    std::array<Samples, 4>         all;
    for (int v = 0; v < 4; ++v)
      for (int q = 0; q < n_samples; ++q)
        all[v][q] = points[q][v];
    return all;
  }();
  return coordinates[vertex];
}

struct SampledCell
{
  SampledCell(const DraftMesh &mesh, const DraftMesh::Nodes &nodes)
  {
    const auto edge = [&](int from, int to) { return mesh.raw.nodes[nodes[to]] - mesh.raw.nodes[nodes[from]]; };
    for (int j = 0; j < 3; ++j)
      for (int i = 0; i < 3; ++i)
        columns[j][i].setConstant(edge(0, j + 1)[i]);
    double squares = 0;
    for (const auto &[first, second] : tetrahedron_edges)
      {
        squares += dot(edge(first, second), edge(first, second));
        if (const DraftMesh::Edge *found = mesh.edge(nodes[first], nodes[second]);
            found != nullptr && found->bend.degree() > 1)
          add_bend(found->bend, nodes[first] < nodes[second] ? first : second,
                   nodes[first] < nodes[second] ? second : first);
      }
    least_volume = sliver_volume * squares / 6 * std::sqrt(squares / 6);
    determinants = columns[0][0] * cofactor(0, 0) + columns[0][1] * cofactor(0, 1) + columns[0][2] * cofactor(0, 2);
  }

  Samples cofactor(int j, int i) const
  {
    const SampledVector &a = columns[(j + 1) % 3], &b = columns[(j + 2) % 3];
    return a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
  }

  void add_bend(const EdgeBend &bend, int from, int to)
  {
    const Samples &a = coordinate_of(from), &b = coordinate_of(to);
    const Samples  along = b - a, product = a * b;
    for (int i = 0; i < 3; ++i)
      {
        Samples value = Samples::Constant(bend.coefficients.back()[i]), slope = Samples::Zero();
        for (std::size_t k = bend.coefficients.size() - 1; k-- > 0;)
          {
            slope = along * slope + value;
            value = along * value + bend.coefficients[k][i];
          }
        add_slope(i, from, b * value - product * slope);
        add_slope(i, to, a * value + product * slope);
      }
  }

  /// Adds the derivative of coordinate `i` by the barycentric coordinate of a vertex.
  void add_slope(int i, int vertex, const Samples &slope)
  {
    if (vertex > 0)
      columns[vertex - 1][i] += slope;
    else
      for (SampledVector &column : columns)
        column[i] -= slope;
  }

  /// Of the Jacobian.
  std::array<SampledVector, 3> columns;
  Samples                      determinants;
  double                       least_volume = 0;
};

double distortion_from(const Samples &determinants)
{
  const double least = determinants.minCoeff();
  return least / std::max({determinants.maxCoeff(), -least, std::numeric_limits<double>::min()});
}

double badness_from(double distortion, double relative_volume)
{
  const double shortfall = std::max(good_distortion - distortion, 0.);
  const double thinness  = relative_volume < 1 ? std::log(std::max(relative_volume, 1e-12)) : 0;
  return shortfall * shortfall + std::clamp(1 - distortion / nearly_folded, 0., 1.) +
         weight_of_slivers * thinness * thinness;
}

/// A move changes each Jacobian by a matrix of rank one, so the determinants are linear in it.
struct MovingCell
{
  MovingCell(const DraftMesh &mesh, const DraftMesh::Nodes &nodes, const DraftMesh::Ends &at)
  {
    const SampledCell cell(mesh, nodes);
    const auto        place_of = [&](unsigned node) {
      return static_cast<int>(std::ranges::find(nodes, node) - nodes.begin());
    };
    const int first = place_of(at.first), second = place_of(at.second);
    // Of the move's weight, by each barycentric coordinate.
    std::array<Samples, 4> weight_slopes;
    weight_slopes.fill(Samples::Zero());
    weight_slopes[first]  = coordinate_of(second);
    weight_slopes[second] = first == second ? Samples::Ones() : coordinate_of(first);

    determinants = cell.determinants / cell.least_volume;
    mean         = determinants.mean();
    for (int i = 0; i < 3; ++i)
      {
        slopes[i].setZero();
        for (int j = 0; j < 3; ++j)
          slopes[i] += (weight_slopes[j + 1] - weight_slopes[0]) * cell.cofactor(j, i) * (1 / cell.least_volume);
        slope_of_mean[i] = slopes[i].mean();
      }
    badness = badness_after({});
  }

  double badness_after(const Point<3> &by) const
  {
    return badness_from(distortion_from(determinants + by[0] * slopes[0] + by[1] * slopes[1] + by[2] * slopes[2]),
                        mean + dot(by, slope_of_mean));
  }

  /// In units of the least volume of a cell that is no sliver.
  Samples       determinants;
  SampledVector slopes;
  double        mean = 0, badness = 0;
  Point<3>      slope_of_mean{};
};

/// Directions that cover the sphere ever more densely.
Point<3> nth_direction(int n)
{
  const double height = 2 * std::fmod(0.7548776662 * n, 1.) - 1, angle = 2 * std::numbers::pi * 0.5698402910 * n;
  const double radius = std::sqrt(1 - height * height);
  return {radius * std::cos(angle), radius * std::sin(angle), height};
}
} // namespace

double distortion_of(const DraftMesh &mesh, const DraftMesh::Nodes &cell)
{
  return distortion_from(SampledCell(mesh, cell).determinants);
}

double badness_of(const DraftMesh &mesh, const DraftMesh::Nodes &cell)
{
  const SampledCell sampled(mesh, cell);
  return badness_from(distortion_from(sampled.determinants), sampled.determinants.mean() / sampled.least_volume);
}

// A direct search, since the badness has kinks.
Move best_move(const DraftMesh &mesh, Move move, const std::vector<DraftMesh::Cell> &cells)
{
  static const std::vector<Point<3>> directions = [] {
    std::vector<Point<3>> all(n_directions * n_halvings);
    std::ranges::generate(all, [n = 0]() mutable { return nth_direction(++n); });
    return all;
  }();

  std::vector<MovingCell> moving;
  moving.reserve(cells.size());
  // The search starts with a step that could change some cell by about its volume.
  double step = 0;
  for (const DraftMesh::Cell &each : cells)
    {
      const MovingCell &cell = moving.emplace_back(mesh, each.nodes, move.at);
      const double      slope =
          (cell.slopes[0].square() + cell.slopes[1].square() + cell.slopes[2].square()).sqrt().maxCoeff();
      step += cell.determinants.abs().maxCoeff() / slope / static_cast<double>(cells.size());
    }
  // Most trials fail, and the cells that have spoilt the last ones show that soonest.
  std::vector<const MovingCell *> order;
  order.reserve(moving.size());
  for (const MovingCell &cell : moving)
    order.push_back(&cell);
  std::ranges::stable_sort(order, std::greater(), &MovingCell::badness);
  const auto improves = [&](const Point<3> &by) {
    double sum = 0;
    for (auto cell = order.begin(); cell != order.end(); ++cell)
      if (sum += (*cell)->badness_after(by); !(sum < move.badness))
        {
          std::rotate(order.begin(), cell, cell + 1);
          return false;
        }
    std::tie(move.by, move.badness) = std::pair(by, sum);
    return true;
  };

  move.badness = INFINITY;
  improves({});
  const double before = move.badness;
  for (int halving = 0; halving < n_halvings && std::isfinite(step) && move.badness > no_badness; ++halving, step /= 2)
    for (int n = 0; n < n_directions; ++n)
      {
        const Point<3> &direction = directions[halving * n_directions + n];
        const Point<3>  way       = step * (direction - dot(direction, move.normal) * move.normal);
        if (!improves(move.by + way))
          improves(move.by - way);
      }
  move.gain = before - move.badness;
  return move;
}
} // namespace hpgoal::reading
