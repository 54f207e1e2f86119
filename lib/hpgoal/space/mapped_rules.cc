#include <hpgoal/mesh/reference_points.h>
#include <hpgoal/space/elements.h>
#include <hpgoal/space/mapped_rules.h>
#include <hpgoal/space/tetrahedron_points.h>

#include <deal.II/fe/fe_nothing.h>
#include <deal.II/hp/fe_values.h>

namespace hpgoal
{
namespace
{
const dealii::UpdateFlags cell_flags =
    dealii::update_quadrature_points | dealii::update_inverse_jacobians | dealii::update_JxW_values;
const dealii::UpdateFlags face_flags = cell_flags | dealii::update_normal_vectors | dealii::update_jacobians;

/// Coefficients on a face are evaluated this many rounding errors inside the cell, so that one that jumps there has the
/// cell's value, but no further inside than this share of the cell's height.
constexpr double step_in_rounding_errors = 90, longest_step = 1e-3;

/// The tensor product of the axes, with the first direction fastest, on deal.II's reference cell.
template <int dim>
dealii::Quadrature<dim> quadrature_of(const Axes &axes, bool triangle)
{
  std::vector<Point<dim>> points(1);
  std::vector<double>     weights{1};
  for (int d = 0; d < dim; ++d)
    {
      const std::vector<double> along = axes[d].points();
      const std::size_t         known = points.size();
      points.resize(known * along.size());
      weights.resize(points.size());
      for (std::size_t q = points.size(); q-- > 0;)
        {
          points[q]    = points[q % known];
          points[q][d] = along[q / known];
          weights[q]   = weights[q % known] * (axes[d].rule != nullptr ? axes[d].rule->weight(q / known) : 1);
        }
    }
  std::vector<dealii::Point<dim>> reference_points;
  for (std::size_t q = 0; q < points.size(); ++q)
    {
      reference_points.push_back(to_reference_cell<dim>(points[q], triangle));
      weights[q] *= triangle ? 1 - points[q][dim - 1] : 1;
    }
  return {reference_points, weights};
}

/// The kernels differentiate by the coordinates r = x / (1 - y) and s = y of the collapsed square, and not by those of
/// the reference triangle.
void collapse_derivatives(Points &points)
{
  const std::vector<double> r = points.axes[0].points(), s = points.axes[1].points();
  Index                     q = 0;
  for (const double height : s)
    for (const double along : r)
      {
        for (const int column : {0, 2})
          points.inverse_jacobian(q, column) =
              (points.inverse_jacobian(q, column) + along * points.inverse_jacobian(q, column + 1)) / (1 - height);
        ++q;
      }
}

/// Copies what cells and faces have in common. Point q is point `source(q)` of the FEValues.
template <int dim>
void copy_geometry(const Mesh<dim> &mesh, const dealii::FEValuesBase<dim> &values, const auto &source, Points &points)
{
  const Index n = values.n_quadrature_points;
  points.label  = mesh.label(points.cell);
  points.x.resize(n, dim);
  points.inverse_jacobian.resize(n, dim * dim);
  points.weights.resize(n);
  for (Index q = 0; q < n; ++q)
    {
      const unsigned from = source(q);
      points.weights[q]   = values.JxW(from);
      for (int i = 0; i < dim; ++i)
        {
          points.x(q, i) = values.quadrature_point(from)[i];
          for (int j = 0; j < dim; ++j)
            points.inverse_jacobian(q, j + dim * i) = values.inverse_jacobian(from)[j][i];
        }
    }
  if (mesh.has_simplices())
    collapse_derivatives(points);
}

template <int dim>
Points cell_points(const Mesh<dim> &mesh, int cell, const Axes &axes, const dealii::FEValues<dim> &values)
{
  Points points{.cell = cell, .axes = axes};
  copy_geometry(mesh, values, std::identity(), points);
  points.extreme_measure =
      (points.weights / Column::Map(values.get_quadrature().get_weights().data(), points.size())).minCoeff();
  return points;
}

/// The number that FEFaceValues gives to point q of a face, with n points each way. The rules are symmetric.
template <int dim>
unsigned standard_number(const FaceFrame &standard_frame, int n, int q)
{
  const std::array<int, 2> own{q % n, q / n};
  unsigned                 number = 0;
  for (int k = dim - 2; k >= 0; --k)
    {
      const int index = own[standard_frame.transposed ? 1 - k : k];
      number          = n * number + (standard_frame.lines[k].scale < 0 ? n - 1 - index : index);
    }
  return number;
}

/// The lattice of a side, in its cell's reference coordinates.
template <int dim>
Points empty_face_points(const FaceSide &side, const Rule &rule)
{
  Points points{.cell = side.cell, .face = side.face};
  for (int d = 0, k = 0; d < dim; ++d)
    if (d == side.face / 2)
      points.axes[d] = {nullptr, static_cast<double>(side.face % 2)};
    else
      {
        points.axes[d] = {&rule, side.frame.lines[k].start, side.frame.lines[k].scale};
        ++k;
      }
  const int n = static_cast<int>(rule.size());
  for (int q = 0; q < n * n && side.frame.transposed; ++q)
    points.order.push_back(q / n + n * (q % n));
  return points;
}

/// `extent` is that of the coarse cell, and `steepest` 1 over the cell's height.
void step_into_cell(double extent, double steepest, Points &points, Columns *on_face)
{
  if (on_face != nullptr)
    *on_face = points.x;
  // The rounding errors of a position are those of its coordinates and of the coarse cell's extent.
  const double rounding = std::numeric_limits<double>::epsilon() * (points.x.abs().maxCoeff() + extent);
  points.x -= std::min(step_in_rounding_errors * rounding, longest_step / steepest) * points.normal;
}

template <int dim>
Points in_tetrahedron(const Mesh<dim> &mesh, Points points)
{
  points.label = mesh.label(points.cell);
  if constexpr (dim == 3)
    map_to_tetrahedron(mesh.coarse().cells[mesh.cell(points.cell)->index()].map, points);
  return points;
}

/// P_p has a lower degree than Q_p in most directions, and gets by with a point less each way.
int rule_degree_of_tetrahedron(int degree)
{
  return degree > 2 ? degree - 1 : degree;
}

/// Each collection is built once.
template <int dim>
const dealii::hp::QCollection<dim> &collection_of(RuleFamily family, bool triangle)
{
  static std::map<std::pair<RuleFamily, bool>, dealii::hp::QCollection<dim>> collections;
  dealii::hp::QCollection<dim>                                              &rules = collections[{family, triangle}];
  for (int degree = 1 + rules.size(); degree <= max_degree + max_enrichment; ++degree)
    {
      const Axis axis{&family(degree)};
      rules.push_back(quadrature_of<dim>({axis, axis, axis}, triangle));
    }
  return rules;
}
} // namespace

/// The shape functions are the kernels' business, so the element here has none.
template <int dim>
struct MappedRules<dim>::Values
{
  Values(const Mesh<dim> &mesh, RuleFamily family)
      : mapping(mesh.mapping()), no_element(dealii::FE_Nothing<dim>(reference_cell_of(mesh.coarse()))),
        cells(mapping, no_element, collection_of<dim>(family, mesh.has_simplices()), cell_flags),
        faces(mapping, no_element, collection_of<dim - 1>(family, false), face_flags),
        subfaces(mapping, no_element, collection_of<dim - 1>(family, false), face_flags)
  {
  }

  dealii::hp::MappingCollection<dim>    mapping;
  dealii::hp::FECollection<dim>         no_element;
  dealii::hp::FEValues<dim>             cells;
  dealii::hp::FEFaceValues<dim>         faces;
  dealii::hp::FESubfaceValues<dim>      subfaces;
  std::map<Axes, dealii::FEValues<dim>> lattices;
};

template <int dim>
MappedRules<dim>::MappedRules(const Mesh<dim> &of, RuleFamily rules)
    : mesh(of), family(rules), values(of.has_tetrahedra() ? nullptr : std::make_unique<Values>(of, rules))
{
}

template <int dim>
MappedRules<dim>::~MappedRules() = default;

template <int dim>
Points MappedRules<dim>::in_cell(int cell, int degree)
{
  const Axis axis{&family(mesh.has_tetrahedra() ? rule_degree_of_tetrahedron(degree) : degree)};
  if (mesh.has_tetrahedra())
    return at(cell, {axis, axis, axis});
  values->cells.reinit(mesh.cell(cell), fe_index_of(degree));
  return cell_points(mesh, cell, {axis, axis, axis}, values->cells.get_present_fe_values());
}

template <int dim>
Points MappedRules<dim>::on_side(const Face &face, int s, int degree, Columns *on_face)
{
  const FaceSide &side = face.sides[s];
  if (mesh.has_tetrahedra())
    {
      Points points = in_tetrahedron(mesh, empty_face_points<dim>(side, family(rule_degree_of_tetrahedron(degree))));
      step_into_cell((points.x.colwise().maxCoeff() - points.x.colwise().minCoeff()).maxCoeff(), points.steepness,
                     points, on_face);
      return points;
    }
  const unsigned                       f        = mesh.has_simplices() ? triangle_face(side.face) : side.face;
  const dealii::FEFaceValuesBase<dim> *geometry = nullptr;
  if (side.subface < 0)
    {
      values->faces.reinit(mesh.cell(side.cell), f, fe_index_of(degree));
      geometry = &values->faces.get_present_fe_values();
    }
  else
    {
      values->subfaces.reinit(mesh.cell(side.cell), f, side.subface, fe_index_of(degree));
      geometry = &values->subfaces.get_present_fe_values();
    }

  const Rule &rule   = family(degree);
  Points      points = empty_face_points<dim>(side, rule);
  const auto  source = [&](Index q) { return standard_number<dim>(face.standard_frame, rule.size(), q); };
  copy_geometry(mesh, *geometry, source, points);
  points.normal.resize(points.size(), dim);
  double largest_derivative = 0, steepest = 0;
  for (Index q = 0; q < points.size(); ++q)
    {
      const unsigned from    = source(q);
      points.extreme_measure = std::max(points.extreme_measure, geometry->boundary_form(from).norm());
      double slope           = 0;
      for (int i = 0; i < dim; ++i)
        {
          points.normal(q, i) = geometry->normal_vector(from)[i];
          slope += std::pow(points.inverse_jacobian(q, side.face / 2 + dim * i), 2);
          for (int j = 0; j < dim; ++j)
            largest_derivative = std::max(largest_derivative, std::abs(geometry->jacobian(from)[i][j]));
        }
      steepest = std::max(steepest, slope);
    }

  points.steepness = points.inverse_jacobian(Eigen::all, Eigen::seqN(side.face / 2, dim, dim)).abs().maxCoeff();
  step_into_cell(std::ldexp(largest_derivative, mesh.cell(side.cell)->level()), std::sqrt(steepest), points, on_face);
  return points;
}

template <int dim>
Points MappedRules<dim>::at(int cell, const Axes &axes)
{
  if (mesh.has_tetrahedra())
    return in_tetrahedron(mesh, {.cell = cell, .axes = axes});
  auto found = values->lattices.find(axes);
  if (found == values->lattices.end())
    found = values->lattices
                .try_emplace(axes, mesh.mapping(), values->no_element[0],
                             quadrature_of<dim>(axes, mesh.has_simplices()), cell_flags)
                .first;
  found->second.reinit(mesh.cell(cell));
  return cell_points(mesh, cell, axes, found->second);
}

template class MappedRules<2>;
template class MappedRules<3>;
} // namespace hpgoal
