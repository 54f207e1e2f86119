/// \file
/// Internal. hpgoal's element on quadrilaterals and hexahedra.
#pragma once

#include <hpgoal/space/element_modes.h>

#include <deal.II/fe/fe_dgq.h>

namespace hpgoal
{
/// Discontinuous Q_p in the basis of ElementModes.
///
/// deal.II's modal elements couple all modes across a face, and SolutionTransfer cannot change their degree. Here only
/// the modes that do not vanish on a face couple, and a change of degree pads or truncates the coefficients.
template <int dim>
class FE_DGHierarchical final : public dealii::FE_DGQ<dim>
{
public:
  explicit FE_DGHierarchical(unsigned degree);

  std::string                                 get_name() const override;
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override;

  bool has_support_on_face(unsigned mode, unsigned face) const override;
  std::pair<dealii::Table<2, bool>, std::vector<unsigned>> get_constant_modes() const override;

  void get_interpolation_matrix(const dealii::FiniteElement<dim> &source,
                                dealii::FullMatrix<double>       &matrix) const override;

  /// Both match the values at the vertices and the moments of the derivatives, so that a continuous function stays so.

  const dealii::FullMatrix<double> &get_prolongation_matrix(unsigned                           child,
                                                            const dealii::RefinementCase<dim> &cut) const override;
  const dealii::FullMatrix<double> &get_restriction_matrix(unsigned                           child,
                                                           const dealii::RefinementCase<dim> &cut) const override;

  /// Frees the matrices that those two have built, which take 91 MB for each child at degree 14 in 3D.
  void release_transfer_matrices() const { transfer_matrices.clear(); }

private:
  enum class Direction
  {
    to_child,
    to_parent
  };
  const dealii::FullMatrix<double> &transfer_matrix(Direction direction, unsigned child,
                                                    const dealii::RefinementCase<dim> &cut) const;

  const ElementModes &modes;

  mutable std::mutex                                                           mutex;
  mutable std::map<std::pair<Direction, unsigned>, dealii::FullMatrix<double>> transfer_matrices;
};
} // namespace hpgoal
