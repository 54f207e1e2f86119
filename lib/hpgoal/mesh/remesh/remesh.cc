#include <hpgoal/mesh/remesh/mesh_editor.h>
#include <hpgoal/mesh/remesh/triangle_locator.h>
#include <hpgoal/mesh/remesh/triangle_seams.h>

#include <utility>

namespace hpgoal
{
namespace
{
/// Sweeps over the mesh. Each kind looks only at what has changed since it last ran.
class Sweeps
{
public:
  explicit Sweeps(MeshEditor &mesh_editor) : editor(mesh_editor) {}

  /// These two return the number of operations.
  int split_long_edges()
  {
    const long before = editor.n_operations();
    int        count  = 0;
    for (const Edge &edge : edges_beyond(+1, std::exchange(last_split, before)))
      // Edges that are only a little too long wait to see what their neighbours' splits do for them.
      if (edge.length > 1.5 || untouched(edge, before))
        count += editor.split(edge.a, edge.b) ? 1 : 0;
    return count;
  }

  int collapse_short_edges()
  {
    const long before = editor.n_operations();
    int        count  = 0;
    for (const Edge &edge : edges_beyond(-1, std::exchange(last_collapse, before)))
      if (edge.length < 0.5 || untouched(edge, before))
        count += editor.collapse(edge.b, edge.a, 1.7) || editor.collapse(edge.a, edge.b, 1.7) ? 1 : 0;
    return count;
  }

  void improve()
  {
    for (int sweep = 0; sweep < 4 && last_swap < editor.n_operations(); ++sweep)
      for (const Edge &edge : changed_edges(std::exchange(last_swap, editor.n_operations())))
        editor.swap(edge.a, edge.b);
    const long since = std::exchange(last_smoothing, editor.n_operations());
    for (int v = 0; v < editor.n_vertices(); ++v)
      if (editor.changed_at(v) > since)
        editor.smooth(v);
  }

private:
  struct Edge
  {
    int    a = 0, b = 0;
    double length = 0;
  };

  bool untouched(const Edge &edge, long since) const
  {
    return std::max(editor.changed_at(edge.a), editor.changed_at(edge.b)) <= since;
  }

  std::vector<Edge> changed_edges(long since) const
  {
    std::vector<Edge> edges;
    for (int a = 0; a < editor.n_vertices(); ++a)
      if (editor.changed_at(a) > since)
        for (const int b : editor.neighbours(a))
          if (a < b || editor.changed_at(b) <= since)
            edges.push_back({std::min(a, b), std::max(a, b)});
    return edges;
  }

  /// The edges that are too long (`sign` +1) or too short (-1), worst first.
  ///
  /// Lengths alone would leave a mesh as it is while all its edges are 40% too long, which at degree 6 is a factor of
  /// 50 in the error. So an edge is judged together with those around it.
  std::vector<Edge> edges_beyond(int sign, long since) const
  {
    std::vector<double> means(editor.n_vertices());
    const auto          mean_around = [&](int v) {
      if (means[v] == 0)
        {
          const std::vector<int> &ring = editor.neighbours(v);
          for (const int other : ring)
            means[v] += editor.length(v, other) / static_cast<double>(ring.size());
        }
      return means[v];
    };

    std::vector<Edge> edges;
    for (Edge &edge : changed_edges(since))
      {
        edge.length = editor.length(edge.a, edge.b);
        if (sign > 0 ? edge.length < 1.1 : edge.length > 0.9)
          continue;
        const double judged = edge.length * std::clamp(mean_around(edge.a) * mean_around(edge.b), 0.6, 1.3);
        if (sign > 0 ? judged > 1.5 || edge.length > 1.6 : judged < 0.68)
          edges.push_back(edge);
      }
    std::ranges::stable_sort(edges, {}, [sign](const Edge &edge) { return -sign * edge.length; });
    return edges;
  }

  MeshEditor &editor;
  long        last_split = 0, last_collapse = 0, last_swap = 0, last_smoothing = 0;
};
} // namespace

TriangleMesh remesh(const TriangleMesh &mesh, const MetricFunction &metric)
{
  MeshEditor editor(mesh, metric);
  Sweeps     sweeps(editor);

  // A few splits and collapses may undo each other for ever, so the end is when the mesh has stopped growing or
  // shrinking. A grading towards a point adds only a few vertices in each round.
  int balance = 0, most = 0, fewest = 0;
  // No plan asks for so many vertices. A metric that round-off has spoilt might.
  const int most_vertices = 20'000 + 30 * editor.n_vertices();
  for (int round = 0, idle = 0; round < 200 && idle < 4 && editor.n_vertices() < most_vertices; ++round)
    {
      balance += sweeps.split_long_edges();
      sweeps.improve();
      balance -= sweeps.collapse_short_edges();
      sweeps.improve();
      idle   = balance > most || balance < fewest ? 0 : idle + 1;
      most   = std::max(most, balance);
      fewest = std::min(fewest, balance);
    }

  TriangleMesh result = fit_to_be_joined(editor.result());
  sort_triangles(result);
  return result;
}
} // namespace hpgoal
