#include <hpgoal/geometry/bezier.h>
#include <hpgoal/mesh/cell_address.h>
#include <hpgoal/mesh/face.h>
#include <hpgoal/mesh/mapping.h>
#include <hpgoal/mesh/reference_points.h>

#include <deal.II/grid/tria_accessor.h>

namespace hpgoal
{
namespace
{
/// Points of the unit square or cube, as lattices. A CellMap evaluates a lattice by sum factorization.
template <int dim>
struct Lattices
{
  /// A single lattice if the points fill one, as those of a quadrature rule do in some order. Otherwise one for each.
  Lattices(std::span<const dealii::Point<dim>> reference_points, bool simplex)
  {
    // Undoing the collapse of a simplex leaves rounding errors.
    const double            tolerance = simplex ? 1e-12 : 0;
    Lattice<dim>            lattice;
    std::size_t             size = 1;
    std::vector<Point<dim>> points;
    for (const dealii::Point<dim> &point : reference_points)
      points.push_back(to_unit_cube(point, simplex));

    rows.resize(points.size());
    for (int d = 0; d < dim; size *= lattice[d++].size())
      for (std::size_t q = 0; q < points.size(); ++q)
        {
          const auto        is_equal = [&](double t) { return std::abs(t - points[q][d]) <= tolerance; };
          const std::size_t index    = std::ranges::find_if(lattice[d], is_equal) - lattice[d].begin();
          if (index == lattice[d].size())
            lattice[d].push_back(points[q][d]);
          rows[q] += size * index;
        }
    if (size == points.size())
      {
        all = {lattice};
        return;
      }
    all.resize(points.size());
    for (std::size_t q = 0; q < points.size(); ++q)
      for (int d = 0; d < dim; ++d)
        all[q][d] = {points[q][d]};
    std::ranges::fill(rows, 0);
  }

  std::vector<Lattice<dim>> all;
  /// The number of each point in its lattice.
  std::vector<Index> rows;
};

/// For a tetrahedron the derivatives are by deal.II's reference coordinates already.
template <int dim>
void evaluate_map(const CellMap<dim> &map, const Lattice<dim> &lattice, Columns &x, Columns &derivatives)
{
  if constexpr (dim == 3)
    if (map.is_tetrahedron)
      return bezier::evaluate(map, lattice, x, derivatives);
  map.evaluate(lattice, x, derivatives);
}

/// Turns a Jacobian by the coordinates (r, s) of the collapsed square into that by the triangle's (r (1 - s), s).
template <int dim>
void undo_collapse(dealii::Tensor<2, dim> &jacobian, double r, double s)
{
  for (int i = 0; i < dim; ++i)
    {
      jacobian[i][0] /= 1 - s;
      jacobian[i][1] += r * jacobian[i][0];
    }
}
} // namespace

template <int dim>
struct MappingFromCoarseCells<dim>::Data : InternalData
{
  Data(dealii::UpdateFlags flags, std::size_t n_points) : jacobians(n_points), inverses(n_points)
  {
    this->update_each = flags;
  }

  std::optional<ReferenceFacePoints<dim>> face_points;
  /// By the address of their first point in the rule, or in `face_points`.
  mutable std::map<const dealii::Point<dim> *, Lattices<dim>> lattices;

  /// Of the present cell.
  mutable std::vector<dealii::Tensor<2, dim>> jacobians, inverses;
  /// Work space.
  mutable Lattice<dim> lattice;
  mutable Columns      x, derivatives;
};

template <int dim>
bool MappingFromCoarseCells<dim>::is_compatible_with(const dealii::ReferenceCell &reference_cell) const
{
  return reference_cell == reference_cell_of(*coarse);
}

template <int dim>
boost::container::small_vector<dealii::Point<dim>, dealii::GeometryInfo<dim>::vertices_per_cell>
MappingFromCoarseCells<dim>::get_vertices(const Cell &cell) const
{
  auto vertices = Base::get_vertices(cell);
  for (unsigned v = 0; v < vertices.size(); ++v)
    vertices[v] =
        cell->level() > 0
            ? transform_unit_to_real_cell(cell, dealii::GeometryInfo<dim>::unit_cell_vertex(v))
            : to_reference_cell<dim>(coarse->cells[cell->index()].corner(coarse->simplices ? (1 << v) / 2 : v), false);
  return vertices;
}

template <int dim>
dealii::Point<dim> MappingFromCoarseCells<dim>::transform_unit_to_real_cell(const Cell               &cell,
                                                                            const dealii::Point<dim> &point) const
{
  const CellAddress<dim> address   = address_of(*cell);
  Point<dim>             reference = to_unit_cube(point, coarse->simplices);
  for (int d = 0; d < dim; ++d)
    reference[d] = address.position[d] * address.size() + address.size() * reference[d];
  return to_reference_cell<dim>(coarse->cells[address.coarse_cell].map(reference), false);
}

template <int dim>
dealii::Point<dim> MappingFromCoarseCells<dim>::transform_real_to_unit_cell(const Cell               &cell,
                                                                            const dealii::Point<dim> &point) const
{
  const CellAddress<dim>    address   = address_of(*cell);
  std::optional<Point<dim>> reference = coarse->cells[address.coarse_cell].map.invert(to_unit_cube(point, false));
  AssertThrow(reference, typename Base::ExcTransformationFailed());
  for (int d = 0; d < dim; ++d)
    (*reference)[d] = (*reference)[d] / address.size() - address.position[d];
  return to_reference_cell<dim>(*reference, coarse->simplices);
}

template <int dim>
void MappingFromCoarseCells<dim>::transform(const ConstTensors<1> &input, dealii::MappingKind kind,
                                            const InternalData &data, const Tensors<1> &output) const
{
  const Data &own = static_cast<const Data &>(data);
  for (std::size_t q = 0; q < output.size(); ++q)
    if (kind == dealii::mapping_covariant)
      output[q] = input[q] * own.inverses[q];
    else
      output[q] =
          own.jacobians[q] * input[q] / (kind == dealii::mapping_piola ? dealii::determinant(own.jacobians[q]) : 1);
}

template <int dim>
void MappingFromCoarseCells<dim>::refuse()
{
  throw std::logic_error("hpgoal's mapping has no second derivatives. Ask FEValues for values and gradients only.");
}

template <int dim>
dealii::UpdateFlags MappingFromCoarseCells<dim>::requires_update_flags(dealii::UpdateFlags flags) const
{
  using namespace dealii;
  if (flags & (update_jacobian_grads | update_jacobian_pushed_forward_grads | update_jacobian_2nd_derivatives |
               update_jacobian_pushed_forward_2nd_derivatives | update_jacobian_3rd_derivatives |
               update_jacobian_pushed_forward_3rd_derivatives))
    refuse();
  return flags & (update_JxW_values | update_normal_vectors) ? flags | update_boundary_forms : flags;
}

template <int dim>
auto MappingFromCoarseCells<dim>::get_data(dealii::UpdateFlags flags, const dealii::Quadrature<dim> &rule) const
    -> std::unique_ptr<InternalData>
{
  return std::make_unique<Data>(flags, rule.size());
}

template <int dim>
auto MappingFromCoarseCells<dim>::get_face_data(dealii::UpdateFlags                flags,
                                                const dealii::Quadrature<dim - 1> &rule) const
    -> std::unique_ptr<InternalData>
{
  auto data = std::make_unique<Data>(flags, rule.size());
  data->face_points.emplace(reference_cell_of(*coarse), rule);
  return data;
}

template <int dim>
auto MappingFromCoarseCells<dim>::get_subface_data(dealii::UpdateFlags                flags,
                                                   const dealii::Quadrature<dim - 1> &rule) const
    -> std::unique_ptr<InternalData>
{
  std::unique_ptr<InternalData> data = get_face_data(flags, rule);
  static_cast<Data &>(*data).face_points->add_subfaces();
  return data;
}

template <int dim>
void MappingFromCoarseCells<dim>::map_points(const Cell &cell, std::span<const dealii::Point<dim>> points,
                                             const Data &data, Output &output) const
{
  const Lattices<dim>   &lattices = data.lattices.try_emplace(points.data(), points, coarse->simplices).first->second;
  const CellAddress<dim> address  = address_of(*cell);
  const double           size     = address.size();
  for (std::size_t q = 0; q < points.size(); ++q)
    {
      if (q < lattices.all.size())
        {
          data.lattice = lattices.all[q];
          for (int d = 0; d < dim; ++d)
            for (double &t : data.lattice[d])
              t = address.position[d] * size + size * t;
          evaluate_map<dim>(coarse->cells[address.coarse_cell].map, data.lattice, data.x, data.derivatives);
        }

      const Index             row      = lattices.rows[q];
      dealii::Tensor<2, dim> &jacobian = data.jacobians[q];
      for (int i = 0; i < dim; ++i)
        for (int j = 0; j < dim; ++j)
          jacobian[i][j] = size * data.derivatives(std::min(row, data.derivatives.rows() - 1), i + dim * j);
      if (coarse->simplices && dim == 2)
        undo_collapse(jacobian, data.lattice[0][row % data.lattice[0].size()],
                      data.lattice[1][row / data.lattice[0].size()]);
      data.inverses[q] = dealii::invert(jacobian);

      for (int i = 0; i < dim && data.update_each & dealii::update_quadrature_points; ++i)
        output.quadrature_points[q][i] = data.x(row, i);
      if (data.update_each & dealii::update_jacobians)
        output.jacobians[q] = jacobian;
      if (data.update_each & dealii::update_inverse_jacobians)
        output.inverse_jacobians[q] = data.inverses[q];
    }
}

template <int dim>
dealii::CellSimilarity::Similarity
MappingFromCoarseCells<dim>::fill_fe_values(const Cell &cell, dealii::CellSimilarity::Similarity /*similarity*/,
                                            const dealii::Quadrature<dim> &rule, const InternalData &data,
                                            Output &output) const
{
  const Data &own = static_cast<const Data &>(data);
  map_points(cell, rule.get_points(), own, output);
  for (unsigned q = 0; q < rule.size() && data.update_each & dealii::update_JxW_values; ++q)
    output.JxW_values[q] = rule.weight(q) * std::abs(dealii::determinant(own.jacobians[q]));
  // Two cells with translated vertices may still be bent differently.
  return dealii::CellSimilarity::invalid_next_cell;
}

template <int dim>
void MappingFromCoarseCells<dim>::fill_fe_face_values(const Cell &cell, unsigned face,
                                                      const dealii::Quadrature<dim - 1> &rule, const InternalData &data,
                                                      Output &output) const
{
  fill_fe_subface_values(cell, face, dealii::numbers::invalid_unsigned_int, rule, data, output);
}

template <int dim>
void MappingFromCoarseCells<dim>::fill_fe_subface_values(const Cell &cell, unsigned face, unsigned subface,
                                                         const dealii::Quadrature<dim - 1> &rule,
                                                         const InternalData &data, Output &output) const
{
  const Data &own = static_cast<const Data &>(data);
  map_points(cell, own.face_points->on(cell, face, subface), own, output);
  if (!(data.update_each & dealii::update_boundary_forms))
    return;

  // Nanson's formula, n dS = det(J) J^-T N, where the length of the reference normal N is the area of its face.
  dealii::Tensor<1, dim> reference_normal;
  if (!coarse->simplices)
    reference_normal = dealii::GeometryInfo<dim>::unit_normal_vector[face];
  else
    for (int d = 0, own_face = collapsed_face(dim, face); d < dim; ++d)
      reference_normal[d] = own_face == 1 ? 1 : own_face == 2 * d ? -1 : 0;
  const double share =
      subface == dealii::numbers::invalid_unsigned_int ? 1 : 1. / dealii::GeometryInfo<dim>::max_children_per_face;

  for (unsigned q = 0; q < rule.size(); ++q)
    {
      output.boundary_forms[q] = std::abs(dealii::determinant(own.jacobians[q])) * (reference_normal * own.inverses[q]);
      const double area        = output.boundary_forms[q].norm();
      if (data.update_each & dealii::update_JxW_values)
        output.JxW_values[q] = share * rule.weight(q) * area;
      if (data.update_each & dealii::update_normal_vectors)
        output.normal_vectors[q] = output.boundary_forms[q] / area;
    }
}

template class MappingFromCoarseCells<2>;
template class MappingFromCoarseCells<3>;
} // namespace hpgoal
