/// \file
/// Public. What is solved: -div(mu grad u - F) + b . grad u + c = f, its boundary conditions, and the goals.
#pragma once

#include <hpgoal/base/function.h>
#include <hpgoal/problem/formula.h>

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace hpgoal
{
/// Physical names or numbers of a mesh's regions or boundaries.
struct Names
{
  std::vector<std::string> list;
  Location                 location;
};

using NamedValues = std::map<std::string, double>;

struct GivenMesh;

/// A file, a box, or what mesh_from() has made of a deal.II triangulation.
struct MeshSource
{
  std::filesystem::path file;
  /// Opposite corners of the box, with two or three coordinates each.
  std::vector<double> box_lower, box_upper;
  int                 initial_refinement = 0;
  Location            location;
  /// It comes before the file and the box.
  std::shared_ptr<const GivenMesh> given{};

  /// What becomes of the shell commands in a .geo file. Unless they are refused, they are named on standard error.
  enum class Commands
  {
    run,
    skip,
    refuse
  };
  Commands commands = Commands::run;
  /// Whether a mesh that takes more than a few seconds says so on standard error.
  bool shows_progress = false;

  /// Multiplies the coordinates of the mesh. All the rest of the problem sees the result.
  double scale = 1;
  /// The length of a 2D model out of its plane. It multiplies every goal that is an integral.
  double depth = 1;

  /// In an axisymmetric model x is the radius and y runs along the axis. The equation and all integrals are then those
  /// of the revolved body.
  enum class Coordinates
  {
    /// Cartesian, unless an Abaqus file has axisymmetric elements.
    automatic,
    cartesian,
    axisymmetric
  };
  Coordinates coordinates = Coordinates::automatic;

  /// These take the place of the defaults that a .geo file gives in its DefineConstant.
  NamedValues definitions{};
};

/// A symmetric, positive definite matrix, to be used as Material::diffusion. Two or three entries are its diagonal, and
/// four or nine are all of it, row by row.
Function diffusion_matrix(std::vector<Function> entries);

/// The coefficients. What a region leaves unset comes from Problem::equation; unset there, mu is 1 and the rest 0.
struct Material
{
  Function              diffusion;   ///< mu(x, u, s)
  std::vector<Function> velocity;    ///< b(x)
  Function              reaction;    ///< c(x, u)
  Function              source;      ///< f(x)
  std::vector<Function> flux_source; ///< F(x)
  /// What the summary of a model shows in place of these, if anything.
  std::string description{};
};

struct Region
{
  Names    names;
  Material material;
};

/// Exactly one condition is set. The name `default` covers the outer faces that no other Boundary names.
struct Boundary
{
  Names    names;
  Function value; ///< u, of x and n
  /// (mu grad u - F) . n, of x, n and u. On interior faces it is a source per area, of x and u.
  Function flux;
  /// On interior faces, where u then jumps: the flux across them over the jump, of x and the mean of both sides' u.
  Function conductance{};
  /// The faces onto which a shift or a rotation moves these, and on which u is the same, or has the opposite sign.
  Names periodic_with{}, antiperiodic_with{};
  /// Whether the linear medium next to these faces goes on to infinity.
  bool open = false;
  /// For a floating conductor: u is one unknown constant on all these faces, and this is the integral of their flux.
  std::optional<double> total_flux{};
  /// In 2D, whether the periodic partner may also be a scaled or mirrored copy, as in Kelvin's transformation.
  bool partner_may_scale = false;
};

/// In magnetostatics, turns that are spread evenly over some regions, and may come back through others.
struct Coil
{
  std::string name;
  Names       regions, return_regions;
  double      turns = 1, current = 0;
  Location    location;
};

/// A number to compute: the integral of `expression` over the domain, unless `in`, `on`, `at` or `formula`
/// is set. With both `on` and `in`, the faces are seen from the side of those regions.
struct Goal
{
  std::string         name;
  Function            expression;
  Names               in; ///< regions to integrate in
  Names               on; ///< boundaries to integrate on
  std::vector<double> at; ///< a point to evaluate at

  /// Meeting either tolerance is enough.
  std::optional<double> tolerance;
  std::optional<double> relative_tolerance;
  /// Fills the error and effectivity columns, and nothing else.
  std::optional<double> reference_value;
  Location              location;

  /// What is taken of the expression over the regions or boundaries.
  enum class Take
  {
    integral,
    mean,
    maximum,
    minimum
  };
  Take take = Take::integral;
  /// In place of an expression. A goal that a formula uses needs no tolerance of its own.
  Formula formula{};

  /// In place of an expression. Forces and the torque act on the regions `in`. All but the energies need
  /// magnetostatics.
  enum class Quantity
  {
    none,
    force_x,
    force_y,
    torque,
    flux_linkage,
    energy,
    coenergy
  };
  Quantity quantity = Quantity::none;
  /// The name of the coil of a flux linkage.
  std::string coil{};
  /// The point that a torque turns about, anticlockwise.
  std::array<double, 2> about{};

  /// Takes the place of `expression` in some regions.
  struct Override
  {
    Names    regions;
    Function expression;
  };
  std::vector<Override> overrides{};

  /// If not empty, a relative tolerance is of the largest of all goals with this family.
  std::string family{};

  /// The names of the definitions by which the goal is differentiated. See driver/study.h.
  std::vector<std::string> sensitivities{};
};

/// The values that one definition takes in turn. See driver/study.h.
struct Sweep
{
  std::string         name;
  std::vector<double> values;
  Location            location{};
};

/// The most combinations that the sweeps of a problem may have.
inline constexpr std::size_t max_sweep_points = 10'000;

struct Problem
{
  MeshSource            mesh;
  Material              equation;
  std::vector<Region>   regions;
  std::vector<Boundary> boundaries;
  std::vector<Goal>     goals;
  Function              initial_guess = 0.;
  /// Whether u is a magnetic vector potential, so that the output also has B, H and the reluctivity.
  bool magnetic = false;

  /// In magnetostatics the model is 2D, and u is the vector potential, along z or around the axis. With
  /// (a, b) = mu grad u - F, H is (b, -a). Around an axis it is (-b, a), and grad u stands for (du/dx + u/x, du/dy).
  enum class Physics
  {
    diffusion,
    magnetostatics
  };
  Physics           physics = Physics::diffusion;
  std::vector<Coil> coils{};

  /// The value of u at one point. It takes the place of the mean of 0 where nothing else fixes the level of u.
  struct Level
  {
    std::vector<double> at;
    double              value = 0;
    Location            location;
  };
  std::optional<Level> level{};

  /// The values of the constants that this problem was made from, and the sweeps over them.
  NamedValues        definitions{};
  std::vector<Sweep> sweeps{};
};
} // namespace hpgoal
