#include <hpgoal/adapt/cell_cost.h>
#include <hpgoal/adapt/cell_planner.h>
#include <hpgoal/adapt/hanging_adaptor.h>
#include <hpgoal/adapt/saved_cells.h>
#include <hpgoal/base/phases.h>
#include <hpgoal/space/elements.h>
#include <hpgoal/space/transfer.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// A cell that is split only to keep its neighbours within one level gains about as much as from a degree. So it gives
/// one up, but not below this one.
constexpr int least_degree_after_forced_split = 3;
/// In a message, a coordinate within this many cell diameters of zero is shown as zero.
constexpr double zero_within_cell_sizes = 4;

/// The plans of the last level's cells, as they apply to the cells that descend from them.
template <int dim>
class PlansByCell
{
public:
  PlansByCell(const Mesh<dim> &mesh, std::vector<Plan> cell_plans)
  {
    for (int c = 0; c < mesh.n_owned(); ++c)
      {
        const ActiveCell<dim> &cell = mesh.cell(c);
        // Siblings that merge take the highest of their degrees.
        if (cell_plans[c].coarsen && cell->level() > 0)
          {
            int &degree = plans[cell->parent()->id()].degree;
            degree      = std::max(degree, cell_plans[c].degree);
          }
        plans[cell->id()] = std::move(cell_plans[c]);
      }
  }

  bool is_to_be_split(const dealii::CellId &cell) const
  {
    const Descent descent = descent_of(cell);
    return descent.splits < descent.plan.splits && descent.splits_at_focus == descent.splits;
  }

  bool may_merge(const dealii::CellId &cell) const { return descent_of(cell).plan.coarsen; }

  int final_degree(const dealii::CellId &cell, bool adapts_degree) const
  {
    const auto [plan, splits, ring] = descent_of(cell);
    const bool is_in_ring           = ring < std::min(splits, static_cast<int>(plan.ring_degrees.size()));
    const int  planned              = is_in_ring ? plan.ring_degrees[ring] : plan.degree;
    const int  forced_splits        = splits - (is_in_ring ? ring + 1 : plan.splits);
    return adapts_degree && forced_splits > 0
               ? std::max(planned - forced_splits, std::min(planned, least_degree_after_forced_split))
               : planned;
  }

private:
  struct Descent
  {
    /// The plan of the cell itself, or of its nearest ancestor that has one.
    const Plan &plan;
    /// The generations since that ancestor, and for how many of them the cell has stayed at the plan's focus.
    int splits = 0, splits_at_focus = 0;
  };

  Descent descent_of(const dealii::CellId &cell) const
  {
    const dealii::ArrayView<const std::uint8_t> children = cell.get_child_indices();
    const int                                   depth    = static_cast<int>(children.size());
    int                                         splits   = 0;
    auto                                        found    = plans.find(cell);
    while (found == plans.end())
      found = plans.find(dealii::CellId(cell.get_coarse_cell_id(), depth - ++splits, children.data()));

    // Bit d of a child's number selects the upper half in direction d.
    const auto leaves_focus = [&](unsigned child) {
      for (int d = 0; d < dim; ++d)
        if (found->second.focus[d] == ((child >> d & 1U) != 0 ? End::low : End::high))
          return true;
      return false;
    };
    const auto first = children.end() - splits;
    return {found->second, splits, static_cast<int>(std::find_if(first, children.end(), leaves_focus) - first)};
  }

  std::map<dealii::CellId, Plan> plans;
};

/// Collective. Sets the flags for one more generation of cells, and returns whether any rank has set one.
template <int dim>
bool set_flags(const dealii::DoFHandler<dim> &cells, const PlansByCell<dim> &plans, bool may_coarsen)
{
  bool is_any_set = false;
  for (const auto &cell : cells.active_cell_iterators())
    if (cell->is_locally_owned() && cell->level() < max_depth<dim>)
      {
        if (plans.is_to_be_split(cell->id()))
          cell->set_refine_flag();
        else if (may_coarsen && cell->level() > 0 && plans.may_merge(cell->id()))
          cell->set_coarsen_flag();
        is_any_set = is_any_set || cell->refine_flag_set() || cell->coarsen_flag_set();
      }
  return mpi::logical_or(is_any_set, cells.get_communicator());
}

template <int dim>
unsigned weight_of(int degree)
{
  return cell_cost(dim, degree);
}

/// A vertex of the cell, for a message.
template <int dim>
Point<dim> approximate_position(const Mesh<dim> &mesh, int cell)
{
  CellPoint<dim> last_vertex{cell};
  last_vertex.reference.fill(1);
  Point<dim>       place    = mesh.position({cell});
  const Point<dim> opposite = mesh.position(last_vertex);
  const double     size     = std::hypot(opposite[0] - place[0], opposite[1] - place[1]);
  std::ranges::replace_if(
      place, [&](double x) { return std::abs(x) < zero_within_cell_sizes * size; }, 0);
  return place;
}
} // namespace

template <int dim>
HangingAdaptor<dim>::HangingAdaptor(std::shared_ptr<const CoarseMesh<dim>> coarse_mesh, int initial_refinement,
                                    const AdaptationSettings &chosen, const Communicator &ranks)
    : coarse(std::move(coarse_mesh)), first_depth(initial_refinement), settings(chosen), communicator(ranks)
{
}

template <int dim>
Space<dim> HangingAdaptor<dim>::first_space()
{
  const auto mesh = std::make_shared<const Mesh<dim>>(coarse, first_triangulation(*coarse, first_depth, communicator));
  return {mesh, std::vector(mesh->n_owned(), settings.degree)};
}

// The enriched solution is the better first guess. It keeps its degrees while the cells are split, since the final
// degree of a cell depends on the splits that its neighbours force on it.
template <int dim>
Start<dim> HangingAdaptor<dim>::adapt(const RefinementRequest<dim> &request)
{
  const PhaseTimer       timer(Phase::adaptation);
  const PlansByCell<dim> plans(*request.space.mesh,
                               make_plans(request, diagnose(request), CellPlanner(dim, settings), settings));
  AdaptedFunction<dim>   u(request.enriched, request.u);

  for (bool is_first_pass = true; set_flags(u.dof_handler(), plans, is_first_pass); is_first_pass = false)
    u.execute_coarsening_and_refinement();

  for (const auto &cell : u.dof_handler().active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_future_fe_index(fe_index_of(plans.final_degree(cell->id(), settings.adapts_degree())));
  u.execute_coarsening_and_refinement();
  return std::move(u).balanced(weight_of<dim>);
}

template <int dim>
SavedMesh HangingAdaptor<dim>::save(const Space<dim> &space) const
{
  return {.of_cells = addresses_of(*space.mesh)};
}

template <int dim>
Space<dim> HangingAdaptor<dim>::restore(const SavedMesh &saved, const std::vector<int> &degrees)
{
  const std::shared_ptr<const Mesh<dim>> mesh = mesh_with_cells(coarse, saved.of_cells, communicator);
  const Vector     own = dealt_anew(std::vector<double>(degrees.begin(), degrees.end()), mesh->n_owned(), communicator);
  const Space<dim> space(mesh, std::vector<int>(own.begin(), own.end()));
  return AdaptedFunction<dim>(space, space.layout->zeros()).balanced(weight_of<dim>).space;
}

// At a singularity the error falls like (p + 1/2)^-exponent, which tells what the highest degree would leave of it.
template <int dim>
RefinementLimit HangingAdaptor<dim>::refinement_limit(const Space<dim> &space, const CellErrors &errors) const
{
  double     sum = 0, worst = 0;
  Point<dim> place{};
  for (int c = 0; c < space.mesh->n_owned(); ++c)
    if (space.mesh->cell(c)->level() == max_depth<dim>)
      {
        const double degree_ratio = settings.adapts_degree() ? (space.layout->degree(c) + 0.5) / (max_degree + 0.5) : 1;
        const double kept         = (std::abs(errors.eta[c]) + errors.tail[c] + errors.data[c]) *
                            std::pow(degree_ratio, std::max(errors.exponent[c], 0.));
        sum += kept;
        if (kept > worst)
          std::tie(worst, place) = std::pair(kept, approximate_position(*space.mesh, c));
      }
  return {mpi::sum(sum, communicator),
          fmt::format("the singularity at ({:.6g}) is too strong: the cells there are at the deepest level, {}{}",
                      fmt::join(worst_place<dim>(worst, place, communicator), ", "), max_depth<dim>,
                      settings.adapts_degree() ? fmt::format(", and the highest degree, {}, would not do", max_degree)
                                               : "")};
}

template class HangingAdaptor<2>;
template class HangingAdaptor<3>;
} // namespace hpgoal
