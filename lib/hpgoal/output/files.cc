#include <hpgoal/base/errors.h>
#include <hpgoal/output/files.h>

#include <fmt/format.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <sstream>
#include <utility>

namespace hpgoal
{
namespace
{
[[noreturn]] void fail(const std::filesystem::path &path)
{
  const char *cause = std::strerror(errno);
  throw SystemError(fmt::format("Cannot write {}: {}.", path.string(), cause));
}
} // namespace

File::File(std::filesystem::path path, Mode mode) : location(std::move(path))
{
  if (mode == Mode::replace)
    ::unlink(location.c_str());
  descriptor = ::open(location.c_str(),
                      O_WRONLY | O_CREAT | O_CLOEXEC | O_NOFOLLOW | (mode == Mode::append ? O_APPEND : O_EXCL), 0666);
  if (descriptor < 0 && errno == ELOOP)
    throw SystemError(fmt::format("{} is a link, and hpgoal never writes through one.", location.string()));
  if (descriptor < 0)
    fail(location);
}

File::~File()
{
  if (descriptor >= 0)
    ::close(descriptor);
}

void File::write(std::string_view bytes)
{
  while (!bytes.empty())
    {
      const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
      if (written >= 0)
        bytes.remove_prefix(written);
      else if (errno != EINTR)
        fail(location);
    }
}

void File::clear()
{
  if (::ftruncate(descriptor, 0) != 0)
    fail(location);
}

void File::sync()
{
  if (::fdatasync(descriptor) != 0 && errno != EINVAL)
    fail(location);
}

void File::close()
{
  if (::close(std::exchange(descriptor, -1)) != 0)
    fail(location);
}

bool File::try_lock()
{
  return ::flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

AtomicFile::AtomicFile(const std::filesystem::path &path) : target(path), file(draft_of(path), File::Mode::replace) {}

AtomicFile::~AtomicFile()
{
  if (!committed)
    ::unlink(draft_of(target).c_str());
}

void AtomicFile::commit()
{
  file.close();
  take_name();
}

void AtomicFile::commit_keeping(const std::filesystem::path &older)
{
  file.close();
  if (::access(target.c_str(), F_OK) == 0)
    {
      // ext4 starts to flush a file that is renamed over another, which takes longer than deleting that one first.
      ::unlink(older.c_str());
      if (std::rename(target.c_str(), older.c_str()) != 0)
        fail(older);
    }
  take_name();
}

void AtomicFile::take_name()
{
  if (std::rename(draft_of(target).c_str(), target.c_str()) != 0)
    fail(target);
  committed = true;
}

std::filesystem::path AtomicFile::draft_of(const std::filesystem::path &path)
{
  return path.string() + ".hpgoal-draft";
}

void replace_file(const std::filesystem::path &path, std::string_view bytes)
{
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void detach_from_hard_links(const std::filesystem::path &path)
{
  std::error_code error;
  if (is_regular_file(symlink_status(path, error)) && hard_link_count(path, error) > 1)
    replace_file(path, contents_of(path));
}

std::string contents_of(const std::filesystem::path &path)
{
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}
} // namespace hpgoal
