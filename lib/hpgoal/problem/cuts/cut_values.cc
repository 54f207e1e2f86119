#include <hpgoal/problem/cuts/cut_rule.h>
#include <hpgoal/problem/cuts/cut_values.h>

#include <algorithm>

namespace hpgoal
{
namespace
{
/// The arguments that change with the solution.
constexpr std::array moving_variables{Variable::u,  Variable::s,  Variable::ux,   Variable::uy,
                                      Variable::uz, Variable::mu, Variable::flux, Variable::stored_energy};
/// The two sides of a jump are sampled at this share of the switch's range on the lattice.
constexpr double side_distance = 1e-9;

Column evaluated(const Function &function, const Batch &batch, Variable by = Variable::none)
{
  Column        values(batch.size);
  const Request request{values.data(), by};
  function->evaluate(batch, {&request, 1});
  return values;
}

/// The switches that change their sign in the cell.
struct Cuts
{
  Cuts(const Function &function, const Batch &batch, const QuadratureLattice &lattice)
  {
    for (const Function &candidate : lattice.rule != nullptr ? function->switches() : std::span<const Function>())
      {
        const Column values = evaluated(candidate, batch);
        const double range  = values.maxCoeff() - values.minCoeff();
        // The points reach so close to the faces that a polynomial cannot leave their range by as much again.
        if (!values.allFinite() || values.abs().minCoeff() >= range)
          continue;
        if (Bernstein polynomial(*lattice.rule, lattice.dim, values); polynomial.may_change_sign())
          {
            polynomials.push_back(std::move(polynomial));
            switches.emplace_back(&candidate, range);
          }
      }
  }

  CutRule rule(const QuadratureLattice &lattice) const
  {
    return {polynomials, lattice.dim, static_cast<int>(lattice.rule->size())};
  }

  std::vector<Bernstein> polynomials;
  /// With their ranges on the lattice.
  std::vector<std::pair<const Function *, double>> switches;
};

/// A row for each coordinate, and a column for each point of the rule. It uses the barycentric formula.
Matrix lagrange_table(const Rule &rule, const Column &t)
{
  const auto n = static_cast<Index>(rule.size());
  Columns    table(t.size(), n);
  for (Index q = 0; q < n; ++q)
    {
      double weight = 1;
      for (Index other = 0; other < n; ++other)
        weight /= other == q ? 1 : rule.point(q)[0] - rule.point(other)[0];
      const Column distance = t - rule.point(q)[0];
      table.col(q)          = weight / (distance == 0).select(1e-100, distance);
    }
  return table.colwise() / Column(table.rowwise().sum());
}

/// Nodes of a cut rule, with the arguments of a function interpolated there from the lattice.
class ScatteredPoints
{
public:
  ScatteredPoints(const std::vector<CutRule::Node> &nodes, const Function &function, const Batch &on_lattice,
                  const QuadratureLattice &of)
      : batch{nodes.size()}, lattice(of), others(Matrix::Ones(std::ssize(nodes), 1)), weights(nodes.size())
  {
    const auto   n                 = static_cast<Index>(lattice.rule->size());
    const Vector rule_weights      = Vector::Map(lattice.rule->get_weights().data(), n);
    Vector       reference_weights = Vector::Ones(1);
    for (int d = 0; d < lattice.dim; ++d)
      {
        Column t(nodes.size());
        std::ranges::transform(nodes, t.begin(), [&](const CutRule::Node &node) { return node.t[d]; });
        const Matrix table = lagrange_table(*lattice.rule, t), before = others;
        reference_weights = Vector((reference_weights * rule_weights.transpose()).reshaped());
        if (d == 0)
          first = table;
        else
          others.resize(before.rows(), before.cols() * n);
        for (Index k = 0; d > 0 && k < others.cols(); ++k)
          others.col(k) = before.col(k % before.cols()).cwiseProduct(table.col(k / before.cols()));
      }

    std::ranges::transform(nodes, weights.begin(), &CutRule::Node::weight);
    weights *= interpolated(*lattice.weights / reference_weights.array());
    for (std::size_t v = 0; v < n_variables; ++v)
      if (function->depends_on(static_cast<Variable>(v)))
        {
          arguments[v] = interpolated(Column::Map(on_lattice.columns[v], lattice.weights->size()));
          if (static_cast<Variable>(v) == Variable::s)
            arguments[v] = arguments[v].max(0);
          batch.columns[v] = arguments[v].data();
        }
  }

  /// From values at these points to those of their projection on the lattice.
  Column projected(const Column &values) const
  {
    const Matrix moments = first.transpose() * Matrix(others.array().colwise() * Column(weights * values));
    return Column::Map(moments.data(), moments.size()) / *lattice.weights;
  }

  const Column &quadrature_weights() const { return weights; }

  Batch batch;

private:
  /// Differences from one value keep the digits of a small change on a large offset.
  Column interpolated(const Column &values) const
  {
    const Column changes = values - values[0];
    return values[0] + (first * Matrix::Map(changes.data(), first.cols(), others.cols()))
                           .cwiseProduct(others)
                           .rowwise()
                           .sum()
                           .array();
  }

  const QuadratureLattice &lattice;
  /// The Lagrange polynomials of the first direction, and the products of those of the others.
  Matrix                          first, others;
  Column                          weights;
  std::array<Column, n_variables> arguments;
};

/// The function on the positive side of a switch, less that on the negative side, at points near its zeros. One step of
/// Newton's method in the variable `by` takes them to either side.
Column jump_across(const Function &function, const Function &at_switch, double distance, Batch batch, Variable by)
{
  const Column start = Column::Map(batch[by], static_cast<Index>(batch.size));
  const Column value = evaluated(at_switch, batch), slope = evaluated(at_switch, batch, by);
  const Column step = distance + 8 * std::numeric_limits<double>::epsilon() * (start * slope).abs();
  const auto   side = [&](double sign) {
    const Column moved = (slope != 0).select(start + (sign * step - value) / slope, start);
    batch[by]          = moved.data();
    return evaluated(function, batch);
  };
  const Column jump = side(1) - side(-1);
  return jump.isFinite().select(jump, 0.);
}
} // namespace

void evaluate_for_integrals(const Function &function, const Batch &batch, std::span<const Request> requests,
                            const QuadratureLattice &lattice)
{
  const Cuts cuts(function, batch, lattice);
  if (cuts.switches.empty())
    return function->evaluate(batch, requests);

  const auto            size = static_cast<Index>(batch.size);
  const CutRule         rule = cuts.rule(lattice);
  const ScatteredPoints volume(rule.volume, function, batch, lattice);
  Columns               values(rule.volume.size(), requests.size());
  std::vector<Request>  in_pieces(requests.begin(), requests.end());
  for (Index k = 0; k < values.cols(); ++k)
    in_pieces[k].out = &values(0, k);
  function->evaluate(volume.batch, in_pieces);
  for (Index k = 0; k < values.cols(); ++k)
    Column::Map(requests[k].out, size) = volume.projected(values.col(k));

  // The derivative of a jump [f] at phi = 0 by a variable v is [f] delta(phi) dphi/dv.
  for (std::size_t k = 0; k < cuts.switches.size(); ++k)
    {
      const auto &[at_switch, range] = cuts.switches[k];
      const auto moves               = [&phi = *at_switch](Variable variable) {
        return variable != Variable::none && phi->depends_on(variable);
      };
      const auto is_moved = [&](const Request &request) {
        return request.second == Variable::none && moves(request.first);
      };
      if (rule.surfaces[k].empty() || std::ranges::none_of(requests, is_moved))
        continue;
      const ScatteredPoints surface(rule.surfaces[k], function, batch, lattice);
      const Column          jump = jump_across(function, *at_switch, side_distance * range, surface.batch,
                                               *std::ranges::find_if(moving_variables, moves));
      for (const Request &request : requests)
        if (is_moved(request))
          Column::Map(request.out, size) +=
              surface.projected(jump * evaluated(*at_switch, surface.batch, request.first));
    }
}

std::optional<double> thinnest_piece(const Function &function, const Batch &batch, const QuadratureLattice &lattice)
{
  const Cuts cuts(function, batch, lattice);
  if (cuts.switches.empty())
    return std::nullopt;
  return std::ranges::min(cuts.polynomials, {}, &Bernstein::minor_share).minor_share();
}

PieceValues values_in_pieces(const Function &function, const Batch &batch, const QuadratureLattice &lattice)
{
  const Cuts cuts(function, batch, lattice);
  if (cuts.switches.empty())
    return {};
  const ScatteredPoints points(cuts.rule(lattice).volume, function, batch, lattice);
  return {evaluated(function, points.batch), points.quadrature_weights()};
}

bool has_step_in_u(const Function &law)
{
  constexpr int newton_steps = 30;
  return std::ranges::any_of(law ? law->switches() : std::span<const Function>(), [&](const Function &at_switch) {
    if (!at_switch->depends_on(Variable::u))
      return false;
    // Any place will do at which nothing vanishes by chance.
    const double elsewhere = 0.6180339887;
    double       u         = elsewhere;
    Batch        batch{1};
    batch.columns.fill(&elsewhere);
    batch[Variable::u] = &u;
    const double scale = std::abs(evaluated(at_switch, batch)[0]);
    for (int step = 0; step < newton_steps; ++step)
      if (const double change = evaluated(at_switch, batch)[0] / evaluated(at_switch, batch, Variable::u)[0];
          std::isfinite(change))
        u -= change;
    // Across a kink the difference shrinks with the distance.
    const double near = jump_across(law, at_switch, side_distance * scale, batch, Variable::u)[0];
    const double far  = jump_across(law, at_switch, 1e3 * side_distance * scale, batch, Variable::u)[0];
    return std::abs(near) > std::abs(far) / 2;
  });
}
} // namespace hpgoal
