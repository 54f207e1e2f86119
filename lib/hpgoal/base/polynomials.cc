#include <hpgoal/base/polynomials.h>
#include <hpgoal/base/quadrature.h>

#include <map>
#include <mutex>

namespace hpgoal
{
namespace
{
/// The bubble of degree k, as the product of its roots. The monomial coefficients of Polynomials::Lobatto cancel, and
/// leave an error of 4e-8 at degree 14.
Polynomials::value_type bubble(int k)
{
  // The roots are the Gauss-Lobatto points. One more point, at an extremum, fixes the scale.
  const dealii::Point<1>        extremum = gauss_rule(k - 1).point(0);
  std::vector<dealii::Point<1>> points   = gauss_lobatto_rule(k).get_points();
  points.push_back(extremum);
  const auto legendre = [&](int n) { return dealii::Polynomials::jacobi_polynomial_value(n, 0, 0, extremum[0]); };

  Polynomials::value_type polynomial(points, k);
  polynomial *= (legendre(k) - legendre(k - 2)) / (2 * std::sqrt(2. * k - 1));
  return polynomial;
}
} // namespace

const Polynomials &lagrange_basis(int degree)
{
  // A caller's DataOut may use the mapping, and so this basis, on several threads.
  static std::mutex                 mutex;
  static std::map<int, Polynomials> bases;
  const std::scoped_lock            lock(mutex);
  Polynomials                      &basis = bases[degree];
  if (basis.empty())
    basis = dealii::Polynomials::generate_complete_Lagrange_basis(gauss_lobatto_rule(degree + 1).get_points());
  return basis;
}

const Polynomials &integrated_legendre_basis(int degree)
{
  static std::map<int, Polynomials> bases;
  Polynomials                      &basis = bases[degree];
  if (basis.empty())
    {
      basis = degree == 1 ? lagrange_basis(1) : integrated_legendre_basis(degree - 1);
      if (degree > 1)
        basis.push_back(bubble(degree));
    }
  return basis;
}

void tabulate(const Polynomials &basis, std::span<const double> points, Matrix &values, Matrix &slopes)
{
  values.resize(std::ssize(points), std::ssize(basis));
  slopes.resize(values.rows(), values.cols());
  for (Index k = 0; k < values.cols(); ++k)
    for (Index q = 0; q < values.rows(); ++q)
      {
        std::array<double, 2> jet;
        basis[k].value(points[q], 1, jet.data());
        values(q, k) = jet[0];
        slopes(q, k) = jet[1];
      }
}
} // namespace hpgoal
