#include <hpgoal/linear/memory.h>

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <utility>

namespace hpgoal
{
namespace
{
using Storage = AlignedArray::Storage;

constexpr std::size_t cache_line = 64, huge_page = 2U << 20U, least_kept = huge_page / 4, most_kept = 128 * huge_page;

/// Sorted by capacity. Together they have used no more than `most_kept`.
thread_local std::array<Storage, 4> spares;

void keep(Storage storage)
{
  if (storage.used < least_kept || storage.used > most_kept)
    return;
  std::ranges::sort(spares, {}, &Storage::capacity);
  if (storage.capacity > spares.front().capacity)
    spares.front() = std::move(storage);
  std::ranges::sort(spares, {}, &Storage::capacity);
  std::size_t total = 0;
  for (auto spare = spares.rbegin(); spare != spares.rend(); ++spare)
    if (total += spare->used; total > most_kept)
      *spare = {};
}

Storage obtain(std::size_t bytes)
{
  const bool is_large = bytes >= least_kept;
  for (Storage &spare : spares)
    if (is_large && spare.capacity >= bytes)
      return std::exchange(spare, {});

  // Room that is never touched costs nothing, and lets the array serve the next levels too.
  const std::size_t wanted    = is_large ? std::max(bytes, std::min(4 * bytes, most_kept)) : bytes;
  const std::size_t alignment = is_large ? huge_page : cache_line;
  Storage           storage{.capacity = (wanted + alignment - 1) / alignment * alignment};
  storage.entries.reset(static_cast<double *>(std::aligned_alloc(alignment, storage.capacity)));
  if (!storage.entries)
    throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (is_large)
    madvise(storage.entries.get(), storage.capacity, MADV_HUGEPAGE);
#endif
  return storage;
}
} // namespace

double control_group_limit(const std::filesystem::path &root)
{
  double        limit = std::numeric_limits<double>::infinity();
  std::ifstream groups(root / "proc/self/cgroup");
  // Lines read "0::/path" in version 2, and "4:memory:/path" in version 1.
  for (std::string number, controllers, path;
       std::getline(groups, number, ':') && std::getline(groups, controllers, ':') && std::getline(groups, path);)
    if (controllers.empty() || controllers.find("memory") != std::string::npos)
      for (std::filesystem::path group = std::filesystem::path(path).relative_path();; group = group.parent_path())
        {
          std::ifstream file(root / "sys/fs/cgroup" / controllers / group /
                             (controllers.empty() ? "memory.max" : "memory.limit_in_bytes"));
          if (double bytes = 0; file >> bytes)
            limit = std::min(limit, bytes);
          if (group.empty())
            break;
        }
  return limit;
}

double memory_per_rank(const Communicator &communicator)
{
  static const double of_node = std::min(control_group_limit(), static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                                                    static_cast<double>(sysconf(_SC_PAGESIZE)));
  MPI_Comm            node    = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  double bytes = of_node / Communicator(node).size();
  MPI_Comm_free(&node);

  if (rlimit address_space{}; getrlimit(RLIMIT_AS, &address_space) == 0)
    bytes = std::min(bytes, static_cast<double>(address_space.rlim_cur));
  return bytes;
}

AlignedArray::~AlignedArray()
{
  keep(std::move(storage));
}

void AlignedArray::resize(std::size_t size)
{
  const std::size_t bytes = size * sizeof(double);
  if (bytes > storage.capacity)
    {
      keep(std::exchange(storage, {}));
      storage = obtain(bytes);
    }
  storage.used = std::max(storage.used, bytes);
}
} // namespace hpgoal
