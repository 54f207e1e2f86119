#include <hpgoal/geometry/measures.h>
#include <hpgoal/geometry/point.h>
#include <hpgoal/mesh/domain/open_boundary.h>
#include <hpgoal/problem/matrix_law.h>

#include <Eigen/SVD>
#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// Planes count as flat, and as meeting in the centre, within this share of the model's size.
constexpr double on_plane_within = 1e-7;

/// Straight faces on a round surface are not quite convex. The boundary may stand out over a face by this share of the
/// face's size.
constexpr double tolerated_dent = 0.1;

/// The test of convexity compares each face with at most this many others.
constexpr std::size_t most_compared_faces = 2000;

/// A law that pulls u toward a value, with this strength.
struct Pull
{
  double toward = 0, strength = 0;
};

/// If it is linear in u alone, and its slope has this sign.
std::optional<Pull> pull_of(const Function &law, double sign)
{
  for (std::size_t v = 0; v < n_variables; ++v)
    if (law->depends_on(static_cast<Variable>(v)) != (static_cast<Variable>(v) == Variable::u))
      return std::nullopt;
  const double zero  = 0;
  double       value = 0, slope = 0;
  Batch        batch{1};
  batch[Variable::u] = &zero;
  law->evaluate(batch, std::array{Request{&value}, Request{&slope, Variable::u}});
  if (law->has_second_derivative(Variable::u, Variable::u) || !(sign * slope > 0))
    return std::nullopt;
  return Pull{0 - value / slope, sign * slope};
}

template <int dim>
class OpenBoundaryFinder
{
public:
  OpenBoundaryFinder(const CoarseMesh<dim> &of, const BoundProblem &bound, const Location &section,
                     OpenBoundary<dim> &into)
      : mesh(of), problem(bound), where(section), result(into), adjacency(of)
  {
    if (dim == 3 || mesh.domain.is_axisymmetric)
      far_value = 0;
  }

  void find_faces()
  {
    for (const CoarseFace &face : adjacency.outer_faces)
      if (condition_on(face).is_open)
        {
          result.faces.push_back(face);
          samples.push_back(surface_points(mesh.cells[face.cell].map, face.face, 2));
          check_medium(problem.materials[mesh.cells[face.cell].label], samples.back()[0].x);
          for (const Ends &edge : edges_of(face))
            edges.insert(edge);
        }
    if (result.faces.empty())
      throw InputError(where,
                       "The open boundary has no faces. \"default\" means the outer faces that no other Boundary "
                       "section names.");
  }

  void check_convexity() const
  {
    const std::size_t stride = 1 + samples.size() / most_compared_faces;
    for (const std::vector<SurfacePoint<dim>> &face : samples)
      {
        const double size = std::pow(face[0].weight * static_cast<double>(face.size()), 1. / (dim - 1));
        for (const SurfacePoint<dim> &point : face)
          for (std::size_t other = 0; other < samples.size(); other += stride)
            if (dot(samples[other][0].x - point.x, point.normal) > tolerated_dent * size)
              refuse("is not convex", point.x,
                     "Draw a circle, a sphere or a box around the model, and make that open.");
      }
  }

  /// The faces that meet the open boundary go on along the rays, so the centre must lie in their planes.
  void find_rims()
  {
    for (unsigned c = 0; c < mesh.cells.size(); ++c)
      for (int f = 0; f < 2 * dim; ++f)
        {
          if (!mesh.has_face(f))
            continue;
          const std::optional<CoarseFace> other = adjacency.beyond({c, f});
          if (other ? are_alike(mesh.cells[c].label, mesh.cells[other->cell].label) : condition_on({c, f}).is_open)
            continue;
          for (const Ends &edge : edges_of({c, f}))
            if (edges.contains(edge))
              {
                add_plane({c, f}, 0.5 * (mesh.vertices[edge.first] + mesh.vertices[edge.second]));
                if (other)
                  continue;
                check_condition(condition_on({c, f}), problem.materials[mesh.cells[c].label], planes.back().x);
                result.rim_labels[edge] = mesh.cells[c].face_labels[f];
              }
        }
  }

  /// The point on all planes that is nearest to the middle of the rims, or else of the open faces.
  void find_centre()
  {
    using Coordinates  = Eigen::Matrix<double, dim, 1>;
    Coordinates guess  = Coordinates::Zero();
    double      weight = 0;
    for (const std::vector<SurfacePoint<dim>> &points : planes.empty() ? samples : std::vector(1, planes))
      for (const SurfacePoint<dim> &point : points)
        {
          guess += point.weight * Coordinates::Map(point.x.data());
          weight += point.weight;
        }
    guess /= weight;

    if (mesh.domain.is_axisymmetric)
      planes.push_back({{0, guess[1]}, {1, 0}});
    if (!planes.empty())
      {
        Matrix normals(planes.size(), dim);
        Vector offsets(planes.size());
        for (Index k = 0; k < normals.rows(); ++k)
          {
            normals.row(k) = Coordinates::Map(planes[k].normal.data());
            offsets[k]     = normals.row(k).dot(Coordinates::Map(planes[k].x.data()) - guess);
          }
        Eigen::JacobiSVD<Matrix> factors(normals, Eigen::ComputeThinU | Eigen::ComputeThinV);
        const Vector             move  = factors.setThreshold(1e-5).solve(offsets);
        Index                    worst = 0;
        if ((normals * move - offsets).cwiseAbs().maxCoeff(&worst) > on_plane_within * problem.diameter)
          refuse_planes(planes[worst].x);
        guess += move.head<dim>();
      }
    std::copy_n(guess.begin(), dim, result.centre.begin());
    if (mesh.domain.is_axisymmetric)
      result.centre[0] = 0;

    for (const std::vector<SurfacePoint<dim>> &face : samples)
      for (const SurfacePoint<dim> &point : face)
        if (!(dot(point.x - result.centre, point.normal) > 1e-4 * norm(point.x - result.centre)))
          refuse("is not convex, or does not surround the model,", point.x,
                 "Only the axis and planes of symmetry may close it.");
  }

private:
  using Ends = std::pair<unsigned, unsigned>;

  const BoundProblem::Condition &condition_on(const CoarseFace &face) const
  {
    return problem.conditions[mesh.cells[face.cell].face_labels[face.face]];
  }

  /// In 2D these are its two vertices.
  std::vector<Ends> edges_of(const CoarseFace &face) const
  {
    const auto vertex = [&](int k) { return mesh.cells[face.cell].vertices[corners_on<dim>(face.face)[k]]; };
    if constexpr (dim == 2)
      return {{vertex(0), vertex(0)}, {vertex(1), vertex(1)}};
    std::vector<Ends> all;
    for (const auto &[a, b] : {std::pair(0, 1), {2, 3}, {0, 2}, {1, 3}})
      if (dim == 3 && vertex(a) != vertex(b))
        all.emplace_back(std::minmax({vertex(a), vertex(b)}));
    return all;
  }

  bool are_alike(unsigned a, unsigned b) const
  {
    const Material first = medium_of(problem.materials[a]), second = medium_of(problem.materials[b]);
    return a == b || (are_same(first.diffusion, second.diffusion) && are_same(first.reaction, second.reaction));
  }

  void add_plane(const CoarseFace &face, const Point<dim> &at_rim)
  {
    const std::vector<SurfacePoint<dim>> points = surface_points(mesh.cells[face.cell].map, face.face, 2);
    if (norm(points.front().normal - points.back().normal) > on_plane_within)
      refuse("meets a curved face", at_rim,
             "Only the axis, planes of symmetry and flat interfaces may go on to infinity. Let it surround the rest.");
    planes.push_back({at_rim, points.front().normal, 1});
  }

  void check_medium(const Material &material, const Point<dim> &x)
  {
    if (material.diffusion.depends_on_state() || !material.velocity.empty())
      refuse(material.velocity.empty() ? "borders on a medium that is not linear"
                                       : "borders on a medium with a Velocity",
             x, "Surround the model with one that is linear and at rest.");
    if (!material.flux_source.empty())
      refuse("borders on a medium with a Flux source", x,
             "A constant one has no effect, so subtract it from those of all regions.");
    if (const Function reaction = medium_of(material).reaction)
      follow_pull(pull_of(reaction, 1), 0.5, material, "borders on a Reaction", x);
  }

  /// u decays over this power of the diffusion over the strength.
  void follow_pull(std::optional<Pull> pull, double power, const Material &medium, const std::string &what,
                   const Point<dim> &x)
  {
    require_far_value(pull ? std::optional(pull->toward) : std::nullopt, what, x);
    result.longest_decay = std::max(
        result.longest_decay, std::pow(values_at(medium.diffusion, repeated_point(x))[0] / pull->strength, power));
  }

  void check_condition(const BoundProblem::Condition &condition, const Material &medium, const Point<dim> &x)
  {
    if (condition.value)
      require_far_value(condition.floating ? std::nullopt : condition.value.constant(),
                        condition.floating ? "meets a Total flux" : "meets a Value", x);
    if (condition.flux)
      follow_pull(pull_of(condition.flux, -1), 1, medium, "meets a Flux", x);
  }

  /// All that goes on to infinity has to agree on u there.
  void require_far_value(std::optional<double> own, const std::string &what, const Point<dim> &x)
  {
    if (!own)
      refuse(what + " that cannot go on to infinity", x,
             "A Value must be constant there, and a Flux or a Reaction must be linear in u alone and pull it back.");
    if (far_value && std::abs(*own - *far_value) > 1e-12 * std::abs(*own))
      refuse(fmt::format("{} that holds u at {:.6g}, though it tends to {:.6g} at infinity,", what, *own, *far_value),
             x,
             dim == 3 || mesh.domain.is_axisymmetric
                 ? "Let u be the difference from its value far away."
                 : "All that goes on to infinity must agree on u there. Let one of them end inside the model.");
    far_value = own;
  }

  [[noreturn]] void refuse_planes(const Point<dim> &x) const
  {
    refuse(
        "does not surround the model: the planes that meet it, and the axis, have no point in common, as with the one",
        x, "Parallel planes cannot go on to infinity.");
  }

  [[noreturn]] void refuse(const std::string &cause, Point<dim> x, const char *advice) const
  {
    std::ranges::replace_if(
        x, [&](double t) { return std::abs(t) < 1e-12 * problem.diameter; }, 0);
    const bool may_be_axis = dim == 2 && x[0] == 0 && !mesh.domain.is_axisymmetric;
    throw InputError(where,
                     fmt::format("The open boundary {} at ({:.6g}). {}{}", cause, fmt::join(x, ", "), advice,
                                 may_be_axis ? " If x = 0 is an axis, set \"Coordinates = axisymmetric\"." : ""));
  }

  const CoarseMesh<dim> &mesh;
  const BoundProblem    &problem;
  const Location        &where;
  OpenBoundary<dim>     &result;
  const Adjacency        adjacency;

  /// For each open face, and of all of them.
  std::vector<std::vector<SurfacePoint<dim>>> samples;
  std::set<Ends>                              edges;
  std::vector<SurfacePoint<dim>>              planes;
  std::optional<double>                       far_value;
};
} // namespace

Material medium_of(const Material &material)
{
  const bool reacts = material.reaction && material.reaction->depends_on(Variable::u);
  return {.diffusion = material.diffusion, .reaction = reacts ? material.reaction : Function()};
}

template <int dim>
OpenBoundary<dim>::OpenBoundary(const CoarseMesh<dim> &mesh, const BoundProblem &problem, const Location &where)
{
  OpenBoundaryFinder<dim> finder(mesh, problem, where, *this);
  finder.find_faces();
  finder.check_convexity();
  finder.find_rims();
  finder.find_centre();
}

template struct OpenBoundary<2>;
template struct OpenBoundary<3>;
} // namespace hpgoal
