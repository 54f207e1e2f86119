#include <hpgoal/adapt/anisotropic/leading_terms.h>
#include <hpgoal/space/kernels/triangle_shapes.h>

#include <Eigen/Cholesky>

#include <map>

namespace hpgoal
{
namespace
{
constexpr int most_terms = 24;

/// For one order, the map from an element's coefficients to the real and imaginary parts of the terms.
struct Extraction
{
  Matrix real, imaginary;
  Vector weights;
};

std::vector<Extraction> extractions_of(const ElementModes &element)
{
  const Rule &rule = gauss_rule(element.degree() + 1);
  const Index n    = static_cast<Index>(rule.size());
  Column      r(n * n), s(n * n), weight(n * n);
  for (Index q = 0; q < n * n; ++q)
    {
      r[q]      = rule.point(q % n)[0];
      s[q]      = rule.point(q / n)[0];
      weight[q] = std::sqrt(2 * (1 - s[q]) * rule.weight(q % n) * rule.weight(q / n));
    }
  const Matrix modes = weight.matrix().asDiagonal() * triangle_modes(element, r, s, false);

  // The modes are sorted by degree, so making them orthonormal in turn sorts the result by degree too.
  Matrix orthonormal = modes;
  for (Index m = 0; m < modes.cols(); ++m)
    {
      for (int pass = 0; pass < 2; ++pass)
        orthonormal.col(m) -=
            orthonormal.leftCols(m) * Vector(orthonormal.leftCols(m).transpose() * orthonormal.col(m));
      orthonormal.col(m).normalize();
    }

  std::vector<Extraction> result(element.degree() + 1);
  for (int k = 2; k <= element.degree(); ++k)
    {
      // A real basis of the terms: column j holds the real part of term j if 2 j >= k, and else the imaginary part.
      Matrix terms(n * n, k + 1);
      for (Index q = 0; q < n * n; ++q)
        {
          const Complex w(r[q] * (1 - s[q]) + s[q] / 2 - 0.5, std::sqrt(0.75) * (s[q] - 1. / 3));
          for (int j = 0; j <= k; ++j)
            {
              const Complex term = std::polar(weight[q] * std::pow(std::abs(w), k), (2 * j - k) * std::arg(w));
              terms(q, j)        = 2 * j >= k ? term.real() : term.imag();
            }
        }
      const Matrix shell  = orthonormal.middleCols(k * (k + 1) / 2, k + 1);
      const Matrix missed = shell.transpose() * terms;
      const Vector sizes  = missed.colwise().norm();
      const Matrix unit   = missed * sizes.cwiseInverse().asDiagonal();
      const Matrix parts =
          sizes.cwiseInverse().asDiagonal() *
          Matrix(unit.transpose() * unit).llt().solve(Matrix(unit.transpose() * shell.transpose() * modes));

      Extraction &extraction = result[k];
      extraction             = {Matrix::Zero(k + 1, modes.cols()), Matrix::Zero(k + 1, modes.cols()), Vector(k + 1)};
      for (int j = k; 2 * j >= k; --j)
        {
          const bool paired      = 2 * j > k;
          extraction.real.row(j) = extraction.real.row(k - j) = (paired ? 0.5 : 1) * parts.row(j);
          extraction.weights[j]                               = extraction.weights[k - j] =
              sizes[j] * sizes[j] + (paired ? sizes[k - j] * sizes[k - j] : 0);
          if (paired)
            {
              extraction.imaginary.row(j)     = 0.5 * parts.row(k - j);
              extraction.imaginary.row(k - j) = -0.5 * parts.row(k - j);
            }
        }
    }
  return result;
}

/// The product a b, without the handling of infinities that makes that of std::complex slow.
Complex times(Complex a, Complex b)
{
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}
} // namespace

LeadingTerms::LeadingTerms(const ElementModes &element, const double *coefficients, int order)
{
  assert(order >= 2 && order <= element.degree() && order < most_terms);
  static std::map<int, std::vector<Extraction>> cache;
  std::vector<Extraction>                      &extractions = cache[element.degree()];
  if (extractions.empty())
    extractions = extractions_of(element);

  // Modes of lower degree add nothing but round-off.
  const Extraction &extraction = extractions[order];
  const int         first = order * (order + 1) / 2, count = element.n_modes() - first;
  const auto        upper = Vector::Map(coefficients + first, count);
  weights                 = &extraction.weights;
  for (int j = 0; j <= order; ++j)
    terms.emplace_back(extraction.real.row(j).tail(count).dot(upper),
                       extraction.imaginary.row(j).tail(count).dot(upper));
}

double LeadingTerms::error(const Stretch &stretch) const
{
  // Horner's scheme in the stretched w, with `power` running through the powers of its conjugate.
  const int                       order = static_cast<int>(terms.size()) - 1;
  const double                    scale = stretch.scale();
  std::array<Complex, most_terms> sum{terms[order]}, power{1.};
  for (int n = 1; n <= order; ++n)
    for (int j = n; j >= 0; --j)
      {
        power[j] = scale * power[j] + (j > 0 ? times(std::conj(stretch.skew), power[j - 1]) : 0);
        sum[j]   = times(stretch.skew, sum[j]) + (j > 0 ? scale * sum[j - 1] : 0) + times(terms[order - n], power[j]);
      }
  double square = 0;
  for (int j = 0; j <= order; ++j)
    square += (*weights)[j] * (sum[j].real() * sum[j].real() + sum[j].imag() * sum[j].imag());
  return std::sqrt(square);
}
} // namespace hpgoal
