// A container's CPU quota counts, although its affinity mask shows all CPUs of the host.
#include <hpgoal/output/files.h>
#include <hpgoal/program/cores.h>

#include <unit/gmock.h>

#include <unistd.h>

namespace hpgoal
{
namespace
{
TEST(Cores, AQuotaAnywhereAboveTheControlGroupLimitsThem)
{
  const std::filesystem::path root =
      std::filesystem::temp_directory_path() / ("hpgoal-cores-" + std::to_string(getpid()));
  const auto put = [&](const char *name, const char *text) {
    create_directories((root / name).parent_path());
    replace_file(root / name, text);
  };
  const int in_mask = usable_cores(root);

  put("proc/self/cgroup", "0::/jobs/one\n");
  put("sys/fs/cgroup/jobs/one/cpu.max", "max 100000\n");
  EXPECT_EQ(usable_cores(root), in_mask);
  put("sys/fs/cgroup/jobs/cpu.max", "150000 100000\n");
  EXPECT_EQ(usable_cores(root), 1);

  put("proc/self/cgroup", "3:cpu,cpuacct:/old\n");
  put("sys/fs/cgroup/cpu,cpuacct/old/cpu.cfs_period_us", "100000\n");
  put("sys/fs/cgroup/cpu,cpuacct/old/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(usable_cores(root), in_mask);
  put("sys/fs/cgroup/cpu,cpuacct/old/cpu.cfs_quota_us", "50000\n");
  EXPECT_EQ(usable_cores(root), 1);
  remove_all(root);
}
} // namespace
} // namespace hpgoal
