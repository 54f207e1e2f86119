#include <hpgoal/output/report/plane_view.h>

namespace hpgoal
{
void PlaneView::Box::include(const std::array<double, 3> &point)
{
  for (const int d : {0, 1})
    {
      lower[d] = std::min(lower[d], point[d]);
      upper[d] = std::max(upper[d], point[d]);
    }
}

PlaneView::PlaneView(const Snapshot &snapshot, const Communicator &comm) : points(snapshot.points)
{
  const bool is_magnetic = std::ranges::count(snapshot.point_fields, "flux_function", &Snapshot::Field::name) > 0;
  for (const Snapshot::Field &field : snapshot.point_fields)
    if (field.name == "B" || field.name == "H")
      {
        Snapshot::Field &size = magnitudes.emplace_back(Snapshot::Field{field.name});
        for (std::size_t k = 0; k < field.values.size(); k += 3)
          size.values.push_back(std::hypot(field.values[k], field.values[k + 1]));
        fields.push_back(&size);
      }
    else if (field.name == (is_magnetic ? "flux_function" : "u"))
      fields.push_back(&field);
  for (const Snapshot::Field &field : snapshot.point_fields)
    if (field.name.starts_with("adjoint_") && fields.size() < 6)
      fields.push_back(&field);
  const auto degrees = std::ranges::find(snapshot.cell_fields, "degree", &Snapshot::Field::name);

  const LatticeShape shape = snapshot.simplices ? LatticeShape::triangle : LatticeShape::quadrilateral;
  std::size_t        next  = 0;
  for (const int order : snapshot.orders)
    {
      Cell cell{{shape, order}, next, static_cast<int>(degrees->values[cells.size()])};
      for (int i = 0; i < cell.lattice.size(); ++i, ++next)
        {
          cell.box.include(points[next]);
          box.include(points[next]);
        }
      cells.push_back(cell);
    }
  for (const int d : {0, 1})
    {
      box.lower[d] = mpi::min(box.lower[d], comm);
      box.upper[d] = mpi::max(box.upper[d], comm);
    }
}
} // namespace hpgoal
