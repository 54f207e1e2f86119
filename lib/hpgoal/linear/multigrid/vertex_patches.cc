#include <hpgoal/linear/local_matrix.h>
#include <hpgoal/linear/multigrid/vertex_patches.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace hpgoal
{
namespace
{
using Block = SkeletonMatrix::Block;

/// The rows of a block that lie in the patch of each vertex.
std::map<std::int64_t, std::vector<int>> rows_by_vertex(const ContinuousSpace &space, const Block &block)
{
  std::map<std::int64_t, std::vector<int>> rows;
  for (int i = 0; i < std::ssize(block.unknowns); ++i)
    for (const std::int64_t vertex : space.corners(block.unknowns[i]))
      if (vertex >= 0)
        rows[vertex].push_back(i);
  return rows;
}

/// What the cells of all ranks contribute to the patches of the owned vertices.
class Parts
{
public:
  explicit Parts(const SkeletonMatrix &matrix) : space(matrix.space()), blocks(space.skeleton().n_owned())
  {
    const Distribution &skeleton = space.skeleton();
    const std::int64_t  first    = skeleton.first_owned();

    Messages messages;
    for (const Block &block : matrix.blocks())
      for (const auto &[vertex, rows] : rows_by_vertex(space, block))
        if (vertex >= first && vertex < first + skeleton.n_owned())
          blocks[vertex - first].push_back(&block);
        else
          pack(vertex, block, rows, messages[skeleton.owner(vertex)]);

    for (int unknown = 0; unknown < space.n_local(); ++unknown)
      if (unknown >= skeleton.n_owned())
        local_number(space.global_number(unknown));
    for (const auto &[rank, message] : exchange_messages(messages, skeleton.communicator()))
      for (const double *next = message.data(); next != message.data() + message.size();)
        unpack(next);
  }

  /// Calls `use` with a block and the rows of it that belong to the patch.
  void for_each(int vertex, const std::function<void(const Block &, const std::vector<int> &)> &use) const
  {
    std::vector<int> rows;
    for (const Block *block : blocks[vertex])
      {
        rows.clear();
        for (int i = 0; i < std::ssize(block->unknowns); ++i)
          if (std::ranges::count(space.corners(block->unknowns[i]), space.global_number(vertex)) > 0)
            rows.push_back(i);
        use(*block, rows);
      }
    for (auto [part, end] = received.equal_range(vertex); part != end; ++part)
      {
        rows.resize(part->second.unknowns.size());
        std::iota(rows.begin(), rows.end(), 0);
        use(part->second, rows);
      }
  }

  /// Those of the space come first, so that its local numbers hold.
  std::vector<std::int64_t> ghosts;

private:
  void pack(std::int64_t vertex, const Block &block, const std::vector<int> &rows, std::vector<double> &message) const
  {
    message.insert(message.end(), {static_cast<double>(vertex), static_cast<double>(rows.size())});
    for (const int i : rows)
      message.push_back(static_cast<double>(space.global_number(block.unknowns[i])));
    for (const int j : rows)
      for (const int i : rows)
        message.push_back(block.entries(i, j));
  }

  void unpack(const double *&next)
  {
    const int vertex = local_number(static_cast<std::int64_t>(*next++)), size = static_cast<int>(*next++);
    Block     part;
    for (int i = 0; i < size; ++i)
      part.unknowns.push_back(local_number(static_cast<std::int64_t>(*next++)));
    part.entries = Matrix::Map(next, size, size);
    next += part.entries.size();
    received.emplace(vertex, std::move(part));
  }

  int local_number(std::int64_t number)
  {
    const Distribution &skeleton = space.skeleton();
    if (number >= skeleton.first_owned() && number < skeleton.first_owned() + skeleton.n_owned())
      return static_cast<int>(number - skeleton.first_owned());
    const auto [found, is_new] = ghost_numbers.try_emplace(number, skeleton.n_owned() + ghosts.size());
    if (is_new)
      ghosts.push_back(number);
    return found->second;
  }

  const ContinuousSpace                  &space;
  std::vector<std::vector<const Block *>> blocks;
  std::multimap<int, Block>               received;
  std::map<std::int64_t, int>             ghost_numbers;
};
} // namespace

// A cell lies in the patches of its vertices, which bounds the spectrum. Damping keeps it below 2.
VertexPatches::VertexPatches(const SkeletonMatrix &matrix)
    : damping(1.9 / ElementModes::get(matrix.space().layout().shape(), 1).n_modes())
{
  const ContinuousSpace &space = matrix.space();
  const Parts            parts(matrix);
  range = std::make_unique<Distribution>(space.skeleton().communicator(), space.skeleton().n_owned(), parts.ghosts);

  std::vector<int>   vertices;
  std::vector<Front> shapes;
  for (int unknown = 0; unknown < space.skeleton().n_owned(); ++unknown)
    {
      if (!space.is_vertex(unknown))
        continue;
      std::vector<int> members;
      parts.for_each(unknown, [&](const Block &block, const std::vector<int> &rows) {
        for (const int i : rows)
          members.push_back(block.unknowns[i]);
      });
      std::sort(members.begin(), members.end());
      patches.emplace_back(members.begin(), std::unique(members.begin(), members.end()));
      shapes.emplace_back(patches.back().size(), 0);
      vertices.push_back(unknown);
    }

  std::vector<int> place(space.skeleton().n_owned() + parts.ghosts.size()), places;
  Matrix           sum;
  const auto       assemble = [&](int patch) -> const Matrix       &{
    const int size = static_cast<int>(patches[patch].size());
    for (int i = 0; i < size; ++i)
      place[patches[patch][i]] = i;
    sum.setZero(size, size);
    parts.for_each(vertices[patch], [&](const Block &block, const std::vector<int> &rows) {
      places.clear();
      for (const int i : rows)
        places.push_back(place[block.unknowns[i]]);
      for (std::size_t j = 0; j < rows.size(); ++j)
        for (std::size_t i = 0; i < rows.size(); ++i)
          sum(places[i], places[j]) += block.entries(rows[i], rows[j]);
    });
    return sum;
  };
  range->communicator().together([&] { factors.factorize(std::move(shapes), matrix.is_symmetric(), assemble); });
}

Vector VertexPatches::apply(const Vector &residual, bool transposed) const
{
  const Vector        all = range->with_ghosts(residual);
  Vector              sum = Vector::Zero(all.size());
  std::vector<double> x;
  for (int patch = 0; patch < std::ssize(patches); ++patch)
    {
      const std::vector<int> &unknowns = patches[patch];
      x.resize(unknowns.size());
      for (std::size_t i = 0; i < x.size(); ++i)
        x[i] = all[unknowns[i]];
      factors.solve(patch, x.data(), transposed);
      for (std::size_t i = 0; i < x.size(); ++i)
        sum[unknowns[i]] += x[i];
    }
  return damping * range->summed_on_owners(sum);
}
} // namespace hpgoal
