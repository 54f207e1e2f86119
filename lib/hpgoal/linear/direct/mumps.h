/// \file
/// Internal. The distributed sparse direct solver MUMPS, through its C interface.
#pragma once

#include <hpgoal/base/communicator.h>
#include <hpgoal/base/dense.h>

#include <memory>

namespace hpgoal
{
/// Unknowns are dealt to the ranks in order. All members are collective.
class Mumps
{
public:
  /// A rank may give any entries. Those at the same place are summed.
  struct Entries
  {
    std::vector<int>    rows;
    std::vector<int>    columns;
    std::vector<double> values;

    /// Indices are global and count from 0. A symmetric matrix takes one of each pair of mirrored entries.
    void add(int row, int column, double value)
    {
      rows.push_back(row + 1);
      columns.push_back(column + 1);
      values.push_back(value);
    }
  };

  /// `group_sizes` splits the owned unknowns into runs with one pattern, which are ordered as one.
  Mumps(const Communicator &communicator, const std::vector<int> &group_sizes, bool symmetric);
  ~Mumps();

  /// The matrix must be well scaled, and have the same pattern on every call. Returns false if it is singular.
  bool factorize(Entries entries);
  /// Replaces the owned rows of the right-hand sides by those of the solutions.
  void solve(Matrix &columns, bool transposed);

  /// Of the last factorization.
  double smallest_pivot() const;

private:
  struct Instance;

  int  run(int job);
  void check(int status) const;

  Communicator              comm;
  std::vector<int>          counts;
  std::vector<int>          offsets;
  std::vector<int>          group_starts;
  bool                      analysed = false;
  std::unique_ptr<Instance> instance;
};
} // namespace hpgoal
