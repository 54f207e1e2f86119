/// \file
/// Internal. Writing files so that neither a killed run nor a full disk leaves half of one.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace hpgoal
{
/// A file open for writing, without a buffer. Every failure is a SystemError that names the file and the cause.
/// It never follows a symbolic link of that name.
class File
{
public:
  enum class Mode
  {
    replace,
    append
  };

  File(std::filesystem::path path, Mode mode);
  ~File();
  File(const File &)            = delete;
  File &operator=(const File &) = delete;

  void write(std::string_view bytes);
  void clear();
  /// Waits until the bytes would survive a crash of the machine.
  void sync();
  /// Network file systems report a full disk only here.
  void close();
  /// False if another process has locked the file. True also where the file system has no locks.
  bool try_lock();

private:
  std::filesystem::path location;
  int                   descriptor = -1;
};

/// A file that appears under its name only once it is whole. Until then an older one stays as it is.
class AtomicFile
{
public:
  explicit AtomicFile(const std::filesystem::path &path);
  ~AtomicFile();
  AtomicFile(const AtomicFile &)            = delete;
  AtomicFile &operator=(const AtomicFile &) = delete;

  void write(std::string_view bytes) { file.write(bytes); }
  void sync() { file.sync(); }
  void commit();
  /// Likewise, but an older file lives on under another name.
  void commit_keeping(const std::filesystem::path &older);

  /// Where the bytes are until commit(), and what a killed run may leave behind.
  static std::filesystem::path draft_of(const std::filesystem::path &path);

private:
  void take_name();

  std::filesystem::path target;
  File                  file;
  bool                  committed = false;
};

void replace_file(const std::filesystem::path &path, std::string_view bytes);

/// If the file has other names too, as in a backup made of hard links, this name gets a copy of its own to append to.
void detach_from_hard_links(const std::filesystem::path &path);

/// The bytes of a file, or nothing if it cannot be read.
std::string contents_of(const std::filesystem::path &path);
} // namespace hpgoal
