#include <hpgoal/geometry/assembly/raw_mesh.h>
#include <hpgoal/geometry/mesh_text.h>
#include <hpgoal/input/text.h>

#include <fmt/format.h>

#include <cstring>
#include <fstream>

namespace hpgoal::reading
{
std::string read_mesh_file(const std::filesystem::path &file, const Location &named_at)
{
  std::error_code error;
  const auto      unreadable = [&](const std::string &reason) {
    return InputError(named_at, fmt::format("Cannot read the mesh \"{}\": {}. Check the path.", file.string(), reason));
  };
  const std::size_t size = std::filesystem::file_size(file, error);
  if (error)
    throw unreadable(error.message());
  if (size > max_file_bytes)
    throw InputError({file.string()}, fmt::format("The file is larger than the limit of {} MiB. Make the mesh coarser: "
                                                  "hpgoal refines it where that is needed.",
                                                  max_file_bytes >> 20));
  std::string   bytes(size, '\0');
  std::ifstream stream(file, std::ios::binary);
  if (!stream || !stream.read(bytes.data(), static_cast<std::streamsize>(size)))
    throw unreadable(std::strerror(errno));
  if (text::trim(bytes).empty())
    throw InputError({file.string()}, "The file is empty. Save or copy it again.");
  if (bytes.starts_with("version https://git-lfs"))
    throw InputError({file.string()}, "The file is a Git LFS pointer. Fetch the mesh with `git lfs pull`.");
  return bytes;
}

std::string decode_mesh_text(std::string_view bytes, const std::string &file)
{
  if (bytes.size() <= text::max_file_size || bytes.find('\0') != std::string_view::npos)
    return text::decode(bytes, file);
  std::string result;
  while (!bytes.empty())
    {
      const std::size_t end =
          bytes.size() <= text::max_file_size ? std::string_view::npos : bytes.rfind('\n', text::max_file_size - 1);
      const std::size_t size = end == std::string_view::npos ? bytes.size() : end + 1;
      result += text::decode(bytes.substr(0, size), file);
      bytes.remove_prefix(size);
    }
  return result;
}
} // namespace hpgoal::reading
