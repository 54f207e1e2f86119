#include <hpgoal/geometry/gmsh/cad_measures.h>
#include <hpgoal/geometry/isolate.h>
#include <hpgoal/geometry/tetrahedra/cell_score.h>
#include <hpgoal/geometry/tetrahedra/coarsest_mesh.h>
#include <hpgoal/geometry/tetrahedra/shape_fit.h>
#include <hpgoal/geometry/tetrahedra/small_parts.h>
#include <hpgoal/geometry/tetrahedra/thin_walls.h>
#include <hpgoal/geometry/tetrahedra/turn_sizes.h>
#include <hpgoal/geometry/tetrahedra/untangle.h>

#include <fmt/format.h>

namespace hpgoal::reading
{
namespace
{
/// The elements around a circle, for one mesh after another if Gmsh fails or too many cells fold.
constexpr std::array elements_per_circle{4, 6, 9, 14, 20, 32, 48};
/// Where a few cells fold, Gmsh gets this many more tries with smaller cells there, by this factor.
constexpr int    most_local_tries = 3;
constexpr double local_shrinking  = 0.55;
/// Those few are at most this share of all cells.
constexpr double few_cells = 0.03;
/// Gmsh judges a cell by the size at its centre, and so may overlook a spot whose sizes grow fast. These are tried in
/// turn.
constexpr std::array growths_from_small_parts{0.8, 0.55, 0.35};
/// Around the bent edges of a cell.
FineSpot spot_at(const DraftMesh &mesh, const DraftMesh::Nodes &nodes)
{
  FineSpot spot;
  double   most_bent = -1;
  for (const auto &[a, b] : tetrahedron_edges)
    {
      const DraftMesh::Edge *edge = mesh.edge(nodes[a], nodes[b]);
      const double           height =
          edge != nullptr && (edge->curve != 0 || edge->surface != 0) ? norm(edge->bend(0.5, 0.5)) : 0;
      const Point<3> &from = mesh.raw.nodes[nodes[a]], &to = mesh.raw.nodes[nodes[b]];
      if (height > most_bent)
        std::tie(most_bent, spot) =
            std::pair(height, FineSpot{0.5 * (from + to), norm(to - from) / 2, local_shrinking * norm(to - from)});
    }
  return spot;
}

/// Nothing if Gmsh fails. Adds the spots that small parts need to the sizes.
std::optional<RawMesh> straight_mesh(const GeoModel &model, CadParts &parts, Sizes &sizes)
{
  // Every face of a CAD file is a group. The small ones that curve only a little are mostly the corners of fillets.
  const auto counts = [&](int surface) {
    return !model.is_from_cad_file() || parts.surface(surface).is_flat() || sizes.limits.contains({2, surface});
  };
  for (std::size_t tries = 0; model.generate(sizes).empty(); ++tries)
    {
      RawMesh raw = model.mesh();
      if (model.has_own_mesh() || !raw.has_only_tetrahedra() || tries == growths_from_small_parts.size())
        return raw;
      const std::vector<FineSpot> spots = spots_at_small_parts(raw, counts, growths_from_small_parts[tries]);
      if (spots.empty())
        return raw;
      sizes.spots.insert(sizes.spots.end(), spots.begin(), spots.end());
    }
  return std::nullopt;
}

struct Attempt
{
  /// Nothing if the mesh is of no use.
  std::optional<FittedCells> fitted;
  /// Where smaller cells are wanted. Without any, and without cells, they are wanted everywhere.
  std::vector<FineSpot> spots;
};

Attempt bend_and_untangle(const GeoModel &model, CadParts &parts, RawMesh straight, double accuracy)
{
  report_progress("bending and untangling the cells");
  DraftMesh mesh(std::move(straight), parts, model.copies());
  bend_edges_in_thin_walls(mesh);
  const double most_spots = std::max(10., few_cells * static_cast<double>(mesh.cells.size()));
  Attempt      attempt;
  const auto   given_up = [&] {
    return static_cast<double>(attempt.spots.size()) > most_spots ? Attempt() : Attempt{.spots = attempt.spots};
  };

  bool is_folded = false;
  for (const unsigned c : untangle(mesh))
    {
      attempt.spots.push_back(spot_at(mesh, mesh.cells[c].nodes));
      is_folded = is_folded || distortion_of(mesh, mesh.cells[c].nodes) < -bad_distortion;
    }
  if (is_folded)
    return given_up();
  FittedCells fitted = fit_to_shape(mesh, accuracy);
  for (const ShapedTetrahedron &cell : fitted.cells)
    if (!cell.is_valid())
      {
        attempt.spots.push_back(spot_at(mesh, cell.nodes));
        is_folded = true;
      }
  if (is_folded)
    return given_up();
  if (!find_wrong_measure(fitted.raw, fitted.cells, model.parts()).empty())
    return {};
  attempt.fitted = std::move(fitted);
  return attempt;
}
} // namespace

std::optional<CoarseMesh<3>> coarsest_tetrahedra(const GeoModel &model, double accuracy)
{
  CadParts parts;
  Attempt  best;
  // The first degree is mostly 2, which has a node in the middle of each edge. A field would lose its hold, though, if
  // its sizes grew twice as fast.
  double factor = model.has_size_field() ? 1 : 2;
  for (std::size_t round = 0; round < elements_per_circle.size() && !best.fitted; ++round)
    {
      Sizes sizes              = sizes_for_turns(model, parts, elements_per_circle[round]);
      sizes.factor             = factor;
      sizes.allows_single_arcs = round == 0;
      for (int tries = 0; tries <= most_local_tries; ++tries)
        {
          report_progress(fmt::format("Gmsh is meshing with {} or more edges around a circle", sizes.per_circle));
          std::optional<RawMesh> raw = straight_mesh(model, parts, sizes);
          if (!raw)
            break;
          if (!raw->has_only_tetrahedra())
            return std::nullopt;
          Attempt attempt = bend_and_untangle(model, parts, std::move(*raw), accuracy);
          sizes.spots.insert(sizes.spots.end(), attempt.spots.begin(), attempt.spots.end());
          // A cusp stays pinched however fine the mesh is.
          const bool is_better = !best.fitted || attempt.spots.size() < best.spots.size();
          const bool is_done   = attempt.spots.empty() || !is_better;
          if (is_better && attempt.fitted)
            best = std::move(attempt);
          if (is_done || model.has_own_mesh())
            break;
        }
      if (model.has_own_mesh())
        break;
      // Flat faces too may need smaller cells, where they bound a thin gap.
      factor /= round > 0 ? 1.5 : 1;
    }
  if (!best.fitted)
    return std::nullopt;
  CoarseMesh<3> mesh  = assemble_tetrahedra(best.fitted->raw, std::move(best.fitted->cells), Source::model);
  mesh.may_fit_closer = best.fitted->is_accurate;
  return mesh;
}
} // namespace hpgoal::reading
