#include <hpgoal/geometry/assembly/assemble.h>
#include <hpgoal/geometry/assembly/recut.h>
#include <hpgoal/geometry/gmsh/bend.h>
#include <hpgoal/geometry/gmsh/cad_measures.h>
#include <hpgoal/geometry/gmsh/geo.h>
#include <hpgoal/geometry/gmsh/geo_model.h>
#include <hpgoal/geometry/isolate.h>
#include <hpgoal/geometry/tetrahedra/coarsest_mesh.h>

#include <fmt/format.h>

#include <utility>

namespace hpgoal::reading
{
namespace
{
/// That of an arc of about 60 degrees.
constexpr double max_bulge = 0.14;
/// A mesh that is not the drawn shape is made again, with up to this many times the points on curves.
constexpr int most_curve_factor = 8;

/// The Quality::worst below which an element is poor.
double poor_quality(int dim)
{
  return dim == 2 ? 0.15 : 0.04;
}

struct Candidate
{
  BentMesh mesh;
  /// For each element, the worst of its pieces.
  std::vector<Quality> qualities;
  /// Where a finer mesh would be better.
  std::vector<FineSpot> spots;
  bool                  is_valid = true;
  /// The number of cells, with a penalty for poor ones.
  double cost = 0;
};

FineSpot spot_at(const RawMesh &mesh, const Element &element)
{
  FineSpot spot;
  for (const unsigned node : element.nodes)
    spot.centre = spot.centre + (1. / element.nodes.size()) * mesh.nodes[node];
  for (const unsigned node : element.nodes)
    spot.radius = std::max(spot.radius, norm(mesh.nodes[node] - spot.centre));
  for (const CornerSet edge : topology(element.shape).edges)
    {
      const Key ends = key_of(element.nodes.data(), edge);
      spot.size =
          std::max(spot.size, norm(mesh.nodes[ends[0]] - mesh.nodes[ends[1]]) * (element.dim() == 2 ? 0.5 : 0.65));
    }
  return spot;
}

Quality quality_of_piece(const BentMesh &mesh, int dim, std::size_t piece)
{
  const Quality quality = quality_of(mesh.shapes[piece], dim);
  const bool    is_turned_over =
      mesh.shapes[piece].degree > 1 &&
      quality.is_mirrored !=
          quality_of(straight_shape(mesh.pieces, mesh.pieces.of_dim[dim][piece], dim), dim).is_mirrored;
  return is_turned_over ? Quality() : quality;
}

Candidate judge(RawMesh raw, bool always_split)
{
  const int       dim = raw.dim();
  Candidate       candidate{bend_to_model(std::move(raw), always_split, Accuracy::draft)};
  const BentMesh &mesh = candidate.mesh;
  candidate.qualities.assign(mesh.raw.elements.size(), {1});
  for (std::size_t c = 0; c < mesh.shapes.size(); ++c)
    {
      const Piece  &piece   = mesh.pieces.of_dim[dim][c];
      const Quality quality = quality_of_piece(mesh, dim, c);
      if (quality.worst < candidate.qualities[piece.element].worst)
        candidate.qualities[piece.element] = quality;
    }

  candidate.cost = static_cast<double>(mesh.shapes.size());
  for (std::size_t e = 0; e < mesh.raw.elements.size(); ++e)
    if (mesh.raw.elements[e].dim() == dim)
      {
        const double excess = std::max(poor_quality(dim) / std::max(candidate.qualities[e].worst, 1e-3),
                                       std::pow(mesh.bulges[e] / max_bulge, 4));
        candidate.is_valid &= candidate.qualities[e].is_valid();
        if (excess > 1)
          {
            candidate.cost += 20 * (excess - 1);
            candidate.spots.push_back(spot_at(mesh.raw, mesh.raw.elements[e]));
          }
      }
  return candidate;
}

/// Where the edges at a corner of a simplex are all bent onto one smooth surface, it is flat however fine the mesh is.
Candidate judge_and_recut(RawMesh raw)
{
  Candidate candidate = judge(raw, true);
  const int dim       = raw.dim();
  for (unsigned e = 0; e < candidate.qualities.size(); ++e)
    if (std::abs(candidate.qualities[e].worst) < poor_quality(dim) / 2 && candidate.mesh.bulges[e] > 0 &&
        std::ssize(raw.elements[e].nodes) == dim + 1)
      cut_at_centre(raw, e);
  if (raw.elements.size() == candidate.qualities.size())
    return candidate;
  Candidate recut = judge(std::move(raw), true);
  return std::pair(!recut.is_valid, recut.cost) < std::pair(!candidate.is_valid, candidate.cost) ? std::move(recut)
                                                                                                 : std::move(candidate);
}

/// No mesh follows the tip of a cone. Elements that bending would fold stay straight, and their errors say so.
BentMesh finish(RawMesh raw, bool always_split)
{
  report_progress("bending the cells onto the drawn shape");
  const int dim = raw.dim();
  BentMesh  mesh;
  for (const Accuracy accuracy : {Accuracy::draft, Accuracy::full})
    for (bool has_changed = true; std::exchange(has_changed, false);)
      {
        mesh = bend_to_model(raw, always_split, accuracy);
        for (std::size_t c = 0; c < mesh.shapes.size(); ++c)
          if (!quality_of_piece(mesh, dim, c).is_valid())
            has_changed |= !std::exchange(raw.elements[mesh.pieces.of_dim[dim][c].element].stays_straight, true);
      }
  return mesh;
}

double share_of_boxes(const RawMesh &mesh)
{
  const int dim     = mesh.dim();
  double    n_cells = 0, n_boxes = 0;
  for (const Element &element : mesh.elements)
    if (element.dim() == dim)
      {
        ++n_cells;
        n_boxes += !topology(element.shape).lexicographic.empty();
      }
  return n_boxes / n_cells;
}

RawMesh paired(RawMesh mesh)
{
  if (mesh.dim() == 2)
    pair_triangles(mesh);
  return mesh;
}

/// The mesh at the script's sizes times `factor`, if it consists of quadrilaterals or hexahedra.
std::optional<Candidate> boxes_at(const GeoModel &model, double factor)
{
  if (!model.generate({factor}).empty())
    return std::nullopt;
  RawMesh raw = paired(model.mesh());
  if (share_of_boxes(raw) < 1)
    return std::nullopt;
  return judge(std::move(raw), false);
}

/// The mesh at the script's own sizes, if it needs no split. `n_coarser` counts the elements at larger sizes.
std::optional<BentMesh> mesh_without_split(const GeoModel &model, std::size_t n_coarser)
{
  std::optional<Candidate> own = boxes_at(model, 1);
  if (!own)
    return std::nullopt;
  if (std::ranges::min(own->qualities, {}, &Quality::worst).worst > 1e-6)
    return finish(std::move(own->mesh.raw), false);
  if (own->mesh.raw.elements.size() != n_coarser || own->is_valid)
    return std::nullopt;

  // Sizes have no hold on a transfinite mesh. Where a curve bulges through its thin layers, only more points help.
  const double n_cells = static_cast<double>(own->mesh.shapes.size());
  for (double factor = 0.5; factor > 0.05 && n_cells < 2e4 * std::pow(factor, model.dim()); factor /= 2)
    if (std::optional<Candidate> finer = boxes_at(model, factor); finer && finer->is_valid)
      return finish(std::move(finer->mesh.raw), false);
  cut_concave_quadrilaterals(own->mesh.raw);
  return finish(std::move(own->mesh.raw), false);
}

/// The best of several meshes, with at least `curve_factor` times the usual number of elements on each curved edge.
BentMesh coarsest_good_mesh(const GeoModel &model, const std::filesystem::path &file, int curve_factor)
{
  // Splitting halves the lengths.
  Sizes                    sizes{.factor = 2, .curve_factor = curve_factor, .follows_knots = model.has_knots()};
  std::optional<Candidate> best;
  std::string              error;
  const int                max_attempts = model.has_own_mesh() ? 1 : model.dim() == 2 ? 14 : 7;
  for (int attempt = 0, failures = 0, in_vain = 0; attempt < max_attempts && failures < 4 && in_vain < 2; ++attempt)
    {
      report_progress(fmt::format("Gmsh is making mesh {} of at most {}", attempt + 1, max_attempts));
      std::string complaint = model.generate(sizes);
      // Structured meshes leave no room for more nodes.
      if (!complaint.empty() && std::exchange(sizes.follows_knots, false))
        complaint = model.generate(sizes);
      if (!complaint.empty())
        {
          // Coarse polygons can cross where their curves do not.
          error = complaint;
          if (++failures > 1)
            sizes.factor /= 2;
          sizes.curve_factor *= 2;
          continue;
        }
      RawMesh    raw           = model.mesh();
      const bool is_recombined = share_of_boxes(raw) > 0;
      raw                      = paired(std::move(raw));
      if (attempt == 0 && curve_factor == 1 && (is_recombined || share_of_boxes(raw) == 1))
        if (std::optional<BentMesh> mesh = mesh_without_split(model, raw.elements.size()))
          return std::move(*mesh);

      cut_concave_quadrilaterals(raw);
      Candidate candidate = judge_and_recut(std::move(raw));
      sizes.spots.insert(sizes.spots.end(), candidate.spots.begin(), candidate.spots.end());
      const bool is_done = candidate.spots.empty() || candidate.mesh.shapes.size() > (candidate.is_valid ? 2e4 : 2e5);
      ++in_vain;
      if (!best || !best->is_valid || (candidate.is_valid && candidate.cost < best->cost))
        {
          best    = std::move(candidate);
          in_vain = 0;
        }
      if (is_done)
        break;
    }
  if (!best)
    throw InputError({file.string()}, fmt::format("Gmsh cannot mesh the geometry: {}. Check that its loops are closed "
                                                  "and do not cross.",
                                                  error));
  return finish(std::move(best->mesh.raw), true);
}

/// Whether a split 2D mesh has elements that could not be bent. More points on the curves mostly cure that.
bool cuts_across_curve(const BentMesh &mesh)
{
  const auto n_cells = std::ranges::count(mesh.raw.elements, 2, &Element::dim);
  return mesh.raw.dim() == 2 && std::ssize(mesh.shapes) > n_cells &&
         std::ranges::any_of(mesh.raw.elements, &Element::stays_straight);
}

AnyCoarseMesh quadrilaterals_or_hexahedra(const GeoModel &model, const std::filesystem::path &file)
{
  BentMesh bent = coarsest_good_mesh(model, file, 1);
  // A closed curve that gets only two edges vanishes, for instance. More points on the curves cure that.
  int curve_factor = 2;
  for (;; curve_factor *= 2)
    {
      const std::string fault = find_wrong_measure(bent, model.parts());
      if (fault.empty())
        break;
      if (curve_factor > most_curve_factor || model.has_own_mesh())
        throw InputError(
            {file.string()},
            fmt::format("The mesh is not the shape that was drawn: {}. Check that its loops do not cross and "
                        "that each hole lies inside. Draw a curve with corners as one curve for each side.",
                        fault));
      bent = coarsest_good_mesh(model, file, curve_factor);
    }
  for (; curve_factor <= most_curve_factor && !model.has_own_mesh() && cuts_across_curve(bent); curve_factor *= 2)
    if (BentMesh finer = coarsest_good_mesh(model, file, curve_factor);
        !cuts_across_curve(finer) && find_wrong_measure(finer, model.parts()).empty())
      bent = std::move(finer);

  std::optional<AnyCoarseMesh> mesh = assemble(bent);
  if (!mesh)
    mesh = assemble(finish(std::move(bent.raw), true));
  return std::move(mesh.value());
}
} // namespace

AnyCoarseMesh mesh_geo(const MeshSource &source, const WantedCells &wanted)
{
  const GeoModel               model(source, wanted.copies);
  std::optional<AnyCoarseMesh> mesh;
  if (wanted.tetrahedra != Tetrahedra::split && model.dim() == 3)
    mesh = coarsest_tetrahedra(model, wanted.shape_accuracy);
  if (!mesh)
    mesh = quadrilaterals_or_hexahedra(model, source.file);
  std::visit(
      [&](auto &cells) {
        cells.scale(model.scaling_factor());
        cells.remarks = model.notes().remarks;
        model.notes().add_names(model.dim(), cells.regions);
        model.notes().add_names(model.dim() - 1, cells.boundaries);
      },
      *mesh);
  return std::move(*mesh);
}
} // namespace hpgoal::reading
