/// \file
/// Internal. The four local operations of the remesher.
#pragma once

#include <hpgoal/mesh/remesh/remesh.h>

#include <map>
#include <optional>

namespace hpgoal
{
/// Each operation builds the triangles that it would put in, and changes nothing unless they are valid and good
/// enough. So the mesh is valid at all times. Operations return whether they took place. On a periodic
/// curve they take place on its twin too, or not at all.
class MeshEditor
{
public:
  using Triangle = TriangleMesh::Triangle;

  MeshEditor(TriangleMesh start, const MetricFunction &metric_function);

  /// Counts removed vertices too, which have no neighbours.
  int n_vertices() const { return mesh.n_vertices(); }
  /// The vertices that share an edge with `v`. The list is valid until the next call.
  const std::vector<int> &neighbours(int v) const;
  double                  length(int a, int b) const;
  /// The number of operations that had taken place when the triangles around `v` last changed noticeably.
  long changed_at(int v) const { return stamps[v]; }
  long n_operations() const { return clock; }

  /// Puts a vertex into the edge.
  bool split(int a, int b);
  /// Merges `v` into its neighbour `into`, unless that makes an edge longer than `longest`.
  bool collapse(int v, int into, double longest);
  /// Replaces the edge by the other diagonal of its two triangles, if that improves the worse of them.
  bool swap(int a, int b);
  /// Moves the vertex to even out the lengths of its edges.
  bool smooth(int v);

  /// The mesh without what was removed.
  TriangleMesh result() const;

private:
  /// The metric of a vertex, split so that a triangle's shape is cheap to judge.
  struct Wish
  {
    Metric shape;
    double density = 0;
  };

  enum class Mode
  {
    trial,
    real
  };

  /// The share is of the way from a to b.
  bool split_alone(int a, int b, double share, Mode mode);
  bool collapse_alone(int v, int into, double longest, Mode mode);

  /// The ends on the twin curve, in the same order, if this is an edge of a periodic curve.
  std::optional<std::array<int, 2>> twin_edge(int a, int b) const;
  double                            own_length(int a, int b) const;

  Wish wish_at(const Point<2> &x) const;
  /// 1 if equilateral in the metric, falling to 0 as it flattens or bends, and 0 if it is not valid.
  double quality(const Triangle &triangle) const;
  double worst_around(int v) const;
  /// Fills `removed` with the triangles that have the edge, and returns its curve.
  int select_edge(int a, int b);
  /// Replaces `removed` by `added`, unless one of these has a quality of `least` or below.
  bool replace(double least, Mode mode = Mode::real);
  void stamp(const Triangle &triangle);

  TriangleMesh                  mesh;
  const MetricFunction         &metric;
  std::vector<Wish>             wishes;
  std::vector<std::vector<int>> stars;
  /// For each triangle; 0 marks a free slot.
  std::vector<double> qualities;
  std::vector<int>    free_slots;
  std::vector<long>   stamps;
  long                clock = 1;
  /// The vertices of the periodic curves, by curve and parameter.
  std::map<std::pair<int, double>, int> on_twins;

  std::vector<int>         removed;
  std::vector<Triangle>    added;
  std::vector<double>      new_qualities;
  mutable std::vector<int> ring;
};
} // namespace hpgoal
