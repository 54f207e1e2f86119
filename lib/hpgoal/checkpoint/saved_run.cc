#include <hpgoal/checkpoint/saved_run.h>

namespace hpgoal
{
namespace
{
// These lists serve both directions. A name that a checkpoint lacks leaves its field at the default.

void for_fields(LevelResult &level, const auto &field)
{
  field("level: cells", level.cells);
  field("level: dofs", level.dofs);
  field("level: linear iterations", level.linear_iterations);
  field("level: seconds", level.seconds);
  field("level: enriched dofs", level.enriched_dofs);
}

void for_fields(IterationResult &step, const auto &field)
{
  field("step: number", step.step);
  field("step: damping", step.damping);
  field("step: residual", step.residual);
  field("step: algebraic", step.algebraic);
  field("step: threshold", step.threshold);
  field("step: refreshed", step.refreshed);
  field("step: linear iterations", step.linear_iterations);
}

void for_fields(const std::string &goal, EtaParts &eta, ErrorBudget &budget, const auto &field)
{
  static_assert(sizeof(ErrorBudget) == 12 * sizeof(double),
                "List each new field of ErrorBudget here, or a resumed run loses it.");
  const std::string prefix = "goal " + goal + ": ";
  field(prefix + "eta_S", eta.discretization);
  field(prefix + "eta_A", eta.algebraic);
  field(prefix + "eta_L", eta.linearization);
  field(prefix + "eta_J", eta.goal_linearization);
  field(prefix + "eta_R", eta.remainder);
  field(prefix + "value", budget.value);
  field(prefix + "enriched value", budget.enriched_value);
  field(prefix + "size", budget.size);
  field(prefix + "tail", budget.tail);
  field(prefix + "data", budget.data);
  field(prefix + "unresolved", budget.unresolved);
  field(prefix + "unfinished", budget.unfinished);
  field(prefix + "round-off", budget.round_off);
  field(prefix + "shape", budget.shape);
  field(prefix + "smooth tail", budget.smooth_tail);
  field(prefix + "triangles", budget.has_triangles);
  field(prefix + "sound", budget.is_reliable);
}

/// An absent value is stored as NaN.
double stored(const auto &value)
{
  return static_cast<double>(value);
}
double stored(const std::optional<double> &value)
{
  return value.value_or(NAN);
}

template <typename T>
void assign(T &field, double number)
{
  field = static_cast<T>(number);
}
void assign(std::optional<double> &field, double number)
{
  field = std::isnan(number) ? std::nullopt : std::optional(number);
}

const std::vector<double> &list_named(const Checkpoint &checkpoint, const std::string &name)
{
  static const std::vector<double> none;
  const auto                       found = checkpoint.numbers.find(name);
  return found == checkpoint.numbers.end() ? none : found->second;
}

std::string name_of_place(const std::string &goal, std::size_t coordinate)
{
  return "goal " + goal + ": at " + "xyz"[coordinate];
}

const std::string step_counts = "level: steps", phase_prefix = "phase: ";
} // namespace

void save_levels(const History &history, Checkpoint &checkpoint)
{
  const auto append = [&](const std::string &name, const auto &value) {
    checkpoint.numbers[name].push_back(stored(value));
  };
  for (std::size_t k = list_named(checkpoint, step_counts).size(); k < history.result.levels.size(); ++k)
    {
      LevelResult level = history.result.levels[k];
      for_fields(level, append);
      append(step_counts, level.iterations.size());
      for (IterationResult &step : level.iterations)
        for_fields(step, append);
      for (std::size_t g = 0; g < history.formulas().computed().size(); ++g)
        {
          GoalResult &goal   = level.goals[history.formulas().computed()[g]];
          ErrorBudget budget = history.budgets(g)[k];
          for_fields(goal.name, goal.eta, budget, append);
          for (std::size_t d = 0; d < goal.at.size(); ++d)
            append(name_of_place(goal.name, d), goal.at[d]);
        }
    }
}

void restore_levels(const Checkpoint &checkpoint, History &history)
{
  std::map<std::string, std::size_t> taken;
  const auto                         take = [&](const std::string &name, auto &field) {
    if (const std::vector<double> &list = list_named(checkpoint, name); taken[name] < list.size())
      assign(field, list[taken[name]++]);
  };
  for (const double steps : list_named(checkpoint, step_counts))
    {
      LevelResult level{static_cast<int>(history.result.levels.size())};
      for_fields(level, take);
      level.iterations.resize(static_cast<std::size_t>(steps));
      for (IterationResult &step : level.iterations)
        for_fields(step, take);
      std::vector<ErrorBudget> budgets;
      for (const std::size_t g : history.formulas().computed())
        {
          const std::string &name = history.formulas().all()[g].name;
          GoalResult        &goal = level.goals.emplace_back();
          for_fields(name, goal.eta, budgets.emplace_back(), take);
          for (std::size_t d = 0; checkpoint.numbers.contains(name_of_place(name, d)); ++d)
            take(name_of_place(name, d), goal.at.emplace_back());
        }
      history.add(std::move(level), budgets);
    }
}

void save_summary(const Result &result, Checkpoint &checkpoint)
{
  checkpoint.texts["reason"]      = result.reason;
  checkpoint.numbers["converged"] = {stored(result.converged)};
  checkpoint.numbers["seconds"]   = {result.seconds};
  for (const PhaseResult &phase : result.phases)
    checkpoint.numbers[phase_prefix + phase.name] = {phase.seconds, phase.peak_megabytes};
}

Result restore_summary(const Checkpoint &checkpoint)
{
  Result result{.converged = saved_number(checkpoint, "converged") != 0,
                .reason    = checkpoint.texts.contains("reason") ? checkpoint.texts.at("reason") : "",
                .seconds   = saved_number(checkpoint, "seconds")};
  for (const auto &[name, list] : checkpoint.numbers)
    if (name.starts_with(phase_prefix) && list.size() == 2)
      result.phases.push_back({name.substr(phase_prefix.size()), list[0], list[1]});
  return result;
}

template <int dim>
void save_start(const Adaptor<dim> &adaptor, const Space<dim> &space, const Vector &u, Checkpoint &checkpoint)
{
  SavedMesh          mesh   = adaptor.save(space);
  const BlockLayout &layout = *space.layout;
  const Index        width  = std::ssize(mesh.of_cells) / std::max(layout.n_owned_cells(), 1);
  checkpoint.cells.clear();
  for (int c = 0; c < layout.n_owned_cells(); ++c)
    checkpoint.cells.emplace_back(2 + width + layout.size(c)) << layout.degree(c), static_cast<double>(width),
        Vector::Map(mesh.of_cells.data() + c * width, width), layout.block(u, c);
  checkpoint.numbers["mesh"] = std::move(mesh.shared);
}

template <int dim>
Start<dim> restore_start(const Checkpoint &checkpoint, Adaptor<dim> &adaptor, const Communicator &comm)
{
  const auto require = [&](bool holds) {
    if (mpi::logical_or(!holds, comm))
      throw InputError({}, "The cells in the checkpoint do not fit the space. Start afresh, without --resume.");
  };
  require(std::ranges::all_of(checkpoint.cells, [](const Vector &cell) {
    return cell.size() > 2 && cell[0] >= 1 && cell[0] <= max_degree && cell[1] >= 0 &&
           cell[1] < stored(cell.size() - 2);
  }));

  SavedMesh           mesh{list_named(checkpoint, "mesh")};
  std::vector<int>    degrees;
  std::vector<double> coefficients;
  std::vector<Index>  sizes;
  for (const Vector &cell : checkpoint.cells)
    {
      const auto width = static_cast<Index>(cell[1]);
      degrees.push_back(static_cast<int>(cell[0]));
      mesh.of_cells.insert(mesh.of_cells.end(), cell.begin() + 2, cell.begin() + 2 + width);
      coefficients.insert(coefficients.end(), cell.begin() + 2 + width, cell.end());
      sizes.push_back(cell.size() - 2 - width);
    }

  Start<dim>         start{adaptor.restore(mesh, degrees)};
  const BlockLayout &layout = *start.space.layout;
  require(std::ranges::equal(degrees, sizes, {},
                             [&](int degree) { return ElementModes::get(layout.shape(), degree).n_modes(); }));
  require(mpi::sum(stored(coefficients.size()), comm) == stored(layout.dofs().n_global()));
  start.u = dealt_anew(coefficients, layout.dofs().n_owned(), comm);
  return start;
}

double saved_number(const Checkpoint &checkpoint, const std::string &name)
{
  const std::vector<double> &list = list_named(checkpoint, name);
  return list.empty() ? 0 : list.front();
}

template void     save_start(const Adaptor<2> &, const Space<2> &, const Vector &, Checkpoint &);
template void     save_start(const Adaptor<3> &, const Space<3> &, const Vector &, Checkpoint &);
template Start<2> restore_start(const Checkpoint &, Adaptor<2> &, const Communicator &);
template Start<3> restore_start(const Checkpoint &, Adaptor<3> &, const Communicator &);
} // namespace hpgoal
