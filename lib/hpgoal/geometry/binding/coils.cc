#include <hpgoal/geometry/binding/binder.h>
#include <hpgoal/geometry/measures.h>
#include <hpgoal/input/text.h>
#include <hpgoal/problem/monomials.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// The area of the section of some regions, and what the errors of the shape may add to it.
template <int dim>
std::pair<double, double> section_of(const std::vector<bool> &regions, const CoarseMesh<dim> &mesh)
{
  double area = 0, error = 0;
  for (const typename CoarseMesh<dim>::Cell &cell : mesh.cells)
    if (regions[cell.label])
      {
        area += extent_of(cell.map).measure;
        for (int f = 0; f < 2 * dim; ++f)
          error += cell.shape_errors[f] > 0 ? cell.shape_errors[f] * extent_of(cell.map, f, 3).measure : 0;
      }
  return {area, error};
}
} // namespace

template <int dim>
void Binder<dim>::bind_coils()
{
  for (const Coil &coil : problem.coils)
    {
      BoundCoil &own = coils.emplace_back(BoundCoil{std::vector(bound.materials.size(), 0.)});
      for (const auto &[names, sign, key] :
           {std::tuple(&coil.regions, 1, "Regions ="), {&coil.return_regions, -1, "Return regions ="}})
        {
          const std::vector<bool> chosen = regions.select(*names, key);
          const auto [area, error]       = section_of(chosen, mesh);
          if (!names->list.empty() && !(area > 0))
            throw InputError(names->location,
                             fmt::format("\"{} {}\" has no cells in {}.", key, text::join(names->list), mesh.name));
          for (unsigned label = 0; label < chosen.size(); ++label)
            if (chosen[label] && std::exchange(own.densities[label], sign * coil.turns / area) != 0)
              throw InputError(names->location,
                               fmt::format("Coil {} has {} among both its Regions and its Return regions. Remove one.",
                                           coil.name, regions.describe(label)));
          own.error += area > 0 ? error / area : 0;
        }

      for (unsigned label = 0; label < own.densities.size(); ++label)
        if (Function &source = bound.materials[label].source; own.densities[label] * coil.current != 0)
          source = sum_of({{own.densities[label] * coil.current}, {source ? 1. : 0., {}, source}})
                       .named("The current density of Coil " + coil.name, coil.location);
    }
}

template void Binder<2>::bind_coils();
template void Binder<3>::bind_coils();
} // namespace hpgoal
