#include <hpgoal/base/distribution.h>

#include <algorithm>
#include <numeric>

namespace hpgoal
{
namespace
{
using View      = dealii::ArrayView<double>;
using ConstView = dealii::ArrayView<const double>;

/// The range of this rank, if the ranks own so many entries in turn.
dealii::IndexSet own_range(Index count, const Communicator &communicator)
{
  return mpi::create_ascending_partitioning(communicator, count)[communicator.rank()];
}

std::shared_ptr<const mpi::Partitioner>
make_partitioner(const dealii::IndexSet &owned, std::vector<std::int64_t> ghosts, const Communicator &communicator)
{
  // In deal.II 9.4 the search for the owners of ghosts divides by zero if no rank has any entry.
  if (owned.size() == 0)
    return std::make_shared<const mpi::Partitioner>(owned, communicator);
  dealii::IndexSet ghost_set(owned.size());
  std::ranges::sort(ghosts);
  ghost_set.add_indices(ghosts.begin(), ghosts.end());
  return std::make_shared<const mpi::Partitioner>(owned, ghost_set, communicator);
}
} // namespace

Distribution::Distribution(std::shared_ptr<const mpi::Partitioner> entries, std::vector<int> places)
    : pattern(std::move(entries)), comm(pattern->get_mpi_communicator()),
      firsts(mpi::all_gather(comm, std::int64_t{pattern->locally_owned_size()})), local_places(std::move(places))
{
  std::exclusive_scan(firsts.begin(), firsts.end(), firsts.begin(), std::int64_t{0});
}

Distribution::Distribution(const Communicator &communicator, Index n_owned, const std::vector<std::int64_t> &ghosts)
    : Distribution(make_partitioner(own_range(n_owned, communicator), ghosts, communicator))
{
  if (std::ranges::is_sorted(ghosts))
    return;
  local_places.resize(n_owned);
  std::iota(local_places.begin(), local_places.end(), 0);
  for (const std::int64_t ghost : ghosts)
    local_places.push_back(pattern->global_to_local(ghost));
}

unsigned Distribution::owner(std::int64_t index) const
{
  return std::ranges::upper_bound(firsts, index) - firsts.begin() - 1;
}

Vector Distribution::with_ghosts(const Vector &owned_entries) const
{
  const Index n = n_owned();
  assert(owned_entries.size() == n);
  if (comm.size() == 1)
    return owned_entries;

  Vector all(n + pattern->n_ghost_indices()), buffer(pattern->n_import_indices());
  if (local_places.empty())
    all.head(n) = owned_entries;
  else
    all(std::span(local_places).first(n)) = owned_entries;
  const View               ghosts(all.data() + n, all.size() - n);
  std::vector<MPI_Request> requests;
  pattern->export_to_ghosted_array_start(0, ConstView(all.data(), n), View(buffer.data(), buffer.size()), ghosts,
                                         requests);
  pattern->export_to_ghosted_array_finish(ghosts, requests);
  return local_places.empty() ? std::move(all) : Vector(all(local_places));
}

Vector Distribution::summed_on_owners(const Vector &entries_with_ghosts) const
{
  const Index n = n_owned();
  assert(entries_with_ghosts.size() == n + pattern->n_ghost_indices());
  if (comm.size() == 1)
    return entries_with_ghosts;

  Vector all = entries_with_ghosts, buffer(pattern->n_import_indices());
  if (!local_places.empty())
    all(local_places) = entries_with_ghosts;
  const View               ghosts(all.data() + n, all.size() - n), received(buffer.data(), buffer.size());
  std::vector<MPI_Request> requests;
  pattern->import_from_ghosted_array_start(dealii::VectorOperation::add, 0, ghosts, received, requests);
  pattern->import_from_ghosted_array_finish(dealii::VectorOperation::add, ConstView(received), View(all.data(), n),
                                            ghosts, requests);
  return local_places.empty() ? Vector(all.head(n)) : Vector(all(std::span(local_places).first(n)));
}

Vector dealt_anew(std::span<const double> stretch, Index count, const Communicator &communicator)
{
  std::vector<std::int64_t> wanted;
  for (const auto index : own_range(count, communicator))
    wanted.push_back(index);
  const auto   partitioner = make_partitioner(own_range(std::ssize(stretch), communicator), wanted, communicator);
  const Vector all         = Distribution(partitioner).with_ghosts(Vector::Map(stretch.data(), std::ssize(stretch)));
  Vector       result(count);
  for (Index k = 0; k < count; ++k)
    result[k] = all[partitioner->global_to_local(wanted[k])];
  return result;
}
} // namespace hpgoal
