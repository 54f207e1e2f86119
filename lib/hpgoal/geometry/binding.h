/// \file
/// Internal. A problem with the names of its regions and boundaries resolved to the labels of a mesh.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>
#include <hpgoal/problem/magnetics/quantities.h>

namespace hpgoal
{
struct BoundProblem
{
  /// At most one of the functions is set. With none, the flux is zero.
  struct Condition
  {
    Function value, flux, conductance;
    /// Whether it also holds on interior faces.
    bool is_inside = false;
    bool is_open = false, is_periodic = false;
    /// Whether interior faces keep their jump and its terms in the continuous space, as a goal of their flux needs.
    bool keeps_jump = false;
    /// For the faces of a floating conductor, its index in `total_fluxes`. The value is then set, but means nothing.
    std::optional<unsigned> floating{};

    /// A value parts the cells on the two sides of an interior face, and a conductance lets u jump there.
    bool is_slit() const { return is_inside && value; }
    bool is_contact() const { return is_inside && conductance; }
    bool is_continuous() const { return !is_slit() && !is_contact() && !keeps_jump; }

    /// The flux, if it holds on a face with this many sides.
    Function flux_on(int n_sides) const { return n_sides == 1 || is_inside ? flux : Function(); }
  };

  /// Two sets of boundary labels whose faces are to be joined.
  struct PeriodicPair
  {
    std::vector<bool> first, second;
    bool              is_antiperiodic = false;
    /// As the user named them.
    Names first_names, second_names;
    /// If both have equally many names, the pairs of those, for when no single motion fits all.
    std::vector<PeriodicPair> name_by_name;
    bool                      may_scale = false;
  };

  /// A goal that is computed, and is no formula.
  struct Target
  {
    /// Use expression_in() for its expression.
    Goal goal;
    /// By region label, with the factor for the Depth or the mean.
    std::vector<Function> expressions;
    /// By region label, whether the goal is taken there. Empty unless it is taken over cells.
    std::vector<bool> in;
    /// By boundary label, likewise, for faces with one side and with two.
    std::vector<bool> on, on_interior;
    /// By region label, whether the faces of such cells count. Empty unless the goal is taken over faces.
    std::vector<bool> from;
    /// By boundary label, whether each side of a face counts for itself, with its own normal and flux. Otherwise the
    /// goal takes the average of both.
    std::vector<bool> by_sides;
    /// For a mean, the share by which the errors of the shape may change the size of what it is taken over.
    double error_of_size = 0;
    /// Set for a force or a torque, which is taken `in` the medium around its body. See forms/stress_layer.h.
    struct Body
    {
      /// By region label.
      std::vector<bool> regions;
      RigidVelocity     velocity;
    };
    std::optional<Body> body{};

    const Function &expression_in(unsigned region) const
    {
      return expressions[region < expressions.size() ? region : 0];
    }
    bool uses_flux() const { return expressions[0]->depends_on(Variable::flux); }

    bool is_extremum() const { return goal.take == Goal::Take::maximum || goal.take == Goal::Take::minimum; }
    /// 1 for a maximum, and -1 for a minimum.
    double sense() const { return goal.take == Goal::Take::minimum ? -1 : 1; }

    bool covers(unsigned region) const { return region < in.size() && in[region]; }
    bool covers(unsigned boundary, unsigned region, int n_sides) const
    {
      return region < from.size() && from[region] && boundary < on.size() &&
             (n_sides == 1 ? on : on_interior)[boundary];
    }
  };

  /// Throws an InputError unless the problem makes sense on this mesh, which has no periodic or exterior cells yet.
  template <int dim>
  static BoundProblem create(const Problem &problem, const CoarseMesh<dim> &mesh);

  /// By region label. The diffusion is always set; what is zero is not.
  std::vector<Material> materials;
  /// By boundary label.
  std::vector<Condition>    conditions;
  std::vector<PeriodicPair> periodic_pairs;
  /// All goals, and those among them that are computed.
  std::vector<Goal>   goals;
  std::vector<Target> targets;
  Function            initial_guess;
  /// By region label, a physical number for the output.
  std::vector<int> region_numbers;
  /// The diagonal of the mesh's bounding box.
  double diameter = 0;
  bool   magnetic = false;

  /// The region labels from this one on belong to the exterior.
  unsigned n_drawn_labels = 0;
  /// Set if nothing fixes the level of u, so that its mean is to be 0: the volume of the model.
  std::optional<double> floating_volume;
  /// Then also set if u is to have a value at a point instead.
  std::optional<Problem::Level> level;
  /// For each floating conductor, for a unit depth.
  std::vector<double> total_fluxes;
  /// The problem file, for messages.
  Location location;

  /// Whether any law depends on `variable`.
  bool law_depends_on(Variable variable) const;
  bool has_linear_laws() const { return !law_depends_on(Variable::u) && !law_depends_on(Variable::s); }
  bool has_convection() const;
  bool has_nonlinear_contact() const;
  /// Whether the equation and its boundary conditions are linear in u.
  bool is_linear() const;
};
} // namespace hpgoal
