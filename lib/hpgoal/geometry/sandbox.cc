#include <hpgoal/geometry/sandbox.h>

#include <linux/filter.h>
#include <linux/seccomp.h>

#include <fcntl.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <bit>
#include <cerrno>
#include <cstddef>
#include <vector>

namespace hpgoal::reading
{
namespace
{
/// A seccomp program, which allows every system call that has no rule.
class CallFilter
{
public:
  void always(unsigned call, unsigned answer)
  {
    load(offsetof(seccomp_data, nr));
    code.insert(code.end(), {{BPF_JMP | BPF_JEQ | BPF_K, 0, 1, call}, {BPF_RET | BPF_K, 0, 0, answer}});
  }

  /// The answer depends on whether one of the flags is set in an argument.
  void by_flags(unsigned call, unsigned argument, unsigned flags, unsigned if_set, unsigned if_not)
  {
    load(offsetof(seccomp_data, nr));
    code.push_back({BPF_JMP | BPF_JEQ | BPF_K, 0, 4, call});
    load(offsetof(seccomp_data, args) + 8UL * argument + (std::endian::native == std::endian::big ? 4 : 0));
    code.insert(
        code.end(),
        {{BPF_JMP | BPF_JSET | BPF_K, 0, 1, flags}, {BPF_RET | BPF_K, 0, 0, if_set}, {BPF_RET | BPF_K, 0, 0, if_not}});
  }

  void install()
  {
    code.push_back({BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ALLOW});
    const sock_fprog program{static_cast<unsigned short>(code.size()), code.data()};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0)
      prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program);
  }

private:
  void load(std::size_t offset) { code.push_back({BPF_LD | BPF_W | BPF_ABS, 0, 0, static_cast<unsigned>(offset)}); }

  std::vector<sock_filter> code;
};
} // namespace

void forbid_side_effects(Writing writing)
{
  constexpr unsigned allow = SECCOMP_RET_ALLOW, kill = SECCOMP_RET_KILL_PROCESS, fail = SECCOMP_RET_ERRNO | EROFS;
  const unsigned     if_writing = writing == Writing::allowed ? allow : fail;
  CallFilter         filter;
  // The flags of clone3 cannot be read here. Without it, the C library falls back on clone.
  filter.always(SYS_clone3, SECCOMP_RET_ERRNO | ENOSYS);
  filter.by_flags(SYS_clone, 0, CLONE_THREAD, allow, kill);
  filter.always(SYS_execve, kill);
  filter.by_flags(SYS_openat, 2, O_WRONLY | O_RDWR | O_CREAT | O_TRUNC, if_writing, allow);
  for (const unsigned call : {SYS_unlinkat, SYS_renameat2, SYS_mkdirat})
    filter.always(call, fail);
#ifdef SYS_renameat
  filter.always(SYS_renameat, fail);
#endif
#ifdef SYS_open
  filter.always(SYS_vfork, kill);
  filter.by_flags(SYS_open, 1, O_WRONLY | O_RDWR | O_CREAT | O_TRUNC, if_writing, allow);
  for (const unsigned call : {SYS_unlink, SYS_rename, SYS_mkdir, SYS_rmdir})
    filter.always(call, fail);
#endif
  filter.install();
}
} // namespace hpgoal::reading
