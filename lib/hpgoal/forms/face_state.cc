#include <hpgoal/forms/face_state.h>

namespace hpgoal
{
FaceState::FaceState(const Discretization &discretization, const Penalty &penalties, const Field &u, std::size_t index)
    : points(discretization.integration.faces[index]), data(discretization.faces[index]),
      flux(discretization.condition(points).flux_on(points.n_sides)), conductance(discretization.conductance(points)),
      penalty(penalties.on(points))
{
  sides.reserve(points.n_sides);
  for (int s = 0; s < points.n_sides; ++s)
    sides.push_back(u.state(points.sides[s]));
  if (points.n_sides == 2 && !points.is_continuous)
    jump = sides[0].jet.col(0) - points.sign * sides[1].jet.col(0);
  else if (data.value.size() > 0)
    {
      const std::optional<unsigned> floating = discretization.condition(points).floating;
      value = floating ? Column::Constant(data.value.size(), u.floating_values.at(*floating)) : data.value;
      jump  = sides[0].jet.col(0) - value;
    }
  if (jump.size() == 0 || conductance)
    return;

  gamma = Column::Constant(jump.size(), penalty.gamma);
  for (int s = 0; s < points.n_sides; ++s)
    if (const Column &steepening = points.sides[s].steepening; steepening.size() > 0)
      gamma += penalty.gamma * (points.n_sides == 1 ? 1 : penalty.weights[s]) * (steepening - 1);
}

State FaceState::middle() const
{
  return {points.sides[0].x, (sides[0].jet + sides[1].jet) / 2, nullptr, points.sides[0].lattice()};
}

Column FaceState::inflow(int side) const
{
  return data.velocity[side].size() > 0 ? Column((-data.velocity[side]).max(0)) : Column::Zero(sides[side].size());
}

Column FaceState::outflow(int side) const
{
  return data.velocity[side].size() > 0 ? Column(data.velocity[side].max(0)) : Column::Zero(sides[side].size());
}
} // namespace hpgoal
