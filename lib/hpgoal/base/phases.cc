#include <hpgoal/base/phases.h>

#include <sys/resource.h>
#include <unistd.h>

#include <chrono>
#include <fstream>
#include <utility>

namespace hpgoal
{
namespace
{
using Clock = std::chrono::steady_clock;

constexpr std::array<std::string_view, 10> names{
    "other",         "input and mesh",         "level set-up",   "residuals and goals", "matrices",
    "linear solves", "enriched linear solves", "error estimate", "adaptation",          "output"};

double peak_megabytes()
{
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

double resident_megabytes()
{
  double pages = 0, resident = 0;
  std::ifstream("/proc/self/statm") >> pages >> resident;
  return resident * static_cast<double>(sysconf(_SC_PAGESIZE)) / (1024 * 1024);
}

struct Accounts
{
  /// Closes the account of the current phase and opens that of `next`.
  Phase change_to(Phase next)
  {
    const Clock::time_point now  = Clock::now();
    const auto              k    = static_cast<std::size_t>(current);
    const double            peak = peak_megabytes(), elapsed = std::chrono::duration<double>(now - since).count();
    // The system knows only the peak of the whole process. It belongs to this phase if it has just risen.
    if (peak > last_peak)
      megabytes[k] = peak;
    else if (megabytes[k] == 0 || elapsed > 0.01)
      megabytes[k] = std::max(megabytes[k], resident_megabytes());
    seconds[k] += elapsed;
    last_peak = peak;
    since     = now;
    return std::exchange(current, next);
  }

  Clock::time_point                start = Clock::now(), since = start;
  Phase                            current   = Phase::other;
  double                           last_peak = peak_megabytes();
  std::array<double, names.size()> seconds{}, megabytes{};
};

Accounts accounts;
} // namespace

PhaseTimer::PhaseTimer(Phase phase) : outer(accounts.change_to(phase)) {}

PhaseTimer::~PhaseTimer()
{
  accounts.change_to(outer);
}

void PhaseTimer::restart()
{
  accounts = {};
}

double PhaseTimer::seconds()
{
  return std::chrono::duration<double>(Clock::now() - accounts.start).count();
}

std::vector<PhaseCost> PhaseTimer::costs(const Communicator &communicator)
{
  accounts.change_to(accounts.current);
  Accounts largest = accounts;
  max_in_place(largest.seconds, communicator);
  max_in_place(largest.megabytes, communicator);
  std::vector<PhaseCost> result;
  for (std::size_t k = 1; k <= names.size(); ++k)
    result.push_back({names[k % names.size()], largest.seconds[k % names.size()], largest.megabytes[k % names.size()]});
  return result;
}
} // namespace hpgoal
