// Checks that messages beyond the 2 GB of MPI's counts arrive whole. Run it on two ranks; each needs about 5 GB.
#include <hpgoal/base/communicator.h>

#include <iostream>

int main(int argc, char **argv)
{
  using namespace hpgoal;
  const MpiSession      session(argc, argv);
  const Communicator    comm;
  constexpr std::size_t count       = (std::size_t(1) << 28) + 12345;
  const auto            is_counting = [](const std::vector<std::size_t> &values, std::size_t size) {
    std::size_t next = 0;
    return values.size() == size && std::ranges::all_of(values, [&](std::size_t value) { return value == next++; });
  };

  std::vector<std::size_t> values(comm.is_root() ? count : 0);
  std::iota(values.begin(), values.end(), 0);
  broadcast(values, comm);
  bool is_whole = is_counting(values, count);

  const std::size_t share = count / comm.size() + 1;
  values.resize(share);
  std::iota(values.begin(), values.end(), share * comm.rank());
  is_whole = is_counting(concatenate(values, comm), share * comm.size()) && is_whole;

  is_whole = !mpi::logical_or(!is_whole, comm);
  if (comm.is_root())
    std::cout << (is_whole ? "Both messages arrived whole.\n" : "A message was damaged.\n");
  return is_whole ? 0 : 1;
}
