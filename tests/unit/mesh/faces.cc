// Refined meshes whose coarse cells meet in every orientation: faces must cover the cells, and match from both sides.
#include "meshes.h"

#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/forest.h>

#include <gtest/gtest.h>

namespace hpgoal::test
{
namespace
{
template <int dim>
Point<dim> point_on(const Grid<dim> &grid, const Side &side)
{
  constexpr std::array parameters{0.2, 0.7};
  Point<dim>           reference;
  for (int d = 0, k = 0; d < dim; ++d)
    if (d == side.face / 2)
      reference[d] = side.face % 2;
    else
      {
        reference[d] = side.spans[k].start + side.spans[k].scale * parameters[k ^ int(side.transposed)];
        ++k;
      }
  return grid.cells[side.cell](reference);
}

template <int dim>
void expect_matching_faces(const CoarseMesh<dim> &mesh)
{
  Forest<dim> forest(std::make_shared<const CoarseMesh<dim>>(mesh), Communicator());
  for (unsigned level = 0; level < 4; ++level)
    {
      std::vector<Mark> marks;
      for (const Leaf<dim> &leaf : forest.leaves())
        marks.push_back((leaf.tree * 7 + leaf.position[0] * 5 + leaf.position[1] * 3 + level) % (5 + 12 * level) == 0
                            ? Mark::refine
                            : Mark::keep);
      forest.adapt(marks);
      forest.repartition(std::vector<unsigned>(forest.leaves().size(), 1));
    }

  const std::shared_ptr<const Grid<dim>> grid = forest.grid();
  std::vector<double>                    covered(2 * dim * grid->cells.size());
  double                                 gap = 0;
  for (const Face &face : grid->faces)
    {
      for (const Side &side : std::span(face.sides).first(face.interior ? 2 : 1))
        covered[2 * dim * side.cell + side.face] += std::abs(side.spans[0].scale * side.spans[1].scale);
      if (face.interior)
        gap = std::max(gap, norm(point_on(*grid, face.sides[0]) - point_on(*grid, face.sides[1])));
    }
  EXPECT_LT(gap, 1e-13);
  EXPECT_EQ(std::count(covered.begin(), covered.begin() + 2 * dim * grid->n_owned(), 1.), 2 * dim * grid->n_owned());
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
