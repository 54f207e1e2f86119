/// \file
/// Internal. The two formats that share the ending .inp.
#pragma once

#include <hpgoal/geometry/assembly/raw_mesh.h>

#include <filesystem>
#include <functional>

namespace hpgoal::reading
{
/// Returns the decoded text of a file that is included at the given place.
using IncludeReader = std::function<std::string(const std::filesystem::path &, const Location &)>;

/// Tells Abaqus from UCD by its keywords.
RawMesh parse_inp(std::string_view text, const std::string &file, const IncludeReader &read_include);

/// Element sets and materials become regions. Surfaces, and node sets that cover outer faces, become boundaries.
RawMesh parse_abaqus(std::string_view text, const std::string &file, const IncludeReader &read_include);

/// The material of a cell or a face is its group.
RawMesh parse_ucd(std::string_view text, const std::string &file);

/// A number as C or Fortran writes it. Otherwise an InputError says that `what` was expected.
double real_from(std::string_view word, const char *what, const Location &where);
long   integer_from(std::string_view word, const char *what, const Location &where);
} // namespace hpgoal::reading
