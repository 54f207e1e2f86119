/// \file
/// Internal. The contents of mesh files, which may be far larger than other input.
#pragma once

#include <hpgoal/base/errors.h>

#include <filesystem>

namespace hpgoal::reading
{
/// `named_at` is where the user asked for the file. An empty file is refused.
std::string read_mesh_file(const std::filesystem::path &file, const Location &named_at);

/// As text::decode, without its limit on the size of files in narrow encodings.
std::string decode_mesh_text(std::string_view bytes, const std::string &file);
} // namespace hpgoal::reading
