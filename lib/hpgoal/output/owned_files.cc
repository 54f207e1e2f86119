#include <hpgoal/base/errors.h>
#include <hpgoal/output/owned_files.h>

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <chrono>
#include <sstream>
#include <thread>

namespace hpgoal
{
namespace
{
namespace fs = std::filesystem;

constexpr std::string_view heading = "# hpgoal wrote these files, and deletes them when a fresh run starts here.\n";

fs::path created(const fs::path &folder)
{
  std::error_code error;
  if (!fs::is_directory(folder, error))
    fs::create_directories(folder, error);
  if (error)
    throw SystemError(fmt::format("Cannot create the folder {}: {}.", folder.string(), error.message()));
  return folder;
}

std::string checksum(const std::string &text)
{
  return fmt::format("{:08x}", crc32_z(0, reinterpret_cast<const Bytef *>(text.data()), text.size()));
}

bool stays_inside(const fs::path &name)
{
  return !name.empty() && name.is_relative() && std::find(name.begin(), name.end(), "..") == name.end();
}

/// Whether the name, or a folder on the way to it, is a symbolic link.
bool passes_link(fs::path folder, const fs::path &name)
{
  std::error_code error;
  return std::ranges::any_of(name, [&](const fs::path &step) { return fs::is_symlink(folder /= step, error); });
}

fs::path detached(const fs::path &file)
{
  detach_from_hard_links(file);
  return file;
}

/// The ranks of a killed run outlive their launcher by a moment.
bool lock_patiently(File &file)
{
  for (int attempt = 0; attempt < 60; ++attempt)
    {
      if (file.try_lock())
        return true;
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
  return false;
}
} // namespace

OwnedFiles::OwnedFiles(const fs::path &output_folder)
    : folder(created(output_folder)), list(detached(folder / list_name), File::Mode::append)
{
  if (!lock_patiently(list))
    throw InputError({folder.string()},
                     "Another run is writing to this folder. Wait for it, or choose another folder with --output.");
  read_list();
}

void OwnedFiles::read_list()
{
  const std::string text = contents_of(folder / list_name);
  if (text.empty())
    list.write(heading);
  else if (!text.starts_with(heading))
    refuse_if_foreign(list_name);
  else if (text.back() != '\n')
    list.write("\t(cut short)\n");

  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line) && !lines.eof();)
    {
      const std::size_t tab  = line.find('\t');
      const std::string name = line.substr(0, tab);
      if (line.starts_with('#') || !stays_inside(name))
        continue;
      std::set<std::string> &checksums = owned[name];
      if (tab != std::string::npos)
        checksums.insert(line.substr(tab + 1));
    }
}

void OwnedFiles::set_result_aside(const fs::path &output_folder, bool resumes)
{
  std::error_code error;
  if (!fs::is_regular_file(fs::symlink_status(output_folder / list_name, error)) ||
      !fs::exists(output_folder / result_name, error))
    return;
  try
    {
      if (!File(output_folder / list_name, File::Mode::append).try_lock())
        return;
      OwnedFiles files(output_folder);
      if (files.is_foreign(result_name) ||
          (resumes && contents_of(output_folder / result_name).find("\n  \"converged\": true") == std::string::npos))
        return;
      files.claim(earlier_result_name);
      fs::rename(output_folder / result_name, output_folder / earlier_result_name, error);
    }
  catch (const std::runtime_error &)
    {
      // The run meets the same fault when it opens the folder, and reports it then.
      return;
    }
}

bool OwnedFiles::is_foreign(const std::string &name) const
{
  std::error_code error;
  if (passes_link(folder, name))
    return true;
  if (!fs::exists(fs::symlink_status(folder / name, error)))
    return false;
  const auto entry = owned.find(name);
  return entry == owned.end() ||
         (!entry->second.empty() && !entry->second.contains(checksum(contents_of(folder / name))));
}

void OwnedFiles::refuse_link(const std::string &name) const
{
  if (passes_link(folder, name))
    throw InputError({(folder / name).string()}, "This is a link, and hpgoal never writes through one. "
                                                 "Remove the link, or choose another folder with --output.");
}

void OwnedFiles::refuse_if_foreign(const std::string &name) const
{
  refuse_link(name);
  if (is_foreign(name))
    throw InputError({(folder / name).string()}, "hpgoal did not write this file and will not overwrite it. Move it "
                                                 "away, or choose another folder with --output.");
}

void OwnedFiles::claim(const std::string &name)
{
  refuse_if_foreign(name);
  adopt(name);
}

void OwnedFiles::adopt(const std::string &name)
{
  created((folder / name).parent_path());
  if (owned.contains(name))
    return;
  list.write(name + '\n');
  owned[name];
}

void OwnedFiles::write_editable(const std::string &name, const std::string &text)
{
  refuse_if_foreign(name);
  if (owned[name].insert(checksum(text)).second)
    list.write(name + '\t' + checksum(text) + '\n');
  replace_file(folder / name, text);
}

// A parameters.prm that the user wrote or edited is most likely the input of this very run.
std::string OwnedFiles::write_parameters(const std::string &text)
{
  std::string name = "parameters.prm";
  for (int n = 1; is_foreign(name); ++n)
    name = n == 1 ? "parameters-used.prm" : fmt::format("parameters-used-{}.prm", n);
  write_editable(name, text);
  return name;
}

std::vector<std::string> OwnedFiles::names(const std::string &prefix) const
{
  std::vector<std::string> found;
  for (auto entry = owned.lower_bound(prefix); entry != owned.end() && entry->first.starts_with(prefix); ++entry)
    found.push_back(entry->first);
  return found;
}

void OwnedFiles::erase_file(const std::string &name) const
{
  std::error_code error;
  fs::remove(AtomicFile::draft_of(folder / name), error);
  fs::remove(folder / name, error);
  if (error && error != std::errc::directory_not_empty && error != std::errc::not_a_directory)
    throw SystemError(fmt::format("Cannot delete {}: {}.", (folder / name).string(), error.message()));
}

void OwnedFiles::remove(const std::string &name)
{
  if (owned.contains(name) && !is_foreign(name))
    erase_file(name);
}

void OwnedFiles::remove_all()
{
  // The verdict goes first, so that it never outlives the files it speaks of.
  remove(result_name);
  for (auto entry = owned.rbegin(); entry != owned.rend(); ++entry)
    remove(entry->first);
  owned.clear();
  list.clear();
  list.write(heading);
}
} // namespace hpgoal
