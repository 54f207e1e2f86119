#include <hpgoal/checkpoint/saved_method.h>
#include <hpgoal/checkpoint/saved_run.h>

namespace hpgoal
{
namespace
{
// Older checkpoints lack these five. Their runs had the defaults of Settings{}, unless the file said otherwise.
constexpr const char *degree_name = "method: degree", *fixed_degree_name = "method: keeps its degree",
                     *automatic_name = "method: may go over to triangles", *tetrahedra_name = "method: has tetrahedra",
                     *shape_name = "method: shape accuracy";

void adopt_method(const Checkpoint &saved, Settings &settings)
{
  const auto says = [&](const char *name, std::string_view text) {
    return saved.texts.contains(name) && saved.texts.at(name) == text;
  };
  using enum FormSettings::Continuity;
  if (settings.forms.continuity == automatic)
    settings.forms.continuity = says(space_name, "continuous") ? continuous : discontinuous;

  using Method                   = AdaptationSettings::Method;
  AdaptationSettings &adaptation = settings.adaptation;
  const bool          is_fixed   = saved_number(saved, fixed_degree_name) != 0;
  if (adaptation.method == Method::automatic && says(mesh_kind_name, "AMA"))
    adaptation.method = is_fixed ? Method::h_anisotropic : Method::hp_anisotropic;
  else if (adaptation.method == Method::automatic && saved_number(saved, automatic_name) == 0)
    adaptation.method = is_fixed ? Method::h_hanging : Method::hp_hanging;

  using Cells = AdaptationSettings::Cells;
  if (adaptation.cells == Cells::automatic)
    adaptation.cells = saved_number(saved, tetrahedra_name) != 0 ? Cells::tetrahedra : Cells::hexahedra;

  if (const double accuracy = saved_number(saved, shape_name);
      !adaptation.shape_accuracy && accuracy >= AdaptationSettings::closest_shape)
    adaptation.shape_accuracy = accuracy;

  if (const double degree = saved_number(saved, degree_name); adaptation.degree == AdaptationSettings::automatic_degree)
    adaptation.degree = degree >= 1 && degree <= max_degree ? static_cast<int>(degree) : AdaptationSettings().degree;
}
} // namespace

void save_method(const Settings &settings, bool has_tetrahedra, Checkpoint &checkpoint)
{
  const AdaptationSettings &adaptation = settings.adaptation;
  save_mesh_kind(adaptation.is_anisotropic(), checkpoint);
  checkpoint.texts[space_name] =
      settings.forms.continuity == FormSettings::Continuity::discontinuous ? "discontinuous" : "continuous";
  checkpoint.numbers[tetrahedra_name]   = {has_tetrahedra ? 1. : 0.};
  checkpoint.numbers[shape_name]        = {adaptation.shape_accuracy.value_or(0)};
  checkpoint.numbers[degree_name]       = {1. * adaptation.degree};
  checkpoint.numbers[fixed_degree_name] = {adaptation.adapts_degree() ? 0. : 1.};
  checkpoint.numbers[automatic_name]    = {adaptation.method == AdaptationSettings::Method::automatic ? 1. : 0.};
}

void save_mesh_kind(bool has_triangles, Checkpoint &checkpoint)
{
  checkpoint.texts[mesh_kind_name] = has_triangles ? "AMA" : "HG";
}

Settings with_saved_method(Settings settings, const std::filesystem::path &folder, const Communicator &communicator)
{
  CheckpointFiles files(folder, communicator);
  try
    {
      if (files.exist())
        adopt_method(files.read(), settings);
    }
  catch (const InputError &)
    {
      // The Checkpointer reports the damage.
    }
  return settings;
}
} // namespace hpgoal
