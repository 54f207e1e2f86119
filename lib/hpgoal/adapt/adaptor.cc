#include <hpgoal/adapt/anisotropic/remeshing_adaptor.h>
#include <hpgoal/adapt/automatic_adaptor.h>
#include <hpgoal/adapt/hanging_adaptor.h>
#include <hpgoal/adapt/tetrahedra/tetrahedron_adaptor.h>

namespace hpgoal
{
template <int dim>
std::unique_ptr<Adaptor<dim>> Adaptor<dim>::create(std::shared_ptr<const CoarseMesh<dim>> coarse,
                                                   const Problem &problem, std::shared_ptr<const BoundProblem> bound,
                                                   const AdaptationSettings &settings, const Communicator &communicator)
{
  if (settings.is_anisotropic())
    {
      if constexpr (dim == 2)
        return std::make_unique<RemeshingAdaptor>(std::move(coarse), problem, settings, communicator);
      else
        throw InputError({problem.mesh.location.file},
                         "h-AMA and hp-AMA remesh with triangles and so work in 2D only, but " + coarse->name +
                             " is 3D. Set \"Adaptation\" to hp-HG or h-HG.");
    }
  if constexpr (dim == 3)
    if (coarse->simplices)
      return std::make_unique<TetrahedronAdaptor>(std::move(coarse), std::move(bound), problem.mesh.initial_refinement,
                                                  settings, communicator);
  if constexpr (dim == 2)
    if (settings.method == AdaptationSettings::Method::automatic)
      return std::make_unique<AutomaticAdaptor>(std::move(coarse), problem, settings, communicator);
  return std::make_unique<HangingAdaptor<dim>>(std::move(coarse), problem.mesh.initial_refinement, settings,
                                               communicator);
}

template class Adaptor<2>;
template class Adaptor<3>;
} // namespace hpgoal
