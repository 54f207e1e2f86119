#include <Eigen/Cholesky>
#include <hpgoal/problem/law.h>
#include <hpgoal/problem/magnetics/quantities.h>
#include <hpgoal/problem/matrix_law.h>
#include <hpgoal/problem/monomials.h>

namespace hpgoal
{
namespace
{
/// With the stored energy W, the largest F . grad u - W. It is reached where H = 0.
class EnergyOfMagnet final : public Function::Definition
{
public:
  explicit EnergyOfMagnet(Material of) : material(std::move(of)) {}

  bool depends_on(Variable variable) const override
  {
    const auto uses = [&](const Function &function) { return function->depends_on(variable); };
    return variable <= Variable::z && (uses(material.diffusion) || std::ranges::any_of(material.flux_source, uses));
  }

  void evaluate(const Batch &batch, std::span<const Request> requests) const override
  {
    const auto n = static_cast<Index>(batch.size);
    Columns    x = Columns::Zero(n, std::ssize(material.flux_source));
    for (int d = 0; d < x.cols(); ++d)
      if (depends_on(component(Variable::x, d)))
        x.col(d) = Column::Map(batch[component(Variable::x, d)], n);
    const Column values = is_matrix(material.diffusion) ? under_matrix(x) : under_scalar(x);
    for (const Request &request : requests)
      Column::Map(request.out, n) = values * (request.first == Variable::none ? 1 : 0);
  }

private:
  Column under_matrix(const Columns &x) const
  {
    const Columns source = values_at(material.flux_source, x);
    const State   state(x, Columns::Zero(x.rows(), 1 + x.cols()));
    Column        values(x.rows());
    for (Index q = 0; q < x.rows(); ++q)
      {
        const Vector f = source.row(q);
        values[q]      = f.dot(matrix_at(material.diffusion, state, q).ldlt().solve(f)) / 2;
      }
    return values;
  }

  /// Newton's method solves mu(s) s = |F|, within bounds that it draws closer.
  Column under_scalar(const Columns &x) const
  {
    const Column size = values_at(material.flux_source, x).square().rowwise().sum().sqrt();
    Column       low = Column::Zero(x.rows()), high = Column::Constant(x.rows(), INFINITY);
    Columns      jet = Columns::Zero(x.rows(), 1 + x.cols());
    jet.col(1)       = 1;
    for (int step = 0;; ++step)
      {
        const State       state(x, jet);
        const Derivatives mu     = differentiate(material.diffusion, state, 1);
        const Column      excess = mu.value * state.s - size;
        // The result is stationary in s, so half of the digits are enough.
        if ((excess.abs() <= 1e-10 * size || size == 0).all() || step == 200)
          return (size > 0).select(size * state.s - hpgoal::stored_energy(material.diffusion, state, mu, 0).value, 0.);

        low               = (excess < 0).select(state.s, low);
        high              = (excess < 0).select(high, state.s);
        const Column next = state.s - excess / (mu.by_s.size() > 0 ? Column(mu.value + state.s * mu.by_s) : mu.value);
        jet.col(1) = (next >= low && next <= high).select(next, high.isFinite().select((low + high) / 2, 2 * low));
      }
  }

  Material material;
};
} // namespace

Function energy_density(const Material &material, bool is_coenergy)
{
  using enum Variable;
  const bool            is_linear = !material.diffusion->depends_on(s);
  std::vector<Monomial> terms{{is_coenergy && !is_linear ? -1. : 1., {Variable::stored_energy}}};
  if (is_coenergy && !is_linear)
    terms.push_back({1, {mu, s, s}});
  for (int d = 0; d < std::ssize(material.flux_source) && !is_coenergy; ++d)
    terms.push_back({-1, {component(ux, d)}, material.flux_source[d]});
  if (!material.flux_source.empty())
    terms.push_back({is_coenergy ? -1. : 1., {}, Function(std::make_shared<const EnergyOfMagnet>(material))});
  return sum_of(std::move(terms));
}

// B is grad u turned by a right angle, so T = -reluctivity (grad u grad u - |grad u|^2 / 2), and J x B = J grad u.
Function force_density(double reluctivity, const Function &current_density, bool is_in_body, const RigidVelocity &v)
{
  using enum Variable;
  const double                         half = reluctivity / 2;
  std::array<std::vector<Monomial>, 2> force{
      {{{half, {uy, uy, nx}}, {-half, {ux, ux, nx}}, {-reluctivity, {ux, uy, ny}}},
       {{half, {ux, ux, ny}}, {-half, {uy, uy, ny}}, {-reluctivity, {ux, uy, nx}}}}};
  const std::array<double, 2> at_origin = v.at({0, 0});

  std::vector<Monomial> terms;
  for (int d = 0; d < 2; ++d)
    {
      if (current_density)
        force[d].insert(force[d].end(), {{is_in_body ? 1. : 0., {component(ux, d)}, current_density},
                                         {-1, {component(ux, d), nz}, current_density}});
      for (const Monomial &term : force[d])
        {
          terms.emplace_back(term).factor *= at_origin[d];
          terms.emplace_back(term).factor *= d == 0 ? -v.turn : v.turn;
          terms.back().variables.push_back(component(x, 1 - d));
        }
    }
  return sum_of(std::move(terms));
}
} // namespace hpgoal
