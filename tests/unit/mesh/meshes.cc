#include "meshes.h"

#include <hpgoal/base/quadrature.h>
#include <hpgoal/geometry/point.h>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <fstream>
#include <numbers>
#include <set>
#include <unistd.h>

namespace hpgoal::test
{
namespace
{
struct Integrals
{
  double size = 0;
  /// The mean position.
  std::array<double, 3> centre{};
};

/// Over the cell if `face` is negative.
template <int dim>
Integrals integrate(const CellMap<dim> &map, int face)
{
  const Rule  &rule = gauss_rule(map.degree == 1 ? 3 : map.degree + 3);
  Lattice<dim> lattice, weights;
  lattice.fill(coordinates(rule));
  weights.fill(rule.get_weights());
  if (face >= 0)
    {
      lattice[face / 2] = {1. * (face % 2)};
      weights[face / 2] = {1};
    }
  Columns x, jacobian;
  map.evaluate(lattice, x, jacobian);

  Integrals     result;
  const Index   n = x.rows();
  const double *j = jacobian.data(), *position = x.data();
  for (Index q = 0; q < n; ++q)
    {
      std::array<Point<3>, 3> columns{{{}, {}, {0, 0, 1}}};
      double                  weight = 1;
      for (Index d = 0, rest = q; d < dim; rest /= std::ssize(weights[d++]))
        {
          weight *= weights[d][rest % weights[d].size()];
          for (int i = 0; i < dim; ++i)
            columns[d][i] = j[q + n * (i + dim * d)];
        }
      weight *= face < 0 ? determinant(columns) : norm(cross(columns[(face / 2 + 1) % 3], columns[(face / 2 + 2) % 3]));
      EXPECT_TRUE(weight > 0);
      result.size += weight;
      for (int i = 0; i < dim; ++i)
        result.centre[i] += weight * position[q + n * i];
    }
  result.centre = (1 / result.size) * result.centre;
  return result;
}

void add(std::map<std::string, double> &sums, const Labels &labels, unsigned label, double size)
{
  for (const unsigned g : labels.members[label])
    sums[fmt::format("{}:{}", labels.groups[g].number, labels.groups[g].name)] += size;
}
} // namespace

const std::filesystem::path &scratch()
{
  struct Folder
  {
    Folder() { std::filesystem::create_directories(path); }
    ~Folder()
    {
      std::error_code ignored;
      std::filesystem::remove_all(path, ignored);
    }
    std::filesystem::path path = std::filesystem::temp_directory_path() / fmt::format("hpgoal-meshes-{}", getpid());
  };
  static const Folder folder;
  return folder.path;
}

std::filesystem::path save(const std::string &name, const std::string &contents)
{
  std::ofstream(scratch() / name, std::ios::binary) << contents;
  return scratch() / name;
}

AnyCoarseMesh load_file(const std::filesystem::path &file)
{
  return load_mesh({.file = file}, Communicator());
}

std::string complaint(const std::string &name, const std::string &contents)
{
  try
    {
      load_file(save(name, contents));
    }
  catch (const InputError &error)
    {
      return error.what();
    }
  return "accepted";
}

template <int dim>
Measures measure(const CoarseMesh<dim> &mesh)
{
  Measures                                                     result;
  std::map<std::set<unsigned>, std::pair<Integrals, unsigned>> unmatched;
  std::set<std::pair<unsigned, unsigned>>                      edges;
  for (const typename CoarseMesh<dim>::Cell &cell : mesh.cells)
    {
      const double volume = integrate(cell.map, -1).size;
      result.volume += volume;
      result.n_curved += cell.map.degree > 1;
      add(result.regions, mesh.regions, cell.label, volume);
      for (int f = 0; f < 2 * dim; ++f)
        {
          std::set<unsigned> key;
          for (int v = 0; v < 1 << dim; ++v)
            if ((v >> f / 2 & 1) == f % 2)
              {
                key.insert(cell.vertices[v]);
                if (f % 2 == 0)
                  edges.emplace(cell.vertices[v], cell.vertices[v + (1 << f / 2)]);
              }
          const Integrals face       = integrate(cell.map, f);
          result.shape_error         = std::max(result.shape_error, cell.shape_errors[f]);
          const auto [entry, is_new] = unmatched.try_emplace(key, face, cell.face_labels[f]);
          if (is_new)
            add(result.boundaries, mesh.boundaries, cell.face_labels[f], face.size);
          else
            {
              const auto &[other, label] = entry->second;
              EXPECT_LT(norm(face.centre - other.centre), 1e-7 * std::pow(face.size, 1. / (dim - 1)));
              EXPECT_EQ(cell.face_labels[f], label);
              unmatched.erase(entry);
            }
        }
    }
  for (const auto &[key, face] : unmatched)
    result.rim += face.first.size;
  for (const auto &[from, to] : edges)
    EXPECT_FALSE(edges.contains({to, from}));
  return result;
}

template Measures measure(const CoarseMesh<2> &);
template Measures measure(const CoarseMesh<3> &);

std::string twisted_ring(int n, int quarters)
{
  std::string text = fmt::format("{} {} 0 0 0\n", 4 * n, n);
  for (int k = 0; k < 4 * n; ++k)
    {
      const int    section = k / 4;
      const double round   = 2 * std::numbers::pi * section / n,
                   turn    = std::numbers::pi / 2 * (k % 4 + 1. * quarters * section / n);
      const double radius  = 5 + std::cos(turn);
      text += fmt::format("{} {} {} {}\n", k, radius * std::cos(round), radius * std::sin(round), std::sin(turn));
    }
  for (int c = 0; c < n; ++c)
    {
      text += fmt::format("{} 1 hex", c);
      for (int k = 0; k < 8; ++k)
        text += fmt::format(" {}", k < 4 || c + 1 < n ? 4 * c + k : (k + quarters) % 4);
      text += "\n";
    }
  return text;
}
} // namespace hpgoal::test
