/// \file
/// Internal. The matrices of a tetrahedron by sum factorization, in about p^7 operations and not p^9.
#pragma once

#include <hpgoal/space/kernels/tetrahedron_factors.h>

namespace hpgoal
{
class TetrahedronMatrices
{
public:
  explicit TetrahedronMatrices(const TetrahedronFactors &of_lattice);

  /// As Shapes::add_matrix(), but the jets are the value, g_r, g_s and g_t.
  void add(const Columns &factors, Matrix &block) const;

private:
  /// Members of a list, in an order that keeps those with the same key together.
  struct Groups
  {
    Groups(const std::vector<int> &keys, Index n_keys);
    Index size(Index key) const { return starts[key + 1] - starts[key]; }

    std::vector<int> members, starts;
  };

  /// The kinds of factors in t that the terms of a matrix need.
  struct Kinds
  {
    int first = 0, count = 0;
  };

  /// Sums over r and s at one t, for entry `b` of the trial functions' jets. `sums` has a row for each kind and base
  /// mode of the test functions, and a column for each base mode of the trial functions, in the order of their groups.
  void add_sheet(const Columns &factors, Kinds kinds, Index t, int b, double *work, double *sums) const;
  /// Sums those over t.
  void add_columns(Kinds kinds, const double *sheets, double *work, Matrix &block) const;

  const TetrahedronFactors &modes;
  Index                     n_r, n_s, n_t, n_base;
  Groups                    bases_by_factor, modes_by_base;
  /// For each entry of the jet: the base modes, with a column for each point of a sheet, and s fastest.
  std::array<Matrix, 4> on_sheet;
  /// The factors in s and in t in the order of the groups, and those in t with a row for each mode.
  Matrix grouped_across, grouped_up, transposed_up;
};
} // namespace hpgoal
