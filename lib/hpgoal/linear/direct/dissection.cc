#include <hpgoal/linear/direct/dissection.h>
#include <hpgoal/space/continuous/continuous_space.h>

#include <metis.h>

#include <algorithm>
#include <bit>
#include <queue>
#include <utility>

namespace hpgoal
{
namespace
{
/// METIS repays its own time only if the factorization takes more operations than this for each cell.
constexpr double flops_worth_metis = 3e6;
/// Smaller parts than this are joined as well greedily.
constexpr std::size_t cells_per_part = 32;

struct Cluster
{
  /// Neighbours, with the number of unknowns on the faces that they share with this one.
  std::vector<std::pair<int, int>> shared;
  /// The unknowns on all faces, those towards other ranks included.
  int      border = 0;
  unsigned part   = 0;
  bool     joined = false;

  void share(int neighbour, int unknowns)
  {
    for (std::pair<int, int> &known : shared)
      if (known.first == neighbour)
        {
          known.second += unknowns;
          return;
        }
    shared.emplace_back(neighbour, unknowns);
  }
};

std::vector<Cluster> single_cells(const LocalMatrix &matrix)
{
  const int            n_cells = matrix.layout().n_owned_cells();
  std::vector<Cluster> cells(n_cells);
  const auto           meet = [&](int cell, int neighbour, int unknowns) {
    cells[cell].border += unknowns;
    if (neighbour < n_cells && neighbour != cell)
      cells[cell].share(neighbour, unknowns);
  };
  for (int cell = 0; cell < n_cells; ++cell)
    for (const LocalMatrix::Link &link : matrix.links(cell))
      meet(cell, link.cell, static_cast<int>(link.out->face_rows.rows() + link.out->face_columns.cols()));

  if (const BlockLayout &l = matrix.layout(); l.continuous() != nullptr)
    for (const Face &face : l.continuous()->faces())
      for (int s = 0; s < 2; ++s)
        if (const int cell = face.sides[s].cell, neighbour = face.sides[1 - s].cell; cell < n_cells)
          {
            const int degree = std::min(l.degree(cell), l.degree(neighbour));
            meet(cell, neighbour,
                 l.shape() == Shape::hexahedron    ? degree * degree
                 : l.shape() == Shape::tetrahedron ? (degree * degree + 1) / 2
                                                   : degree);
          }
  return cells;
}

/// Recursive bisection, so that the leading bits of two parts tell which cut separates them.
void bisect(std::vector<Cluster> &cells)
{
  std::vector<idx_t> starts{0}, neighbours, weights, parts(cells.size());
  for (const Cluster &cell : cells)
    {
      for (const auto &[neighbour, unknowns] : cell.shared)
        {
          neighbours.push_back(neighbour);
          weights.push_back(unknowns);
        }
      starts.push_back(static_cast<idx_t>(neighbours.size()));
    }
  idx_t n_cells = static_cast<idx_t>(cells.size()), n_constraints = 1, cut = 0;
  idx_t n_parts = static_cast<idx_t>(std::bit_floor(cells.size() / cells_per_part));

  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_UFACTOR] = 100; // a short cut matters more than equal halves
  if (METIS_PartGraphRecursive(&n_cells, &n_constraints, starts.data(), neighbours.data(), nullptr, nullptr,
                               weights.data(), &n_parts, nullptr, nullptr, options.data(), &cut,
                               parts.data()) == METIS_OK)
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      cells[cell].part = parts[cell];
}

struct Candidate
{
  int   cut;
  float fill;
  int   first, second, unknowns;

  bool operator<(const Candidate &other) const
  {
    return std::tie(other.cut, other.fill, other.first, other.second) < std::tie(cut, fill, first, second);
  }
};

struct Order
{
  std::vector<std::array<int, 2>> joins;
  double                          flops = 0;
};

/// Always takes the join with the least fill, favouring those that eliminate much, but crosses the cuts last.
Order join_greedily(std::vector<Cluster> clusters)
{
  std::priority_queue<Candidate> candidates;
  const auto                     propose = [&](int second) {
    const Cluster &b = clusters[second];
    for (const auto &[first, unknowns] : b.shared)
      if (const Cluster &a = clusters[first]; first < second)
        {
          const double fill = 1. * (a.border - unknowns) * (b.border - unknowns) / std::sqrt(unknowns);
          candidates.push(
                                  {static_cast<int>(std::bit_width(a.part ^ b.part)), static_cast<float>(fill), first, second, unknowns});
        }
  };
  for (int cell = 0; cell < static_cast<int>(clusters.size()); ++cell)
    propose(cell);

  Order order;
  while (!candidates.empty())
    {
      const Candidate best = candidates.top();
      candidates.pop();
      if (clusters[best.first].joined || clusters[best.second].joined)
        continue;
      const int number = static_cast<int>(clusters.size());
      Cluster   both{{}, -2 * best.unknowns, clusters[best.first].part};
      for (const int half : {best.first, best.second})
        {
          both.border += clusters[half].border;
          clusters[half].joined = true;
          for (const auto &[neighbour, unknowns] : std::exchange(clusters[half].shared, {}))
            if (neighbour != best.first && neighbour != best.second)
              both.share(neighbour, unknowns);
        }
      for (const auto &[neighbour, unknowns] : both.shared)
        {
          std::erase_if(clusters[neighbour].shared, [&](const auto &known) { return clusters[known.first].joined; });
          clusters[neighbour].shared.emplace_back(number, unknowns);
        }
      const double front = both.border + best.unknowns, border = both.border;
      order.flops += (front * front * front - border * border * border) / 3;
      order.joins.push_back({best.first, best.second});
      clusters.push_back(std::move(both));
      propose(number);
    }
  return order;
}
} // namespace

std::vector<std::array<int, 2>> join_cells(const LocalMatrix &matrix)
{
  std::vector<Cluster> cells  = single_cells(matrix);
  const Order          greedy = join_greedily(cells);
  if (cells.size() < 2 * cells_per_part || greedy.flops < flops_worth_metis * static_cast<double>(cells.size()))
    return greedy.joins;
  bisect(cells);
  const Order dissected = join_greedily(std::move(cells));
  return dissected.flops < greedy.flops ? dissected.joins : greedy.joins;
}
} // namespace hpgoal
