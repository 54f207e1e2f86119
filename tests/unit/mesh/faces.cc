// Refined meshes whose coarse cells meet in every orientation: faces must cover the cells, and match from both sides.
#include "meshes.h"

#include <hpgoal/geometry/point.h>
#include <hpgoal/space/mapped_rules.h>
#include <unit/refinement.h>

#include <gtest/gtest.h>

namespace hpgoal::test
{
namespace
{
template <int dim>
Point<dim> point_on(const Mesh<dim> &mesh, const FaceSide &side)
{
  const std::array parameters{standard_rule(2).point(0)[0], standard_rule(2).point(1)[0]};
  Point<dim>       reference;
  for (int d = 0, k = 0; d < dim; ++d)
    if (d == side.face / 2)
      reference[d] = side.face % 2;
    else
      {
        reference[d] =
            side.frame.lines[k].start + side.frame.lines[k].scale * parameters[k ^ int(side.frame.transposed)];
        ++k;
      }
  return mesh.position({side.cell, reference});
}

template <int dim>
void expect_matching_faces(const CoarseMesh<dim> &coarse)
{
  std::vector<CellChoice<dim>> choices;
  for (unsigned level = 0; level < 4; ++level)
    choices.emplace_back([level](const CellAddress<dim> &cell) {
      return (cell.coarse_cell * 7 + cell.position[0] * 5 + cell.position[1] * 3 + level) % (5 + 12 * level) == 0;
    });
  const std::shared_ptr<const Mesh<dim>> mesh = refined(coarse, choices);

  MappedRules<dim>    rules(*mesh);
  std::vector<double> covered(2 * dim * mesh->n_cells());
  double              gap = 0, gap_of_rules = 0;
  for (const Face &face : mesh->faces())
    for (int s = 0; s < (face.interior ? 2 : 1); ++s)
      {
        const FaceSide &side = face.sides[s];
        covered[2 * dim * side.cell + side.face] += std::abs(side.frame.lines[0].scale * side.frame.lines[1].scale);
        gap = std::max(gap, norm(point_on(*mesh, face.sides[0]) - point_on(*mesh, side)));

        // This point of the face rule, as deal.II maps it, is the one that the kernels take it for.
        Columns x;
        rules.on_side(face, s, 2, &x);
        const Point<dim> expected = point_on(*mesh, side);
        for (int d = 0; d < dim; ++d)
          gap_of_rules = std::max(gap_of_rules, std::abs(x(dim == 2 ? 0 : 4, d) - expected[d]));
      }
  EXPECT_LT(gap, 1e-13);
  EXPECT_LT(gap_of_rules, 1e-13);
  EXPECT_EQ(std::count(covered.begin(), covered.begin() + 2 * dim * mesh->n_owned(), 1.), 2 * dim * mesh->n_owned());
}

TEST(ParallelFaces, MatchOnACurvedDisk)
{
  expect_matching_faces(load<2>("disk.geo", "SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 1};\n"));
}

TEST(ParallelFaces, MatchOnCurvedSplitTetrahedra)
{
  expect_matching_faces(load<3>("wedge.geo", "SetFactory(\"OpenCASCADE\"); Cylinder(1) = {0, 0, 0, 0, 0, 1, 1, 1};\n"));
}

TEST(ParallelFaces, MatchOnTwistedRings)
{
  for (const int quarters : {0, 1, 2})
    expect_matching_faces(load<3>("ring.inp", twisted_ring(12, quarters)));
}
} // namespace
} // namespace hpgoal::test
