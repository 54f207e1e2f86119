/// \file
/// Internal. The syntax of an Abaqus input file, and its element types.
#pragma once

#include <hpgoal/geometry/abaqus/inp.h>

#include <optional>

namespace hpgoal::reading
{
/// A keyword line with its data lines.
struct Card
{
  struct Line
  {
    std::string text;
    /// Indexes `files`.
    unsigned file   = 0;
    unsigned number = 0;
  };

  /// In lower case and without spaces, as are the names of the parameters.
  std::string                        keyword;
  std::map<std::string, std::string> parameters;
  Location                           where;
  std::vector<Line>                  lines;
  std::vector<std::string>           files;
  /// The keyword as the file has it.
  std::string written;

  /// Empty if it is not given.
  std::string parameter(const std::string &name) const;
  Location    location(const Line &line) const { return {files[line.file], line.number}; }
};

/// With *INCLUDE and INPUT= resolved, and with the keywords that describe a mesh and their parameters spelt out. Throws
/// an InputError at any keyword or parameter that could change the mesh and is not supported.
std::vector<Card> cards_of(std::string_view text, const std::string &file, const IncludeReader &read_include);

/// The fields of a data line, without the empty one after a last comma.
std::vector<std::string> fields_of(const Card::Line &line);

struct AbaqusType
{
  Shape       shape     = Shape::line;
  std::size_t n_nodes   = 0;
  int         gmsh_type = 0;
  /// For each node in Gmsh's order, its place in the file's.
  std::vector<unsigned> order;
};

/// Nothing for springs, masses and the like, which fill no space.
std::optional<AbaqusType> abaqus_type(const std::string &name, const Location &where);

/// Whether such elements make up the section of a body of revolution.
bool is_axisymmetric_type(const std::string &name);
} // namespace hpgoal::reading
