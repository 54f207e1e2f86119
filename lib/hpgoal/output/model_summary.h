/// \file
/// Internal. The model as hpgoal has understood it, for a user to compare with what was meant.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

#include <string>
#include <vector>

namespace hpgoal
{
struct ModelSummary
{
  /// Cells or faces that belong to the same physical groups, and so have one material or condition.
  struct Part
  {
    /// What the problem file may call it, as in "copper (2)".
    std::string name;
    /// Its material or condition, as in "Diffusion = 400".
    std::string given;
    /// Whether it has that only because nothing in the problem names it.
    bool is_default = false;
    /// For a boundary, whether its faces have cells on both sides.
    bool is_interior = false;
    /// A length, an area or a volume in the drawing.
    double size = 0;
    /// Its centre of mass, which need not lie in it, and the box around it.
    Point<3> centre{}, lower{}, upper{};

    /// A cell of the drawn mesh, and for a boundary one of its faces. An interior face is listed from one side.
    struct Piece
    {
      unsigned cell = 0;
      int      face = -1;
    };
    std::vector<Piece> pieces{};

    /// The number of its first group, or 0, the names of all its groups, and its labels in the mesh.
    int                      number = 0;
    std::vector<std::string> names{};
    std::set<unsigned>       labels{};
    /// The names of each of its groups, by their numbers.
    std::map<int, std::vector<std::string>> groups{};
    /// The size with the Depth, or of what is revolved.
    double size_in_space = 0;
    /// Its Source or Flux, if that is a constant other than 0.
    std::optional<double> density{};
    /// For a boundary, whether it needs no condition and has none, and whether its condition lets anything through.
    bool is_idle = false, is_passable = false;
  };

  static constexpr const char *page_name = "model.html";

  /// As "(0.5, 0)". A coordinate that is lost against the size of the model is written as 0.
  std::string place_text(Point<3> point, int digits) const;

  int               dim = 2;
  std::vector<Part> regions{}, boundaries{};
  /// The box around the model.
  Point<3> lower{}, upper{};
  /// Sentences on the extent, the coordinates and the first level.
  std::vector<std::string> facts{};
  /// Sentences on what is probably not meant.
  std::vector<std::string> warnings{};
  /// The name of each goal, and what it is.
  std::vector<std::pair<std::string, std::string>> goals{};
  /// Whether u is a magnetic vector potential.
  bool is_magnetic = false;
};
} // namespace hpgoal
