#include <hpgoal/base/box_maximum.h>

#include <Eigen/Cholesky>

#include <limits>

namespace hpgoal
{
namespace
{
/// Differences over this distance have about eight digits, which gives the height of a smooth peak all sixteen.
constexpr double fine_spacing        = 1e-4;
constexpr int    most_climbing_steps = 80;

int power_of_three(Index exponent)
{
  return exponent == 0 ? 1 : 3 * power_of_three(exponent - 1);
}

/// slope . step + step . curvature step / 2
struct QuadraticModel
{
  /// Around the middle of a stencil.
  QuadraticModel(const Column &stencil, Index dim, double spacing) : slope(dim), curvature(dim, dim)
  {
    const Index middle = stencil.size() / 2;
    for (Index i = 0; i < dim; ++i)
      {
        const int a     = power_of_three(i);
        slope[i]        = (stencil[middle + a] - stencil[middle - a]) / (2 * spacing);
        curvature(i, i) = (stencil[middle + a] - 2 * stencil[middle] + stencil[middle - a]) / (spacing * spacing);
        for (Index j = 0; j < i; ++j)
          {
            const int b     = power_of_three(j);
            curvature(i, j) = curvature(j, i) = (stencil[middle + a + b] - stencil[middle + a - b] -
                                                 stencil[middle - a + b] + stencil[middle - a - b]) /
                                                (4 * spacing * spacing);
          }
      }
  }

  double gain(const Vector &step) const { return slope.dot(step) + step.dot(curvature * step) / 2; }

  /// Tries each coordinate at its lower bound, at its upper one, and free.
  Vector best_step(const Vector &lower, const Vector &upper) const
  {
    const Index dim  = slope.size();
    Vector      best = Vector::Zero(dim);
    for (int choice = 0; choice < power_of_three(dim); ++choice)
      {
        Vector           step = Vector::Zero(dim);
        std::vector<int> free;
        for (int i = 0; i < dim; ++i)
          if (const int state = choice / power_of_three(i) % 3; state == 2)
            free.push_back(i);
          else
            step[i] = state == 0 ? lower[i] : upper[i];
        if (!free.empty())
          {
            const Eigen::LLT<Matrix> factors(-curvature(free, free));
            if (factors.info() != Eigen::Success)
              continue;
            step(free) = Vector(factors.solve(Vector(Vector(slope + curvature * step)(free))));
          }
        if ((step.array() >= lower.array() && step.array() <= upper.array()).all() && gain(step) > gain(best))
          best = step;
      }
    return best;
  }

  Vector slope;
  Matrix curvature;
};
} // namespace

std::pair<Vector, double> climb_in_box(const StencilValues &values, Vector place, double reach)
{
  const Index dim     = place.size();
  double      height  = values(place, 0)[0];
  double      spacing = reach / 8;
  for (int round = 0; round < most_climbing_steps && reach > 1e-14; ++round)
    {
      const Vector   middle = place.cwiseMax(spacing).cwiseMin(1 - spacing);
      const Column   around = values(middle, spacing);
      QuadraticModel model(around, dim, spacing);
      model.slope += model.curvature * (place - middle);

      const Vector step  = model.best_step((-place).cwiseMax(-reach), Vector(1 - place.array()).cwiseMin(reach));
      const double noise = std::numeric_limits<double>::epsilon() * around.abs().maxCoeff();
      if (model.gain(step) <= noise && spacing <= fine_spacing)
        break;

      const Vector next        = (place + step).cwiseMax(0).cwiseMin(1);
      const double next_height = values(next, 0)[0], length = step.cwiseAbs().maxCoeff();
      // At a kink the model fails, and the stencil has to shrink with the reach.
      if (next_height - height >= model.gain(step) / 4)
        reach = std::max(reach, 2 * length);
      else if (spacing <= fine_spacing)
        reach = length / 2;
      spacing = std::min(std::max(std::min(spacing / 4, length), fine_spacing), reach);
      if (next_height > height)
        std::tie(place, height) = std::pair(next, next_height);
    }
  return {place, height};
}

SharpTop close_in(const StencilValues &values, Vector place, double height)
{
  constexpr int n_spacings = 18, most_moves = 12;
  // By how much the function falls around the top, at each spacing. That vanishes with the spacing, except at a pole.
  std::array<double, n_spacings> drops{};
  double                         spacing = fine_spacing;
  for (double &drop : drops)
    {
      for (int move = 0; move < most_moves; ++move)
        {
          const Vector middle = place.cwiseMax(spacing).cwiseMin(1 - spacing);
          const Column around = values(middle, spacing);
          Index        best   = 0;
          drop                = height - around.minCoeff();
          if (around.maxCoeff(&best) <= height)
            break;
          height = around[best];
          for (Index d = 0; d < place.size(); ++d)
            place[d] = middle[d] + spacing * static_cast<double>(best / power_of_three(d) % 3 - 1);
        }
      spacing /= 4;
    }
  // A step keeps its drop too, but the top of a pole rises with each spacing.
  constexpr std::size_t early = 3, late = 12;
  SharpTop              top{place, height, drops[late] > 1.2 * drops[early] && drops[late] > 1e-6 * std::abs(height)};
  // At a cusp the drops form a geometric series, whose rest is what the search has not found.
  if (const double decay = std::pow(drops[late] / drops[early], 1. / (late - early)); decay < 0.98)
    top.blur = 2 * drops[late] * std::pow(decay, n_spacings - late - 3) / (1 - decay);
  top.is_at_step = drops[late] > 0.8 * drops[early] && drops[late] > 1e-6 * std::abs(height);
  return top;
}
} // namespace hpgoal
