#include <hpgoal/geometry/bezier.h>
#include <hpgoal/output/sampling.h>
#include <hpgoal/output/tetrahedron_view.h>
#include <hpgoal/problem/matrix_law.h>
#include <hpgoal/problem/state.h>
#include <hpgoal/space/mapped_rules.h>
#include <hpgoal/space/physical_view.h>

#include <deal.II/base/quadrature_lib.h>

#include <bitset>
#include <map>
#include <set>

namespace hpgoal
{
namespace
{
/// The points of a cell in the Snapshot's order. A triangle's are no lattice in collapsed coordinates, but each row is.
template <int dim>
std::vector<Points> viewing_points(MappedRules<dim> &rules, bool triangle, int cell, int order)
{
  if (!triangle)
    return {rules.in_cell(cell, order)};
  std::vector<Points> rows;
  rows.reserve(order + 1);
  for (int j = 0; j < order; ++j)
    rows.push_back(rules.at(cell, {Axis{&equidistant_rule(order - j)}, Axis{nullptr, static_cast<double>(j) / order}}));
  // The gradient in collapsed coordinates is singular at the apex itself.
  rows.push_back(rules.at(cell, {Axis{nullptr, 0.5}, Axis{nullptr, 1 - 1e-9}}));
  return rows;
}

void append(Snapshot::Field &field, const Columns &values)
{
  for (Index q = 0; q < values.rows(); ++q)
    for (int k = 0; k < field.components; ++k)
      field.values.push_back(k < values.cols() && std::isfinite(values(q, k)) ? values(q, k) : 0);
}

/// `jet_of(0)` is that of u at the points, and the adjoints follow.
void add_points(Snapshot &snapshot, const Columns &x, std::size_t n_adjoints,
                const std::function<Columns(std::size_t)> &jet_of)
{
  for (Index q = 0; q < x.rows(); ++q)
    snapshot.points.push_back({x(q, 0), x(q, 1), x.cols() == 3 ? x(q, 2) : 0});
  const Columns jet = jet_of(0);
  append(snapshot.point_fields[0], jet.col(0));
  append(snapshot.point_fields[1], jet.rightCols(x.cols()));
  for (std::size_t g = 0; g < n_adjoints; ++g)
    append(snapshot.point_fields[2 + g], jet_of(1 + g).col(0));
}

/// B = curl u, H, the reluctivity, and the function whose contours are the field lines.
void append_magnetic(std::span<Snapshot::Field> fields, const Material &material, const State &state, bool is_azimuthal)
{
  const auto values_of = [&](const Function &function) {
    Column values = Column::Zero(state.size());
    if (function)
      function->evaluate(state.batch(), std::array{Request{values.data()}});
    return values;
  };
  const auto turned = [&](const Columns &gradient) {
    Columns vector(state.size(), 2);
    vector << gradient.col(1), -gradient.col(0);
    return is_azimuthal ? Columns(-vector) : vector;
  };

  const Columns gradient    = state.jet.rightCols(2);
  const Column  reluctivity = values_of(material.diffusion) / (is_matrix(material.diffusion) ? 2 : 1);
  Columns       flux        = gradient.colwise() * reluctivity;
  for (int i = 0; i < 2; ++i)
    {
      if (const std::span<const Function> entries = material.diffusion->entries(); !entries.empty())
        flux.col(i) = values_of(entries[2 * i]) * gradient.col(0) + values_of(entries[2 * i + 1]) * gradient.col(1);
      if (!material.flux_source.empty())
        flux.col(i) -= values_of(material.flux_source[i]);
    }
  append(fields[0], turned(gradient));
  append(fields[1], turned(flux));
  append(fields[2], reluctivity);
  append(fields[3],
         is_azimuthal ? Column(2 * std::numbers::pi * state.x->col(0) * state.jet.col(0)) : state.jet.col(0));
}

std::string region_name(const Labels &regions, unsigned label)
{
  std::string name;
  for (const unsigned member : regions.members[label])
    {
      const Group &group = regions.groups[member];
      name += (name.empty() ? "" : ", ") + (group.name.empty() ? std::to_string(group.number) : group.name);
    }
  return name.empty() ? "unnamed" : name;
}

/// Labels that belong to the same groups count as one region.
void add_rim(Snapshot &snapshot, const Mesh<3> &mesh)
{
  const CoarseMesh<3>                 &coarse = mesh.coarse();
  std::map<std::vector<unsigned>, int> region_of_groups;
  std::vector<int>                     regions(coarse.regions.members.size(), -1);
  std::set<unsigned>                   labels;
  for (const CoarseMesh<3>::Cell &cell : coarse.cells)
    if (coarse.domain.is_drawn(cell.label))
      labels.insert(cell.label);
  for (const unsigned label : labels)
    {
      const auto [entry, is_new] = region_of_groups.try_emplace(coarse.regions.members[label], region_of_groups.size());
      regions[label]             = entry->second;
      if (is_new)
        snapshot.region_names.push_back(region_name(coarse.regions, label));
    }
  const auto region_of = [&](int cell) { return mesh.is_drawn(cell) ? regions[mesh.label(cell)] : -1; };

  std::vector<std::bitset<6>> on_rim(mesh.n_cells());
  for (const Face &face : mesh.faces())
    if (!face.interior || coarse.domain.is_periodic(face.label) ||
        region_of(face.sides[0].cell) != region_of(face.sides[1].cell))
      for (int side = 0; side < (face.interior ? 2 : 1); ++side)
        on_rim[face.sides[side].cell].set(face.sides[side].face);

  unsigned n_drawn = 0;
  for (int c = 0; c < mesh.n_owned(); ++c)
    if (mesh.is_drawn(c))
      {
        // The lattice of a mirrored tetrahedron has its first two directions swapped.
        const bool is_mirrored = on_rim[c].any() && mesh.has_tetrahedra() &&
                                 bezier::is_mirrored(coarse.cells[mesh.address(c).coarse_cell].map);
        for (int face = 0; face < 6; ++face)
          if (on_rim[c][face])
            snapshot.rim.push_back({n_drawn, is_mirrored && (face == 0 || face == 2) ? 2 - face : face, region_of(c)});
        ++n_drawn;
      }
}
} // namespace

template <int dim>
Snapshot take_snapshot(const BoundProblem &problem, const Space<dim> &space, const BlockLayout &of_fields,
                       const Vector &u, const std::vector<Vector> &adjoints, const std::vector<Vector> &indicators)
{
  const Mesh<dim>   &mesh   = *space.mesh;
  const BlockLayout &layout = *space.layout;
  Snapshot           result{dim, mesh.has_simplices()};
  result.point_fields = {{"u"}, {"gradient", 3}};
  result.cell_fields  = {{"degree", 1, {}, true}, {"region", 1, {}, true}, {"rank", 1, {}, true}};
  for (std::size_t g = 0; g < adjoints.size(); ++g)
    {
      result.point_fields.push_back({"adjoint_" + problem.targets[g].goal.name});
      result.cell_fields.push_back({"indicator_" + problem.targets[g].goal.name});
    }
  const bool magnetic = problem.magnetic && dim == 2;
  if (magnetic)
    result.point_fields.insert(result.point_fields.end(), {{"B", 3}, {"H", 3}, {"reluctivity"}, {"flux_function"}});

  MappedRules<dim> rules(mesh, equidistant_rule);
  for (int c = 0; c < mesh.n_owned(); ++c)
    {
      if (!mesh.is_drawn(c))
        continue;
      const auto &coarse_cell = mesh.coarse().cells[mesh.address(c).coarse_cell];
      result.orders.push_back(std::max(layout.degree(c), std::min(coarse_cell.map.degree, 4)));
      result.cell_fields[0].values.push_back(layout.degree(c));
      result.cell_fields[1].values.push_back(problem.region_numbers[mesh.label(c)]);
      result.cell_fields[2].values.push_back(layout.communicator().rank());
      for (std::size_t g = 0; g < indicators.size(); ++g)
        result.cell_fields[3 + g].values.push_back(indicators[g][c]);
      if constexpr (dim == 3)
        if (mesh.has_tetrahedra())
          {
            const TetrahedronView view(coarse_cell.map, result.orders.back());
            add_points(result, view.x(), adjoints.size(), [&](std::size_t k) {
              return view.jet(of_fields.element(c), &(k == 0 ? u : adjoints[k - 1])[of_fields.offset(c)]);
            });
            continue;
          }
      for (Points &points : viewing_points(rules, mesh.has_simplices(), c, result.orders.back()))
        {
          view_physically(mesh, points);
          const Basis basis(points, of_fields.element(c));
          const auto  jet_of = [&](std::size_t k) {
            return basis.evaluate(&(k == 0 ? u : adjoints[k - 1])[of_fields.offset(c)]);
          };
          add_points(result, points.x, adjoints.size(), jet_of);
          if (magnetic)
            append_magnetic(std::span(result.point_fields).last(4), problem.materials[mesh.label(c)],
                            State(points.x, jet_of(0)), mesh.coarse().domain.is_azimuthal);
        }
    }
  if constexpr (dim == 3)
    add_rim(result, mesh);
  return result;
}

template Snapshot take_snapshot(const BoundProblem &, const Space<2> &, const BlockLayout &, const Vector &,
                                const std::vector<Vector> &, const std::vector<Vector> &);
template Snapshot take_snapshot(const BoundProblem &, const Space<3> &, const BlockLayout &, const Vector &,
                                const std::vector<Vector> &, const std::vector<Vector> &);
} // namespace hpgoal
