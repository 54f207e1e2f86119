// The error model finds the stretch that a function calls for, and solutions survive a change of mesh.

#include <hpgoal/adapt/anisotropic/cell_model.h>
#include <hpgoal/adapt/anisotropic/data_breaks.h>
#include <hpgoal/adapt/anisotropic/transfer.h>
#include <hpgoal/mesh/remesh/triangle_locator.h>
#include <hpgoal/mesh/triangle_cells.h>
#include <unit/mesh/triangle_domains.h>

#include <unit/gmock.h>

namespace hpgoal::test
{
namespace
{
class OfPosition final : public Function::Definition
{
public:
  explicit OfPosition(std::function<double(double, double)> function) : formula(std::move(function)) {}

  bool depends_on(Variable variable) const override { return variable == Variable::x || variable == Variable::y; }
  void evaluate(const Batch &batch, std::span<const Request> requests) const override
  {
    for (std::size_t q = 0; q < batch.size; ++q)
      requests[0].out[q] = formula(batch[Variable::x][q], batch[Variable::y][q]);
  }

private:
  std::function<double(double, double)> formula;
};

Function function_of(std::function<double(double, double)> formula)
{
  return Function(std::make_shared<OfPosition>(std::move(formula)));
}

Space<2> space_on(const TriangleMesh &mesh, int degree, const Communicator &communicator = Communicator())
{
  const auto cells = distribute_triangles(mesh, std::vector<double>(mesh.triangles.size(), 1), {}, communicator);
  return {cells, std::vector<int>(cells->n_owned(), degree)};
}

TriangleMesh one_triangle(Complex a, Complex b, Complex c)
{
  return {std::make_shared<std::vector<Curve>>(),
          3,
          {{{a.real(), a.imag()}}, {{b.real(), b.imag()}}, {{c.real(), c.imag()}}},
          {{{0, 1, 2}}}};
}

TEST(LeadingTerms, PredictTheErrorOnStretchedCells)
{
  const Complex top(0.5, std::sqrt(0.75));
  const Stretch stretch{{0.3, -0.5}};
  for (const int order : {2, 5, 13})
    {
      const Function f =
          function_of([&](double x, double y) { return std::pow(2 * x - y, order) + std::pow(x + 3 * y, order) + x; });
      const auto terms_on = [&](const TriangleMesh &mesh) {
        const Space<2> space = space_on(mesh, order + 1, Communicator(MPI_COMM_SELF));
        return LeadingTerms(space.layout->element(0), space.project(f).data(), order);
      };
      const double direct = terms_on(one_triangle(0, stretch(1), stretch(top))).error({});
      EXPECT_NEAR(terms_on(one_triangle(0, 1, top)).error(stretch) / direct, 1, 1e-4) << order;
    }
}

/// The models of degree 3 with `formula` as both solutions, and equal indicators.
std::vector<CellModel> models_for(const TriangleMesh &mesh, const std::function<double(double, double)> &formula)
{
  const Space<2> space = space_on(mesh, 3), enriched = space.enriched(2);
  const Vector   u = enriched.project(function_of(formula)), ones = Vector::Ones(space.mesh->n_owned());
  return model_cells(mesh, *space.layout, *enriched.layout, u, {{&u, ones}}, 0 * ones);
}

TEST(ParallelCellModel, StretchesAlongALayerThatTheHessianDoesNotShow)
{
  const TriangleMesh           mesh = triangles_of(square());
  const std::vector<CellModel> models =
      models_for(mesh, [](double x, double y) { return std::exp(x + 2 * y) + 1e3 * std::pow(2 * x - y, 2); });
  ASSERT_EQ(models.size(), mesh.triangles.size());
  for (const CellModel &model : models)
    {
      EXPECT_GT(model.options[1].shape.length({1, 2}), 3 * model.options[1].shape.length({2, -1}));
      // At equal density of unknowns, degree 4 has cells of 15/10 the area.
      EXPECT_LT(model.options[2].log_gain + 4 * std::log(1.5), model.options[1].log_gain);
    }
}

TEST(ParallelCellModel, SeesTheLowRateAtASingularity)
{
  const TriangleMesh           mesh = triangles_of(square());
  const std::vector<CellModel> models =
      models_for(mesh, [](double x, double y) { return std::sqrt(std::hypot(x, y)); });
  for (int t = 0; t < mesh.n_triangles(); ++t)
    if (norm(mesh.centre(mesh.triangles[t])) < 0.2)
      EXPECT_NEAR(models[t].singular_rate, 1, 0.5);
    else
      EXPECT_GT(models[t].singular_rate, 2);
}

TEST(ParallelTransfer, KeepsPolynomialsAndFollowsCurvedCells)
{
  const Function f = function_of([](double x, double y) { return std::pow(x - 2 * y, 5) + x * y; });
  for (const bool curved : {false, true})
    {
      const TriangleMesh from = remesh(triangles_of(curved ? quarter_ring() : square()), graded_to({1, 0}, 1e-3, 0.4));
      const TriangleMesh to   = remesh(from, circular_layer(1, 0.02, 0.3));
      const Space<2>     old_space = space_on(from, curved ? 10 : 5), space = space_on(to, curved ? 10 : 6);
      const Vector       moved = transfer(from, *old_space.layout, old_space.project(f), space);
      EXPECT_LT(space.layout->dofs().norm(moved - space.project(f)), curved ? 1e-4 : 1e-8);
    }
}

TEST(DataBreaks, FindsJumpsAndKinksButNotSteepSmoothData)
{
  const auto breaks_at_half = [](const std::function<double(double, double)> &formula) {
    return data_breaks({.equation = {.source = function_of(formula)}})({0.5, 0.3}, {0.25, 0});
  };
  EXPECT_TRUE(breaks_at_half([](double x, double) { return x < 0.5 ? 100 * x : 100 * x + 1e-3; }));
  EXPECT_TRUE(breaks_at_half([](double x, double) { return std::abs(x - 0.5) + std::sin(x); }));
  EXPECT_FALSE(breaks_at_half([](double x, double) { return std::tanh(1e3 * (x - 0.5)); }));
  EXPECT_FALSE(breaks_at_half([](double x, double) { return std::sin(2 * std::numbers::pi * x); }));
  EXPECT_FALSE(breaks_at_half([](double x, double y) { return y < 0.3 ? x : 0; }));
}
} // namespace
} // namespace hpgoal::test
