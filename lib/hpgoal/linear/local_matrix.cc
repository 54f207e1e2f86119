#include <hpgoal/linear/local_matrix.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace hpgoal
{
namespace
{
using Coupling = BlockMatrix::Coupling;

void pack(const Matrix &block, std::vector<double> &message)
{
  message.insert(message.end(), {static_cast<double>(block.rows()), static_cast<double>(block.cols())});
  message.insert(message.end(), block.data(), block.data() + block.size());
}

Matrix unpack(const double *&next)
{
  const Eigen::Map<const Matrix> block(next + 2, static_cast<Index>(next[0]), static_cast<Index>(next[1]));
  next += 2 + block.size();
  return block;
}
} // namespace

LocalMatrix::LocalMatrix(const BlockMatrix &matrix, Ghosts fetched) : whole(matrix)
{
  if (fetched == Ghosts::couplings && layout().communicator().size() > 1)
    fetch();
  link();
}

void LocalMatrix::fetch()
{
  // Cells travel under the names of their global offsets.
  const BlockLayout &l    = layout();
  const auto         name = [&l](int cell) { return static_cast<double>(l.global_offset(cell)); };

  Messages              messages;
  std::map<double, int> known;
  for (const Coupling &c : whole.couplings)
    if (c.column_cell >= l.n_owned_cells())
      {
        known[name(c.row_cell)]      = c.row_cell;
        known[name(c.column_cell)]   = c.column_cell;
        std::vector<double> &message = messages[l.dofs().owner(l.global_offset(c.column_cell))];
        message.insert(message.end(), {name(c.row_cell), name(c.column_cell), 1. * c.row_face, 1. * c.column_face});
        pack(c.face_rows, message);
        pack(c.face_columns, message);
      }

  for (const auto &[rank, message] : exchange_messages(messages, l.communicator()))
    for (const double *next = message.data(); next != message.data() + message.size();)
      {
        Coupling c{known.at(next[0]), known.at(next[1]), static_cast<int>(next[2]), static_cast<int>(next[3])};
        next += 4;
        c.face_rows    = unpack(next);
        c.face_columns = unpack(next);
        ghost_couplings.push_back(std::move(c));
      }
}

void LocalMatrix::link()
{
  const std::array<const std::vector<Coupling> *, 2> sources{&whole.couplings, &ghost_couplings};
  starts.assign(layout().n_cells() + 1, 0);
  for (const auto *source : sources)
    for (const Coupling &c : *source)
      ++starts[c.row_cell + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());

  all_links.resize(starts.back());
  std::vector<int> next = starts;
  for (const auto *source : sources)
    for (const Coupling &c : *source)
      all_links[next[c.row_cell]++] = {c.column_cell, &c, nullptr};
  for (int cell = 0; cell < layout().n_cells(); ++cell)
    std::sort(all_links.begin() + starts[cell], all_links.begin() + starts[cell + 1], [](const Link &a, const Link &b) {
      return std::pair(a.cell, a.out->row_face) < std::pair(b.cell, b.out->row_face);
    });

  for (Link &own : all_links)
    for (const Link &other : links(own.cell))
      if (other.cell == own.out->row_cell && other.out->row_face == own.out->column_face)
        own.back = other.out;
}

std::vector<int> LocalMatrix::pattern() const
{
  std::vector<int> numbers;
  for (int cell = 0; cell < layout().n_owned_cells(); ++cell)
    for (const Link &neighbour : links(cell))
      numbers.insert(numbers.end(), {cell, neighbour.cell, neighbour.out->row_face, neighbour.out->column_face});
  return numbers;
}
} // namespace hpgoal
