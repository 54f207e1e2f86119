// The second level of multigrid holds the polynomials, and at one degree only continuous functions, on meshes with
// hanging nodes and neighbours in every orientation.
#include <hpgoal/problem/differentiate.h>
#include <hpgoal/space/continuous/continuous_space.h>
#include <hpgoal/space/field.h>
#include <hpgoal/space/mapped_rules.h>
#include <hpgoal/space/space.h>
#include <unit/refinement.h>

#include <gtest/gtest.h>

namespace hpgoal
{
namespace
{
template <int dim>
Space<dim> uneven_space(const std::string &mesh)
{
  const Communicator comm;
  const auto         coarse = std::get<CoarseMesh<dim>>(load_mesh({.file = "tests/apps/cases/meshes/" + mesh}, comm));
  const auto         every  = [](unsigned step) -> test::CellChoice<dim> {
    return
        [step](const CellAddress<dim> &cell) { return (cell.coarse_cell + 13 * test::child_number(cell)) % step == 3; };
  };
  return test::space_on(test::refined(coarse, {every(7), every(41)}), [](const CellAddress<dim> &cell) {
    const unsigned number = cell.coarse_cell + test::child_number(cell);
    return number % 11 == 0 ? 2 : number % 5 == 0 ? 5 : 4;
  });
}

template <int dim>
BlockMatrix pattern_of(const Space<dim> &space)
{
  BlockMatrix matrix{space.layout};
  for (const Face &face : space.mesh->faces())
    for (int s = 0; s < 2 && face.interior; ++s)
      if (const FaceSide &own = face.sides[s], &other = face.sides[1 - s]; own.cell < space.mesh->n_owned())
        matrix.couplings.push_back({own.cell, other.cell, own.face, other.face});
  return matrix;
}

/// Replaces the modes of the owned cells' vertices, edges and faces.
Vector with_skeleton(const ContinuousSpace &space, const Vector &skeleton, Vector u)
{
  const BlockLayout &l   = space.layout();
  const Vector       all = space.skeleton().with_ghosts(skeleton);
  for (int cell = 0; cell < l.n_owned_cells(); ++cell)
    for (int mode = 0; mode < l.size(cell); ++mode)
      if (l.element(cell).faces_of(mode) != 0)
        {
          double &coefficient = u[l.offset(cell) + mode] = 0;
          for (const ContinuousSpace::Term &term : space.terms(cell, mode))
            coefficient += term.weight * all[term.unknown];
        }
  return u;
}

template <int dim>
void expect_no_jumps(const Space<dim> &space, const ContinuousSpace &continuous)
{
  const Vector     skeleton = Vector::Random(continuous.skeleton().n_owned());
  const Field      field(*space.layout, with_skeleton(continuous, skeleton, space.layout->zeros()));
  MappedRules<dim> rules(*space.mesh);
  double           largest = 0, hanging = 0;
  for (const Face &face : space.mesh->faces())
    if (face.interior)
      {
        const auto trace = [&](int s) { return field.jet(rules.on_side(face, s, 1)); };
        largest          = std::max(largest, (trace(0) - trace(1)).col(0).abs().maxCoeff());
        hanging += std::abs(face.sides[1].frame.lines[0].scale) < 1 ? 1 : 0;
      }
  EXPECT_LT(largest, 1e-12);
  EXPECT_GT(mpi::sum(hanging, space.layout->communicator()), 10);
}

template <int dim>
void expect_quadratics(const Space<dim> &space, const ContinuousSpace &continuous)
{
  const BlockLayout &l = *space.layout;
  const Vector       u = space.project(of_position([](const Position &p) { return p.x * p.y - p.x * p.x + 3 * p.y; }));
  // A mode that is just one unknown, and does not hang, gives that unknown's value.
  Vector sums = Vector::Zero(continuous.n_local()), counts = sums;
  for (int cell = 0; cell < l.n_owned_cells(); ++cell)
    for (int mode = 0; mode < l.size(cell); ++mode)
      if (const auto terms = continuous.terms(cell, mode); terms.size() == 1 && std::abs(terms[0].weight) == 1)
        {
          sums[terms[0].unknown] += terms[0].weight * u[l.offset(cell) + mode];
          counts[terms[0].unknown] += 1;
        }
  const Distribution &range    = continuous.skeleton();
  const Vector        skeleton = range.summed_on_owners(sums).cwiseQuotient(range.summed_on_owners(counts));
  EXPECT_LT(l.dofs().norm(with_skeleton(continuous, skeleton, u) - u), 1e-8);
}

template <int dim>
void check(const std::string &mesh)
{
  const Space<dim> mixed = uneven_space<dim>(mesh), even(mixed.mesh, std::vector<int>(mixed.mesh->n_owned(), 4));
  expect_no_jumps(even, ContinuousSpace(pattern_of(even)));
  expect_quadratics(mixed, ContinuousSpace(pattern_of(mixed)));

  const Space<dim> strict = mixed.continuous_across(ContinuousSpace(pattern_of(mixed)).faces());
  expect_no_jumps(mixed, *strict.layout->continuous());
  expect_quadratics(mixed, *strict.layout->continuous());
}
} // namespace

TEST(ParallelContinuousSpace, OnSplitTriangles)
{
  check<2>("triangles.msh");
}

TEST(ParallelContinuousSpace, OnSplitTetrahedra)
{
  check<3>("tetrahedra.msh");
}
} // namespace hpgoal
