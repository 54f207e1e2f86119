#include <hpgoal/adapt/cell_cost.h>
#include <hpgoal/adapt/hanging_adaptor.h>
#include <hpgoal/adapt/regrow.h>
#include <hpgoal/space/transfer.h>

#include <fmt/format.h>

#include <map>

namespace hpgoal
{
namespace
{
/// The leaves of the last level with their plans, from which the new ones descend.
template <int dim>
class Ancestry
{
public:
  Ancestry(const std::vector<Leaf<dim>> &old_leaves, std::vector<Plan> their_plans)
      : leaves(old_leaves), plans(std::move(their_plans))
  {
    for (int c = 0; c < static_cast<int>(leaves.size()); ++c)
      numbers[leaves[c]] = c;
  }

  Mark mark(const Leaf<dim> &leaf, bool first_pass) const
  {
    const int c = ancestor(leaf);
    if (c < 0)
      return Mark::keep;
    const int splits = leaf.depth - leaves[c].depth;
    if (splits < plans[c].splits && splits_at_focus(leaf, c) == splits)
      return Mark::refine;
    return first_pass && plans[c].coarsen ? Mark::coarsen : Mark::keep;
  }

  /// The old cell that contains the leaf, or else the old cells that it contains.
  std::vector<int> sources(const Leaf<dim> &leaf) const
  {
    if (const int c = ancestor(leaf); c >= 0)
      return {c};
    std::vector<int> children;
    for (unsigned child = 0; child < 1U << dim; ++child)
      children.push_back(numbers.at(leaf.child(child)));
    return children;
  }

  int degree(const Leaf<dim> &leaf, int c, bool adapts_degree) const
  {
    const Plan &plan    = plans[c];
    const int   splits  = std::max(leaf.depth - leaves[c].depth, 0);
    const int   ring    = splits_at_focus(leaf, c);
    const bool  is_ring = ring < std::min(splits, static_cast<int>(plan.ring_degrees.size()));
    const int   planned = is_ring ? plan.ring_degrees[ring] : plan.degree;
    // A split that only keeps neighbours within one level gains about as much as a degree.
    const int forced = splits - (is_ring ? ring + 1 : plan.splits);
    return adapts_degree && forced > 0 ? std::max(planned - forced, std::min(planned, 3)) : planned;
  }

  const Leaf<dim> &leaf(int c) const { return leaves[c]; }

private:
  int ancestor(Leaf<dim> leaf) const
  {
    for (;; leaf = leaf.parent())
      {
        if (const auto found = numbers.find(leaf); found != numbers.end())
          return found->second;
        if (leaf.depth == 0)
          return -1;
      }
  }

  /// For how many of the splits since cell `c` the leaf has stayed at that cell's focus.
  int splits_at_focus(const Leaf<dim> &leaf, int c) const
  {
    const int splits = std::max(leaf.depth - leaves[c].depth, 0);
    for (int k = 0; k < splits; ++k)
      for (int d = 0; d < dim; ++d)
        if (plans[c].focus[d] == ((leaf.position[d] >> (splits - 1 - k) & 1U) != 0 ? End::low : End::high))
          return k;
    return splits;
  }

  std::vector<Leaf<dim>>   leaves;
  std::vector<Plan>        plans;
  std::map<Leaf<dim>, int> numbers;
};

/// A corner of the cell, with the coordinates that are zero to within its size shown as zero.
template <int dim>
Point<dim> rough_place(const Cell<dim> &cell)
{
  Point<dim> opposite;
  opposite.fill(1);
  const double size  = std::hypot(cell(opposite)[0] - cell({})[0], cell(opposite)[1] - cell({})[1]);
  Point<dim>   place = cell({});
  std::ranges::replace_if(
      place, [&](double x) { return std::abs(x) < 4 * size; }, 0);
  return place;
}
} // namespace

template <int dim>
HangingAdaptor<dim>::HangingAdaptor(std::shared_ptr<const CoarseMesh<dim>> coarse, int initial_refinement,
                                    const AdaptationSettings &chosen, const Communicator &communicator)
    : forest(std::move(coarse), communicator), first_depth(initial_refinement), settings(chosen)
{
}

template <int dim>
Space<dim> HangingAdaptor<dim>::first_space()
{
  for (int k = 0; k < first_depth; ++k)
    {
      forest.adapt(std::vector(forest.leaves().size(), Mark::refine));
      forest.repartition(std::vector(forest.leaves().size(), 1U));
    }
  return {forest.grid(), std::vector(forest.leaves().size(), settings.degree)};
}

template <int dim>
Start<dim> HangingAdaptor<dim>::adapt(const RefinementRequest<dim> &request)
{
  const Ancestry<dim> old(forest.leaves(), make_plans(request, diagnose(request, Forest<dim>::max_depth), settings));
  for (bool first_pass = true;; first_pass = false)
    {
      std::vector<Mark> marks;
      for (const Leaf<dim> &leaf : forest.leaves())
        marks.push_back(leaf.depth < Forest<dim>::max_depth ? old.mark(leaf, first_pass) : Mark::keep);
      if (!mpi::logical_or(std::ranges::count(marks, Mark::keep) < std::ssize(marks), forest.communicator()))
        break;
      forest.adapt(marks);
    }

  const BlockLayout  &enriched = *request.enriched.layout;
  std::vector<Vector> blocks;
  for (const Leaf<dim> &leaf : forest.leaves())
    {
      const std::vector<int> sources = old.sources(leaf);
      int                    degree  = 1;
      for (const int c : sources)
        degree = std::max(degree, old.degree(leaf, c, settings.adapts_degree()));
      const ElementModes &element      = ElementModes::get(enriched.shape(), degree);
      Vector              coefficients = Vector::Zero(element.n_modes());
      for (const int c : sources)
        add_interpolant(old.leaf(c), enriched.element(c), &request.u[enriched.offset(c)], leaf, element, coefficients);
      blocks.emplace_back(1 + coefficients.size()) << degree, coefficients;
    }
  return distribute(blocks);
}

template <int dim>
Start<dim> HangingAdaptor<dim>::distribute(const std::vector<Vector> &leaves)
{
  std::vector<unsigned> weights;
  weights.reserve(leaves.size());
  for (const Vector &leaf : leaves)
    weights.push_back(cell_cost(dim, static_cast<int>(leaf[0])));
  forest.repartition(weights);

  const std::vector<Vector> own = redistribute(leaves, forest.leaves().size(), forest.communicator());
  std::vector<int>          degrees(own.size());
  std::ranges::transform(own, degrees.begin(), [](const Vector &leaf) { return static_cast<int>(leaf[0]); });
  Start<dim> start{{forest.grid(), degrees}};
  start.u = start.space.layout->zeros();
  for (int c = 0; c < static_cast<int>(own.size()); ++c)
    start.space.layout->block(start.u, c) = own[c].tail(own[c].size() - 1);
  return start;
}

template <int dim>
SavedMesh HangingAdaptor<dim>::save() const
{
  return {.of_cells = addresses_of(forest)};
}

template <int dim>
Space<dim> HangingAdaptor<dim>::restore(const SavedMesh &mesh, const std::vector<int> &degrees)
{
  regrow(forest, mesh.of_cells);
  std::vector<Vector> blocks;
  for (const int degree : degrees)
    blocks.emplace_back(Vector::Zero(1 + static_cast<Index>(std::pow(degree + 1, dim))))[0] = degree;
  return distribute(redistribute(blocks, forest.leaves().size(), forest.communicator())).space;
}

template <int dim>
std::optional<RefinementLimit> HangingAdaptor<dim>::refinement_limit(const RefinementRequest<dim> &request) const
{
  const Communicator &comm = forest.communicator();
  RefinementLimit     result{std::vector<double>(request.goals.size())};
  double              worst = 0;
  Point<dim>          place{};
  for (int c = 0; c < static_cast<int>(forest.leaves().size()); ++c)
    for (std::size_t g = 0; g < request.goals.size() && forest.leaves()[c].depth == Forest<dim>::max_depth; ++g)
      {
        const CellErrors &errors = request.goals[g].errors;
        const double      degrees =
            settings.adapts_degree() ? (request.space.layout->degree(c) + 0.5) / (max_degree + 0.5) : 1;
        const double kept = (std::abs(errors.eta[c]) + errors.tail[c] + errors.data[c]) *
                            std::pow(degrees, std::max(errors.exponent[c], 0.));
        result.errors[g] += kept;
        if (request.goals[g].weight * kept > worst)
          std::tie(worst, place) = std::pair(request.goals[g].weight * kept, rough_place(request.space.grid->cells[c]));
      }
  sum_in_place(result.errors, comm);
  const double worst_of_all = mpi::max(worst, comm);
  if (!(worst_of_all > 0))
    return std::nullopt;

  place = concatenate(worst == worst_of_all ? std::vector{place} : std::vector<Point<dim>>(), comm).front();
  result.description = fmt::format(
      "the singularity at ({:.6g}) is too strong: the cells there are at the deepest level, {}{}",
      fmt::join(place, ", "), Forest<dim>::max_depth,
      settings.adapts_degree() ? fmt::format(", and the highest degree, {}, would not do", max_degree) : "");
  return result;
}

template class HangingAdaptor<2>;
template class HangingAdaptor<3>;
} // namespace hpgoal
