#include <hpgoal/linear/multigrid/vertex_solver.h>
#include <hpgoal/linear/scaled_matrix.h>

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

namespace hpgoal
{
namespace
{
constexpr int most_direct_vertices = 3000;

Teuchos::ParameterList ml_settings(bool symmetric)
{
  Teuchos::ParameterList list;
  ML_Epetra::SetDefaults("SA", list);
  list.set("ML output", 0);
  list.set("initialize random seed", true);
  list.set("max levels", 20);
  list.set("coarse: max size", 500);
  // The vertices are so few against the other unknowns that a costly cycle hardly shows.
  list.set("prec type", "MGW");
  list.set("cycle applications", 2);
  list.set("smoother: type", "symmetric Gauss-Seidel");
  list.set("smoother: sweeps", 2);
  list.set("aggregation: threshold", 0.01);
  list.set("eigen-analysis: type", symmetric ? "cg" : "Anorm");
  if (!symmetric)
    list.set("aggregation: damping factor", 0.);
  return list;
}
} // namespace

struct VertexSolver::Hierarchy
{
  Hierarchy(MPI_Comm handle, int n_owned) : comm(handle), map(-1, n_owned, 0, comm), matrix(Copy, map, 0) {}

  Epetra_MpiComm                                       comm;
  Epetra_Map                                           map;
  Epetra_FECrsMatrix                                   matrix;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle;
};

VertexSolver::VertexSolver(const SkeletonMatrix &matrix) : skeleton(matrix)
{
  const Distribution &unknowns = matrix.space().skeleton();
  for (int unknown = 0; unknown < unknowns.n_owned(); ++unknown)
    if (matrix.space().is_vertex(unknown))
      vertices.push_back(unknown);
  const Distribution range(unknowns.communicator(), std::ssize(vertices), {});
  Vector             owned = Vector::Constant(unknowns.n_owned(), -1);
  for (int i = 0; i < range.n_owned(); ++i)
    owned[vertices[i]] = static_cast<double>(range.first_owned() + i);
  numbers = unknowns.with_ghosts(owned).cast<int>();
  if (range.n_global() > most_direct_vertices)
    return;

  Vector diagonal = Vector::Zero(range.n_global());
  for_each_entry([&](int row, int column, double value) { diagonal[row] += row == column ? std::abs(value) : 0; });
  sum_in_place({diagonal.data(), static_cast<std::size_t>(diagonal.size())}, range.communicator());
  const Vector factors = (diagonal.array() > 0).select(diagonal.cwiseSqrt().cwiseInverse(), 1);
  scaling              = factors.segment(range.first_owned(), range.n_owned());

  Mumps::Entries entries;
  for_each_entry([&](int row, int column, double value) {
    if (!matrix.is_symmetric() || row >= column)
      entries.add(row, column, factors[row] * value * factors[column]);
  });
  direct.emplace(range.communicator(), std::vector<int>(vertices.size(), 1), matrix.is_symmetric());
  if (!direct->factorize(std::move(entries)))
    throw_singular();
}

VertexSolver::~VertexSolver() = default;

void VertexSolver::for_each_entry(const std::function<void(int, int, double)> &use) const
{
  std::vector<int> rows;
  for (const SkeletonMatrix::Block &block : skeleton.blocks())
    {
      rows.clear();
      for (int i = 0; i < std::ssize(block.unknowns); ++i)
        if (numbers[block.unknowns[i]] >= 0)
          rows.push_back(i);
      for (const int i : rows)
        for (const int j : rows)
          use(numbers[block.unknowns[i]], numbers[block.unknowns[j]], block.entries(i, j));
    }
}

std::unique_ptr<VertexSolver::Hierarchy> VertexSolver::coarsen(bool transposed) const
{
  auto hierarchy = std::make_unique<Hierarchy>(skeleton.space().skeleton().communicator(), vertices.size());
  for_each_entry([&](int row, int column, double value) {
    if (transposed)
      std::swap(row, column);
    hierarchy->matrix.InsertGlobalValues(1, &row, 1, &column, &value);
  });
  hierarchy->matrix.GlobalAssemble();
  hierarchy->cycle =
      std::make_unique<ML_Epetra::MultiLevelPreconditioner>(hierarchy->matrix, ml_settings(skeleton.is_symmetric()));
  return hierarchy;
}

void VertexSolver::correct(const Vector &residual, bool transposed, Vector &x)
{
  Matrix values = residual(vertices);
  if (direct)
    {
      values = scaling.cwiseProduct(values);
      direct->solve(values, transposed);
      x(vertices) += scaling.cwiseProduct(values);
      return;
    }
  std::unique_ptr<Hierarchy> &hierarchy = hierarchies[transposed ? 1 : 0];
  if (!hierarchy)
    hierarchy = coarsen(transposed);
  const Epetra_Vector b(Copy, hierarchy->map, values.data());
  Epetra_Vector       correction(hierarchy->map);
  hierarchy->cycle->ApplyInverse(b, correction);
  x(vertices) += Vector::Map(correction.Values(), values.rows());
}
} // namespace hpgoal
