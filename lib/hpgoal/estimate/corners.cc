#include <hpgoal/estimate/corners.h>
#include <hpgoal/geometry/adjacency.h>
#include <hpgoal/problem/matrix_law.h>

#include <algorithm>
#include <numbers>

namespace hpgoal
{
namespace
{
// A solution and an adjoint that both behave as r^lambda give the exponent 4 lambda.

/// Where lambda is a whole number, data that does not fit leaves r^2 log r. Stronger terms show in the coefficients.
constexpr double exponent_of_logarithm = 8;
/// Where a source on faces ends, bends or changes, it leaves r log r.
constexpr double exponent_at_film = 4;
/// A lambda this close to a whole number counts as one.
constexpr double whole_within = 0.011;
/// Where a law that depends on the solution meets another, their ratio is not known. This lambda is a bit less than
/// that of a square inclusion.
constexpr double lambda_of_unknown_ratio = 0.6;

/// Of a formula in C++ nothing is known.
bool may_jump_in_space(const Function &law)
{
  return law.depends_on_position() && (!law->switches().empty() || !law->enclose(Intervals{}));
}

bool is_whole(double lambda)
{
  return lambda > 0.5 && std::abs(lambda - std::round(lambda)) < whole_within;
}

bool is_flat(const Sector &sector)
{
  return std::abs(sector.angle - std::numbers::pi) < angle_tolerance;
}

template <int dim>
class FanAnalysis
{
public:
  FanAnalysis(const Fan &of, const CoarseMesh<dim> &coarse, const BoundProblem &bound)
      : fan(of), mesh(coarse), problem(bound), first_law(law_of(fan.wedges.front())),
        is_one_law(
            std::ranges::all_of(fan.wedges, [&](const Wedge &each) { return are_same(law_of(each), first_law); })),
        is_uniform(is_one_law && !may_jump_in_space(first_law))
  {
  }

  CornerStrength strength() const
  {
    CornerStrength found = fan.sides ? of_open_fan(*fan.sides) : of_closed_fan();
    if (has_rough_film() || has_corner_of_flux_source())
      found.exponent = std::min(found.exponent, exponent_at_film);
    return found;
  }

private:
  CornerStrength of_closed_fan() const
  {
    double sign      = 1;
    bool   is_joined = false;
    for (const unsigned label : fan.crossed)
      {
        is_joined = is_joined || mesh.domain.is_periodic(label);
        sign *= mesh.domain.role_of(label) == FaceRole::antiperiodic ? -1 : 1;
      }
    if (is_uniform && !is_joined)
      return {};

    // Around the axis of a periodic sector, or under matrices, the angles need not add up to a full turn.
    const std::vector<Sector> sectors = find_sectors();
    const double              lambda  = least_exponent(sectors, std::nullopt, sign);
    if (sectors.size() == 1 ? is_whole(lambda)
                            : sectors.size() == 2 && sign > 0 && std::ranges::all_of(sectors, is_flat))
      return {};
    return with_allowances(lambda);
  }

  CornerStrength of_open_fan(const std::array<unsigned, 2> &sides) const
  {
    if (std::ranges::any_of(sides, [&](unsigned label) { return mesh.domain.role_of(label) == FaceRole::infinity; }))
      return {};
    const BoundProblem::Condition &first = problem.conditions[sides[0]], &last = problem.conditions[sides[1]];
    const std::vector<Sector>      sectors = find_sectors();
    CornerStrength found = with_allowances(least_exponent(sectors, SectorEnds{bool(first.value), bool(last.value)}));

    // Where the value jumps, the solution behaves as r^0.
    if (first.value && last.value && !are_same(first.value, last.value))
      found.exponent = 2 * feared(found.lambda);
    else if (sectors.size() == 1 && is_flat(sectors[0]) && bool(first.value) == bool(last.value))
      found.exponent = are_same(first.flux, last.flux) && are_same(first.conductance, last.conductance)
                           ? INFINITY
                           : 4 * feared(found.lambda);
    return found;
  }

  double feared(double lambda) const
  {
    const bool is_ratio_unknown = !is_one_law && std::ranges::any_of(fan.wedges, [&](const Wedge &each) {
      return law_of(each).depends_on_state();
    });
    return is_ratio_unknown ? std::min(lambda, lambda_of_unknown_ratio) : lambda;
  }

  CornerStrength with_allowances(double lambda) const
  {
    return {is_whole(feared(lambda)) ? exponent_of_logarithm : 4 * feared(lambda), lambda};
  }

  bool has_rough_film() const
  {
    const auto film_on = [&](unsigned label) { return problem.conditions[label].flux_on(2); };
    if (std::ranges::none_of(fan.crossed, [&](unsigned label) { return bool(film_on(label)); }))
      return false;

    // The angles between the faces of the film. It is smooth if it runs straight on, or meets the boundary squarely.
    std::vector<Function> films;
    std::vector<double>   angles{0};
    for (std::size_t k = 0; k < fan.wedges.size(); ++k)
      {
        angles.back() += sector_of(mesh, 1., fan.wedges[k]).angle;
        if (k + 1 < fan.wedges.size() || !fan.sides)
          if (const Function film = film_on(label_between(fan.wedges[k], fan.wedges[(k + 1) % fan.wedges.size()])))
            {
              films.push_back(film);
              angles.push_back(0);
            }
      }
    if (fan.sides)
      return films.size() != 1 || !is_flat({2 * angles[0]}) || !is_flat({2 * angles[1]});
    return films.size() != 2 || !are_same(films[0], films[1]) || !is_flat({angles[1]});
  }

  /// Where the flux source jumps, as at the side of a magnet, it acts as a film. That is smooth if it runs straight on.
  bool has_corner_of_flux_source() const
  {
    const auto source_in = [&](std::size_t k) -> const std::vector<Function> & {
      return problem.materials[mesh.cells[fan.wedges[k % fan.wedges.size()].cell].label].flux_source;
    };
    std::vector<std::size_t> jumps;
    for (std::size_t k = 0; k + (fan.sides ? 1 : 0) < fan.wedges.size(); ++k)
      if (!std::ranges::equal(source_in(k), source_in(k + 1), are_same))
        jumps.push_back(k + 1);
    if (fan.sides || jumps.size() != 2)
      return !jumps.empty();
    double angle = 0;
    for (std::size_t k = jumps[0]; k < jumps[1]; ++k)
      angle += sector_of(mesh, 1., fan.wedges[k]).angle;
    return !is_flat({angle});
  }

  unsigned label_between(const Wedge &a, const Wedge &b) const
  {
    for (int f = 0; f < 2 * dim; ++f)
      for (int g = 0; g < 2 * dim; ++g)
        if (mesh.has_face(f) && mesh.has_face(g) &&
            face_key<dim>(mesh.cells[a.cell], f) == face_key<dim>(mesh.cells[b.cell], g))
          return mesh.cells[a.cell].face_labels[f];
    return 0;
  }

  /// Neighbours of the same diffusion make one sector.
  std::vector<Sector> find_sectors() const
  {
    const auto are_alike = [](const Sector &a, const Sector &b) {
      return std::abs(a.diffusion - b.diffusion) <= same_diffusion_within * a.diffusion;
    };
    const Function      one = 1.;
    std::vector<Sector> sectors;
    for (const Wedge &wedge : fan.wedges)
      if (const Sector own = sector_of(mesh, is_uniform && !is_matrix(first_law) ? one : law_of(wedge), wedge);
          !sectors.empty() && are_alike(own, sectors.back()))
        sectors.back().angle += own.angle;
      else
        sectors.push_back(own);
    if (!fan.sides && sectors.size() > 1 && are_alike(sectors.front(), sectors.back()))
      {
        sectors.front().angle += sectors.back().angle;
        sectors.pop_back();
      }
    return sectors;
  }

  const Function &law_of(const Wedge &wedge) const { return problem.materials[mesh.cells[wedge.cell].label].diffusion; }

  const Fan             &fan;
  const CoarseMesh<dim> &mesh;
  const BoundProblem    &problem;
  const Function        &first_law;
  const bool             is_one_law, is_uniform;
};

template <int dim>
CornerExponents exponents_of_corners(const CoarseMesh<dim> &coarse, const BoundProblem &problem,
                                     const std::vector<bool> &wanted_vertices)
{
  CornerExponents singular;
  for_each_fan<dim>(coarse, problem, wanted_vertices, [&](const CornerEnds &ends, const Fan &fan) {
    if (const double exponent = strength_of(fan, coarse, problem).exponent; !std::isinf(exponent))
      {
        double &least = singular.try_emplace(ends, exponent).first->second;
        least         = std::min(least, exponent);
      }
  });
  return singular;
}

/// A tetrahedron may lie along a singular edge although it has only one vertex on it.
template <int dim>
Vector exponents_at_vertices(const Mesh<dim> &mesh, const CornerExponents &edges)
{
  Vector at_vertices = Vector::Constant(std::ssize(mesh.coarse().vertices), INFINITY);
  for (const auto &[ends, exponent] : edges)
    for (const unsigned vertex : {ends.first, ends.second})
      at_vertices[vertex] = std::min(at_vertices[vertex], exponent);
  Vector exponents(mesh.n_owned());
  for (int cell = 0; cell < mesh.n_owned(); ++cell)
    exponents[cell] = at_vertices(mesh.vertices(cell)).minCoeff();
  return exponents;
}
} // namespace

template <int dim>
CornerStrength strength_of(const Fan &fan, const CoarseMesh<dim> &coarse, const BoundProblem &problem)
{
  return FanAnalysis<dim>(fan, coarse, problem).strength();
}

template <int dim>
CornerExponents singular_corners(const CoarseMesh<dim> &coarse, const BoundProblem &problem)
{
  return exponents_of_corners(coarse, problem, {});
}

template <int dim>
Vector corner_exponents(const Mesh<dim> &mesh, const BoundProblem &problem)
{
  const CoarseMesh<dim> &coarse = mesh.coarse();
  if (mesh.has_tetrahedra())
    return exponents_at_vertices(mesh, singular_corners(coarse, problem));

  // Every rank has all coarse cells, but looks only at the corners that its own cells touch.
  const std::vector<std::array<int, 2>>   pairs = pairs_of_faces<dim>(coarse.simplices);
  std::vector<std::pair<int, CornerEnds>> touched;
  std::vector<bool>                       is_near(coarse.vertices.size());
  for (int cell = 0; cell < mesh.n_owned(); ++cell)
    {
      const CellAddress<dim> address = mesh.address(cell);
      for (const std::array<int, 2> &faces : pairs)
        if (address.touches_coarse_face(faces[0]) && address.touches_coarse_face(faces[1]))
          is_near[touched.emplace_back(cell, ends_of(coarse, {address.coarse_cell, faces})).second.first] = true;
    }

  const CornerExponents singular  = exponents_of_corners(coarse, problem, is_near);
  Vector                exponents = Vector::Constant(mesh.n_owned(), INFINITY);
  for (const auto &[cell, ends] : touched)
    if (const auto found = singular.find(ends); found != singular.end())
      exponents[cell] = std::min(exponents[cell], found->second);
  return exponents;
}

template CornerStrength  strength_of(const Fan &, const CoarseMesh<2> &, const BoundProblem &);
template CornerStrength  strength_of(const Fan &, const CoarseMesh<3> &, const BoundProblem &);
template CornerExponents singular_corners(const CoarseMesh<3> &, const BoundProblem &);
template Vector          corner_exponents(const Mesh<2> &, const BoundProblem &);
template Vector          corner_exponents(const Mesh<3> &, const BoundProblem &);
} // namespace hpgoal
