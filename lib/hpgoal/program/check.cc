#include <hpgoal/geometry/gmsh/cad_file.h>
#include <hpgoal/loop/memory_need.h>
#include <hpgoal/loop/method_choice.h>
#include <hpgoal/output/model/parts.h>
#include <hpgoal/output/model/statement.h>
#include <hpgoal/output/model/text.h>
#include <hpgoal/output/owned_files.h>
#include <hpgoal/output/report/drawing.h>
#include <hpgoal/output/report/model_page.h>
#include <hpgoal/program/check.h>
#include <hpgoal/program/setup.h>

#include <fmt/format.h>

#include <iostream>

namespace hpgoal
{
namespace
{
AnyCoarseMesh mesh_as_drawn(const MeshSource &source)
{
  return load_mesh(source, world(), {}, {Tetrahedra::kept, suited_shape_accuracy({})});
}

template <int dim>
ModelSummary measured_parts(const CoarseMesh<dim> &mesh, const MeshSource &source)
{
  ModelSummary model = parts_of(mesh);
  measure_parts(mesh, source, model);
  return model;
}

/// Returns a line that says where the page is, or why it is not. A check does not fail for want of its page.
template <int dim>
std::string write_model_page(const ModelSummary &model, const CoarseMesh<dim> &mesh, const CheckOutput &output)
{
  if (output.folder.empty() || !world().is_root())
    return {};
  const std::filesystem::path page = output.folder / ModelSummary::page_name;
  try
    {
      OwnedFiles owned(output.folder);
      owned.claim(ModelSummary::page_name);
      replace_file(page, model_html(model, drawing_json(model, mesh), output.file.stem().string()));
      return fmt::format("\nFor a picture with the names, open {}.\n", page.string());
    }
  catch (const std::runtime_error &error)
    {
      return fmt::format("\nThe picture was not written. {}\n", error.what());
    }
}

/// Returns what `describe` makes of the setup, or a sentence on why there is none.
std::string described_setup(Problem problem, const Settings &settings, const CheckOutput &output, const auto &describe)
{
  if (problem.mesh.commands == MeshSource::Commands::run)
    problem.mesh.commands = MeshSource::Commands::skip;
  try
    {
      return std::visit(describe, set_up(problem, settings));
    }
  catch (const MeshNeedsCommands &error)
    {
      return std::string("Its mesh was not checked, since the script fails without its shell commands. ") +
             error.what();
    }
  catch (const UnknownName &error)
    {
      // The list is needed most by those who do not know the numbers yet.
      if (!reading::is_cad_file(problem.mesh.file))
        throw;
      const auto         mesh  = std::get<CoarseMesh<3>>(mesh_as_drawn(problem.mesh));
      const ModelSummary model = measured_parts(mesh, problem.mesh);
      std::string        message =
          fmt::format("{}\n{}{}", error.what(), solids_and_faces(model), write_model_page(model, mesh, output));
      message.pop_back();
      throw InputError({}, message);
    }
}

void print_check(const std::string &lines, const CheckOutput &output)
{
  if (world().is_root() && !output.quiet)
    std::cout << lines << (lines.ends_with('\n') ? "" : "\n") << std::flush;
}
} // namespace

std::string check(const Problem &problem, const Settings &settings)
{
  return described_setup(problem, settings, {}, [&](const auto &setup) {
    if (!reading::is_cad_file(problem.mesh.file))
      return setup.summary();
    std::string lines = setup.summary() + '\n' + solids_and_faces(measured_parts(*setup.coarse, problem.mesh));
    lines.pop_back();
    return lines;
  });
}

void show_problem(const Problem &problem, const Settings &settings, const CheckOutput &output)
{
  std::vector<std::string> warnings;
  const std::string        lines = described_setup(problem, settings, output, [&](const auto &setup) {
    ModelSummary model = summary_of(problem, *setup.problem, *setup.coarse);
    measure_parts(*setup.coarse, problem.mesh, model);
    model.facts.push_back(fmt::format("{} It takes about {:.1f} GB of memory.{}", setup.summary(),
                                             bytes_for(*setup.space, setup.settings) / 1e9, output.remark));
    warnings          = model.warnings;
    const bool is_cad = reading::is_cad_file(problem.mesh.file);
    return fmt::format("{}\n{}\n{}{}{}", model.facts[1], model.facts[0], is_cad ? solids_and_faces(model) : "",
                              model_tables(model, is_cad), write_model_page(model, *setup.coarse, output));
  });
  print_check(output.file.string() + " is valid. " + lines, output);
  if (world().is_root() && !output.quiet)
    std::cerr << warning_lines(warnings) << std::flush;
}

void show_drawing(const MeshSource &source, const CheckOutput &output)
{
  std::visit(
      [&](const auto &mesh) {
        const ModelSummary model = measured_parts(mesh, source);
        print_check(
            fmt::format("{}{}\n{}{}", mesh.remarks, model.facts[0],
                        reading::is_cad_file(source.file) ? solids_and_faces(model) : model_tables(model, false),
                        write_model_page(model, mesh, output)),
            output);
      },
      mesh_as_drawn(source));
}
} // namespace hpgoal
