
#include <hpgoal/space/continuous/continuous_space.h>
#include <hpgoal/space/continuous/traces.h>

#include <algorithm>
#include <limits>
#include <map>

namespace hpgoal
{
namespace
{
constexpr double none = std::numeric_limits<double>::infinity();

/// Gives the modes that are linked by pairs, however indirectly and across ranks, the label of least size among them.
/// Labels include the ghosts, and take the signs of the pairs.
void spread(const Distribution &dofs, std::initializer_list<const std::vector<Traces::Pair> *> lists, Vector &labels)
{
  for (bool changed = true; mpi::logical_or(changed, dofs.communicator());)
    {
      changed         = false;
      labels          = dofs.with_ghosts(labels.head(dofs.n_owned()));
      const auto take = [&](int to, int from, double sign) {
        if (std::abs(labels[from]) < std::abs(labels[to]))
          {
            labels[to] = sign * labels[from];
            changed    = true;
          }
      };
      for (const std::vector<Traces::Pair> *pairs : lists)
        for (const Traces::Pair &pair : *pairs)
          {
            take(pair.first, pair.second, pair.sign);
            take(pair.second, pair.first, pair.sign);
          }
    }
}

/// A mode that antiperiodic faces link to its own negative, as on the axis of a sector, is zero. Gives those the label
/// 0, and returns whether there were any.
bool drop_contradictions(const Traces &traces, const Communicator &communicator, Vector &labels)
{
  bool is_any = false;
  for (const std::vector<Traces::Pair> *pairs : {&traces.equal, &traces.nested})
    for (const Traces::Pair &pair : *pairs)
      if (!std::isinf(labels[pair.first]) && labels[pair.first] != pair.sign * labels[pair.second])
        {
          labels[pair.first] = labels[pair.second] = 0;
          is_any                                   = true;
        }
  return mpi::logical_or(is_any, communicator);
}

/// Each mode's coefficient in terms of the global skeleton unknowns.
class Rows
{
public:
  struct Term
  {
    std::int64_t unknown;
    double       weight;
  };

  explicit Rows(Index n_modes) : ranges(n_modes, {-1, -1}) {}

  bool                  knows(Index mode) const { return ranges[mode].first >= 0; }
  std::span<const Term> operator[](Index mode) const
  {
    return knows(mode) ? std::span(terms).subspan(ranges[mode].first, ranges[mode].second) : std::span<const Term>();
  }

  void set(Index mode, std::span<const Term> row)
  {
    ranges[mode] = {static_cast<int>(terms.size()), static_cast<int>(row.size())};
    terms.insert(terms.end(), row.begin(), row.end());
  }

  /// Makes the mode a combination of others, if it is still unknown and they are known.
  bool derive(int mode, std::span<const std::pair<int, double>> from)
  {
    if (knows(mode) || !std::ranges::all_of(from, [this](const auto &other) { return knows(other.first); }))
      return false;
    std::vector<Term> row;
    for (const auto &[other, weight] : from)
      for (const Term &term : (*this)[other])
        row.push_back({term.unknown, weight * term.weight});
    set(mode, row);
    return true;
  }

private:
  std::vector<std::pair<int, int>> ranges;
  std::vector<Term>                terms;
};

bool by_cell(const FaceSide &a, const FaceSide &b)
{
  return a.cell < b.cell;
}

/// Collective. Learns the hanging modes of the ghost cells from their owners. Returns whether any was new.
bool share(const BlockLayout &l, const std::vector<Face> &faces, const Vector &is_free, Rows &rows)
{
  Messages messages;
  for (const Face &face : faces)
    if (const auto &[here, there] = std::minmax(face.sides[0], face.sides[1], by_cell); there.cell >= l.n_owned_cells())
      for (const int mode : l.element(here.cell).face_modes(here.face))
        if (const Index own = l.offset(here.cell) + mode; is_free[own] == 0 && rows.knows(own))
          {
            std::vector<double> &message = messages[l.dofs().owner(l.global_offset(there.cell))];
            message.insert(message.end(), {static_cast<double>(l.global_offset(here.cell)), static_cast<double>(mode),
                                           static_cast<double>(rows[own].size())});
            for (const Rows::Term &term : rows[own])
              message.insert(message.end(), {static_cast<double>(term.unknown), term.weight});
          }

  std::map<double, Index> ghost_offsets;
  for (int cell = l.n_owned_cells(); cell < l.n_cells(); ++cell)
    ghost_offsets[static_cast<double>(l.global_offset(cell))] = l.offset(cell);
  bool learnt = false;
  for (const auto &[rank, message] : exchange_messages(messages, l.communicator()))
    for (const double *next = message.data(); next != message.data() + message.size();)
      {
        const Index             mode = ghost_offsets.at(next[0]) + static_cast<Index>(next[1]);
        std::vector<Rows::Term> row(static_cast<std::size_t>(next[2]));
        next += 3;
        for (Rows::Term &term : row)
          {
            term = {static_cast<std::int64_t>(next[0]), next[1]};
            next += 2;
          }
        learnt = learnt || !rows.knows(mode);
        if (!rows.knows(mode))
          rows.set(mode, row);
      }
  return learnt;
}

/// `labels` holds signed skeleton numbers that count from 1, and 0 for a mode that is dropped.
Rows resolve(const BlockLayout &l, const std::vector<Face> &faces, const Traces &traces, const Vector &is_free,
             const Vector &labels)
{
  Rows rows(labels.size());
  for (Index mode = 0; mode < labels.size(); ++mode)
    if (const double label = labels[mode]; label == 0)
      rows.set(mode, {});
    else if (is_free[mode] != 0 && !std::isinf(label))
      rows.set(mode, std::array{Rows::Term{static_cast<std::int64_t>(std::abs(label)) - 1, std::copysign(1., label)}});

  // Where degrees differ, a mode may be derived in ways that disagree. So only its owner does it.
  const auto derive = [&](int mode, std::span<const std::pair<int, double>> from) {
    return mode < l.dofs().n_owned() && rows.derive(mode, from);
  };
  for (bool changed = true; mpi::logical_or(changed, l.communicator());)
    {
      changed = share(l, faces, is_free, rows);
      for (const Traces::Constraint &constraint : traces.constraints)
        changed = derive(constraint.unknown, constraint.terms) || changed;
      for (const Traces::Pair &pair : traces.equal)
        changed = derive(pair.first, std::array{std::pair(pair.second, pair.sign)}) ||
                  derive(pair.second, std::array{std::pair(pair.first, pair.sign)}) || changed;
    }
  return rows;
}

/// The owned modes, and those of the ghosts that face an owned cell.
std::vector<bool> needed_modes(const BlockLayout &l, const std::vector<Face> &faces)
{
  std::vector<bool> needed(l.dofs().n_owned(), true);
  needed.resize(l.offset(l.n_cells()), false);
  for (const Face &face : faces)
    for (const FaceSide &side : face.sides)
      for (const int mode : l.element(side.cell).face_modes(side.face))
        needed[l.offset(side.cell) + mode] = true;
  return needed;
}

std::vector<Face> coupled_faces(const BlockMatrix &matrix)
{
  std::vector<unsigned> coupled(matrix.layout->n_cells());
  for (const BlockMatrix::Coupling &c : matrix.couplings)
    coupled[c.row_cell] |= c.is_contact ? 0 : 1U << c.row_face;
  std::vector<Face> faces;
  for (const Face &face : matrix.layout->faces())
    if (const FaceSide &own = std::min(face.sides[0], face.sides[1], by_cell);
        face.interior && (coupled[own.cell] >> own.face & 1U) != 0)
      faces.push_back(face);
  return faces;
}
} // namespace

ContinuousSpace::ContinuousSpace(const BlockMatrix &matrix)
    : ContinuousSpace(matrix.layout, coupled_faces(matrix), Unmatched::kept)
{
}

ContinuousSpace::ContinuousSpace(std::shared_ptr<const BlockLayout> broken_layout, std::vector<Face> faces,
                                 Unmatched unmatched)
    : broken(std::move(broken_layout)), tied_faces(std::move(faces))
{
  const BlockLayout &l = *broken;
  const Traces       traces(l, tied_faces);
  const Index        n_modes = l.offset(l.n_cells());

  Vector is_free = Vector::Ones(n_modes);
  for (const Traces::Constraint &constraint : traces.constraints)
    is_free[constraint.unknown] = 0;
  spread(l.dofs(), {&traces.equal}, is_free);

  // Of the modes that belong together, the first free one represents all. If one is dropped, all are.
  const auto name   = [&l](Index mode) { return static_cast<double>(l.dofs().first_owned() + mode + 1); };
  Vector     labels = Vector::Constant(n_modes, none);
  for (int cell = 0; cell < l.n_owned_cells(); ++cell)
    for (int mode = 0; mode < l.size(cell); ++mode)
      if (const Index own = l.offset(cell) + mode; is_free[own] != 0 && l.element(cell).faces_of(mode) != 0)
        labels[own] = name(own);
  if (unmatched == Unmatched::dropped)
    labels(traces.unmatched).setZero();
  spread(l.dofs(), {&traces.equal, &traces.nested}, labels);
  if (drop_contradictions(traces, l.communicator(), labels))
    spread(l.dofs(), {&traces.equal, &traces.nested}, labels);

  std::vector<std::pair<int, int>> representatives;
  for (int cell = 0; cell < l.n_owned_cells(); ++cell)
    for (int mode = 0; mode < l.size(cell); ++mode)
      if (const Index own = l.offset(cell) + mode; labels[own] == name(own))
        representatives.emplace_back(cell, mode);
  const auto         n_owned = std::ssize(representatives);
  const std::int64_t first   = Distribution(l.communicator(), n_owned).first_owned();
  labels                     = (labels.array() == 0).select(labels, none);
  for (const auto &[cell, mode] : representatives)
    {
      numbers.push_back(first + n_local());
      labels[l.offset(cell) + mode] = static_cast<double>(numbers.back() + 1);
    }
  spread(l.dofs(), {&traces.equal, &traces.nested}, labels);

  // The matrix may also couple cells across faces that are not tied.
  std::vector<Face> between_ranks;
  std::ranges::copy_if(l.faces(), std::back_inserter(between_ranks), [&](const Face &face) {
    return face.interior && std::max(face.sides[0].cell, face.sides[1].cell) >= l.n_owned_cells();
  });
  const Rows                  rows   = resolve(l, between_ranks, traces, is_free, labels);
  const std::vector<bool>     needed = needed_modes(l, between_ranks);
  std::map<std::int64_t, int> ghosts;
  for (Index mode = 0; mode < n_modes; ++mode)
    {
      for (const Rows::Term &term : needed[mode] ? rows[mode] : std::span<const Rows::Term>())
        {
          const bool owned = term.unknown >= first && term.unknown < first + n_owned;
          if (!owned && ghosts.try_emplace(term.unknown, n_local()).second)
            numbers.push_back(term.unknown);
          all_terms.push_back({owned ? static_cast<int>(term.unknown - first) : ghosts[term.unknown], term.weight});
        }
      starts.push_back(static_cast<int>(all_terms.size()));
    }
  range =
      std::make_unique<Distribution>(l.communicator(), n_owned, std::vector(numbers.begin() + n_owned, numbers.end()));
  find_corners(representatives);
  list_entries();
}

void ContinuousSpace::list_entries()
{
  std::vector<Entry> hanging;
  Vector             counts     = Vector::Zero(n_local());
  double             n_interior = 0;
  for (int cell = 0; cell < broken->n_owned_cells(); ++cell)
    for (int mode = 0; mode < broken->size(cell); ++mode)
      {
        n_interior += broken->element(cell).faces_of(mode) == 0 ? 1 : 0;
        const std::span<const Term> row     = terms(cell, mode);
        const bool                  is_copy = row.size() == 1 && std::abs(row.front().weight) == 1;
        for (const Term &term : row)
          (is_copy ? owned_entries : hanging)
              .push_back({static_cast<int>(broken->offset(cell)) + mode, term.unknown, term.weight});
        if (is_copy)
          ++counts[row.front().unknown];
      }
  n_copy_entries = owned_entries.size();
  owned_entries.insert(owned_entries.end(), hanging.begin(), hanging.end());
  copy_counts = range->summed_on_owners(counts);
  n_ghosted   = range->summed_on_owners(Vector::Ones(n_local())).array() - 1;
  dimension   = range->n_global() + static_cast<std::int64_t>(mpi::sum(n_interior, range->communicator()));
}

void ContinuousSpace::find_corners(const std::vector<std::pair<int, int>> &representatives)
{
  const int n_vertices = ElementModes::get(broken->shape(), 1).n_modes();
  Matrix    owned      = Matrix::Constant(range->n_owned(), 4, -1);
  for (Index unknown = 0; unknown < owned.rows(); ++unknown)
    {
      const auto [cell, mode]     = representatives[unknown];
      const ElementModes &element = broken->element(cell);
      for (int vertex = 0, n_found = 0; vertex < n_vertices; ++vertex)
        if (const std::span<const Term> row = terms(cell, vertex);
            (element.faces_of(mode) & ~element.faces_of(vertex)) == 0 && (row.size() == 1 || n_found == 0))
          {
            // Until a free corner turns up, a vertex that this one hangs on stands in.
            owned(unknown, n_found) = static_cast<double>(numbers[row.empty() ? unknown : row.front().unknown]);
            n_found += row.size() == 1 ? 1 : 0;
          }
    }
  corner_numbers.resize(n_local());
  for (int k = 0; k < 4; ++k)
    {
      const Vector all = range->with_ghosts(owned.col(k));
      for (int unknown = 0; unknown < n_local(); ++unknown)
        corner_numbers[unknown][k] = static_cast<std::int64_t>(all[unknown]);
    }
}
} // namespace hpgoal
