#include <hpgoal/space/integration.h>
#include <hpgoal/space/mapped_rules.h>
#include <hpgoal/space/physical_view.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
const Rule &check_rule(int degree)
{
  return near_lobatto_rule(degree + 3);
}

/// These interpolate the product of two modes.
const Rule &doubled_rule(int degree)
{
  return gauss_rule(2 * degree + 1);
}

const Rule &doubled_check_rule(int degree)
{
  return near_lobatto_rule(2 * degree + 2);
}

double trace_constant(const Points &face, int degree, bool triangle, double cell_measure)
{
  return (degree + 1) * (degree + 1) * face.extreme_measure / cell_measure * (triangle ? 0.5 : 1);
}

/// What leaves one cell enters the other, to the last bit.
void share_weights(bool is_periodic, const Points &first, Points &second)
{
  if (is_periodic)
    {
      const Column ratio = second.weights / first.weights;
      second.normal.colwise() *= ratio;
      if (second.steepening.size() > 0)
        second.steepening *= ratio;
      else if ((ratio - 1).abs().maxCoeff() > 0.01)
        second.steepening = ratio;
    }
  else
    second.normal = -first.normal;
  second.weights = first.weights;
}
} // namespace

template <int dim>
Integration Integration::create(const Space<dim> &space, Family family, const Needs &needs)
{
  const Mesh<dim>   &mesh   = *space.mesh;
  const BlockLayout &layout = *space.layout;
  const Domain<dim> &domain = mesh.coarse().domain;
  MappedRules<dim>   rules(mesh, family == Family::gauss ? standard_rule : check_rule);
  Integration        result;

  std::optional<MappedRules<dim>> finer;
  const auto                      doubled = [&]() -> MappedRules<dim>                      &{
    return finer ? *finer : finer.emplace(mesh, family == Family::gauss ? doubled_rule : doubled_check_rule);
  };

  Vector measures(mesh.n_owned());
  for (int cell = 0; cell < mesh.n_owned(); ++cell)
    {
      Points &points = result.cells.emplace_back(rules.in_cell(cell, layout.degree(cell)));
      if (needs.has_jump(points, std::nullopt))
        {
          points            = doubled().in_cell(cell, layout.degree(cell));
          points.is_doubled = true;
        }
      // The inverse inequality of a triangle is in terms of its area.
      measures[cell] = mesh.has_triangles() ? points.weights.sum() : points.extreme_measure;
      view_physically(mesh, points);
    }
  measures = mesh.distribution().with_ghosts(measures);

  const auto add_face = [&](const Face &face, int first_side, int n_sides) {
    int degree = 0;
    for (const FaceSide &side : std::span(face.sides).subspan(first_side, n_sides))
      degree = std::max(degree, layout.degree(side.cell));
    FacePoints &points   = result.faces.emplace_back();
    points.n_sides       = n_sides;
    points.is_continuous = points.n_sides == 2 && layout.continuous() != nullptr && needs.is_tied(face.label);
    points.label         = face.label;
    points.second_label  = face.second_label;
    points.sign          = face.sign;
    points.shape_error   = face.shape_error;
    bool has_jump        = false;
    for (int s = 0; s < points.n_sides; ++s)
      {
        points.sides[s] = rules.on_side(face, first_side + s, degree, n_sides == 1 ? &points.x : nullptr);
        has_jump =
            has_jump ||
            needs.has_jump(points.sides[s], n_sides == 1 || face.label != 0 ? std::optional(face.label) : std::nullopt);
      }
    for (int s = 0; s < points.n_sides; ++s)
      {
        const int cell = face.sides[first_side + s].cell;
        if (has_jump)
          points.sides[s] = doubled().on_side(face, first_side + s, degree, n_sides == 1 ? &points.x : nullptr);
        points.sides[s].is_doubled = has_jump;
        points.trace_constants[s] =
            trace_constant(points.sides[s], layout.degree(cell), mesh.has_triangles(), measures[cell]);
        view_physically(mesh, points.sides[s]);
      }
    if (points.n_sides == 2)
      share_weights(domain.is_periodic(face.label), points.sides[0], points.sides[1]);
  };

  result.faces.reserve(mesh.faces().size());
  for (const Face &face : mesh.faces())
    if (face.interior && needs.is_slit(face.label))
      {
        for (const int side : {0, 1})
          if (face.sides[side].cell < mesh.n_owned())
            add_face(face, side, 1);
      }
    else if (const FaceRole role = domain.role_of(face.label); role == FaceRole::axis || role == FaceRole::infinity)
      continue;
    // A continuous space has no terms on an unnamed interface, but its distance from the drawing is part of the error.
    else if (!face.interior || face.label != 0 || face.shape_error > 0 || layout.continuous() == nullptr)
      add_face(face, 0, face.interior ? 2 : 1);
  return result;
}

template <int dim>
std::vector<Points> points_at(const Mesh<dim> &mesh, const Point<dim> &x)
{
  std::vector<Points> result;
  MappedRules<dim>    rules(mesh);
  for (CellPoint<dim> found : mesh.locate(x))
    {

      if (mesh.has_triangles())
        found.reference[1] = std::min(found.reference[1], 1 - distance_from_apex);
      Axes axes;
      for (int d = 0; d < dim; ++d)
        axes[d].start = found.reference[d];
      result.push_back(rules.at(found.cell, axes));
      result.back().recurring = false;

      // A coefficient that jumps at the point has each cell's own value.
      Point<dim> centre;
      centre.fill(0.5);
      centre                 = mesh.position({found.cell, centre});
      const double closeness = std::min(1e-3, 1e-13 / mesh.address(found.cell).size());
      for (int d = 0; d < dim; ++d)
        result.back().x(0, d) = x[d] + closeness * (centre[d] - x[d]);
      view_physically(mesh, result.back());
    }
  const double count = mpi::sum(static_cast<double>(result.size()), mesh.communicator());
  for (Points &points : result)
    points.weights = 1 / count;
  return result;
}

template Integration         Integration::create(const Space<2> &, Family, const Needs &);
template Integration         Integration::create(const Space<3> &, Family, const Needs &);
template std::vector<Points> points_at<2>(const Mesh<2> &, const Point<2> &);
template std::vector<Points> points_at<3>(const Mesh<3> &, const Point<3> &);
} // namespace hpgoal
