// Any bytes are refused, or give curves that pass through the rows that were read.
#include <hpgoal/input/expression/tabulated.h>
#include <hpgoal/input/two_columns.h>

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const char *data, std::size_t size)
{
  using namespace hpgoal;
  using expression::Tabulated;
  try
    {
      const std::vector<std::array<double, 2>> rows = table::read_two_columns({data, size}, "table.csv");
      for (const Tabulated::Interpolation kind : {Tabulated::Interpolation::linear, Tabulated::Interpolation::smooth})
        for (const Tabulated curve(rows, kind); const auto &[argument, value] : rows)
          if (curve(argument) != value)
            std::abort();
    }
  catch (const InputError &)
    {
      return 0;
    }
  return 0;
}
