#include <hpgoal/base/phases.h>
#include <hpgoal/estimate/infinite_extremum.h>
#include <hpgoal/forms/discretization.h>
#include <hpgoal/loop/method_choice.h>
#include <hpgoal/loop/space_choice.h>
#include <hpgoal/problem/matrix_law.h>
#include <hpgoal/program/setup.h>

#include <fmt/format.h>

namespace hpgoal
{
Communicator world()
{
  static int              argc = 0;
  static char           **argv = nullptr;
  static const MpiSession session(argc, argv);
  return Communicator();
}

template <int dim>
Setup<dim>::Setup(const Problem &stated, Model<dim> model, const Settings &asked, const Communicator &communicator)
    : settings(asked), problem(std::make_shared<const BoundProblem>(std::move(model.problem))),
      coarse(std::make_shared<const CoarseMesh<dim>>(std::move(model.mesh)))
{
  refuse_infinite_extrema(*coarse, *problem);
  const double cells =
      std::ldexp(static_cast<double>(coarse->cells.size() + ((1 << dim) - 1) * coarse->split_cells.size()),
                 dim * stated.mesh.initial_refinement);
  choices                = choose_method(settings, *problem, *coarse, cells);
  const bool   is_broken = settings.forms.continuity == FormSettings::Continuity::discontinuous;
  const int    degree    = settings.adaptation.degree;
  const double dofs =
      coarse->simplices
          ? cells * (is_broken ? (degree + 1) * (degree + 2) * (degree + 3) : degree * degree * degree) / 6
          : cells * std::pow(degree + (is_broken ? 1 : 0), dim);
  if (dim == 3 && !coarse->simplices && settings.adaptation.cells == AdaptationSettings::Cells::tetrahedra)
    throw InputError(
        stated.mesh.location,
        fmt::format("\"Cells\" asks for tetrahedra, but {} has other cells. Set it to auto.", coarse->name));
  // Polynomials fitted across the thin neighbours of a tetrahedron are too ill-conditioned to steer a run.
  if (coarse->simplices && settings.estimator.reconstruction == EstimatorSettings::Reconstruction::patch)
    throw InputError(stated.mesh.location, "\"Reconstruction = patch\" does not work on tetrahedra. Set \"Cells\" to "
                                           "auto, or choose another reconstruction.");
  if (dofs > settings.max_dofs)
    throw InputError(stated.mesh.location,
                     fmt::format("The first level would have {:.6g} cells and {:.6g} unknowns, more than the {} "
                                 "\"Maximum DoFs\". Raise that limit, or start from a coarser mesh.",
                                 cells, dofs, settings.max_dofs));
  adaptor = Adaptor<dim>::create(coarse, stated, problem, settings.adaptation, communicator);
  space.emplace(chosen_space(adaptor->first_space(), *problem, settings));
  check_first_space(*space, *problem, settings, {stated.mesh.location.file});
  locate_goals(*problem, *space->mesh);
  stress_layers_of(*problem, space->mesh);
}

template <int dim>
std::string Setup<dim>::summary() const
{
  return fmt::format("{}The first level on {} has {} cells in {}D and {} unknowns.", coarse->remarks, coarse->name,
                     space->mesh->n_global(), dim, space->layout->n_unknowns());
}

bool has_sensitivities(const Problem &problem)
{
  return std::ranges::any_of(problem.goals, [](const Goal &goal) { return !goal.sensitivities.empty(); });
}

AnySetup set_up(const Problem &problem, const Settings &asked, BoxMesh box, const Communicator &comm,
                std::shared_ptr<std::optional<AnyCoarseMesh>> drawn)
{
  if (!drawn && has_sensitivities(problem))
    drawn = std::make_shared<std::optional<AnyCoarseMesh>>();

  // A jump in one of these puts a kink into the solution or its gradient, which no cell can hold inside it.
  std::vector<Function> laws;
  const auto            add_laws = [&](const Material &material) {
    std::ranges::copy(scalars_of(material.diffusion), std::back_inserter(laws));
    laws.push_back(material.reaction);
    laws.insert(laws.end(), material.flux_source.begin(), material.flux_source.end());
  };
  add_laws(problem.equation);
  for (const Region &region : problem.regions)
    add_laws(region.material);

  Settings     settings              = asked;
  const double shape_accuracy        = asked.adaptation.shape_accuracy.value_or(suited_shape_accuracy(problem.goals));
  settings.adaptation.shape_accuracy = shape_accuracy;

  const PhaseTimer timer(Phase::input);
  return std::visit(
      [&]<int dim>(Model<dim> &&model) -> AnySetup {
        Setup<dim> setup(problem, std::move(model), settings, comm);
        setup.drawn = drawn;
        return setup;
      },
      load_model(problem, comm, box == BoxMesh::fitted ? laws : std::vector<Function>(),
                 {wanted_tetrahedra(settings), shape_accuracy}, drawn.get()));
}

template struct Setup<2>;
template struct Setup<3>;
} // namespace hpgoal
