/// \file
/// Internal. The Mapping of all of hpgoal's meshes.
#pragma once

#include <hpgoal/geometry/coarse_mesh.h>

#include <deal.II/fe/mapping.h>

namespace hpgoal
{
/// Maps a cell by the polynomial of its coarse cell, so that the domain has the same shape on every level.
///
/// MappingQCache would interpolate that polynomial anew in every cell. After 29 bisections the differences of its
/// support points, and so its Jacobians, have only five digits left. It also cannot map triangles.
///
/// Second derivatives, of the map and so of shape functions, are not offered.
template <int dim>
class MappingFromCoarseCells final : public dealii::Mapping<dim>
{
  using Base         = dealii::Mapping<dim>;
  using Cell         = typename dealii::Triangulation<dim>::cell_iterator;
  using InternalData = typename Base::InternalDataBase;
  using Output       = dealii::internal::FEValuesImplementation::MappingRelatedData<dim, dim>;
  template <int rank>
  using Tensors = dealii::ArrayView<dealii::Tensor<rank, dim>>;
  template <int rank>
  using ConstTensors = dealii::ArrayView<const dealii::Tensor<rank, dim>>;
  template <int order>
  using ConstForms = dealii::ArrayView<const dealii::DerivativeForm<order, dim, dim>>;

public:
  explicit MappingFromCoarseCells(std::shared_ptr<const CoarseMesh<dim>> coarse_mesh) : coarse(std::move(coarse_mesh))
  {
  }

  std::unique_ptr<Base> clone() const override { return std::make_unique<MappingFromCoarseCells>(coarse); }
  /// The triangulation puts new vertices on the chords of curved edges.
  bool preserves_vertex_locations() const override { return false; }
  bool is_compatible_with(const dealii::ReferenceCell &reference_cell) const override;

  boost::container::small_vector<dealii::Point<dim>, dealii::GeometryInfo<dim>::vertices_per_cell>
                     get_vertices(const Cell &cell) const override;
  dealii::Point<dim> transform_unit_to_real_cell(const Cell &cell, const dealii::Point<dim> &point) const override;
  dealii::Point<dim> transform_real_to_unit_cell(const Cell &cell, const dealii::Point<dim> &point) const override;

  void transform(const ConstTensors<1> &input, dealii::MappingKind kind, const InternalData &data,
                 const Tensors<1> &output) const override;
  void transform(const ConstForms<1> &, dealii::MappingKind, const InternalData &, const Tensors<2> &) const override
  {
    refuse();
  }
  void transform(const ConstTensors<2> &, dealii::MappingKind, const InternalData &, const Tensors<2> &) const override
  {
    refuse();
  }
  void transform(const ConstForms<2> &, dealii::MappingKind, const InternalData &, const Tensors<3> &) const override
  {
    refuse();
  }
  void transform(const ConstTensors<3> &, dealii::MappingKind, const InternalData &, const Tensors<3> &) const override
  {
    refuse();
  }

private:
  struct Data;
  [[noreturn]] static void refuse();

  dealii::UpdateFlags requires_update_flags(dealii::UpdateFlags flags) const override;

  using Base::get_face_data;
  std::unique_ptr<InternalData> get_data(dealii::UpdateFlags flags, const dealii::Quadrature<dim> &rule) const override;
  std::unique_ptr<InternalData> get_face_data(dealii::UpdateFlags                flags,
                                              const dealii::Quadrature<dim - 1> &rule) const override;
  std::unique_ptr<InternalData> get_subface_data(dealii::UpdateFlags                flags,
                                                 const dealii::Quadrature<dim - 1> &rule) const override;

  using Base::fill_fe_face_values;
  dealii::CellSimilarity::Similarity fill_fe_values(const Cell &cell, dealii::CellSimilarity::Similarity similarity,
                                                    const dealii::Quadrature<dim> &rule, const InternalData &data,
                                                    Output &output) const override;
  void fill_fe_face_values(const Cell &cell, unsigned face, const dealii::Quadrature<dim - 1> &rule,
                           const InternalData &data, Output &output) const override;
  void fill_fe_subface_values(const Cell &cell, unsigned face, unsigned subface,
                              const dealii::Quadrature<dim - 1> &rule, const InternalData &data,
                              Output &output) const override;

  /// What cells and faces have in common: the points and the Jacobians.
  void map_points(const Cell &cell, std::span<const dealii::Point<dim>> points, const Data &data, Output &output) const;

  std::shared_ptr<const CoarseMesh<dim>> coarse;
};
} // namespace hpgoal
