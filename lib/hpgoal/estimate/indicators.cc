#include <hpgoal/estimate/indicators.h>
#include <hpgoal/estimate/partition_of_unity.h>
#include <hpgoal/estimate/smoothness.h>
#include <hpgoal/problem/law.h>

namespace hpgoal
{
namespace
{
/// The share of a cell's error that `extra` more degrees leave, if it falls as degree^-exponent. That is the slower of
/// the two ways in which errors fall, and so the safe one to assume. The limits are for luck in a few coefficients.
/// They are higher on triangles: P_p gains fewer modes than Q_p, and remeshing moves weak singularities into cells.
double share_left(Shape shape, int degree, int extra, double exponent)
{
  const double least = extra == 1 ? 0.25 : (degree <= 2 ? 0.05 : 0.025) * (shape == Shape::triangle ? 3 : 1);
  return std::clamp(std::pow((degree + 0.5) / (degree + extra + 0.5), exponent), least, 0.9);
}

/// How strongly a jump across a face would be resisted if the layer behind it were resolved.
Column impedance(const Forms &forms, const FaceState &face, int s)
{
  const Points   &side     = face.points.sides[s];
  const Material &material = forms.discretization.material(side);
  Column          rate     = Column::Zero(side.size());
  if (material.reaction && material.reaction->depends_on(Variable::u))
    rate += differentiate(material.reaction, face.sides[s], 1).by_u.abs();
  if (!material.velocity.empty())
    {
      // Only flow along the face builds such a layer. Across it, the upwind term has the right strength.
      const Column speed = values_at(material.velocity, side.x).square().rowwise().sum().sqrt();
      rate += (speed - face.data.velocity[s].abs()).max(0) / std::pow(side.extreme_measure, 1. / (side.dim() - 1));
    }
  return (forms.penalty.slope(side.cell) * rate).sqrt();
}

/// The product of the jumps of the reference's solution and adjoint. A layer far thinner than a cell hides in a jump,
/// where no number of added degrees would notice it.
void add_jumps(const Forms &forms, const Reference &reference, std::vector<CellErrors> &errors)
{
  const Field        u(*forms.layout, reference.u);
  std::vector<Field> z;
  for (const Vector &adjoint : reference.z)
    z.emplace_back(*forms.layout, adjoint);

  std::vector<CellSums> sums(z.size(), CellSums(forms.layout->n_owned_cells()));
  forms.communicator().together([&] {
    for (std::size_t f = 0; f < forms.discretization.faces.size(); ++f)
      {
        const FaceState face(forms.discretization, forms.penalty, u, f);
        if (!face.is_tied())
          continue;
        Column strength = impedance(forms, face, 0);
        if (face.points.n_sides == 2)
          strength = strength.min(impedance(forms, face, 1));
        if ((strength == 0).all())
          continue;
        for (std::size_t g = 0; g < z.size(); ++g)
          {
            Column jump = z[g].jet(face.points.sides[0]).col(0);
            if (face.points.n_sides == 2)
              jump -= z[g].jet(face.points.sides[1]).col(0);
            sums[g].add_face(face.points, strength * (face.jump * jump).abs());
          }
      }
  });
  for (std::size_t g = 0; g < z.size(); ++g)
    errors[g].tail += sums[g].shares;
}
} // namespace

std::vector<CellErrors> localize(const Equations &enriched, const BlockLayout &small, const LinearError &linear,
                                 const Reference &reference)
{
  const PhaseTimer        timer(Phase::estimate);
  const BlockLayout      &layout = *enriched.forms.layout;
  const Vector            zeros  = Vector::Zero(layout.n_owned_cells());
  std::vector<CellErrors> all(reference.z.size(), {zeros, zeros, zeros, zeros, zeros, zeros, zeros, zeros});

  const PartitionOfUnity partition(layout, small);
  const Vector           u_energies = partition.energies(enriched.stiffness(), reference.u);
  std::vector<Vector>    primal_terms, dual_terms, z_energies;
  for (std::size_t g = 0; g < all.size(); ++g)
    {
      primal_terms.push_back(partition.products(linear.residual, reference.z[g]));
      dual_terms.push_back(partition.products(linear.adjoints[g].residual, reference.u));
      z_energies.push_back(partition.energies(enriched.stiffness(), reference.z[g]));
    }
  for (int cell = 0; cell < layout.n_owned_cells(); ++cell)
    {
      const ElementModes &element = layout.element(cell);
      const int           degree  = small.degree(cell);
      const auto          added   = [&](const Vector &v) {
        return layout.block(v, cell).tail(layout.size(cell) - small.size(cell)).array();
      };
      const auto top_energy = [&](const Vector &v) {
        const int  below = degree > 1 ? ElementModes::get(layout.shape(), degree - 1).n_modes() : 0;
        const auto top   = Eigen::seq(layout.offset(cell) + below, layout.offset(cell) + small.size(cell) - 1);
        return std::sqrt(v(top).sum());
      };

      const Smoothness of_u = measure_smoothness(element, &reference.u[layout.offset(cell)]);
      for (std::size_t g = 0; g < all.size(); ++g)
        {
          const Column     primal = added(primal_terms[g]);
          const Column     dual   = added(dual_terms[g]);
          const Smoothness of_z   = measure_smoothness(element, &reference.z[g][layout.offset(cell)]);

          CellErrors &errors    = all[g];
          errors.eta[cell]      = 0.5 * (primal.sum() + dual.sum());
          errors.size[cell]     = 0.5 * (primal.abs().sum() + dual.abs().sum());
          errors.decay[cell]    = std::sqrt(of_u.ratio * of_z.ratio);
          errors.exponent[cell] = of_u.exponent + of_z.exponent - 1;
          errors.lowering[cell] = top_energy(u_energies) * top_energy(z_energies[g]);
          const double left     = share_left(layout.shape(), degree, element.degree() - degree, errors.exponent[cell]);
          errors.tail[cell]     = errors.size[cell] * left / (1 - left);
        }
    }
  add_jumps(enriched.forms, reference, all);
  return all;
}
} // namespace hpgoal
