#include <hpgoal/adapt/adaptation_settings.h>
#include <hpgoal/input/parameters.h>
#include <hpgoal/space/space.h>

namespace hpgoal
{
void AdaptationSettings::declare(Parameters &section)
{
  using enum Method;
  section.add_choice("Adaptation", method,
                     {{"auto", automatic},
                      {"hp-HG", hp_hanging},
                      {"h-HG", h_hanging},
                      {"hp-AMA", hp_anisotropic},
                      {"h-AMA", h_anisotropic}},
                     "HG splits quadrilaterals or hexahedra and leaves hanging nodes. AMA remeshes with stretched "
                     "triangles, in 2D only, and suits thin layers. The hp variants also choose each cell's degree. "
                     "auto takes one of those two.");
  section.add_choice(
      "Cells", cells, {{"auto", Cells::automatic}, {"tetrahedra", Cells::tetrahedra}, {"hexahedra", Cells::hexahedra}},
      "The cells of a 3D mesh. With hexahedra, each tetrahedron or prism is split into those. auto keeps "
      "the tetrahedra of a mesh that has nothing else, if Adaptation is auto too. Tetrahedra are split "
      "along their edges, and have no hanging nodes.");
  section.add(
      "Shape accuracy", shape_accuracy,
      "How closely tetrahedra follow the curved faces of a .geo, STEP or BREP file, as a share of their size. "
      "If empty, it suits the tolerances, and the run starts again with a closer fit if the shape limits a goal.",
      closest_shape, 1e-3);
  section.add_or_auto("Degree", degree,
                      "The starting degree; the only one in h-HG and h-AMA. auto suits it to the tolerance and the "
                      "first mesh, and is 2 in those two.",
                      1, max_degree);
  section.add_choice("Marking", marking, {{"gain", Marking::gain}, {"fixed fraction", Marking::fixed_fraction}},
                     "Which cells HG refines: those with the best predicted gain for each added unknown, or, as in "
                     "the paper, a fixed fraction with the largest indicators.");
  section.add("Marked fraction", fraction, "The share of the cells that \"fixed fraction\" marks.", 1e-3, 1);
  section.add("Reduction per level", reduction,
              "The factor by which each level aims to reduce the error. A smaller one takes more levels and ends with "
              "somewhat fewer unknowns.",
              2, 1e4);
}
} // namespace hpgoal
