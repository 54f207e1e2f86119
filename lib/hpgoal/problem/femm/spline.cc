#include <hpgoal/problem/bh_curve.h>
#include <hpgoal/problem/femm/spline.h>

#include <algorithm>
#include <cmath>

namespace hpgoal::femm
{
namespace
{
constexpr int most_smoothings = 100;

using Rows = std::vector<std::array<double, 2>>;

/// H = sum of c[k] t^k, with t = B - start.
struct SplinePiece
{
  double value(double t) const { return c[0] + t * (c[1] + t * (c[2] + t * c[3])); }
  double slope(double t) const { return c[1] + t * (2 * c[2] + 3 * t * c[3]); }
  double energy(double t) const { return energy_before + t * (c[0] + t * (c[1] / 2 + t * (c[2] / 3 + t * c[3] / 4))); }

  double                start = 0, energy_before = 0;
  std::array<double, 4> c{};
};

/// One piece for each row. The last is straight.
std::vector<SplinePiece> natural_spline(const Rows &rows)
{
  const std::size_t n      = rows.size();
  const auto        width  = [&](std::size_t k) { return rows[k + 1][0] - rows[k][0]; };
  const auto        secant = [&](std::size_t k) { return (rows[k + 1][1] - rows[k][1]) / width(k); };

  // The tridiagonal system for half the second derivatives, by elimination.
  std::vector<double> bends(n), ratios(n);
  for (std::size_t k = 1; k + 1 < n; ++k)
    {
      const double pivot = 2 * (width(k - 1) + width(k)) - width(k - 1) * ratios[k - 1];
      ratios[k]          = width(k) / pivot;
      bends[k]           = (3 * (secant(k) - secant(k - 1)) - width(k - 1) * bends[k - 1]) / pivot;
    }
  for (std::size_t k = n - 2; k > 0; --k)
    bends[k] -= ratios[k] * bends[k + 1];

  std::vector<SplinePiece> pieces;
  double                   energy = 0;
  for (std::size_t k = 0; k + 1 < n; ++k)
    {
      pieces.push_back({rows[k][0],
                        energy,
                        {rows[k][1], secant(k) - width(k) * (2 * bends[k] + bends[k + 1]) / 3, bends[k],
                         (bends[k + 1] - bends[k]) / (3 * width(k))}});
      energy = pieces.back().energy(width(k));
    }
  pieces.push_back({rows.back()[0], energy, {rows.back()[1], pieces.back().slope(width(n - 2))}});
  return pieces;
}

bool rises(const std::vector<SplinePiece> &pieces)
{
  for (std::size_t k = 0; k + 1 < pieces.size(); ++k)
    {
      const SplinePiece &piece    = pieces[k];
      const double       width    = pieces[k + 1].start - piece.start;
      const double       flattest = piece.c[3] > 0 ? std::clamp(-piece.c[2] / (3 * piece.c[3]), 0., width) : 0;
      if (!(piece.slope(flattest) > 0 && piece.slope(width) > 0 && std::isfinite(piece.energy(width))))
        return false;
    }
  return true;
}

void smooth_until_rising(Rows &rows, const Property &material)
{
  for (int round = 0; !rises(natural_spline(rows)); ++round)
    {
      if (round == most_smoothings)
        material.refuse("has a B-H table whose H does not rise with B, even after FEMM's smoothing. Mend its rows");
      const Rows old = rows;
      for (std::size_t k = 1; k + 1 < rows.size(); ++k)
        for (int column = 0; column < 2; ++column)
          rows[k][column] = (old[k - 1][column] + old[k][column] + old[k + 1][column]) / 3;
    }
}

class SplineLaw final : public Function::Definition
{
public:
  explicit SplineLaw(std::vector<SplinePiece> all) : pieces(std::move(all)) {}

  bool depends_on(Variable variable) const override { return variable == Variable::s; }

  void evaluate(const Batch &batch, std::span<const Request> requests) const override
  {
    const SplinePiece *piece = pieces.data();
    for (std::size_t q = 0; q < batch.size; ++q)
      {
        const double b = batch[Variable::s][q];
        piece          = find(b, piece);
        // In the first piece B cancels, which must not be left to rounding.
        std::array<double, 3> law{piece->c[1] + piece->c[3] * b * b, 2 * piece->c[3] * b, 2 * piece->c[3]};
        if (const double t = b - piece->start; piece != pieces.data())
          {
            const double inverse = 1 / b;
            law[0]               = piece->value(t) * inverse;
            law[1]               = (piece->slope(t) - law[0]) * inverse;
            law[2]               = 2 * (piece->c[2] + 3 * t * piece->c[3] - law[1]) * inverse;
          }
        for (const Request &request : requests)
          {
            const std::array by{request.first, request.second};
            const auto       order = std::ranges::count(by, Variable::s);
            request.out[q]         = order + std::ranges::count(by, Variable::none) == 2 ? law[order] : 0;
          }
      }
  }

  bool stored_energy(const Batch &batch, double *out) const override
  {
    const SplinePiece *piece = pieces.data();
    for (std::size_t q = 0; q < batch.size; ++q)
      {
        piece  = find(batch[Variable::s][q], piece);
        out[q] = piece->energy(batch[Variable::s][q] - piece->start);
      }
    return true;
  }

private:
  /// The points of a batch are close, so most lie in the same piece as the one before.
  const SplinePiece *find(double b, const SplinePiece *guess) const
  {
    if (b >= guess->start && (guess == &pieces.back() || b < guess[1].start))
      return guess;
    return &*std::prev(std::partition_point(pieces.begin() + 1, pieces.end(),
                                            [b](const SplinePiece &piece) { return piece.start <= b; }));
  }

  std::vector<SplinePiece> pieces;
};
} // namespace

Function spline_reluctivity(const Property &material, double fill)
{
  Rows rows = material.rows;
  if (rows[0] != std::array{0., 0.} ||
      std::ranges::adjacent_find(rows, [](const auto &a, const auto &b) { return a[0] >= b[0]; }) != rows.end())
    material.refuse("has a B-H table whose B does not rise from the row (0, 0). Mend its rows");
  smooth_until_rising(rows, material);
  if (fill != 1)
    {
      for (auto &[b, h] : rows)
        b = fill * b + (1 - fill) * vacuum_permeability * h;
      smooth_until_rising(rows, material);
    }
  return Function(std::make_shared<const SplineLaw>(natural_spline(rows)))
      .named("The B-H table of " + material.name, material.location);
}
} // namespace hpgoal::femm
