#include <hpgoal/adapt/diagnosis.h>
#include <hpgoal/estimate/smoothness.h>
#include <hpgoal/space/kernels/shapes.h>

#include <bit>

namespace hpgoal
{
namespace
{
/// A cell is *rough*, and is split instead of raised in degree, if one more degree would leave more than this share of
/// its error. Lower values waste DoFs on smooth solutions, and higher ones stall at corners.
///
/// To gain a given factor, degrees cost (log factor / log decay)^dim DoFs. A split costs 2^dim times the cell and
/// quarters the decay. So it is the cheaper way from a decay of 1/4 on, and earlier if only some parts stay rough. At a
/// low degree even a singularity shows a fast decay, so the limit starts lower.
double slowest_useful_decay(int degree)
{
  constexpr double at_degree_two = 0.16, per_degree = 0.025;
  return at_degree_two + per_degree * (degree - 2);
}

/// The focus lies at one end of a direction if the squared gradient there is this many times that at the other end. A
/// lower contrast grades the mesh toward points that are not singular.
constexpr double focus_contrast = 2.5;

/// A vertex counts as singular once it has been the focus for this many generations, or since the coarse mesh.
constexpr int convincing_generations = 3;
/// Below this exponent the error seems to grow with the degree, so the focus says little. Then, and for a singular
/// edge, several splits need a focus that has stayed for `some_generations`.
constexpr double growing_exponent = -0.3;
constexpr int    some_generations = 2;
/// In one level, a cell may be split this often toward a singular vertex, and once more for each generation of evidence
/// up to the second number. More splits save levels, but are wasted if the singularity is weaker than it looks.
constexpr int splits_at_new_vertex = 3, most_splits_at_vertex = 8, more_splits_in_long_step = 2;
/// Toward an edge, each split doubles the number of cells.
constexpr int most_splits_at_edge = 2;
/// The error at a singular vertex counts this many times. A further split there costs few cells, and the estimate is
/// sharp only once their share of the error is small.
constexpr double weight_of_singular_vertex = 4;

/// A cell whose extrapolated errors are this many times its computed ones has data that jumps or peaks inside it,
/// however smooth the solution looks. Its error is taken to halve with each split, as this exponent gives.
constexpr double data_dominance = 2, exponent_of_rough_data = 2;
/// No decay makes the tail this many times the computed error. Only a layer that is hidden in a jump does.
constexpr double layer_dominance = 10;
/// While the error must still fall by these factors, an unresolved layer is split twice at once, and a rough cell that
/// may hold a layer is given a moderate degree. Closer to the tolerance neither repays its DoFs.
constexpr double far_enough_to_split_twice = 1e-3, far_enough_for_layers = 1e-4;

/// Compares the gradients of the highest modes at the vertices. They add up at a singularity, and cancel elsewhere.
Focus find_focus(const ElementModes &element, int degree, Vector coefficients)
{
  coefficients.head(ElementModes::get(element.shape(), std::max(degree - 1, 1)).n_modes()).setZero();
  const Axis    ends{&gauss_lobatto_rule(2)};
  const Columns at_vertices = Shapes::cached(element, {ends, ends, ends}).evaluate(coefficients.data());
  const Column  slopes      = at_vertices.rightCols(element.dim()).square().rowwise().sum();
  Focus         focus{};
  for (int d = 0; d < element.dim(); ++d)
    {
      std::array<double, 2> steepest{};
      for (int vertex = 0; vertex < slopes.size(); ++vertex)
        steepest[vertex >> d & 1] = std::max(steepest[vertex >> d & 1], slopes[vertex]);
      focus[d] = steepest[0] > focus_contrast * steepest[1]   ? End::low
                 : steepest[1] > focus_contrast * steepest[0] ? End::high
                                                              : End::both;
    }
  return focus;
}

/// Singularities sit at vertices of the first mesh, or stay at one vertex for generations. Elsewhere a focus is more
/// likely a passing layer, which several splits toward one point would miss.
template <int dim>
int splits_allowed(const CellAddress<dim> &cell, const Diagnosis &diagnosis)
{
  // The number of ancestors that have the same focus shows in the last bits of the position.
  const Focus &focus       = diagnosis.focus;
  int          generations = cell.depth;
  for (int d = 0; d < dim; ++d)
    if (focus[d] != End::both)
      generations = std::min(generations, focus[d] == End::high ? std::countr_one(cell.position[d])
                                                                : std::countr_zero(cell.position[d]));

  const bool has_evidence = generations >= some_generations;
  if (dimension_of(focus, dim) > 1 || generations < std::min(cell.depth, convincing_generations) ||
      (diagnosis.exponent < growing_exponent && !has_evidence))
    return 1;
  if (dimension_of(focus, dim) == 0)
    return std::min(splits_at_new_vertex + generations, most_splits_at_vertex);
  return has_evidence ? most_splits_at_edge : 1;
}

/// Decides how a cell may be refined, from the goal that has the largest error in it.
template <int dim>
void judge_smoothness(const RefinementRequest<dim> &request, const typename RefinementRequest<dim>::Goal &goal, int c,
                      Diagnosis &cell)
{
  const BlockLayout     &layout  = *request.enriched.layout;
  const CellErrors      &errors  = goal.errors;
  const CellAddress<dim> address = request.space.mesh->address(c);
  cell.decay                     = errors.decay[c];
  cell.exponent                  = errors.exponent[c];

  const bool decays_slowly  = cell.decay > slowest_useful_decay(cell.degree);
  const bool has_rough_data = errors.data[c] + errors.tail[c] > data_dominance * errors.size[c];
  cell.is_rough             = decays_slowly || has_rough_data;
  if (decays_slowly && !request.space.mesh->has_tetrahedra())
    {
      const Vector u = layout.block(request.u, c), z = layout.block(goal.z, c);
      const auto   ratio = [&](const Vector &v) { return measure_smoothness(layout.element(c), v.data()).ratio; };
      cell.focus         = find_focus(layout.element(c), cell.degree, ratio(u) > ratio(z) ? u : z);
      cell.max_splits    = splits_allowed(address, cell);
      if (cell.max_splits >= splits_at_new_vertex)
        {
          cell.error *= weight_of_singular_vertex;
          cell.max_splits += request.takes_long_steps ? more_splits_in_long_step : 0;
        }
    }
  else if (has_rough_data && !decays_slowly)
    cell.exponent = exponent_of_rough_data;

  cell.is_unresolved      = errors.exponent[c] < 0 || errors.tail[c] > layer_dominance * errors.size[c];
  cell.has_rough_solution = (decays_slowly || cell.is_unresolved) && cell.max_splits < splits_at_new_vertex &&
                            errors.cut[c] == 0 && errors.data[c] < errors.size[c] + errors.tail[c];

  // An error that seems to grow with the degree shows a layer that is far from resolved.
  if (dim == 2 && cell.is_rough && cell.max_splits == 1 && cell.exponent < 0 &&
      request.remaining < far_enough_to_split_twice)
    std::tie(cell.focus, cell.max_splits) = std::pair(Focus{}, 2);
  cell.is_layer   = decays_slowly && request.remaining < far_enough_for_layers && dimension_of(cell.focus, dim) > 0;
  cell.max_splits = std::min(cell.max_splits, max_depth<dim> - address.depth);
}
} // namespace

template <int dim>
std::vector<Diagnosis> diagnose(const RefinementRequest<dim> &request)
{
  std::vector<Vector> indicators;
  for (const auto &goal : request.goals)
    indicators.push_back(goal.weight * goal.errors.indicators());

  std::vector<Diagnosis> all(request.space.mesh->n_owned());
  for (int c = 0; c < request.space.mesh->n_owned(); ++c)
    {
      Diagnosis  &cell  = all[c];
      std::size_t worst = 0;
      cell.degree       = request.space.layout->degree(c);
      for (std::size_t g = 0; g < indicators.size(); ++g)
        {
          cell.error += indicators[g][c];
          cell.lowering += request.goals[g].weight * request.goals[g].errors.lowering[c];
          cell.must_split = cell.must_split || request.goals[g].errors.unseen[c] != 0;
          worst           = indicators[g][c] > indicators[worst][c] ? g : worst;
        }
      judge_smoothness(request, request.goals[worst], c, cell);
    }
  return all;
}

template std::vector<Diagnosis> diagnose(const RefinementRequest<2> &);
template std::vector<Diagnosis> diagnose(const RefinementRequest<3> &);
} // namespace hpgoal
