#include <hpgoal/geometry/gmsh/cad.h>
#include <hpgoal/geometry/gmsh/cad_curve.h>

#include <gmsh.h>

#include <numeric>

namespace hpgoal::reading
{
Curve::Curve(int curve_tag) : tag(curve_tag), straight(has_no_curvature(1, curve_tag))
{
  if (straight)
    return;
  std::vector<double> lower, upper;
  gmsh::model::getParametrizationBounds(1, tag, lower, upper);
  ends = {lower[0], upper[0]};
}

Point<3> Curve::operator()(double t) const
{
  return values_of(1, tag, {t})[0];
}

Bulge Curve::bulge(const std::array<double, 2> &span, double round_off) const
{
  std::vector<double> parameters;
  for (const double t : Bulge::parameters())
    parameters.push_back(std::lerp(span[0], span[1], t));
  return {values_of(1, tag, parameters), round_off};
}

double Curve::share_nearest_to(const Point<3> &x) const
{
  std::vector<double> lower, upper;
  gmsh::model::getParametrizationBounds(1, tag, lower, upper);
  return std::clamp((closest(x, {lower[0], upper[0]}, straight ? 4 : 128) - lower[0]) / (upper[0] - lower[0]), 0., 1.);
}

std::map<Point<3>, double> Curve::inner_nodes() const
{
  std::vector<std::size_t> nodes;
  std::vector<double>      x, t;
  gmsh::model::mesh::getNodes(nodes, x, t, 1, tag);
  t.resize(nodes.size());
  const double               size = norm((*this)(std::midpoint(ends[0], ends[1])) - (*this)(ends[0]));
  std::map<Point<3>, double> parameters;
  for (std::size_t k = 0; k < nodes.size(); ++k)
    {
      // Nodes that were copied or extruded from another curve may not carry their own parameter.
      const Point<3> node{x[3 * k], x[3 * k + 1], x[3 * k + 2]};
      parameters[node] = norm((*this)(t[k]) - node) <= 1e-13 * size ? t[k] : closest(node, ends, 256);
    }
  return parameters;
}

void Curve::find_spans(RawMesh &mesh) const
{
  if (straight)
    return;
  const std::map<Point<3>, double> parameters = inner_nodes();
  const auto                       parameter  = [&](const Point<3> &x, const Point<3> &other) {
    if (parameters.contains(x))
      return parameters.at(x);
    const double to_first = norm(x - (*this)(ends[0])), to_last = norm(x - (*this)(ends[1]));
    // On a closed curve the node is at both ends.
    if (std::max(to_first, to_last) < 1e-3 * norm(x - other) && parameters.contains(other))
      return ends[parameters.at(other) > std::midpoint(ends[0], ends[1])];
    return ends[to_last < to_first];
  };
  for (Element &line : mesh.elements)
    if (line.entity == tag && line.shape == Shape::line)
      {
        const Point<3> &a = mesh.nodes[line.nodes[0]], &b = mesh.nodes[line.nodes[1]];
        line.span = {parameter(a, b), parameter(b, a)};
      }
}

std::vector<double> Curve::knots(double round_off) const
{
  constexpr std::size_t max_knots = 400;
  std::string           type;
  gmsh::model::getType(1, tag, type);
  if (straight || type == "Circle" || type == "Ellipse")
    return {};
  // Gmsh does not tell them. Each is the farthest point to which a series from the one before converges.
  const auto is_smooth = [&](double from, double to) { return bulge({from, to}, 2 * round_off).has_converged(); };
  std::vector<double> found;
  for (double from = ends[0]; !is_smooth(from, ends[1]); found.push_back(from))
    {
      if (found.size() == max_knots)
        return {};
      double good = from, bad = ends[1];
      for (int step = 0; step < 52; ++step)
        (is_smooth(from, std::midpoint(good, bad)) ? good : bad) = std::midpoint(good, bad);
      if (good - from < 1e-6 * (ends[1] - ends[0]))
        return {};
      from = good;
    }
  return found;
}

void Curve::insert_nodes(const std::vector<double> &wanted) const
{
  std::vector<int>                      types;
  std::vector<std::vector<std::size_t>> numbers, old_lines;
  gmsh::model::mesh::getElements(types, numbers, old_lines, 1, tag);
  if (wanted.empty() || old_lines.empty())
    return;

  std::vector<double> old(ends.begin(), ends.end()), parameters = wanted;
  for (const auto &[x, t] : inner_nodes())
    old.push_back(t);
  std::ranges::sort(old);
  for (std::size_t k = 1; k + 1 < old.size(); ++k)
    if (std::ranges::none_of(wanted, [&](double t) { return std::abs(t - old[k]) < (old[k + 1] - old[k - 1]) / 4; }))
      parameters.push_back(old[k]);
  std::ranges::sort(parameters);

  std::vector<std::size_t> nodes, lines{old_lines[0].front()};
  std::vector<double>      x, unused;
  gmsh::model::mesh::getNodes(nodes, x, unused, -1, -1, false, false);
  const std::size_t first_free = std::ranges::max(nodes) + 1;
  nodes.resize(parameters.size());
  std::iota(nodes.begin(), nodes.end(), first_free);
  for (const std::size_t node : nodes)
    lines.insert(lines.end(), 2, node);
  lines.push_back(old_lines[0].back());
  gmsh::model::getValue(1, tag, parameters, x);
  gmsh::model::mesh::clear({{1, tag}});
  gmsh::model::mesh::addNodes(1, tag, nodes, x, parameters);
  gmsh::model::mesh::addElementsByType(tag, 1, {}, lines);
}

double Curve::distance(const Point<3> &x, const std::array<double, 2> &near) const
{
  return norm(x - (*this)(closest(x, near, 8)));
}

double Curve::closest(const Point<3> &x, const std::array<double, 2> &range, int n_samples) const
{
  const auto [lower, upper] = std::minmax(range[0], range[1]);
  std::vector<double> trials;
  for (int k = 0; k <= n_samples; ++k)
    trials.push_back(std::lerp(lower, upper, 1. * k / n_samples));
  double t = trials[nearest(values_of(1, tag, trials), x)];
  for (int iteration = 0; iteration < 20; ++iteration)
    {
      const double before               = std::max(t - 1e-5 * (upper - lower), lower),
                   after                = std::min(t + 1e-5 * (upper - lower), upper);
      const std::vector<Point<3>> at    = values_of(1, tag, {t, before, after});
      const Point<3>              chord = at[2] - at[1];
      const double                step  = (after - before) * dot(x - at[0], chord) / dot(chord, chord);
      if (!std::isfinite(step))
        break;
      t = std::clamp(t + step, lower, upper);
      if (std::abs(step) < 1e-12 * (upper - lower))
        break;
    }
  return t;
}
} // namespace hpgoal::reading
