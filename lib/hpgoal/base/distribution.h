/// \file
/// Internal. Lets deal.II's Partitioner exchange the ghost entries of the dense vectors that the kernels work on.
#pragma once

#include <hpgoal/base/communicator.h>
#include <hpgoal/base/dense.h>

#include <deal.II/base/partitioner.h>

#include <cstdint>
#include <memory>

namespace hpgoal
{
/// How the entries of a vector are dealt to the ranks. A distributed Vector holds the entries that this rank owns. A
/// vector *with ghosts* goes on with the entries that this rank reads from others.
class Distribution
{
public:
  /// Collective. If the caller orders its owned and ghost entries in another way than the partitioner does, `places`
  /// has the partitioner's local index of each.
  explicit Distribution(std::shared_ptr<const mpi::Partitioner> entries, std::vector<int> places = {});
  /// Collective. The ranks own their entries in turn. `ghosts` are global indices, in any order.
  Distribution(const Communicator &communicator, Index n_owned, const std::vector<std::int64_t> &ghosts = {});

  const std::shared_ptr<const mpi::Partitioner> &partitioner() const { return pattern; }
  const Communicator                            &communicator() const { return comm; }

  Index        n_owned() const { return pattern->locally_owned_size(); }
  std::int64_t first_owned() const { return firsts[comm.rank()]; }
  std::int64_t n_global() const { return pattern->size(); }
  /// The rank that owns a global index.
  unsigned owner(std::int64_t index) const;

  /// Collective. The owned entries, followed by the ghosts.
  Vector with_ghosts(const Vector &owned_entries) const;
  /// Collective. The owned entries, plus what other ranks hold in their ghosts of them.
  Vector summed_on_owners(const Vector &entries_with_ghosts) const;

  double dot(const Vector &a, const Vector &b) const { return mpi::sum(a.dot(b), comm); }
  double norm(const Vector &a) const { return std::sqrt(dot(a, a)); }

private:
  std::shared_ptr<const mpi::Partitioner> pattern;
  Communicator                            comm;
  /// The first index of each rank.
  std::vector<std::int64_t> firsts;
  std::vector<int>          local_places;
};

/// Collective. The ranks hold the stretches of a sequence in turn. Deals it anew, so that this rank has `count`
/// entries.
Vector dealt_anew(std::span<const double> stretch, Index count, const Communicator &communicator);
} // namespace hpgoal
