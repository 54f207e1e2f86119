#include <hpgoal/base/errors.h>
#include <hpgoal/linear/direct/mumps.h>

#include <dmumps_c.h>
#include <fmt/format.h>

#include <numeric>

namespace hpgoal
{
namespace
{
constexpr int job_start = -1, job_end = -2, job_analyse = 1, job_factorize = 2, job_solve = 3;

bool is_singular(int status)
{
  return status == -6 || status == -10;
}
bool is_out_of_memory(int status)
{
  return status == -5 || status == -7 || status == -13 || status == -19;
}
/// Delayed pivots can outgrow the space that the analysis foresaw.
bool needs_workspace(int status)
{
  return status == -8 || status == -9 || status == -11 || status == -14 || status == -17 || status == -20;
}
} // namespace

/// The accessors count from 1, as the manual does.
struct Mumps::Instance : DMUMPS_STRUC_C
{
  int   &control(int i) { return icntl[i - 1]; }
  int    information(int i) const { return infog[i - 1]; }
  double real_information(int i) const { return rinfog[i - 1]; }
};

Mumps::Mumps(const Communicator &communicator, const std::vector<int> &group_sizes, bool symmetric)
    : comm(communicator), instance(std::make_unique<Instance>())
{
  counts = concatenate(std::vector<int>{std::accumulate(group_sizes.begin(), group_sizes.end(), 0)}, comm);
  offsets.assign(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), offsets.begin() + 1);

  group_starts = {1};
  for (const std::vector<int> &sizes : mpi::gather(comm, group_sizes))
    for (const int size : sizes)
      group_starts.push_back(group_starts.back() + size);

  Instance &mumps    = *instance;
  mumps.comm_fortran = MPI_Comm_c2f(comm);
  mumps.par          = 1;
  mumps.sym          = symmetric ? 2 : 0;
  check(run(job_start));

  for (const int stream : {1, 2, 3, 4})
    mumps.control(stream) = 0;
  mumps.control(6)  = 0;  // no matching
  mumps.control(8)  = 0;  // no scaling
  mumps.control(12) = 1;  // no constraints on the ordering
  mumps.control(14) = 30; // spare workspace, in percent
  mumps.control(15) = 1;  // analysis by groups
  mumps.control(18) = 3;  // distributed entries
  mumps.n           = offsets.back();
  mumps.nblk        = static_cast<int>(group_starts.size()) - 1;
  mumps.blkptr      = group_starts.data();
}

Mumps::~Mumps()
{
  run(job_end);
}

int Mumps::run(int job)
{
  instance->job = job;
  dmumps_c(instance.get());
  return instance->information(1);
}

void Mumps::check(int status) const
{
  if (is_out_of_memory(status) || needs_workspace(status))
    throw SystemError("The direct solver ran out of memory. Set \"Linear solver = multigrid\", use more nodes, or "
                      "lower \"Maximum DoFs\".");
  if (status < 0)
    throw SystemError(fmt::format("MUMPS failed with INFOG(1) = {}, INFOG(2) = {}.", status, instance->information(2)));
}

bool Mumps::factorize(Entries entries)
{
  Instance &mumps = *instance;
  mumps.nnz_loc   = static_cast<MUMPS_INT8>(entries.values.size());
  mumps.irn_loc   = entries.rows.data();
  mumps.jcn_loc   = entries.columns.data();
  mumps.a_loc     = entries.values.data();

  int status = analysed ? 0 : run(job_analyse);
  analysed   = status >= 0;
  if (analysed)
    for (status = run(job_factorize); needs_workspace(status) && mumps.control(14) < 2000; status = run(job_factorize))
      mumps.control(14) *= 2;

  mumps.irn_loc = mumps.jcn_loc = nullptr;
  mumps.a_loc                   = nullptr;
  if (is_singular(status))
    return false;
  check(status);
  return true;
}

void Mumps::solve(Matrix &columns, bool transposed)
{
  Instance &mumps = *instance;
  const int n_own = counts[comm.rank()];
  Matrix    all(comm.is_root() ? mumps.n : 0, columns.cols());
  for (Index j = 0; j < columns.cols(); ++j)
    MPI_Gatherv(columns.col(j).data(), n_own, MPI_DOUBLE, all.col(j).data(), counts.data(), offsets.data(), MPI_DOUBLE,
                0, comm);

  mumps.control(9) = transposed ? 0 : 1;
  mumps.nrhs       = static_cast<int>(columns.cols());
  mumps.lrhs       = mumps.n;
  mumps.rhs        = all.data();
  check(run(job_solve));
  mumps.rhs = nullptr;

  for (Index j = 0; j < columns.cols(); ++j)
    MPI_Scatterv(all.col(j).data(), counts.data(), offsets.data(), MPI_DOUBLE, columns.col(j).data(), n_own, MPI_DOUBLE,
                 0, comm);
}

double Mumps::smallest_pivot() const
{
  return instance->real_information(19);
}
} // namespace hpgoal
