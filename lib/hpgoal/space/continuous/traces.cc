
#include <hpgoal/space/continuous/traces.h>
#include <hpgoal/space/kernels/shapes.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace hpgoal
{
namespace
{
/// The one-dimensional modes, restricted to a span of the unit interval.
struct Restriction
{
  Restriction(const FaceFrame::Line &span, int degree)
      : coefficients(interpolation_1d(degree, -span.start / span.scale, 1 / span.scale)), partners(degree + 1)
  {
    coefficients = (coefficients.array().abs() < 1e-13).select(0, coefficients);
    std::iota(partners.begin(), partners.end(), 0);
    for (const int end : {0, 1})
      partners[end] = coefficients(end, 0) == 1 ? 0 : coefficients(end, 1) == 1 ? 1 : -1;
  }

  /// Column m holds mode m in the modes of the span.
  Matrix coefficients;
  /// For each mode of the span, the mode of the whole that it is nested in, or -1 for a vertex in the middle.
  std::vector<int> partners;
};

/// The modes on one side of a face, by their degrees in the face's two parameters. In 2D the second is always 0.
class FaceModes
{
public:
  FaceModes(const BlockLayout &layout, const FaceSide &side)
      : degree(layout.degree(side.cell)), unknowns(Eigen::ArrayXXi::Constant(degree + 1, degree + 1, -1))
  {
    const ElementModes &element = layout.element(side.cell);
    const int           across = side.face / 2, first = across == 0 ? 1 : 0, second = across == 2 ? 1 : 2;
    for (const int mode : element.face_modes(side.face))
      {
        const int i = element.index(mode)[first], j = element.dim() == 3 ? element.index(mode)[second] : 0;
        (side.frame.transposed ? unknowns(j, i) : unknowns(i, j)) = static_cast<int>(layout.offset(side.cell)) + mode;
      }
  }

  int             degree;
  Eigen::ArrayXXi unknowns;
};

void relate(const FaceModes &small, const FaceModes &large, const Restriction &u, const Restriction &v, bool hanging,
            double sign, Traces &traces)
{
  const int degree = std::min(small.degree, large.degree);
  for (const FaceModes *side : {&small, &large})
    for (int j = 0; j <= side->degree; ++j)
      for (int i = j > degree ? 0 : degree + 1; i <= side->degree; ++i)
        if (side->unknowns(i, j) >= 0)
          traces.unmatched.push_back(side->unknowns(i, j));

  for (int j = 0; j <= degree; ++j)
    for (int i = 0; i <= degree && small.unknowns(i, j) >= 0; ++i)
      {
        const int  m = u.partners[i], n = v.partners[j];
        const bool paired = m >= 0 && n >= 0, equal = paired && (!hanging || (i < 2 && j < 2));
        if (paired)
          (equal ? traces.equal : traces.nested)
              .push_back({small.unknowns(i, j), large.unknowns(m, n),
                          sign * std::copysign(1., u.coefficients(i, m) * v.coefficients(j, n))});
        if (equal)
          continue;
        traces.constraints.push_back({small.unknowns(i, j), {}});
        for (int l = 0; l <= large.degree; ++l)
          for (int k = 0; k <= large.degree; ++k)
            if (const double weight = u.coefficients(i, k) * v.coefficients(j, l); weight != 0)
              traces.constraints.back().terms.emplace_back(large.unknowns(k, l), sign * weight);
      }
}

/// Two tetrahedra list the same modes on their common face, as far as the lower degree goes.
void match_in_order(const BlockLayout &layout, const Face &face, Traces &traces)
{
  const auto modes_of = [&](int s) -> const std::vector<int> & {
    return layout.element(face.sides[s].cell).face_modes(face.sides[s].face);
  };
  const auto unknown = [&](int s, std::size_t k) {
    return static_cast<int>(layout.offset(face.sides[s].cell)) + modes_of(s)[k];
  };
  const std::size_t n_common = std::min(modes_of(0).size(), modes_of(1).size());
  for (std::size_t k = 0; k < n_common; ++k)
    traces.equal.push_back({unknown(0, k), unknown(1, k), face.sign});
  for (const int s : {0, 1})
    for (std::size_t k = n_common; k < modes_of(s).size(); ++k)
      traces.unmatched.push_back(unknown(s, k));
}
} // namespace

Traces::Traces(const BlockLayout &layout, const std::vector<Face> &faces)
{
  if (layout.shape() == Shape::tetrahedron)
    {
      for (const Face &face : faces)
        match_in_order(layout, face, *this);
      return;
    }
  int degree = 1;
  for (int cell = 0; cell < layout.n_cells(); ++cell)
    degree = std::max(degree, layout.degree(cell));
  std::map<std::pair<double, double>, Restriction> restrictions;
  const auto restriction = [&](const FaceFrame::Line &span) -> const Restriction & {
    return restrictions.try_emplace({span.start, span.scale}, span, degree).first->second;
  };

  for (const Face &face : faces)
    {
      const auto &[small, large] = face.sides;
      const int first            = large.frame.transposed ? 1 : 0;
      relate(FaceModes(layout, small), FaceModes(layout, large), restriction(large.frame.lines[first]),
             restriction(layout.shape() == Shape::hexahedron ? large.frame.lines[1 - first] : FaceFrame::Line()),
             std::abs(large.frame.lines[0].scale) < 1, face.sign, *this);
    }
}
} // namespace hpgoal
