#include <hpgoal/geometry/assembly/arrange.h>
#include <hpgoal/geometry/binding/binder.h>
#include <hpgoal/geometry/measures.h>

#include <fmt/format.h>
#include <hpgoal/base/place.h>
#include <hpgoal/geometry/point.h>

namespace hpgoal
{
namespace
{
/// A floating conductor that touches another value has that value, and no total flux of its own.
template <int dim>
void refuse_short_circuits(const Binder<dim> &binder)
{
  std::map<unsigned, unsigned>                labels_at_vertices;
  const std::vector<BoundProblem::Condition> &conditions = binder.bound.conditions;
  for (unsigned c = 0; c < binder.mesh.cells.size() && !binder.bound.total_fluxes.empty(); ++c)
    for (int f = 0; f < 2 * dim; ++f)
      if (const auto &cell = binder.mesh.cells[c];
          binder.mesh.has_face(f) && conditions[cell.face_labels[f]].value &&
          (conditions[cell.face_labels[f]].is_inside || !binder.adjacency.beyond({c, f})))
        for (const int v : corners_on<dim>(f))
          if (const unsigned label = cell.face_labels[f],
              other                = labels_at_vertices.try_emplace(cell.vertices[v], label).first->second;
              conditions[other].floating != conditions[label].floating)
            throw InputError(binder.bound.location,
                             fmt::format("The floating conductor {} touches another value at {}. Leave a gap, or give "
                                         "both the same condition.",
                                         binder.boundaries.describe(conditions[label].floating ? label : other),
                                         place_text(cell.corner(v), binder.bound.diameter)));
}

/// Whether the sides of a pair have different radii, so that a vector potential C / r is not periodic.
template <int dim>
bool joins_two_radii(const BoundProblem::PeriodicPair &pair, const Binder<dim> &binder)
{
  std::array<Bounds<dim>, 2> sides;
  for (const auto &[c, f] : binder.adjacency.outer_faces)
    for (const int v : corners_on<dim>(f))
      if (const unsigned label = binder.mesh.cells[c].face_labels[f]; pair.first[label] || pair.second[label])
        sides[pair.first[label] ? 0 : 1].add(binder.mesh.cells[c].corner(v));
  return std::abs(sides[0].lower[0] - sides[1].lower[0]) + std::abs(sides[0].upper[0] - sides[1].upper[0]) >
         1e-4 * binder.bound.diameter;
}
} // namespace

template <int dim>
void Binder<dim>::find_floating_parts()
{
  refuse_short_circuits(*this);

  // The cells come first. Then there is an item for each periodic pair and each floating conductor, and one for all
  // that fixes the level.
  const auto n_cells = static_cast<unsigned>(mesh.cells.size());
  const auto anchor  = static_cast<unsigned>(n_cells + bound.periodic_pairs.size() + bound.total_fluxes.size());
  reading::SignedClasses parts(anchor + 1);
  bool                   is_any_fixed = false;
  const auto             fix          = [&](unsigned cell) { is_any_fixed = parts.join(cell, anchor); };

  const bool vanishes_far_away = dim == 3 || mesh.domain.is_axisymmetric;
  for (unsigned c = 0; c < n_cells; ++c)
    {
      if (depends_on(bound.materials[mesh.cells[c].label].reaction, Variable::u))
        fix(c);
      for (int f = 0; f < 2 * dim; ++f)
        {
          if (!mesh.has_face(f))
            continue;
          const unsigned                  label     = mesh.cells[c].face_labels[f];
          const BoundProblem::Condition  &condition = bound.conditions[label];
          const std::optional<CoarseFace> other     = adjacency.beyond({c, f});
          if (other && !(condition.is_contact() && !unless_zero(condition.conductance)))
            parts.join(c, other->cell);
          if ((!other || condition.is_inside) && condition.floating)
            parts.join(c, anchor - 1 - *condition.floating);
          else if ((!other || condition.is_inside) &&
                   (condition.value || depends_on(condition.flux, Variable::u) ||
                    (condition.is_open && vanishes_far_away) ||
                    (mesh.domain.is_azimuthal && mesh.domain.role_of(label) == FaceRole::axis)))
            fix(c);
          for (unsigned k = 0; k < bound.periodic_pairs.size() && condition.is_periodic; ++k)
            if (const BoundProblem::PeriodicPair &pair = bound.periodic_pairs[k];
                pair.first[label] || pair.second[label])
              {
                parts.join(c, n_cells + k);
                if (pair.is_antiperiodic || (mesh.domain.is_azimuthal && joins_two_radii(pair, *this)))
                  fix(c);
              }
        }
    }

  // A part that floats beside others has most likely been drawn apart from them by mistake.
  const unsigned main_part = parts.find(is_any_fixed ? anchor : 0).first;
  for (unsigned c = 0; c < n_cells; ++c)
    if (parts.find(c).first != main_part)
      throw InputError(bound.location,
                       fmt::format("u is known only up to a constant in the separate part of {} at ({:.6g}). Give a "
                                   "boundary a Value or a Flux that depends on u, or add a Reaction.",
                                   mesh.name, fmt::join(mesh.cells[c].corner(0), ", ")));
  if (is_any_fixed && problem.level)
    throw InputError(problem.level->location,
                     fmt::format("The value at the point ({:.6g}) can only set the level of u, but other conditions "
                                 "fix that. Remove it, or give it to a small circle. For a ground at infinity, draw no "
                                 "external region and set \"Open = true\" on the rim.",
                                 fmt::join(problem.level->at, ", ")));
  if (is_any_fixed)
    return;
  if (mesh.domain.is_azimuthal)
    throw InputError(bound.location, "The flux r A is known only up to a constant, since the model does not reach the "
                                     "axis. Give a boundary a Value.");

  double volume = 0;
  for (const typename CoarseMesh<dim>::Cell &cell : mesh.cells)
    volume += extent_of(cell.map).size_in_space(mesh.domain.is_axisymmetric);
  bound.floating_volume = volume;
  bound.level           = problem.level;
  if (bound.level && (std::ssize(bound.level->at) != dim || bound.has_convection()))
    throw InputError(
        bound.level->location,
        "A point that sets the level needs a coordinate for each dimension, and a problem with no Velocity.");
}

template void Binder<2>::find_floating_parts();
template void Binder<3>::find_floating_parts();
} // namespace hpgoal
