/// \file
/// Internal. The sections of a problem file: their entries as typed, and what they state.
#pragma once

#include <hpgoal/input/expression/scope.h>
#include <hpgoal/input/expression/tabulated.h>
#include <hpgoal/problem/problem.h>

namespace hpgoal::sections
{
using expression::Scope;

struct MeshSection
{
  std::filesystem::path   file;
  Entry                   box, scale{"1"}, depth{"1"};
  int                     initial_refinement = 0;
  MeshSource::Coordinates coordinates        = MeshSource::Coordinates::automatic;
  const Parameters       *section            = nullptr;

  void       declare(Parameters &entries);
  MeshSource interpret(Scope &scope) const;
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
  const Parameters     *section = nullptr;

  void     declare(Parameters &entries);
  Material interpret(Scope &scope) const;
};

struct BoundarySection
{
  Entry name, value, flux, conductance, periodic_with, antiperiodic_with;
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
  Entry      name, expression, in, on, at, formula;
  Goal::Take take = Goal::Take::integral;
  Accuracy   accuracy;

  void declare(Parameters &entries);
  /// `goal_names` are those of all the file's goals.
  Goal interpret(Scope &scope, const std::vector<std::string> &goal_names) const;
};

/// Splits a list at its commas. A name in double quotes may have commas of its own.
Names names(const Entry &list);
} // namespace hpgoal::sections
