#include <hpgoal/output/screen.h>

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

namespace hpgoal
{
namespace
{
constexpr const char *erase_line = "\r\033[K";

/// mpirun gives its ranks a terminal for standard output even in a batch job, but never for standard error.
bool on_terminal()
{
  const char *kind = std::getenv("TERM");
  return isatty(STDOUT_FILENO) != 0 && isatty(STDERR_FILENO) != 0 && kind != nullptr && std::string(kind) != "dumb";
}

std::size_t terminal_width()
{
  winsize size{};
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void put(const std::string &text)
{
  std::fwrite(text.data(), 1, text.size(), stdout);
  std::fflush(stdout);
}
} // namespace

Screen::Screen(const std::filesystem::path &log_file, bool log_only)
    : file(log_file, File::Mode::append), quiet(log_only), interactive(!log_only && on_terminal())
{
}

Screen::~Screen()
{
  clear_transient();
}

void Screen::print(const std::string &text)
{
  clear_transient();
  if (!quiet)
    put(text);
  log(text);
}

void Screen::warn(const std::string &text)
{
  clear_transient();
  if (!quiet)
    std::fputs(text.c_str(), stderr);
  log(text);
}

void Screen::show_transient(const std::string &what)
{
  if (!interactive)
    return;
  // A line that wraps cannot be erased.
  put(erase_line + what.substr(0, terminal_width() - 1));
  transient_shown = true;
}

void Screen::clear_transient()
{
  if (transient_shown)
    put(erase_line);
  transient_shown = false;
}
} // namespace hpgoal
