#include <hpgoal/base/errors.h>
#include <hpgoal/base/interrupt.h>
#include <hpgoal/base/start_up.h>
#include <hpgoal/output/files.h>
#include <hpgoal/program/launch.h>

#include <fmt/format.h>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <sstream>
#include <thread>

namespace hpgoal
{
namespace
{
constexpr const char *board_variable = "HPGOAL_LAUNCHER";

/// A page that the launcher shares with its ranks. Signals and exit codes go this way, because mpirun answers SIGTERM
/// by killing the ranks within a second, and any exit code but 0 with a message of its own.
struct Board
{
  int    ranks  = 0;
  double opened = -1;
  /// The first rank, once it is ready for signals.
  std::atomic<pid_t> root      = 0;
  std::atomic<int>   exit_code = -1;
  /// The other ranks. In a sweep they do not hear from the first.
  std::array<std::atomic<pid_t>, 4096> others{};
};

/// Null if it fails.
std::shared_ptr<Board> map_board(int descriptor)
{
  void *page = mmap(nullptr, sizeof(Board), PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
  if (page == MAP_FAILED)
    return nullptr;
  return {static_cast<Board *>(page), [](Board *board) { munmap(board, sizeof(Board)); }};
}

std::vector<std::string> split(const std::string &text, char separator)
{
  std::vector<std::string> parts;
  std::istringstream       in(text);
  for (std::string part; std::getline(in, part, separator);)
    parts.push_back(part);
  return parts;
}

std::string find_on_path(const std::string &name)
{
  const char *path = std::getenv("PATH");
  for (const std::string &folder : split(path != nullptr ? path : "/usr/bin", ':'))
    if (std::string file = fmt::format("{}/{}", folder, name); !folder.empty() && access(file.c_str(), X_OK) == 0)
      return file;
  return {};
}

/// The user's own choices stay.
void add_defaults(std::vector<std::string> &environment)
{
  for (const std::string_view entry : {
           "OMPI_ALLOW_RUN_AS_ROOT=1",
           "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
           // This machine only, which needs no ssh. Containers may forbid copies between processes.
           "OMPI_MCA_plm=isolated",
           "OMPI_MCA_btl_vader_single_copy_mechanism=none",
           // The ranks inherit the affinity mask, and leave its cores to others while they wait.
           "OMPI_MCA_rmaps_base_oversubscribe=1",
           "OMPI_MCA_hwloc_base_binding_policy=none",
           "OMPI_MCA_mpi_yield_when_idle=1",
           "OMPI_MCA_orte_execute_quiet=1",
           "OMPI_MCA_odls_base_sigkill_timeout=0",
           "OPENBLAS_NUM_THREADS=1",
       })
    if (std::ranges::none_of(
            environment, [&](const std::string &own) { return own.starts_with(entry.substr(0, entry.find('=') + 1)); }))
      environment.emplace_back(entry);
}

std::vector<char *> pointers_to(std::vector<std::string> &strings)
{
  std::vector<char *> pointers(strings.size() + 1);
  std::ranges::transform(strings, pointers.begin(), [](std::string &text) { return text.data(); });
  return pointers;
}

/// The child ends with this process, and is out of reach of signals to its group, such as that of Ctrl-C.
pid_t spawn(std::vector<std::string> command, std::vector<std::string> environment)
{
  const std::vector<char *> arguments = pointers_to(command), variables = pointers_to(environment);
  const pid_t               parent = getpid(), child = fork();
  if (child != 0)
    return child;
  setsid();
  std::signal(SIGTERM, SIG_DFL);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
  if (getppid() == parent)
    execve(arguments[0], arguments.data(), variables.data());
  _exit(127);
}

void wait_passing_on_signals(pid_t child, const Board &board)
{
  for (bool passed_on = false; waitpid(child, nullptr, WNOHANG) == 0;)
    {
      if (!passed_on && noted_signal() != 0 && board.root > 0)
        {
          passed_on = kill(board.root, noted_signal()) == 0;
          for (const pid_t other : board.others)
            if (passed_on && other > 0)
              kill(other, noted_signal());
        }

      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
}
} // namespace

double machine_clock()
{
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

Launcher::Launcher() : mpirun(find_on_path("mpirun"))
{
  int running = 0;
  MPI_Initialized(&running);
  alone = running == 0 && !is_under_launcher() && !Launched::is_this_process();
  for (char **entry = environ; *entry != nullptr; ++entry)
    environment.emplace_back(*entry);
}

std::optional<int> Launcher::run(int ranks, std::optional<double> opened) const
{
  std::error_code          error;
  const std::string        program = std::filesystem::read_symlink("/proc/self/exe", error);
  std::vector<std::string> command = split(contents_of("/proc/self/cmdline"), '\0');
  if (!has_mpirun() || error || command.empty())
    return std::nullopt;
  command.front() = program;
  command.insert(command.begin(), {mpirun, "-np", std::to_string(ranks)});

  const int                    descriptor = memfd_create("board", MFD_CLOEXEC);
  const std::shared_ptr<Board> board      = ftruncate(descriptor, sizeof(Board)) == 0 ? map_board(descriptor) : nullptr;
  if (board)
    {
      new (board.get()) Board{ranks, opened.value_or(-1)};
      std::vector<std::string> variables = environment;
      add_defaults(variables);
      variables.push_back(fmt::format("{}=/proc/{}/fd/{}", board_variable, getpid(), descriptor));
      if (const pid_t child = spawn(std::move(command), std::move(variables)); child > 0)
        wait_passing_on_signals(child, *board);
    }
  close(descriptor);

  if (!board || board->root == 0)
    return std::nullopt;
  if (board->exit_code < 0)
    throw SystemError(fmt::format("One of the {} ranks was killed, perhaps for lack of memory. Go on with --resume, "
                                  "and with fewer --ranks if it happens again.",
                                  ranks));
  return board->exit_code;
}

bool Launched::is_this_process()
{
  return std::getenv(board_variable) != nullptr;
}

std::optional<Launched> Launched::find(const Communicator &communicator)
{
  const char *path = std::getenv(board_variable);
  if (path == nullptr)
    return std::nullopt;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const int                    descriptor = open(path, O_RDWR | O_CLOEXEC);
  const std::shared_ptr<Board> board      = map_board(descriptor);
  close(descriptor);

  Launched launched;
  if (mpi::logical_or(!board || board->ranks != communicator.size(), communicator))
    return launched;
  launched.exit_code = {board, &board->exit_code};
  if (board->opened >= 0)
    launched.origin = board->opened;
  if (!communicator.is_root() && communicator.rank() < std::ssize(board->others))
    board->others[communicator.rank()] = getpid();
  MPI_Barrier(communicator);
  if (communicator.is_root())
    board->root = getpid();
  return launched;
}
} // namespace hpgoal
