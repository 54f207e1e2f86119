#include <hpgoal/geometry/gmsh/step_names.h>
#include <hpgoal/geometry/gmsh/step_text.h>
#include <hpgoal/input/text.h>

#include <deal.II/base/config.h>

#ifdef DEAL_II_WITH_OPENCASCADE
#include <BRepGProp.hxx>
#include <GProp_GProps.hxx>
#include <Interface_InterfaceModel.hxx>
#include <STEPControl_Reader.hxx>
#include <StepShape_FaceSurface.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp_Explorer.hxx>
#include <TransferBRep.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include <map>

namespace hpgoal::reading
{
namespace
{
/// By what all copies of a body or face in an assembly have in common.
std::map<const TopoDS_TShape *, std::string> names_in(const STEPControl_Reader &reader)
{
  std::map<const TopoDS_TShape *, std::string> names;
  const auto                                   model = reader.Model();
  for (int n = 1; n <= model->NbEntities(); ++n)
    {
      const auto item    = Handle(StepRepr_RepresentationItem)::DownCast(model->Value(n));
      const bool is_face = !Handle(StepShape_FaceSurface)::DownCast(item).IsNull();
      if ((!is_face && Handle(StepShape_ManifoldSolidBrep)::DownCast(item).IsNull()) || item->Name().IsNull())
        continue;
      const std::string name(text::trim(item->Name()->ToCString()));
      if (is_placeholder_name(name))
        continue;
      // Repairs on import may have made several of one.
      const TopoDS_Shape shape = TransferBRep::ShapeResult(reader.WS()->TransferReader()->TransientProcess(), item);
      for (TopExp_Explorer part(shape, is_face ? TopAbs_FACE : TopAbs_SOLID); part.More(); part.Next())
        names[part.Current().TShape().get()] = name;
    }
  return names;
}
} // namespace

std::vector<NamedShape> named_shapes_of(const std::string &step_file)
{
  STEPControl_Reader reader;
  if (reader.ReadFile(step_file.c_str()) != IFSelect_RetDone || reader.TransferRoots() == 0)
    return {};
  const std::map<const TopoDS_TShape *, std::string> names = names_in(reader);
  const TopoDS_Shape                                 whole = reader.OneShape();
  std::vector<NamedShape>                            shapes;
  for (const int dim : {3, 2})
    for (TopExp_Explorer part(whole, dim == 2 ? TopAbs_FACE : TopAbs_SOLID); part.More(); part.Next())
      if (const auto name = names.find(part.Current().TShape().get()); name != names.end())
        {
          GProp_GProps sums;
          if (dim == 2)
            BRepGProp::SurfaceProperties(part.Current(), sums);
          else
            BRepGProp::VolumeProperties(part.Current(), sums);
          const gp_Pnt centre = sums.CentreOfMass();
          shapes.push_back({dim, {centre.X(), centre.Y(), centre.Z()}, std::abs(sums.Mass()), name->second});
        }
  return shapes;
}
} // namespace hpgoal::reading
#else
std::vector<hpgoal::reading::NamedShape> hpgoal::reading::named_shapes_of(const std::string & /*step_file*/)
{
  return {};
}
#endif
