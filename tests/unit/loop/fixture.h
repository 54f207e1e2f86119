/// \file
/// A problem from the text of a file, on meshes that a test chooses.
#pragma once

#include <hpgoal/loop/level.h>

namespace hpgoal::test
{
template <int dim>
struct Fixture
{
  explicit Fixture(const std::string &text, const std::vector<std::string> &overrides = {},
                   const Communicator &communicator = Communicator());

  /// The coarse mesh, refined everywhere.
  Space<dim> uniform(int refinements, int degree) const;
  /// With two levels of hanging nodes, and degrees from 2 to 4.
  Space<dim> irregular() const;
  /// From the initial guess.
  Level<dim> solve(const Space<dim> &space) const;

  Communicator                           comm;
  Settings                               settings;
  Problem                                stated;
  std::shared_ptr<const CoarseMesh<dim>> coarse;
  std::shared_ptr<const BoundProblem>    problem;
};

/// mu = 1 + exp(-s^2) on the unit square, with the solution sin(x + 2 y) and the goals `volume` and `energy`.
extern const std::string smooth_problem;
/// Every kind of term, boundary condition and goal at once.
extern const std::string rich_problem;
/// The axis, a matrix, antiperiodic and open faces, a contact with no level fixed, a mean, maxima, floating conductors,
/// and the quantities of magnetics.
extern const std::vector<std::string> device_problems;
} // namespace hpgoal::test
