/// \file
/// Loading meshes from text, and measuring them.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

#include <map>

namespace hpgoal::test
{
/// A folder that lives as long as the program. Each rank has its own.
const std::filesystem::path &scratch();

std::filesystem::path save(const std::string &name, const std::string &contents);

AnyCoarseMesh load_file(const std::filesystem::path &file);

template <int dim>
CoarseMesh<dim> load(const std::string &name, const std::string &contents)
{
  return std::get<CoarseMesh<dim>>(load_file(save(name, contents)));
}

/// The message that loading gives.
std::string complaint(const std::string &name, const std::string &contents);

struct Measures
{
  double volume = 0;
  /// Of the faces that belong to one cell only.
  double rim = 0;
  /// By "number:name".
  std::map<std::string, double> regions, boundaries;
  double                        shape_error = 0;
  std::size_t                   n_curved    = 0;
};

/// Also expects what CoarseMesh promises: positive Jacobians, edges with one direction, and neighbours that agree on
/// the shape and the label of their face.
template <int dim>
Measures measure(const CoarseMesh<dim> &mesh);

/// A ring of `n` hexahedra in UCD format, whose square section turns by `quarters` right angles on the way round.
std::string twisted_ring(int n, int quarters);
} // namespace hpgoal::test
