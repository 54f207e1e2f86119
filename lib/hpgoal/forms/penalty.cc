#include <hpgoal/base/phases.h>
#include <hpgoal/forms/penalty.h>
#include <hpgoal/problem/matrix_law.h>
#include <hpgoal/space/field.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// A cell's bound leaves room for |grad u| to change by these factors, so that it rarely has to be raised.
constexpr std::array<double, 3> with_room{1, 0.5, 2};
constexpr std::array<double, 1> without_room{1};
/// That room may raise the bound by at most this factor. An exponential law would otherwise get a penalty that drowns
/// the rest of the matrix.
constexpr double most_room = 100;
/// Where the slope varies within a cell, a small slope inside cannot control the flux through a face with a large one,
/// so the penalty must. The bound is at least highest * min(this, highest / (2 lowest)).
constexpr double most_for_contrast = 8;
/// Where a law vanishes, the bound is this share of the region's largest slope, which keeps the matrix regular.
constexpr double least_share_of_region = 1e-6;
/// The penalty is over four times what stability needs, so a slope may exceed its bound by this factor.
constexpr double tolerated_excess = 2;
/// When the bounds are raised, a cell keeps its old one, but at most this many times what it now needs. Keeping it
/// prevents cycles, and the cap forgets a poor first guess.
constexpr double most_kept = 10;

/// A diffusion such as 1 / x counts as infinite on a boundary face where it is this many times its largest value in the
/// cell.
constexpr double blow_up = 1e4;
/// No flux can be evaluated on such a face. A penalty this many times the usual one imposes its value to round-off
/// alone.
constexpr double penalty_without_flux = 1e14;

bool blows_up(const Function &law, const Points &face, const Points &cell)
{
  if (!law.depends_on_position())
    return false;
  const auto largest = [&](const Points &points) {
    // Both sets of points get the same state, so that only the position counts.
    const State   state(points.x, Columns::Ones(points.size(), 1 + points.dim()));
    Column        values(points.size());
    const Request request{values.data()};
    law->evaluate(state.batch(), {&request, 1});
    return values.abs().maxCoeff();
  };
  return largest(face) > blow_up * largest(cell);
}

/// One that depends on the solution need only be definite there, but must be symmetric anywhere.
void check_definite(const Function &law, const State &state)
{
  Index point = 0;
  if (!(least_eigenvalues(law, state).minCoeff(&point) > 0) && !law.depends_on_state())
    throw InputError(law.location(), describe_indefinite(law, state, point));
}

/// Makes the constant about as stiff as the slowest other mode. A far larger or smaller alpha would cost digits.
double factor_of_mean(const Discretization &on, const Vector &slopes, const Communicator &communicator)
{
  constexpr double      slowest_mode = 10;
  std::array<double, 2> sums{};
  for (const Points &cell : on.integration.cells)
    if (slopes[cell.cell] > 0 && cell.label < on.problem->n_drawn_labels)
      sums = {sums[0] + cell.weights.sum() * std::log(slopes[cell.cell]), sums[1] + cell.weights.sum()};
  sum_in_place(sums, communicator);
  return slowest_mode * (sums[1] > 0 ? std::exp(sums[0] / sums[1]) : 1) /
         (std::pow(on.problem->diameter, 2) * on.problem->floating_volume.value_or(1));
}

/// For the owned and the ghost cells. No ghost cell is watched.
std::vector<bool> watched_cells(const Discretization &on, const BlockLayout &layout, Penalty::Watch watch)
{
  std::vector<bool> is_watched(layout.n_cells(), watch == Penalty::Watch::all_cells || layout.continuous() == nullptr);
  for (const FacePoints &face : on.integration.faces)
    if (face.n_sides == 1 ? bool(on.condition(face).value) : !face.is_continuous)
      for (int s = 0; s < face.n_sides; ++s)
        is_watched[face.sides[s].cell] = true;
  std::fill(is_watched.begin() + layout.n_owned_cells(), is_watched.end(), false);
  return is_watched;
}

/// For each owned cell, the extremes of the slope of the flux over the points of the cell and its faces. The slope is
/// the spectral radius of the tangent A: max(|mu|, |mu + s dmu/ds|) with s = |grad u|.
struct Slopes
{
  /// Evaluates the law at s times each of `gradient_factors`, and skips values that are not finite.
  Slopes(const Discretization &on, const BlockLayout &layout, const Vector &u, std::span<const double> gradient_factors,
         Penalty::Watch watch = Penalty::Watch::all_cells)
      : lowest(Vector::Constant(layout.n_owned_cells(), INFINITY)), highest(Vector::Zero(lowest.size())),
        highest_with_room(highest)
  {
    const Field             field(layout, u);
    const std::vector<bool> is_watched = watched_cells(on, layout, watch);
    const auto              visit      = [&](const Points &points) {
      const Function &law = on.material(points).diffusion;
      if (!is_watched[points.cell] || (points.face >= 0 && law.constant()))
        return;
      const State state = law.depends_on_state() ? field.state(points)
                                                                   : State(points.x, Columns::Zero(points.size(), 1 + points.dim()));
      if (is_matrix(law) && !law.constant() && points.face < 0)
        check_definite(law, state);
      for (const double gradient_factor : law->depends_on(Variable::s) ? gradient_factors : gradient_factors.first(1))
        add(law, state, gradient_factor, points.cell);
    };
    layout.communicator().together([&] {
      for (const Points &cell : on.integration.cells)
        visit(cell);
      for (const FacePoints &face : on.integration.faces)
        if (face.n_sides == 1 &&
            blows_up(on.material(face.sides[0]).diffusion, face.sides[0], on.integration.cells[face.sides[0].cell]))
          singular_faces.emplace(face.sides[0].cell, face.sides[0].face);
        else
          for (int s = 0; s < face.n_sides; ++s)
            visit(face.sides[s]);
    });
  }

  void add(const Function &law, const State &state, double gradient_factor, int cell)
  {
    const Column s = gradient_factor * state.s;
    Column       mu(s.size()), by_s = Column::Zero(s.size());
    Batch        batch = state.batch();
    batch[Variable::s] = s.data();
    const std::array<Request, 2> requests{{{mu.data()}, {by_s.data(), Variable::s}}};
    law->evaluate(batch, {requests.data(), law->depends_on(Variable::s) ? 2U : 1U});

    for (Index q = 0; q < s.size(); ++q)
      {
        if (mu[q] < 0 && !law.depends_on_state() && !is_matrix(law))
          throw InputError(law.location(), fmt::format("The Diffusion is negative, {:.6g}, at x = {:.6g}, y = {:.6g}. "
                                                       "The equation is -div(mu grad u - F) + b . grad u + c = f.",
                                                       mu[q], (*state.x)(q, 0), (*state.x)(q, 1)));
        const double slope = std::max(std::abs(mu[q]), s[q] > 0 ? std::abs(mu[q] + s[q] * by_s[q]) : 0);
        if (!std::isfinite(slope))
          continue;
        highest_with_room[cell] = std::max(highest_with_room[cell], slope);
        if (gradient_factor == 1)
          {
            highest[cell] = std::max(highest[cell], slope);
            lowest[cell]  = std::min(lowest[cell], slope);
          }
      }
  }

  /// The first two are at u itself, and the last is the highest over all `gradient_factors`.
  Vector lowest, highest, highest_with_room;
  /// Left out of those.
  std::set<std::pair<int, int>> singular_faces;
};

} // namespace

Penalty::Penalty(const Discretization &discretization, const BlockLayout &layout, const Vector &u)
{
  const PhaseTimer             timer(Phase::set_up);
  const Slopes                 found(discretization, layout, u, with_room);
  const std::vector<Material> &materials = discretization.problem->materials;

  std::vector<double> steepest(materials.size(), -1);
  for (const Points &cell : discretization.integration.cells)
    steepest[cell.label] = std::max(steepest[cell.label], found.highest[cell.cell]);
  max_in_place(steepest, layout.communicator());
  for (std::size_t label = 0; label < materials.size(); ++label)
    degenerate = degenerate || (steepest[label] == 0 && materials[label].diffusion.depends_on_state());

  singular_faces = found.singular_faces;
  bounds         = found.highest_with_room;
  for (const Points &cell : discretization.integration.cells)
    {
      const int    c       = cell.cell;
      const double highest = found.highest[c];
      if (highest > 0)
        bounds[c] = std::max(std::min(bounds[c], most_room * highest),
                             highest * std::min(most_for_contrast, 0.5 * highest / found.lowest[c]));
      if (materials[cell.label].diffusion.depends_on_state())
        bounds[c] = std::max(bounds[c], least_share_of_region * steepest[cell.label]);
    }
  bounds = layout.cells().with_ghosts(bounds);
  slopes = layout.cells().with_ghosts(found.highest);
  if (discretization.problem->floating_volume)
    mean_factor = factor_of_mean(discretization, slopes, layout.communicator());
}

bool Penalty::raise_for(const Discretization &discretization, const BlockLayout &layout, const Vector &u, Watch watch)
{
  if (discretization.problem->has_linear_laws())
    return false;
  const PhaseTimer timer(Phase::set_up);
  const Vector     now = Slopes(discretization, layout, u, without_room, watch).highest;

  if (!mpi::logical_or((now.array() > tolerated_excess * bounds.head(now.size()).array()).any(), layout.communicator()))
    return false;
  const Vector before = bounds;
  *this               = Penalty(discretization, layout, u);
  bounds              = bounds.cwiseMax(before.cwiseMin(most_kept * bounds));
  return true;
}

// With t = bound * trace constant on each side, the average has the weights t_1 / (t_0 + t_1) and t_0 / (t_0 + t_1),
// and gamma = 2 dim t_0 t_1 / (t_0 + t_1). The softer side counts for more, which makes this harmonic mean enough.
Penalty::OnFace Penalty::on(const FacePoints &face) const
{
  const double factor = 2 * face.sides[0].dim();
  const double first  = bounds[face.sides[0].cell] * face.trace_constants[0];
  if (face.n_sides == 1 && singular_faces.contains({face.sides[0].cell, face.sides[0].face}))
    return {{0, 0}, penalty_without_flux * factor * first};
  if (face.n_sides == 1)
    return {{1, 0}, factor * first};

  const double second = bounds[face.sides[1].cell] * face.trace_constants[1];
  const double weight = first + second > 0 ? second / (first + second) : 0.5;
  return {{weight, first + second > 0 ? first / (first + second) : 0.5}, factor * first * weight};
}

double typical_slope(const Discretization &discretization, const BlockLayout &layout, const Vector &u)
{
  const Vector          highest = Slopes(discretization, layout, u, without_room).highest;
  std::array<double, 2> sums{};
  for (const Points &cell : discretization.integration.cells)
    if (highest[cell.cell] > 0 && discretization.material(cell).diffusion.depends_on_state())
      sums = {sums[0] + std::log(highest[cell.cell]), sums[1] + 1};
  sum_in_place(sums, layout.communicator());
  return sums[1] > 0 ? std::exp(sums[0] / sums[1]) : 0;
}
} // namespace hpgoal
