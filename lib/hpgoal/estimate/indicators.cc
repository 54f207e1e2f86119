#include <hpgoal/estimate/indicators.h>
#include <hpgoal/estimate/partition_of_unity.h>
#include <hpgoal/estimate/smoothness.h>
#include <hpgoal/estimate/thin_layers.h>
#include <hpgoal/problem/law.h>

namespace hpgoal
{
namespace
{
// A few coefficients can fall fast by luck. So the share of a cell's error that the enriched space is taken to leave
// has a lower limit. Lower limits narrow the error bar, at the risk of missing a weak singularity.

/// This is the limit with one added degree, which can miss a symmetric error altogether.
constexpr double least_left_by_one_degree = 0.25;
/// With two added degrees, the limit is higher up to `low_degree`, where there are few coefficients to judge by.
constexpr double least_left_at_low_degree = 0.05, least_left_at_high_degree = 0.025;
constexpr int    low_degree = 2;
/// P_p gains fewer modes than Q_p, and remeshing moves weak singularities into cells, so simplices get higher limits.
constexpr double more_left_on_simplices = 3;
/// This upper limit keeps the tail finite where the error does not fall, at nine times what the enriched space sees.
constexpr double most_left = 0.9;
/// A known exponent may give more: where two good conductors touch in an edge, each degree gains next to nothing.
constexpr double most_left_if_known = 1 - 1e-6;

/// The share of a cell's error that `extra` more degrees leave, if it falls like (p + 1/2)^-exponent. That is slower
/// than the exponential decay of a smooth solution, and so it is safe to assume.
double share_left(Shape shape, int degree, int extra, double exponent, double known_exponent)
{
  const double least_by_two = degree <= low_degree ? least_left_at_low_degree : least_left_at_high_degree;
  const double least =
      extra == 1
          ? least_left_by_one_degree
          : least_by_two * (shape == Shape::triangle || shape == Shape::tetrahedron ? more_left_on_simplices : 1);
  const double ratio = (degree + 0.5) / (degree + extra + 0.5);
  return std::max(std::clamp(std::pow(ratio, exponent), least, most_left),
                  std::min(std::pow(ratio, known_exponent), most_left_if_known));
}

/// Where the data of the equation jump inside a cell, the solution has a kink in some derivative, which the decay of a
/// few coefficients hides. The modes up to degree P see about the share P^2 w of the error in a piece of relative width
/// w at a face. So the tail is at least the rest of it, within these multiples of what they see.
constexpr double least_tail_if_cut = 3, most_tail_if_cut = 20;

void allow_for_cuts(const Forms &forms, const Reference &reference, std::vector<CellErrors> &errors)
{
  const Field u(*forms.layout, reference.u);
  const auto  allow_for = [&](const Function &function, const Points &points) {
    if (!function || function->switches().empty())
      return;
    const State state = u.state(points);
    if (const std::optional<double> width = thinnest_piece(function, state.batch(), state.lattice))
      {
        const double seen   = *width * std::pow(forms.layout->degree(points.cell), 2);
        const double factor = std::clamp(least_tail_if_cut / seen, least_tail_if_cut, most_tail_if_cut);
        for (CellErrors &goal : errors)
          {
            goal.tail[points.cell] = std::max(goal.tail[points.cell], factor * goal.size[points.cell]);
            goal.cut[points.cell]  = 1;
          }
      }
  };
  for (const Points &cell : forms.discretization.integration.cells)
    {
      const Material &material = forms.discretization.material(cell);
      allow_for(material.source, cell);
      for (const Function &component : material.flux_source)
        allow_for(component, cell);
      if (cell.is_doubled)
        for (const Function &law : {material.reaction, material.diffusion})
          allow_for(law, cell);
    }
  for (const FacePoints &face : forms.discretization.integration.faces)
    for (int s = 0; s < face.n_sides; ++s)
      if (forms.owns(face.sides[s]))
        {
          for (const Function &law : forms.discretization.laws_on(face))
            allow_for(law, face.sides[s]);
          if (face.n_sides == 1)
            allow_for(forms.discretization.condition(face).value, face.sides[s]);
        }
}
} // namespace

std::vector<CellErrors> localize(const Equations &enriched, const BlockLayout &small, const LinearError &linear,
                                 const Reference &reference, const Vector &known_exponents)
{
  const PhaseTimer        timer(Phase::estimate);
  const BlockLayout      &layout = *enriched.forms.layout;
  const Vector            zeros  = Vector::Zero(layout.n_owned_cells());
  std::vector<CellErrors> all(reference.z.size(),
                              {zeros, zeros, zeros, zeros, zeros, zeros, zeros, zeros, zeros, zeros});

  const PartitionOfUnity partition(layout, small);
  const Vector           u_energies = partition.energies(enriched.stiffness(), reference.u);
  std::vector<Vector>    primal_terms, adjoint_terms, limited_sizes, z_energies;
  for (std::size_t g = 0; g < all.size(); ++g)
    {
      primal_terms.push_back(partition.products(linear.residual, reference.z[g]));
      adjoint_terms.push_back(partition.products(linear.adjoints[g].residual, reference.u));
      limited_sizes.emplace_back(
          0.5 * (partition.products_limited_by_neighbours(linear.residual, reference.z[g]).cwiseAbs() +
                 partition.products_limited_by_neighbours(linear.adjoints[g].residual, reference.u).cwiseAbs()));
      z_energies.push_back(partition.energies(enriched.stiffness(), reference.z[g]));
    }
  for (int cell = 0; cell < layout.n_owned_cells(); ++cell)
    {
      const ElementModes &element = layout.element(cell);
      const int           degree  = small.degree(cell);
      const auto          added   = [&](const Vector &v) {
        return layout.block(v, cell).tail(layout.size(cell) - small.size(cell)).array();
      };
      // The energy norm of the modes of the cell's highest degree, which one degree less would lose.
      const auto top_energy = [&](const Vector &v) {
        const int  below = degree > 1 ? ElementModes::get(layout.shape(), degree - 1).n_modes() : 0;
        const auto top   = Eigen::seq(layout.offset(cell) + below, layout.offset(cell) + small.size(cell) - 1);
        return std::sqrt(v(top).sum());
      };

      const Smoothness of_u = measure_smoothness(element, &reference.u[layout.offset(cell)]);
      for (std::size_t g = 0; g < all.size(); ++g)
        {
          const Column     primal  = added(primal_terms[g]);
          const Column     adjoint = added(adjoint_terms[g]);
          const Smoothness of_z    = measure_smoothness(element, &reference.z[g][layout.offset(cell)]);

          CellErrors &errors = all[g];
          errors.eta[cell]   = 0.5 * (primal.sum() + adjoint.sum());
          errors.size[cell]  = 0.5 * (primal.abs().sum() + adjoint.abs().sum());
          errors.decay[cell] = std::sqrt(of_u.ratio * of_z.ratio);
          // The error sums k^-(exponent of u + exponent of z) over the degrees k > p, which costs one power.
          errors.exponent[cell] = of_u.exponent + of_z.exponent - 1;
          errors.lowering[cell] = top_energy(u_energies) * top_energy(z_energies[g]);
          const double left     = share_left(layout.shape(), degree, element.degree() - degree, errors.exponent[cell],
                                             known_exponents[cell]);
          // The enriched space has seen the share 1 - left of the error.
          errors.tail[cell] = errors.size[cell] * left / (1 - left);
          // A singularity reaches the modes of its cell's far edges too. Where a neighbour of lower degree has been
          // charged for those, they still fall only as slowly as this cell's.
          errors.tail[cell] += limited_sizes[g].segment(layout.offset(cell), small.size(cell)).sum() *
                               std::max(left - least_left_at_low_degree, 0.) / (1 - left);
          errors.smooth_tail[cell] = std::isinf(known_exponents[cell]) ? errors.tail[cell] : 0;
        }
    }
  allow_for_cuts(enriched.forms, reference, all);
  allow_for_thin_layers(enriched.forms, reference, all);
  return all;
}
} // namespace hpgoal
