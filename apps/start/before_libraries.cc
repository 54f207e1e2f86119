// Two things must happen before the shared libraries initialize themselves, and only a program can act that early.
#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>

#include <string_view>

namespace
{
cpu_set_t allowed_cores;
bool      is_narrowed = false;

/// Under a tight `ulimit -v` the libraries would crash or hang. MPI and OpenBLAS's work space need this much.
void require_address_space()
{
  constexpr std::size_t bytes = std::size_t(320) << 20;
  if (void *const room = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
      room != MAP_FAILED)
    {
      munmap(room, bytes);
      return;
    }
  constexpr std::string_view message =
      "There is too little memory to start. Raise the limit that ulimit -v sets to 2 GB or more.\n";
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, message.data(), message.size());
  _exit(1);
}

/// OpenBLAS starts a thread for each core that it sees, each with a work space of 128 MB. So it sees only one.
void hide_cores()
{
  cpu_set_t present;
  CPU_ZERO(&present);
  CPU_SET(sched_getcpu(), &present);
  is_narrowed = sched_getaffinity(0, sizeof allowed_cores, &allowed_cores) == 0 &&
                sched_setaffinity(0, sizeof present, &present) == 0;
}

void before_libraries(int /*argc*/, char ** /*argv*/, char ** /*environment*/)
{
  require_address_space();
  hide_cores();
}

[[gnu::section(".preinit_array"), gnu::used]] const auto early_call = before_libraries;

[[gnu::constructor]] void after_libraries()
{
  if (is_narrowed)
    sched_setaffinity(0, sizeof allowed_cores, &allowed_cores);
}
} // namespace
