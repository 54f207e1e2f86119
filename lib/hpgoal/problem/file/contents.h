/// \file
/// Internal. All entries of a problem file, and the steps that make a problem of them.
#pragma once

#include <hpgoal/problem/femm/model.h>
#include <hpgoal/problem/file/sections.h>

namespace hpgoal::sections
{
struct Contents
{
  enum class Physics
  {
    automatic,
    diffusion,
    magnetostatics
  };
  Physics               physics = Physics::automatic;
  std::filesystem::path model;
  Entry                 definitions;
  const Parameters     *root = nullptr;

  std::deque<TableSection>    tables;
  MaterialSection             equation;
  std::deque<MaterialSection> regions;
  std::deque<CoilSection>     coils;
  std::deque<BoundarySection> boundaries;
  std::deque<GoalSection>     goals;
  std::deque<SweepSection>    sweeps;
};

/// The regions of a magnetic problem. One with no names stands for all the others.
using Media = std::vector<std::pair<Names, Medium>>;

/// Gives a problem the regions and coils of its FEMM model, as far as the file's sections do not change them. It also
/// adds the model's conditions to those that the problem has, and its default goals if it has none.
///
/// The materials of a magnetic model are returned instead.
Media build_on_model(const femm::Model &model, const Contents &contents, Scope &scope, Problem &problem);
} // namespace hpgoal::sections
