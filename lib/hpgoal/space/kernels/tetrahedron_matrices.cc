#include <hpgoal/base/small_product.h>
#include <hpgoal/space/kernels/collapsed_factors.h>
#include <hpgoal/space/kernels/tetrahedron_matrices.h>

namespace hpgoal
{
namespace
{
/// For each kind of factor in t, the first and the last entry of the jet that has it.
constexpr std::array<std::array<int, 2>, 3> entries_of_kind{{{0, 0}, {1, 2}, {3, 3}}};
} // namespace

TetrahedronMatrices::Groups::Groups(const std::vector<int> &keys, Index n_keys) : starts{0}
{
  for (int key = 0; key < n_keys; ++key)
    {
      for (int member = 0; member < std::ssize(keys); ++member)
        if (keys[member] == key)
          members.push_back(member);
      starts.push_back(static_cast<int>(members.size()));
    }
}

TetrahedronMatrices::TetrahedronMatrices(const TetrahedronFactors &of_lattice)
    : modes(of_lattice), n_r(modes.along[0].rows()), n_s(modes.across.rows() / 3), n_t(modes.up.rows() / 3),
      n_base(modes.across.cols()), bases_by_factor(modes.factor_along, modes.along[0].cols()),
      modes_by_base(modes.base_of, n_base), grouped_across(modes.across(Eigen::all, bases_by_factor.members)),
      grouped_up(modes.up(Eigen::all, modes_by_base.members)), transposed_up(modes.up.transpose())
{
  for (int a = 0; a < 4; ++a)
    {
      on_sheet[a].resize(n_base, n_s * n_r);
      for (Index q = 0; q < n_s * n_r; ++q)
        for (Index base = 0; base < n_base; ++base)
          on_sheet[a](base, q) = modes.along[a == 1 ? 1 : 0](q / n_s, modes.factor_along[base]) *
                                 modes.across(kind_in_s[a] * n_s + q % n_s, base);
    }
}

void TetrahedronMatrices::add(const Columns &factors, Matrix &block) const
{
  // Plain diffusion has no term with a value, and a mass matrix none with a derivative.
  std::array<bool, 4> is_tested{}, is_tried{};
  for (int k = 0; k < 16; ++k)
    if (!(factors.col(k) == 0).all())
      is_tested[k % 4] = is_tried[k / 4] = true;
  const auto is_used = [&](int entry) { return is_tested[entry] || is_tried[entry]; };
  Kinds      kinds{.first = is_used(0) ? 0 : 1};
  kinds.count = (is_used(1) || is_used(2) || is_used(3) ? 3 : 1) - kinds.first;
  if (kinds.count == 0)
    return;

  const Index   height = kinds.count * n_base, sheet = height * n_base, n_sheets = kinds.count * n_t;
  const Index   n = modes.up.cols(), n_factors = modes.along[0].cols();
  double *const sheets =
      work_space(sheet * n_sheets + std::max(height * n_s * (n_r + n_factors), n * (n_sheets + n_factors)));
  double *const work = sheets + sheet * n_sheets;
  std::fill(sheets, work, 0.);
  for (Index t = 0; t < n_t; ++t)
    for (int b = 0; b < 4; ++b)
      if (is_tried[b])
        add_sheet(factors, kinds, t, b, work, sheets + sheet * ((kind_in_t[b] - kinds.first) * n_t + t));
  add_columns(kinds, sheets, work, block);
}

void TetrahedronMatrices::add_sheet(const Columns &factors, Kinds kinds, Index t, int b, double *work,
                                    double *sums) const
{
  const Index   height = kinds.count * n_base, n_factors = modes.along[0].cols();
  double *const weighted = work, *const over_r = work + height * n_s * n_r;
  for (int kind = 0; kind < kinds.count; ++kind)
    {
      const auto [first, last] = entries_of_kind[kinds.first + kind];
      for (Index r = 0, q = 0; r < n_r; ++r)
        for (Index s = 0; s < n_s; ++s, ++q)
          {
            const Index point = r + n_r * (s + n_s * t);
            combine_three(n_base, {&on_sheet[first](0, q), &on_sheet[last](0, q), &on_sheet[last](0, q)},
                          {factors(point, first + 4 * b), last > first ? factors(point, last + 4 * b) : 0, 0},
                          weighted + height * q + n_base * kind);
          }
    }
  small_product(height * n_s, n_factors, n_r, weighted, {modes.along[b == 1 ? 1 : 0].data(), 1, n_r}, over_r, false);
  for (Index factor = 0; factor < n_factors; ++factor)
    if (const Index start = bases_by_factor.starts[factor]; bases_by_factor.size(factor) > 0)
      small_product(height, bases_by_factor.size(factor), n_s, over_r + height * n_s * factor,
                    {&grouped_across(kind_in_s[b] * n_s, start), 1, 3 * n_s}, sums + height * start, true);
}

void TetrahedronMatrices::add_columns(Kinds kinds, const double *sheets, double *work, Matrix &block) const
{
  const Index      n = modes.up.cols(), height = kinds.count * n_base, n_sheets = kinds.count * n_t;
  const int *const base_of = modes.base_of.data();
  double *const tested = work, *const columns = work + n * n_sheets;
  for (Index place = 0; place < n_base; ++place)
    {
      const int   base  = bases_by_factor.members[place];
      const Index start = modes_by_base.starts[base], width = modes_by_base.size(base);
      if (width == 0)
        continue;
      for (Index k = 0; k < n_sheets; ++k)
        for (int kind = 0; kind < kinds.count; ++kind)
          multiply_gathered(n, &transposed_up(0, (kinds.first + kind) * n_t + k % n_t),
                            sheets + height * (n_base * k + place) + n_base * kind, base_of, tested + n * k, kind > 0);
      small_product(n, width, n_sheets, tested, {&grouped_up(kinds.first * n_t, start), 1, 3 * n_t}, columns, false);
      for (Index j = 0; j < width; ++j)
        add_multiple(n, 1, columns + n * j, &block(0, modes_by_base.members[start + j]));
    }
}
} // namespace hpgoal
