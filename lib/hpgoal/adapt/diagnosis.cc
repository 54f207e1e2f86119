#include <hpgoal/adapt/diagnosis.h>
#include <hpgoal/estimate/smoothness.h>
#include <hpgoal/space/kernels/shapes.h>

#include <bit>

namespace hpgoal
{
namespace
{
/// To gain a given factor, degrees cost (log factor / log decay)^dim unknowns. A split costs 2^dim times the cell and
/// quarters the decay, so it is the cheaper way from a decay of 1/4 on, and earlier if only some parts stay rough.
/// At a low degree even a singularity shows a fast decay, so the limit starts lower.
double rough_decay(int degree)
{
  return 0.16 + 0.025 * (degree - 2);
}

/// The highest modes add up at a singular vertex or edge, and cancel at the others.
Focus find_focus(const ElementModes &element, int degree, Vector coefficients)
{
  coefficients.head(ElementModes::get(element.shape(), std::max(degree - 1, 1)).n_modes()).setZero();
  const Axis   ends{&gauss_lobatto_rule(2)};
  const Column slopes = Shapes::cached(element, {ends, ends, ends})
                            .evaluate(coefficients.data())
                            .rightCols(element.dim())
                            .square()
                            .rowwise()
                            .sum();
  Focus focus{};
  for (int d = 0; d < element.dim(); ++d)
    {
      std::array<double, 2> steepest{};
      for (int vertex = 0; vertex < slopes.size(); ++vertex)
        steepest[vertex >> d & 1] = std::max(steepest[vertex >> d & 1], slopes[vertex]);
      focus[d] = steepest[0] > 2.5 * steepest[1] ? End::low : steepest[1] > 2.5 * steepest[0] ? End::high : End::both;
    }
  return focus;
}

/// Singularities sit at vertices of the first mesh, or stay at one vertex for generations. Elsewhere a focus is more
/// likely a passing layer, which a dive toward one point would miss.
template <int dim>
int boldness(const CellAddress<dim> &cell, const Diagnosis &diagnosis)
{
  const Focus &focus     = diagnosis.focus;
  const int    spread    = static_cast<int>(std::count(focus.begin(), focus.begin() + dim, End::both));
  int          ancestors = cell.depth;
  for (int d = 0; d < dim; ++d)
    if (const unsigned position = cell.position[d]; focus[d] != End::both)
      ancestors = std::min(ancestors, focus[d] == End::high ? std::countr_one(position) : std::countr_zero(position));
  if (spread > 1 || ancestors < (diagnosis.exponent < -0.3 ? 2 : 0) || ancestors < std::min(cell.depth, 3))
    return 1;
  return spread == 0 ? std::min(3 + ancestors, 8) : ancestors < 2 ? 1 : 2;
}
} // namespace

template <int dim>
std::vector<Diagnosis> diagnose(const RefinementRequest<dim> &request)
{
  const BlockLayout  &layout = *request.enriched.layout;
  std::vector<Vector> indicators;
  for (const auto &goal : request.goals)
    indicators.push_back(goal.weight * goal.errors.indicators());

  std::vector<Diagnosis> all(layout.n_owned_cells());
  for (int c = 0; c < layout.n_owned_cells(); ++c)
    {
      Diagnosis  &cell  = all[c];
      std::size_t worst = 0;
      for (std::size_t g = 0; g < indicators.size(); ++g)
        {
          cell.error += indicators[g][c];
          cell.lowering += request.goals[g].weight * request.goals[g].errors.lowering[c];
          cell.must_split = cell.must_split || request.goals[g].errors.unseen[c] != 0;
          worst           = indicators[g][c] > indicators[worst][c] ? g : worst;
        }
      const CellErrors &errors = request.goals[worst].errors;
      cell.degree              = request.space.layout->degree(c);
      cell.decay               = errors.decay[c];
      cell.exponent            = errors.exponent[c];
      cell.is_rough            = cell.decay > rough_decay(cell.degree);
      if (cell.is_rough)
        {
          const Vector u = layout.block(request.u, c), z = layout.block(request.goals[worst].z, c);
          const auto   ratio = [&](const Vector &v) { return measure_smoothness(layout.element(c), v.data()).ratio; };
          cell.focus         = find_focus(layout.element(c), cell.degree, ratio(u) > ratio(z) ? u : z);
          cell.max_splits    = boldness(request.space.mesh->address(c), cell);
          // A further split at a singular point costs few cells, and the estimate is sharp only once their share is
          // small.
          if (cell.max_splits > 2)
            cell.error *= 4;
        }
      // Data that the rule cannot integrate jumps or peaks in the cell, however smooth the solution looks.
      else if (errors.data[c] + errors.tail[c] > 2 * errors.size[c])
        std::tie(cell.is_rough, cell.exponent) = std::pair(true, 2.);
      // A layer that is not even begun to be resolved needs more than one split, if the tolerance is still far.
      if (cell.is_rough && cell.max_splits == 1 && cell.exponent < 0 && request.remaining < 1e-3 && dim == 2)
        std::tie(cell.focus, cell.max_splits) = std::pair(Focus{}, 2);
      cell.is_layer = cell.decay > rough_decay(cell.degree) && request.remaining < 1e-4 &&
                      std::count(cell.focus.begin(), cell.focus.begin() + dim, End::both) > 0;
      cell.max_splits = std::min(cell.max_splits, max_depth<dim> - request.space.mesh->address(c).depth);
    }
  return all;
}

template std::vector<Diagnosis> diagnose(const RefinementRequest<2> &);
template std::vector<Diagnosis> diagnose(const RefinementRequest<3> &);
} // namespace hpgoal
