/// \file
/// Internal. What the environment says before MPI starts.
#pragma once

namespace hpgoal
{
/// Whether mpirun, srun or a Slurm job has started this process, and so has decided on its cores.
bool is_under_launcher();

/// Sets Open MPI's options. On one node there is no network to probe, and skipping the probe halves the start-up.
/// Throws an InputError under an srun that MPI cannot talk to, where it would abort.
void prepare_start_up();

/// Throws an InputError if a launcher has started several processes, and MPI has not connected them.
void refuse_unconnected_copies(int n_ranks);
} // namespace hpgoal
