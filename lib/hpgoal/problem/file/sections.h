/// \file
/// Internal. The sections of a problem file: their entries as typed, and what they state.
#pragma once

#include <hpgoal/input/expression/scope.h>
#include <hpgoal/input/expression/tabulated.h>
#include <hpgoal/problem/magnetics/medium.h>
#include <hpgoal/problem/problem.h>

namespace hpgoal::sections
{
using expression::LocalMeaning;
using expression::Scope;

struct MeshSection
{
  std::filesystem::path   file;
  Entry                   box, scale{"1"}, depth, definitions;
  int                     initial_refinement = 0;
  MeshSource::Coordinates coordinates        = MeshSource::Coordinates::automatic;
  const Parameters       *section            = nullptr;

  void       declare(Parameters &entries);
  MeshSource interpret(Scope &scope) const;
  /// What the section may change about the mesh of a Model.
  MeshSource applied_to(MeshSource of_model, Scope &scope) const;
};

struct TableSection
{
  Entry                                name;
  std::filesystem::path                file;
  expression::Tabulated::Interpolation interpolation = expression::Tabulated::Interpolation::linear;
  const Parameters                    *section       = nullptr;

  void declare(Parameters &entries);
  void add_to(expression::Tables &tables) const;
};

/// The Equation, or a Region.
struct MaterialSection
{
  Entry                 name, diffusion, velocity, reaction, source, flux_source;
  std::filesystem::path bh_table;
  Entry                 permeability, fill_factor, remanence, current_density;
  const Parameters     *section = nullptr;

  void     declare(Parameters &entries);
  Material interpret(Scope &scope) const;
  /// In magnetostatics. `general` gives the keys that this section does not set, and `medium` all the rest.
  Medium applied_to(Medium medium, const MaterialSection &general, Scope &scope) const;
};

struct CoilSection
{
  Entry name, regions, return_regions, turns, current;

  void declare(Parameters &entries);
  /// What the section does not set stays as it is in `coil`.
  Coil applied_to(Coil coil, Scope &scope) const;
};

struct BoundarySection
{
  Entry name, value, flux, conductance, periodic_with, antiperiodic_with, total_flux;
  bool  open = false;

  void     declare(Parameters &entries);
  Boundary interpret(Scope &scope) const;
};

/// What a goal has even where a program states its expression.
struct Accuracy
{
  std::optional<double> tolerance, relative_tolerance;
  Entry                 reference_value;

  void declare(Parameters &entries);
  Goal interpret(const Entry &name, Scope &scope) const;
};

struct GoalSection
{
  Entry          name, expression, in, on, at, formula, coil, about, sensitivities;
  Goal::Quantity quantity = Goal::Quantity::none;
  Goal::Take     take     = Goal::Take::integral;
  Accuracy       accuracy;

  void declare(Parameters &entries);
  /// `goal_names` are those of all the file's goals.
  Goal interpret(Scope &scope, const std::vector<std::string> &goal_names) const;
  /// The expression, with these meanings of H.
  Function integrand(Scope &scope, const std::vector<LocalMeaning> &meanings = {}) const;
};

struct SweepSection
{
  Entry name, values, range, points;

  void  declare(Parameters &entries);
  Sweep interpret(Scope &scope) const;
};

/// The definitions that the entry `key` lists, in order, with their values. Throws unless all are constant.
std::vector<std::pair<std::string, double>> listed_constants(const std::string &key, const Entry &list,
                                                             const Scope &scope);

/// Splits a list at its commas. A name in double quotes may have commas of its own.
Names names(const Entry &list);
} // namespace hpgoal::sections
