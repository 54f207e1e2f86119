#include <hpgoal/geometry/assembly/arrange.h>
#include <hpgoal/mesh/domain/axis.h>
#include <hpgoal/mesh/domain/exterior.h>
#include <hpgoal/mesh/domain/model.h>
#include <hpgoal/mesh/domain/periodic.h>

#include <fmt/format.h>
#include <hpgoal/geometry/assembly/shape.h>
#include <hpgoal/problem/femm/file.h>

namespace hpgoal
{
namespace
{
template <int dim>
void choose_coordinates(const Problem &problem, CoarseMesh<dim> &mesh)
{
  using enum MeshSource::Coordinates;
  if (problem.mesh.coordinates != automatic)
    mesh.domain.is_axisymmetric = problem.mesh.coordinates == axisymmetric;
  else if (mesh.domain.is_axisymmetric)
    mesh.remarks += fmt::format("Coordinates = axisymmetric, because {} has axisymmetric elements.\n", mesh.name);
  if (problem.physics == Problem::Physics::magnetostatics)
    {
      if (dim == 3)
        throw InputError(
            problem.mesh.location,
            fmt::format("Magnetostatics is for 2D and axisymmetric models, but {} is 3D. Draw its section.",
                        mesh.name));
      // The signs of B and of a magnet's flux source were chosen before the mesh was read.
      if (mesh.domain.is_axisymmetric && problem.mesh.coordinates == automatic)
        throw InputError(
            problem.mesh.location,
            fmt::format("{} has axisymmetric elements. In magnetostatics, say so with \"Coordinates = axisymmetric\".",
                        mesh.name));
      mesh.domain.is_azimuthal = mesh.domain.is_axisymmetric;
    }
  if (!mesh.domain.is_axisymmetric)
    return;
  if constexpr (dim == 2)
    revolve(mesh, problem.mesh.location);
  else
    throw InputError(problem.mesh.location, fmt::format("An axisymmetric model is drawn in 2D, but {} is 3D. Draw its "
                                                        "section, or remove \"Coordinates\".",
                                                        mesh.name));
}

/// Open faces become interior ones, and must then differ from those that were.
template <int dim>
void tell_outer_from_interior(CoarseMesh<dim> &mesh)
{
  const Adjacency       adjacency(mesh);
  std::vector<unsigned> outer_labels;
  for (unsigned label = 0; label < adjacency.has_outer.size(); ++label)
    outer_labels.push_back(adjacency.has_outer[label] && (adjacency.has_interior[label] || label == 0)
                               ? mesh.boundaries.add_like(label)
                               : label);
  for (const auto &[c, f] : adjacency.outer_faces)
    mesh.cells[c].face_labels[f] = outer_labels[mesh.cells[c].face_labels[f]];
}

template <int dim>
std::set<int> groups_with(const std::vector<bool> &labels, const CoarseMesh<dim> &mesh)
{
  std::set<int> numbers;
  for (unsigned label = 0; label < labels.size(); ++label)
    for (const unsigned group : labels[label] ? mesh.boundaries.members[label] : std::vector<unsigned>())
      numbers.insert(mesh.boundaries.groups[group].number);
  return numbers;
}

template <int dim>
void orient_cells(CoarseMesh<dim> &mesh, const Location &where)
{
  if constexpr (dim == 3)
    if (mesh.simplices)
      return reading::order_tetrahedra(mesh);
  if (!reading::orient_edges(mesh))
    throw InputError(where,
                     fmt::format("Across their periodic faces the hexahedra of {} form a twisted ring. Mesh with "
                                 "tetrahedra, or with layers that run straight through.",
                                 mesh.name));
}

/// The error bar cannot see a cell that folds over itself.
void require_unfolded(const CoarseMesh<2> &mesh, const Location &where)
{
  for (const CoarseMesh<2>::Cell &cell : mesh.cells)
    {
      reading::CellShape shape{cell.map.degree};
      for (const Point<2> &node : cell.map.nodes)
        shape.nodes.push_back({node[0], node[1], 0});
      if (const reading::Quality quality = reading::quality_of(shape, 2); !quality.is_valid() || quality.is_mirrored)
        throw InputError(where, fmt::format("A cell of {} near ({:.6g}) folds when the periodic faces are made to fit. "
                                            "Mesh both sides alike.",
                                            mesh.name, fmt::join(cell.corner(0), ", ")));
    }
}

/// The elements hold a vector potential over the radius, which jumps where the two sides have different radii.
void keep_jumps_of_potential(const std::vector<Period> &periods, BoundProblem &problem)
{
  for (const Period &period : periods)
    for (unsigned label = 0; label < period.pair->first.size(); ++label)
      if ((period.pair->first[label] || period.pair->second[label]) && !period.keeps_radius())
        problem.conditions[label].keeps_jump = true;
}

bool has_partner(const Boundary &boundary)
{
  return !boundary.periodic_with.list.empty() || !boundary.antiperiodic_with.list.empty();
}

/// Given a list of copies to fill, returns nothing if the drawing should be meshed again with these.
template <int dim>
std::optional<AnyModel> model_of(const Problem &stated, CoarseMesh<dim> mesh, std::vector<WantedCells::Copy> *copies)
{
  const auto open = std::ranges::find(stated.boundaries, true, &Boundary::open);
  choose_coordinates(stated, mesh);
  if (open != stated.boundaries.end())
    tell_outer_from_interior(mesh);
  BoundProblem problem = BoundProblem::create(stated, mesh);
  if (problem.periodic_pairs.empty() && open == stated.boundaries.end())
    return Model<dim>{std::move(mesh), std::move(problem)};

  const std::vector<Period> periods = find_periods(problem.periodic_pairs, mesh);
  // A FEMM model has its pairs meshed alike from the start.
  if (is_drawing(stated.mesh) && !femm::is_model(stated.mesh.file) && copies != nullptr &&
      !are_meshed_alike(mesh, periods))
    {
      for (const Period &period : periods)
        copies->push_back(
            {groups_with(period.pair->first, mesh), groups_with(period.pair->second, mesh), period.motion});
      return std::nullopt;
    }

  if (mesh.domain.is_azimuthal)
    keep_jumps_of_potential(periods, problem);
  std::vector<unsigned> least_partners(mesh.vertices.size());
  std::iota(least_partners.begin(), least_partners.end(), 0U);
  if (!periods.empty())
    least_partners = prepare_seams(mesh, periods);
  if constexpr (dim == 2)
    if (!periods.empty())
      require_unfolded(mesh, stated.mesh.location);
  if (open != stated.boundaries.end())
    add_exterior(OpenBoundary<dim>(mesh, problem, open->names.location), mesh, problem, least_partners);
  if (!periods.empty())
    join_vertices(mesh, least_partners, periods);
  orient_cells(mesh, stated.mesh.location);
  return Model<dim>{std::move(mesh), std::move(problem)};
}
} // namespace

AnyModel model_on(const Problem &problem, AnyCoarseMesh drawn)
{
  return std::visit([&]<int dim>(CoarseMesh<dim> &mesh) { return model_of(problem, std::move(mesh), nullptr).value(); },
                    drawn);
}

AnyModel load_model(const Problem &problem, const Communicator &communicator, const std::vector<Function> &laws,
                    WantedCells wanted, std::optional<AnyCoarseMesh> *drawn)
{
  if (drawn != nullptr && *drawn)
    return model_on(problem, **drawn);
  AnyCoarseMesh mesh = load_mesh(problem.mesh, communicator, laws, wanted);
  if (drawn != nullptr)
    *drawn = mesh;
  if (std::ranges::any_of(problem.boundaries, has_partner))
    if (std::optional<AnyModel> model =
            std::visit([&](const auto &cells) { return model_of(problem, cells, &wanted.copies); }, mesh))
      return std::move(*model);
  try
    {
      if (!wanted.copies.empty())
        mesh = load_mesh(problem.mesh, communicator, laws, wanted);
    }
  catch (const InputError &)
    {
      // Gmsh cannot copy every mesh. The first one is then split until its faces match, or refused for that reason.
    }
  if (drawn != nullptr)
    *drawn = mesh;
  return model_on(problem, std::move(mesh));
}
} // namespace hpgoal
