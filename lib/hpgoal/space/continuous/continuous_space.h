/// \file
/// Internal. The continuous functions of a discontinuous space.
#pragma once

#include <hpgoal/space/block_matrix.h>

namespace hpgoal
{
/// Their unknowns are the cells' interior modes, which need no numbers, and the *skeleton*: one unknown for each mode
/// of a vertex, edge or face that does not hang. Skeleton unknowns are numbered locally, owned ones first.
class ContinuousSpace
{
public:
  /// What becomes of a mode that some of the cells around it lack.
  enum class Unmatched
  {
    /// The least degree rules, and the functions are truly continuous.
    dropped,
    /// It stays for the other cells, though it jumps. Multigrid needs that: otherwise one cell of low degree would
    /// leave functions that are smooth between its neighbours to a smoother that cannot reach them.
    kept
  };

  struct Term
  {
    int    unknown = 0;
    double weight  = 0;
  };

  /// A term with the place of its mode in a vector.
  struct Entry
  {
    int    mode = 0, unknown = 0;
    double weight = 0;
  };

  /// Collective. The functions are continuous across these interior faces.
  ContinuousSpace(std::shared_ptr<const BlockLayout> broken_layout, std::vector<Face> faces, Unmatched unmatched);
  /// Collective. For multigrid: joins the faces across which the matrix couples, so that a slit or a contact stays
  /// open. Uses only the pattern.
  explicit ContinuousSpace(const BlockMatrix &matrix);

  const BlockLayout  &layout() const { return *broken; }
  const Distribution &skeleton() const { return *range; }
  int                 n_local() const { return static_cast<int>(numbers.size()); }
  std::int64_t        global_number(int unknown) const { return numbers[unknown]; }
  /// Whether another rank has this unknown too.
  bool is_shared(int unknown) const { return unknown >= range->n_owned() || n_ghosted[unknown] > 0; }
  /// The skeleton and the interior modes of all ranks.
  std::int64_t             n_unknowns() const { return dimension; }
  const std::vector<Face> &faces() const { return tied_faces; }

  /// The terms of all owned modes, and those among them that make a mode a copy of an unknown, up to the sign.
  std::span<const Entry> entries() const { return owned_entries; }
  std::span<const Entry> copies() const { return entries().first(n_copy_entries); }
  /// For each owned unknown, over all ranks.
  const Vector &n_copies() const { return copy_counts; }

  /// A mode's coefficient in terms of the skeleton. Of a ghost cell only the modes that face this rank are known.
  std::span<const Term> terms(int cell, int mode) const
  {
    const Index row = broken->offset(cell) + mode;
    return {all_terms.data() + starts[row], all_terms.data() + starts[row + 1]};
  }

  /// The global numbers of the unknowns at the corners of its vertex, edge or face, hanging ones apart.
  /// There is at least one, and -1 fills the rest.
  const std::array<std::int64_t, 4> &corners(int unknown) const { return corner_numbers[unknown]; }
  bool is_vertex(int unknown) const { return corner_numbers[unknown][0] == numbers[unknown]; }

private:
  void find_corners(const std::vector<std::pair<int, int>> &representatives);
  void list_entries();

  std::shared_ptr<const BlockLayout>       broken;
  std::vector<Face>                        tied_faces;
  std::unique_ptr<const Distribution>      range;
  std::vector<std::int64_t>                numbers;
  std::vector<int>                         starts{0};
  std::vector<Term>                        all_terms;
  std::vector<std::array<std::int64_t, 4>> corner_numbers;

  std::vector<Entry> owned_entries;
  std::size_t        n_copy_entries = 0;
  Vector             copy_counts, n_ghosted;
  std::int64_t       dimension = 0;
};
} // namespace hpgoal
