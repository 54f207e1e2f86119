// Any bytes are refused, or give faces with an area, and materials, circuits and conditions that can be stated.
#include <hpgoal/problem/femm/statement.h>

#include <cstdlib>

namespace
{
using namespace hpgoal;

void state_all(const femm::Model &model)
{
  for (const femm::Part &part : model.parts)
    if (expression::Scope scope; model.file.kind == femm::Kind::magnetics)
      femm::medium_of(part, model).material(scope, model.file.is_axisymmetric);
    else
      femm::material_of(part, model);
  for (int number = 1; number <= std::ssize(model.file.conductors) && model.file.kind == femm::Kind::magnetics;
       ++number)
    [[maybe_unused]] const femm::Circuit circuit(model, number, 1, std::nullopt);
  femm::conditions_of(model);
  femm::level_of(model);
  if (femm::default_goals(model).empty() || model.region_groups().empty() ||
      model.boundary_groups().size() < model.edges.size())
    std::abort();
}
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char *data, std::size_t size)
{
  for (const char *name : {"model.fem", "model.fee", "model.feh"})
    try
      {
        const femm::Model model({data, size}, name);
        for (const femm::Face &face : model.drawing.faces)
          if (face.loops.empty())
            std::abort();
        state_all(model);
      }
    catch (const InputError &)
      {
        continue;
      }
  return 0;
}
