#include <hpgoal/output/escape.h>
#include <hpgoal/output/report/picture.h>
#include <hpgoal/output/report/plane_view.h>
#include <hpgoal/output/report/raster.h>
#include <hpgoal/output/report/solid_picture.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

namespace hpgoal
{
namespace
{
constexpr double byte_budget = 1.05e6;

/// A place where the mesh is much finer than the domain.
struct Spot
{
  double x, y, size;
};

/// The finest candidates that lie apart.
std::vector<Spot> finest_apart(std::vector<Spot> candidates, double domain_size)
{
  std::vector<Spot> spots;
  while (spots.size() < 4 && !candidates.empty())
    {
      const Spot finest = spots.emplace_back(*std::ranges::min_element(candidates, {}, &Spot::size));
      std::erase_if(candidates, [&](const Spot &other) {
        return std::hypot(other.x - finest.x, other.y - finest.y) < domain_size / 12;
      });
    }
  return spots;
}

std::vector<Spot> finest_spots(const PlaneView &view, const Communicator &comm)
{
  std::vector<Spot> candidates;
  for (const PlaneView::Cell &cell : view.cells)
    if (cell.box.size() < view.box.size() / 100)
      candidates.push_back({cell.box.centre(0), cell.box.centre(1), cell.box.size()});
  return finest_apart(concatenate(finest_apart(candidates, view.box.size()), comm), view.box.size());
}

/// How much of the mesh a picture keeps.
struct Detail
{
  /// A cell keeps enough points for so many intervals across the domain.
  double intervals;
  /// If set, only cells within so many of their own sizes from a spot are kept.
  std::optional<double> reach;
};

/// A divisor of the cell's order, so that the points kept are equidistant again; 0 if the cell is left out.
int kept_order(const PlaneView &view, const PlaneView::Cell &cell, const std::vector<Spot> &spots, const Detail &detail)
{
  const auto is_near = [&](const Spot &spot) {
    return std::hypot(cell.box.centre(0) - spot.x, cell.box.centre(1) - spot.y) < *detail.reach * cell.box.size();
  };
  if (detail.reach && std::ranges::none_of(spots, is_near))
    return 0;
  const double wanted = std::min<double>(cell.lattice.order, detail.intervals * cell.box.size() / view.box.size());
  int          order  = 1;
  while (order < wanted || cell.lattice.order % order != 0)
    ++order;
  return order;
}

Detail affordable_detail(const PlaneView &view, const std::vector<Spot> &spots, const Communicator &comm)
{
  for (const Detail &detail :
       {Detail{1e30}, {1000}, {300}, {150}, {100}, {60}, {30}, {300, 32}, {300, 16}, {300, 8}, {300, 4}})
    {
      std::size_t words = 0;
      for (const PlaneView::Cell &cell : view.cells)
        if (const int order = kept_order(view, cell, spots, detail); order > 0)
          words += 6 + ViewLattice{cell.lattice.shape, order}.size() * (2 + view.fields.size());
      if (mpi::sum(4. * words, comm) <= (detail.reach ? byte_budget / 3 : byte_budget))
        return detail;
    }
  return {0, 0};
}

template <typename T>
void append(std::vector<char> &bytes, T value)
{
  const char *first = reinterpret_cast<const char *>(&value);
  bytes.insert(bytes.end(), first, first + sizeof(T));
}

/// The first point in double precision and the others relative to it, since a cell can be 1e-9 of the domain.
void append_cell(std::vector<char> &bytes, const PlaneView &view, const PlaneView::Cell &cell, int order)
{
  const std::array<double, 3> &origin = view.points[cell.first_point];
  append(bytes, origin[0]);
  append(bytes, origin[1]);
  append<std::int32_t>(bytes, order);
  append<std::int32_t>(bytes, cell.degree);
  const int stride = cell.lattice.order / order;
  for (int j = 0; j <= order; ++j)
    for (int i = 0; i <= (cell.lattice.shape == LatticeShape::triangle ? order - j : order); ++i)
      {
        const std::size_t point = cell.first_point + cell.lattice.index(i * stride, j * stride);
        for (const int d : {0, 1})
          append(bytes, static_cast<float>(view.points[point][d] - origin[d]));
        for (const Snapshot::Field *field : view.fields)
          append(bytes, static_cast<float>(field->values[point]));
      }
}
} // namespace

std::string picture_json(const Snapshot &snapshot, const Communicator &comm)
{
  if (!mpi::logical_or(!snapshot.orders.empty(), comm))
    return "null";
  if (mpi::logical_or(snapshot.dim == 3, comm))
    return solid_picture_json(snapshot, comm);
  const PlaneView         view(snapshot, comm);
  const std::vector<Spot> spots  = finest_spots(view, comm);
  const Detail            detail = affordable_detail(view, spots, comm);

  std::vector<char> own_cells;
  for (const PlaneView::Cell &cell : view.cells)
    if (const int order = kept_order(view, cell, spots, detail); order > 0)
      append_cell(own_cells, view, cell, order);
  const std::vector<char> cells = concatenate(own_cells, comm);

  std::vector<std::string> names, places;
  names.reserve(view.fields.size());
  for (const Snapshot::Field *field : view.fields)
    names.push_back(json_string(field->name));
  places.reserve(spots.size());
  for (const Spot &spot : spots)
    places.push_back(fmt::format(R"({{"x": {}, "y": {}, "size": {}}})", spot.x, spot.y, spot.size));
  return fmt::format(R"({{"triangles": {}, "lower": [{}], "upper": [{}], "fields": [{}], "spots": [{}],
"raster": {},
"cells": "{}"}})",
                     mpi::logical_or(snapshot.simplices, comm), fmt::join(view.box.lower, ", "),
                     fmt::join(view.box.upper, ", "), fmt::join(names, ", "), fmt::join(places, ", "),
                     detail.reach ? raster_json(view, comm) : "null", base64({cells.data(), cells.size()}));
}
} // namespace hpgoal
