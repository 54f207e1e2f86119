/// \file
/// Internal. The model that a .geo or CAD file describes, and the straight meshes that Gmsh makes of it.
#pragma once

#include <hpgoal/geometry/assembly/raw_mesh.h>
#include <hpgoal/geometry/gmsh/cad_file.h>
#include <hpgoal/geometry/gmsh/copies.h>

#include <filesystem>

namespace hpgoal::reading
{
/// A ball in which elements are to be no larger than `size`.
struct FineSpot
{
  Point<3> centre{};
  double   radius = 0;
  double   size   = 0;
  /// Of the size with the distance from the ball.
  double growth = 1;
};

/// What to change about the sizes that the script asks for.
struct Sizes
{
  /// Multiplies all lengths, except those of the spots. Only a factor below 1 applies to transfinite curves.
  double factor = 1;
  /// Multiplies the numbers of elements on curved edges and surfaces.
  int                   curve_factor = 1;
  std::vector<FineSpot> spots;
  /// Whether to add nodes at the knots of splines in 2D, so that each edge is smooth.
  bool follows_knots = false;
  /// Makes `factor` apply to transfinite curves whatever its size.
  bool scales_transfinite = false;
  /// If not 0, the fewest elements around a circle, in place of the usual number.
  int per_circle = 0;
  /// Whether a curve that hardly turns may be a single edge, though it is not straight.
  bool allows_single_arcs = false;
  /// Upper limits for the elements on some curves and surfaces, by dimension and tag.
  std::map<std::pair<int, int>, double> limits;
};

/// Runs the script, or reads the CAD file, in a started Gmsh.
class GeoModel
{
public:
  explicit GeoModel(const MeshSource &source, std::vector<WantedCells::Copy> wanted_copies = {});

  int dim() const { return dimension; }

  /// Whether the script has made a mesh that must be taken as it is.
  bool has_own_mesh() const { return keeps_mesh; }

  /// Mesh.ScalingFactor, by which Gmsh multiplies the coordinates when it saves a mesh.
  double scaling_factor() const { return scale; }
  double diameter() const { return diagonal; }
  /// The dimensions and tags of the domain's entities, and of all of lower dimension.
  const std::vector<std::pair<int, int>> &parts() const { return entities; }

  bool is_from_cad_file() const { return is_cad_file(file); }
  bool has_size_field() const { return may_have_field; }
  /// Empty for a script.
  const CadNotes &notes() const { return of_cad_file; }

  bool          has_knots() const { return !knots.empty(); }
  const Copies &copies() const { return meshed_alike; }

  /// Returns Gmsh's complaint, if it has one.
  std::string generate(const Sizes &sizes) const;

  /// The tidied elements of the domain and of all curves and surfaces. If there are physical groups of the highest
  /// dimension, they make up the domain.
  RawMesh mesh() const;

private:
  void        run_script(const MeshSource &source);
  void        choose_entities();
  void        find_knots();
  void        coarsen_default_size() const;
  void        refuse_too_many_points() const;
  void        refuse_if_too_fine() const;
  std::string generate(const Sizes &sizes, int up_to_dim) const;

  std::string                      file;
  CadNotes                         of_cad_file;
  Copies                           meshed_alike;
  int                              dimension  = 0;
  bool                             keeps_mesh = false;
  std::vector<std::pair<int, int>> entities;
  /// Of the bounding box.
  double diagonal = 0;
  /// By curve.
  std::map<int, std::vector<double>> knots;
  /// The script's own settings.
  double size_factor = 1, circle_nodes = 0, curve_nodes = 0, precision = 0, per_turn = 0, extends_sizes = 1, scale = 1;
  bool   is_flexible = false;
  /// What the script may do that could make the mesh too large. Trying that out takes as long as a coarse mesh.
  bool may_count_points = false, may_set_sizes = false;
  bool may_have_field = false;
};
} // namespace hpgoal::reading
