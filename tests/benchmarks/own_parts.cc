// Measures the parts that hpgoal has of its own against what deal.II offers for the same job. doc/architecture.md has
// the figures. Run it again on a later deal.II: a part that no longer wins should go.
#include "timing.h"

#include <hpgoal/mesh/remesh/triangle_outline.h>
#include <hpgoal/mesh/triangle_cells.h>
#include <hpgoal/output/sampling.h>
#include <hpgoal/output/vtu_piece.h>
#include <hpgoal/problem/differentiate.h>
#include <hpgoal/space/continuous/continuous_space.h>
#include <hpgoal/space/continuous/vectors.h>
#include <hpgoal/space/mapped_rules.h>
#include <unit/refinement.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q_cache.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/numerics/data_out.h>

#include <fmt/format.h>

namespace
{
using namespace hpgoal;

template <int dim>
CoarseMesh<dim> box(double lower)
{
  return std::get<CoarseMesh<dim>>(
      load_mesh({.box_lower = std::vector(dim, lower), .box_upper = std::vector(dim, lower + 1)}, Communicator()));
}

template <int dim>
Space<dim> of_degree(const std::shared_ptr<const Mesh<dim>> &mesh, int degree)
{
  return {mesh, std::vector(mesh->n_owned(), degree)};
}

/// The square from (0.7, 0.7) to (1.7, 1.7), refined to the deepest level at one corner.
std::shared_ptr<const Mesh<2>> graded_mesh()
{
  const test::CellChoice<2> corner = [](const CellAddress<2> &cell) {
    return cell.coarse_cell == 0 && cell.position == std::array{0U, 0U};
  };
  return test::refined(box<2>(0.7), std::vector(max_depth<2>, corner));
}

std::shared_ptr<const Mesh<2>> triangles()
{
  const TriangleMesh mesh = triangulate(box<2>(0), 1, [](const Point<2> &, const Point<2> &) { return false; });
  return distribute_triangles(mesh, std::vector(mesh.triangles.size(), 1.), {}, Communicator());
}

/// A cell's stiffness matrix at degree 6: by sum factorization, and by FEValues and one product in OpenBLAS.
template <int dim>
void compare_kernels()
{
  constexpr int    degree  = 6;
  const Space<dim> space   = of_degree(test::refined_uniformly(box<dim>(0), 0), degree);
  const Points     points  = MappedRules<dim>(*space.mesh).in_cell(0, degree);
  const Index      n       = space.layout->size(0);
  Columns          factors = Columns::Zero(points.size(), (1 + dim) * (1 + dim));
  for (int d = 1; d <= dim; ++d)
    factors.col(d * (dim + 2)) = 1;

  Matrix                own       = Matrix::Zero(n, n), plain(n, n), gradients(dim * points.size(), n);
  const double          by_kernel = best_cpu_seconds([&] {
    for (int repeat = 0; repeat < 20; ++repeat)
      Basis(points, space.layout->element(0)).add_matrix(factors, own);
  });
  dealii::FEValues<dim> values(space.mesh->mapping(), space.dof_handler->get_fe(degree - 1),
                               dealii::QGauss<dim>(degree + 2), dealii::update_gradients | dealii::update_JxW_values);
  const double          by_values = best_cpu_seconds([&] {
    for (int repeat = 0; repeat < 20; ++repeat)
      {
        values.reinit(space.mesh->cell(0));
        for (Index i = 0; i < n; ++i)
          for (Index q = 0; q < points.size(); ++q)
            for (int d = 0; d < dim; ++d)
              gradients(dim * q + d, i) = values.shape_grad(i, q)[d] * values.JxW(q);
        plain.noalias() = gradients.transpose() * gradients;
      }
  });
  fmt::print("Cell matrix in {}D: FEValues and dgemm take {:.1f} times the kernel's time\n", dim,
             by_values / by_kernel);
}

void compare_mappings()
{
  const std::shared_ptr<const Mesh<2>> mesh = graded_mesh();
  dealii::MappingQCache<2>             cache(4);
  cache.initialize(mesh->mapping(), mesh->triangulation());
  const auto largest_error = [&](const dealii::Mapping<2> &mapping) {
    const dealii::FE_Nothing<2> no_element;
    dealii::FEValues<2>         values(mapping, no_element, dealii::QGauss<2>(4), dealii::update_jacobians);
    double                      error = 0;
    for (int cell = 0; cell < mesh->n_owned(); ++cell)
      {
        values.reinit(mesh->cell(cell));
        for (const auto &jacobian : values.get_jacobians())
          error = std::max(error, std::abs(jacobian[0][0] / (mesh->address(cell).size() / 4) - 1));
      }
    return error;
  };
  fmt::print(
      "Relative error of the Jacobian down to level 29: {:.0e} with MappingQCache, {:.0e} with hpgoal's mapping\n",
      largest_error(cache), largest_error(mesh->mapping()));
}

/// Each point lies a thousandth of its cell away from a face, so exactly one cell holds it.
void compare_point_searches(const std::shared_ptr<const Mesh<2>> &mesh)
{
  std::array<int, 2>    wrong{};
  std::array<double, 2> seconds{};
  for (int cell = 0; cell < mesh->n_owned(); ++cell)
    {
      const Point<2> x = mesh->position({cell, {0.999, 0.4}});
      seconds[0] += best_cpu_seconds(
          [&] {
            const auto found = dealii::GridTools::find_all_active_cells_around_point<2, dealii::Triangulation, 2>(
                mesh->mapping(), mesh->triangulation(), {x[0], x[1]});
            wrong[0] += found.size() != 1 || found[0].first != mesh->cell(cell);
          },
          1);
      seconds[1] += best_cpu_seconds(
          [&] {
            const std::vector<CellPoint<2>> found = mesh->locate(x);
            wrong[1] += found.size() != 1 || found[0].cell != cell;
          },
          1);
    }
  fmt::print("Of {} points in {}, GridTools misplaces {} and Mesh::locate {}. GridTools takes {:.0f} times as long\n",
             mesh->n_owned(), mesh->has_simplices() ? "triangles" : "graded squares", wrong[0], wrong[1],
             seconds[0] / seconds[1]);
}

void compare_vtu_writers()
{
  const std::shared_ptr<const Mesh<2>> graded = graded_mesh();
  int                                  flat   = 0;
  for (int cell = 0; cell < graded->n_owned(); ++cell)
    flat += static_cast<float>(graded->position({cell})[0]) == static_cast<float>(graded->position({cell, {1, 1}})[0]);

  // Degrees from 2 to 10, most of them low, as after some levels of hp-adaptation.
  const CoarseMesh<2> coarse = box<2>(0);
  const Space<2>      space  = test::space_on(test::refined_uniformly(coarse, 3), [](const CellAddress<2> &cell) {
    return cell.coarse_cell == 0 ? 10 : 2 + static_cast<int>(cell.coarse_cell % 4);
  });
  const Vector        u      = space.project(parse_function("sin(x + 2*y)"));
  const BoundProblem  problem =
      BoundProblem::create({.boundaries = {{.names = {{"default"}}, .value = 0.}},
                            .goals      = {{.name = "J", .expression = parse_function("u"), .tolerance = 1}}},
                           coarse);
  const double own =
      best_cpu_seconds([&] { const VtuPiece piece(take_snapshot(problem, space, *space.layout, u, {}, {})); }, 3);

  std::ostringstream text;
  const double       by_data_out = best_cpu_seconds(
      [&] {
        const dealii::Vector<double> values(u.begin(), u.end());
        dealii::DataOut<2>           output;
        output.attach_dof_handler(*space.dof_handler);
        output.add_data_vector(values, "u");
        output.build_patches(space.mesh->mapping(), 10, dealii::DataOut<2>::curved_inner_cells);
        output.set_flags(
                  dealii::DataOutBase::VtkFlags(0, 0, false, dealii::DataOutBase::VtkFlags::no_compression, true));
        output.write_vtu(text);
      },
      3);
  fmt::print("DataOut writes {}, and {}. In Float32, {} of the {} cells of the graded mesh have no width. It takes "
             "{:.1f} times as long\n",
             text.str().find("Float64") == std::string::npos ? "only Float32" : "Float64",
             text.str().find("<CellData") == std::string::npos ? "no cell data" : "cell data", flat, graded->n_owned(),
             by_data_out / own);
}

/// AffineConstraints is given the finished relations, which is the least that it would have to do.
void compare_constraints()
{
  const test::CellChoice<2> all  = [](const CellAddress<2> &) { return true; };
  const test::CellChoice<2> some = [](const CellAddress<2> &cell) {
    return (cell.position[0] + 2 * cell.position[1]) % 5 == 0;
  };
  const Space<2>    broken = of_degree(test::refined(box<2>(0), {all, all, all, all, some}), 5);
  std::vector<Face> faces;
  std::ranges::copy_if(broken.mesh->faces(), std::back_inserter(faces), &Face::interior);
  std::optional<Space<2>> space;
  const double            own_set_up = best_cpu_seconds([&] { space = broken.continuous_across(faces); }, 3);

  const ContinuousSpace                      &continuous = *space->layout->continuous();
  std::vector<const ContinuousSpace::Entry *> first_copies(continuous.n_local());
  for (const ContinuousSpace::Entry &copy : continuous.copies())
    if (first_copies[copy.unknown] == nullptr)
      first_copies[copy.unknown] = &copy;
  dealii::AffineConstraints<double> constraints;
  const double                      set_up = best_cpu_seconds(
      [&] {
        constraints.clear();
        for (const ContinuousSpace::Entry &entry : continuous.entries())
          if (const ContinuousSpace::Entry &first = *first_copies[entry.unknown]; first.mode != entry.mode)
            {
              constraints.add_line(entry.mode);
              constraints.add_entry(entry.mode, first.mode, entry.weight * first.weight);
            }
        constraints.close();
      },
      3);

  const Vector           u = Vector::Random(broken.layout->dofs().n_owned());
  dealii::Vector<double> values(u.begin(), u.end());
  const double           own_use = best_cpu_seconds([&] { assembled(*space->layout, u); }),
               use               = best_cpu_seconds([&] { constraints.condense(values); });
  fmt::print("AffineConstraints adds {:.0f}% to the set-up of the continuous space, takes {:.1f} times the memory of "
             "its table, and condenses in {:.1f} times the time\n",
             100 * set_up / own_set_up, 1. * constraints.memory_consumption() / continuous.entries().size_bytes(),
             use / own_use);
}
} // namespace

int main(int argc, char **argv)
try
  {
    const MpiSession session(argc, argv);
    compare_kernels<2>();
    compare_kernels<3>();
    compare_mappings();
    compare_point_searches(graded_mesh());
    compare_point_searches(triangles());
    compare_vtu_writers();
    compare_constraints();
  }
catch (const std::exception &error)
  {
    std::fputs(error.what(), stderr);
    return 2;
  }
