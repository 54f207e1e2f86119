#include <hpgoal/base/errors.h>
#include <hpgoal/base/interrupt.h>
#include <hpgoal/geometry/isolate.h>

#include <fmt/format.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace hpgoal::reading
{
namespace
{
/// The last byte of the child's answer.
constexpr char succeeded = 'S', refused = 'R', failed = 'F';

SystemError system_error(const char *action)
{
  return SystemError(fmt::format("Cannot {} for reading the mesh: {}.", action, std::strerror(errno)));
}

bool write_all(int descriptor, std::string_view bytes)
{
  while (!bytes.empty())
    if (const ssize_t count = write(descriptor, bytes.data(), bytes.size()); count >= 0)
      bytes.remove_prefix(count);
    else if (errno != EINTR)
      return false;
  return true;
}

/// What the child is doing, in memory that it shares with its parent.
class Progress
{
public:
  static Progress &shared()
  {
    static void *const memory =
        mmap(nullptr, sizeof(Progress), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    static Progress unshared;
    return memory == MAP_FAILED ? unshared : *static_cast<Progress *>(memory);
  }

  void        set(const std::string &text) { step[text.copy(step.data(), step.size() - 1)] = 0; }
  std::string get() const { return {step.data(), strnlen(step.data(), step.size() - 1)}; }

private:
  std::array<char, 200> step{};
};

/// Shows the progress after 2 s, and then whenever the time has grown by half.
class ProgressLines
{
public:
  ProgressLines(std::string of_file, bool is_shown) : file(std::move(of_file)), next(is_shown ? 2 : INFINITY)
  {
    Progress::shared().set("reading the file");
  }

  void look()
  {
    if (const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        seconds >= next)
      {
        fmt::print(stderr, "Meshing {} for {:.0f} s: {}.\n", file, seconds, Progress::shared().get());
        next = std::max(1.5 * seconds, seconds + 2);
      }
  }

private:
  std::string                           file;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  double                                next;
};

/// Until the child has closed the pipe. A stop signal kills it, with the shell commands that it has started.
std::string read_all(int descriptor, pid_t child, ProgressLines &progress)
{
  constexpr int             milliseconds_between_looks = 100;
  std::string               bytes;
  std::array<char, 1 << 16> piece{};
  const auto                read_piece = [&] {
    for (pollfd pipe{descriptor, POLLIN, 0}; poll(&pipe, 1, milliseconds_between_looks) <= 0;)
      if (noted_signal() != 0)
        kill(-child, SIGKILL);
      else
        progress.look();
    return read(descriptor, piece.data(), piece.size());
  };
  for (ssize_t count = 0; (count = read_piece()) != 0;)
    if (count > 0)
      bytes.append(piece.data(), count);
    else if (errno != EINTR)
      break;
  return bytes;
}

void cut_off_from_parent()
{
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  setpgid(0, 0);
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    dup2(nowhere, stream);
  // MPI's handlers would report a crash to the whole job.
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGALRM, SIGINT, SIGTERM})
    std::signal(signal, SIG_DFL);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  // The last handler runs first, so a call of exit() does not reach the parent's handlers and buffers.
  std::atexit([] { _exit(1); });
  allow_seconds(max_mesh_seconds);
}

std::string answer_of(const std::string &file, const std::function<std::string()> &work)
{
  try
    {
      return work() + succeeded;
    }
  catch (const InputError &error)
    {
      return error.what() + std::string(1, refused);
    }
  catch (const SystemError &error)
    {
      return error.what() + std::string(1, failed);
    }
  catch (const std::bad_alloc &)
    {
      return file + ": The mesh does not fit into memory. Check that the file is intact, or make the mesh coarser." +
             refused;
    }
  catch (...)
    {
      return {};
    }
}
} // namespace

std::string run_isolated(const std::string &file, const std::function<std::string()> &work, bool shows_progress)
{
  ProgressLines      progress(std::filesystem::path(file).filename(), shows_progress);
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw system_error("open a pipe");
  const pid_t child = fork();
  if (child == 0)
    {
      cut_off_from_parent();
      const std::string answer = answer_of(file, work);
      allow_seconds(0);
      _exit(write_all(ends[1], answer) ? 0 : 1);
    }
  close(ends[1]);
  std::string answer = child > 0 ? read_all(ends[0], child, progress) : "";
  close(ends[0]);
  if (child < 0)
    throw system_error("start a process");
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR)
    ;

  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
    throw InputError({file}, fmt::format("Gmsh did not finish within the limit of {} s for a script and {} s for a "
                                         "mesh. Look for an endless loop or a tiny mesh size.",
                                         max_script_seconds, max_mesh_seconds));
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGSYS)
    throw InputError({file},
                     "The script tries to run a shell command that could not be announced, as from a file that it "
                     "includes under a computed name. Write that name out.");
  if (status != 0 || answer.empty())
    throw InputError({file}, "Gmsh stopped without a mesh: the file is damaged, or too large for the memory. Open it "
                             "in Gmsh to see more.");
  const char outcome = answer.back();
  answer.pop_back();
  if (outcome == refused)
    throw InputError({}, answer);
  if (outcome == failed)
    throw SystemError(answer);
  return answer;
}

void report_progress(const std::string &step)
{
  Progress::shared().set(step);
}

void allow_seconds(unsigned seconds)
{
  alarm(seconds);
}

std::string memory_file(const std::string &bytes)
{
  const int descriptor = memfd_create("mesh", MFD_CLOEXEC);
  if (descriptor < 0 || !write_all(descriptor, bytes))
    throw system_error("reserve memory");
  return fmt::format("/proc/self/fd/{}", descriptor);
}

void fill_memory_file(const std::string &path, const std::string &bytes)
{
  if (!write_all(std::stoi(path.substr(path.rfind('/') + 1)), bytes))
    throw system_error("reserve memory");
}
} // namespace hpgoal::reading
