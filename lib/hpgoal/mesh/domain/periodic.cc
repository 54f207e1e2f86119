#include <hpgoal/geometry/assembly/arrange.h>
#include <hpgoal/mesh/domain/periodic.h>
#include <hpgoal/mesh/domain/seam.h>
#include <hpgoal/mesh/tetrahedron_splitter.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// Closing a seam may change the shape by this share of its size. That enters the error bar.
constexpr double most_change_of_shape = 1e-5;

constexpr int most_rounds_of_splitting = 12;

/// The edges of a cell.
template <int dim>
std::set<CoarseEdge> edges_of(const typename CoarseMesh<dim>::Cell &cell, int face = -1)
{
  std::set<CoarseEdge> edges;
  for (int corner = 0; corner < 1 << dim; ++corner)
    for (int d = 0; d < dim; ++d)
      if (const CoarseEdge edge = edge_from<dim>(cell, corner, d);
          edge.first != edge.second && (face < 0 || (d != face / 2 && (corner >> face / 2 & 1) == face % 2)))
        edges.insert(edge);
  return edges;
}

/// What joining the seams of a mesh would make of its vertices and edges.
template <int dim>
class Joining
{
public:
  Joining(const CoarseMesh<dim> &of, const std::vector<Seam<dim>> &seams) : mesh(of), least_partners(of.vertices.size())
  {
    for (const typename CoarseMesh<dim>::Cell &cell : mesh.cells)
      for (const CoarseEdge &edge : edges_of<dim>(cell))
        numbers.try_emplace(edge, numbers.size());

    reading::SignedClasses vertices(mesh.vertices.size()), edges(numbers.size());
    for (const Seam<dim> &seam : seams)
      for (const auto &[first, second] : seam.faces)
        for (const auto &[a, b] : edges_of<dim>(mesh.cells[first.cell], first.face))
          {
            const CoarseEdge twin = std::minmax(seam.partners.at(a), seam.partners.at(b));
            vertices.join(a, seam.partners.at(a));
            vertices.join(b, seam.partners.at(b));
            edges.join(numbers.at({a, b}), numbers.at(twin));
            twins.emplace_back(CoarseEdge(a, b), twin);
          }
    for (unsigned v = 0; v < least_partners.size(); ++v)
      least_partners[v] = vertices.find(v).first;
    for (auto &[edge, number] : numbers)
      number = edges.find(number).first;
  }

  /// An edge whose ends are joined, and the longer of two that would get the same ends.
  std::set<CoarseEdge> edges_in_conflict() const
  {
    const auto length = [&](const CoarseEdge &edge) {
      return norm(mesh.vertices[edge.first] - mesh.vertices[edge.second]);
    };
    std::map<CoarseEdge, CoarseEdge> first_uses;
    std::set<CoarseEdge>             conflicts;
    for (const auto &[edge, number] : numbers)
      {
        const CoarseEdge  joined = std::minmax(least_partners[edge.first], least_partners[edge.second]);
        const CoarseEdge &first  = first_uses.try_emplace(joined, edge).first->second;
        if (joined.first == joined.second)
          conflicts.insert(edge);
        else if (numbers.at(first) != number)
          conflicts.insert(length(first) > length(edge) ? first : edge);
      }

    // The ends of a diagonal must not be joined either.
    for (const typename CoarseMesh<dim>::Cell &cell : mesh.cells)
      for (const unsigned a : cell.vertices)
        for (const unsigned b : cell.vertices)
          if (a != b && least_partners[a] == least_partners[b] && !numbers.contains(std::minmax(a, b)))
            conflicts.merge(edges_of<dim>(cell));
    return conflicts;
  }

  /// These edges and all that are joined to them, with joined ones next to each other.
  std::multimap<unsigned, CoarseEdge> with_twins(const std::set<CoarseEdge> &edges) const
  {
    std::set<unsigned> wanted;
    for (const CoarseEdge &edge : edges)
      wanted.insert(numbers.at(edge));
    std::multimap<unsigned, CoarseEdge> all;
    for (const auto &[edge, number] : numbers)
      if (wanted.contains(number))
        all.emplace(number, edge);
    return all;
  }

  const CoarseMesh<dim>                         &mesh;
  std::vector<unsigned>                          least_partners;
  std::vector<std::pair<CoarseEdge, CoarseEdge>> twins;

private:
  /// Joined edges have the same one.
  std::map<CoarseEdge, unsigned> numbers;
};

template <int dim>
std::vector<Seam<dim>> seams_of(const CoarseMesh<dim> &mesh, const Adjacency &adjacency,
                                const std::vector<Period> &periods)
{
  std::vector<Seam<dim>> seams;
  seams.reserve(periods.size());
  for (const Period &period : periods)
    seams.emplace_back(mesh, adjacency, period);
  return seams;
}

/// No halving helps a quadrilateral that fills the whole angle of a sector. It has to be cut along its diagonal.
template <int dim>
void plan_fans_at_axis(const CoarseMesh<dim> &mesh, const Seam<dim> &seam, Subdivision &plan)
{
  for (const auto &[first, second] : seam.faces)
    {
      if (first.cell != second.cell || first.face / 2 == second.face / 2)
        continue;
      if (dim == 3)
        throw InputError(
            seam.period.pair->second_names.location,
            fmt::format("A single hexahedron near ({:.6g}) fills the angle between the periodic faces. Mesh "
                        "with at least two around their axis, or with tetrahedra.",
                        fmt::join(mesh.cells[first.cell].corner(0), ", ")));
      plan.fans[first.cell];
    }
}

CoarseMesh<3> with_edges_split(CoarseMesh<3> mesh, const std::multimap<unsigned, CoarseEdge> &edges)
{
  TetrahedronSplitter splitter(std::move(mesh));
  for (const auto &[number, edge] : edges)
    splitter.split({edge.first, edge.second});
  return std::move(splitter).finish().first;
}
} // namespace

template <int dim>
bool are_meshed_alike(CoarseMesh<dim> mesh, const std::vector<Period> &periods)
{
  const Adjacency adjacency(mesh);
  return std::ranges::all_of(seams_of(mesh, adjacency, periods), [&](const Seam<dim> &seam) {
    return seam.is_whole() && seam.close(mesh, adjacency).first <= 1e-12 * seam.period.size;
  });
}

template <int dim>
std::vector<unsigned> prepare_seams(CoarseMesh<dim> &mesh, const std::vector<Period> &periods)
{
  for (int round = 0; round < most_rounds_of_splitting; ++round)
    {
      const Adjacency              adjacency(mesh);
      const std::vector<Seam<dim>> seams = seams_of(mesh, adjacency, periods);
      const Joining<dim>           joining(mesh, seams);

      Subdivision plan{.twins = joining.twins};
      for (const Seam<dim> &seam : seams)
        if (!seam.is_whole())
          seam.plan_common_vertices(mesh, plan);
        else if (!mesh.simplices)
          plan_fans_at_axis(mesh, seam, plan);
      if (plan.fans.empty())
        plan.halved = joining.edges_in_conflict();

      if (plan.fans.empty() && plan.halved.empty())
        {
          for (const Seam<dim> &seam : seams)
            if (const auto [change, place] = seam.close(mesh, adjacency);
                change > most_change_of_shape * seam.period.size)
              seam.period.refuse(fmt::format("they differ by {:.2g} near ({:.6g})", change, fmt::join(place, ", ")));
          return joining.least_partners;
        }
      if (!mesh.simplices)
        mesh = subdivided(mesh, std::move(plan));
      else if constexpr (dim == 3)
        mesh = with_edges_split(mesh, joining.with_twins(plan.halved));
    }
  periods.front().refuse("no splitting of their cells makes them fit. Mesh both sides alike, and more finely");
}

template <int dim>
void join_vertices(CoarseMesh<dim> &mesh, const std::vector<unsigned> &least_partners,
                   const std::vector<Period> &periods)
{
  std::vector<unsigned> numbers(mesh.vertices.size());
  unsigned              count = 0;
  for (unsigned v = 0; v < numbers.size(); ++v)
    {
      numbers[v] = least_partners[v] == v ? count++ : numbers[least_partners[v]];
      if (least_partners[v] != v)
        continue;
      mesh.vertices[numbers[v]] = mesh.vertices[v];
      if (!mesh.gauges.empty())
        mesh.gauges[numbers[v]] = mesh.gauges[v];
    }
  mesh.vertices.resize(count);
  mesh.gauges.resize(mesh.gauges.empty() ? 0 : count);
  mesh.split_cells.clear();
  for (typename CoarseMesh<dim>::Cell &cell : mesh.cells)
    for (unsigned &vertex : cell.vertices)
      vertex = numbers[vertex];

  for (const Period &period : periods)
    for (unsigned label = 0; label < period.pair->first.size(); ++label)
      if ((period.pair->first[label] || period.pair->second[label]) && mesh.domain.role_of(label) == FaceRole::plain)
        mesh.domain.set_role(label, period.pair->is_antiperiodic ? FaceRole::antiperiodic : FaceRole::periodic);
}

template bool                  are_meshed_alike(CoarseMesh<2>, const std::vector<Period> &);
template bool                  are_meshed_alike(CoarseMesh<3>, const std::vector<Period> &);
template std::vector<unsigned> prepare_seams(CoarseMesh<2> &, const std::vector<Period> &);
template std::vector<unsigned> prepare_seams(CoarseMesh<3> &, const std::vector<Period> &);
template void join_vertices(CoarseMesh<2> &, const std::vector<unsigned> &, const std::vector<Period> &);
template void join_vertices(CoarseMesh<3> &, const std::vector<unsigned> &, const std::vector<Period> &);
} // namespace hpgoal
