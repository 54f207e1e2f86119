#include <hpgoal/checkpoint/checkpoint_format.h>
#include <hpgoal/checkpoint/fingerprint.h>
#include <hpgoal/checkpoint/saved_method.h>
#include <hpgoal/input/text.h>
#include <hpgoal/input/two_columns.h>
#include <hpgoal/problem/bh_curve.h>
#include <hpgoal/problem/matrix_law.h>

#include <fmt/format.h>

#include <set>
#include <sstream>

namespace hpgoal
{
namespace
{
const std::string fingerprint_prefix = "problem: ";

/// Numbers between 0 and 1 that follow no pattern of a mesh or of data.
double scattered(std::size_t k)
{
  return static_cast<double>((k + 1) * (k + 7) * 0x9E3779B97F4A7C15ULL >> 40U) / (1 << 24);
}

bool states_problem(const std::string &section, const std::string &key)
{
  if (section == "Method")
    return key == "Initial guess";
  return section != "Output" && key != "Formula" && key != "Sensitivities" && key != "Tolerance" &&
         key != "Relative tolerance" && key != "Reference value" && key != "Model" &&
         !(section == "Mesh" && key == "File");
}

/// A table counts by its points, wherever it lies and however it was saved.
std::vector<double> points_of_table(const std::string &file)
{
  std::vector<double> numbers;
  for (const BHPoint &point : read_bh_table(file))
    numbers.insert(numbers.end(), {point.b, point.h * vacuum_permeability});
  return numbers;
}

void add_entries(Checkpoint &print, const std::string &parameters)
{
  std::istringstream    lines(parameters);
  std::string           section;
  std::set<std::string> named_sections;
  for (std::string line; std::getline(lines, line);)
    {
      line = std::string(text::trim(line));
      if (line.starts_with("subsection ") || line == "end")
        section = line == "end" ? "" : line.substr(line.find(' ') + 1);
      if (section.find(' ') != std::string::npos)
        named_sections.insert(section);
      const std::size_t equals = line.find('=');
      if (!line.starts_with("set ") || equals == std::string::npos)
        continue;
      const std::string key(text::trim(line.substr(4, equals - 4)));
      const std::string name =
          fmt::format("{}\"{}{}{}\"", fingerprint_prefix, section, section.empty() ? "" : "/", key);
      std::string value(text::trim(line.substr(equals + 1)));
      if (key == "BH table" && !value.empty())
        print.numbers[name] = points_of_table(text::unquote(value));
      else if (section.starts_with("Table ") && key == "File")
        for (const std::array<double, 2> &row : table::read_two_columns(text::read_file(text::unquote(value)), value))
          print.texts[name] += fmt::format("{};{};", row[0], row[1]);
      else if (states_problem(section, key))
        {
          std::erase_if(value, [](char c) { return c == ' ' || c == '\t'; });
          print.texts[name] = value;
        }
    }
  if (!named_sections.empty())
    print.texts[fingerprint_prefix + "the list of regions, boundaries and goals"] =
        fmt::format("{}", fmt::join(named_sections, "\n"));
}

template <int dim>
void add_mesh(Checkpoint &print, const CoarseMesh<dim> &mesh, double diameter)
{
  // The nodes enter a sum with scattered weights, which any move of one changes.
  const Point<dim>   &origin = mesh.vertices.front();
  std::vector<double> shape{diameter, 0};
  shape.insert(shape.end(), origin.begin(), origin.end());
  std::uint32_t topology = 0;
  std::size_t   count    = 0;
  for (const auto &cell : mesh.cells)
    {
      topology = checksum_of(
          fmt::format("{};{};{};", fmt::join(cell.vertices, ","), cell.label, fmt::join(cell.face_labels, ",")),
          topology);
      for (const Point<dim> &node : cell.map.nodes)
        for (int d = 0; d < dim; ++d, ++count)
          shape[1] += (count / dim % 2 == 0 ? 1 : -1) * (1 + scattered(count)) * (node[d] - origin[d]);
    }
  std::string kind = mesh.domain.is_azimuthal ? ", azimuthal" : mesh.domain.is_axisymmetric ? ", axisymmetric" : "";
  for (const FaceRole role : mesh.domain.roles)
    kind += fmt::format(",{}", static_cast<int>(role));
  print.texts[fingerprint_prefix + "the mesh"] =
      fmt::format("{}D, {} cells, {:08x}{}", dim, mesh.cells.size(), topology, kind);
  print.numbers[fingerprint_prefix + "the mesh"] = shape;
}

/// Points at which functions are sampled, each with a state.
class Probes
{
public:
  template <int dim>
  void add(const CellMap<dim> &map, int face)
  {
    Point<dim> reference;
    for (int d = 0; d < dim; ++d)
      reference[d] = face >= 0 && d == face / 2 ? face % 2 : scattered(3 * size + d);
    const Point<dim> x = map(reference);
    for (std::size_t v = 0; v < n_variables; ++v)
      columns[v].push_back(v < 3 ? (v < dim ? x[v] : 0) : 0.1 + 2 * scattered(n_variables * size + v));
    ++size;
  }

  std::vector<double> values_of(const Function &function) const
  {
    std::vector<double> values(function ? size : 0);
    Batch               batch{size};
    std::ranges::transform(columns, batch.columns.begin(), [](const auto &column) { return column.data(); });
    const Request request{values.data()};
    if (!values.empty())
      function->evaluate(batch, {&request, 1});
    return values;
  }

private:
  std::size_t                                  size = 0;
  std::array<std::vector<double>, n_variables> columns;
};

/// By label, a few points spread over the cells, or the faces, that have it.
template <int dim>
std::vector<Probes> probes_by_label(const CoarseMesh<dim> &mesh, bool on_faces)
{
  constexpr std::size_t                                          wanted = 8;
  std::vector<std::vector<std::pair<const CellMap<dim> *, int>>> places(
      (on_faces ? mesh.boundaries : mesh.regions).members.size());
  for (const auto &cell : mesh.cells)
    if (on_faces)
      for (int face = 0; face < 2 * dim; ++face)
        {
          if (!cell.map.is_collapsed(face))
            places[cell.face_labels[face]].emplace_back(&cell.map, face);
        }
    else
      places[cell.label].emplace_back(&cell.map, -1);

  std::vector<Probes> probes(places.size());
  for (std::size_t label = 0; label < places.size(); ++label)
    for (std::size_t k = 0; k < wanted && !places[label].empty(); ++k)
      {
        const auto [map, face] = places[label][(2 * k + 1) * places[label].size() / (2 * wanted)];
        probes[label].add(*map, face);
      }
  return probes;
}

template <int dim>
void add_samples(Checkpoint &print, const BoundProblem &problem, const CoarseMesh<dim> &mesh)
{
  const std::vector<Probes> cells = probes_by_label(mesh, false), faces = probes_by_label(mesh, true);
  // What follows a tab only keeps the names apart.
  const auto sample = [&](const std::string &what, std::size_t number, const Probes &probes, const Function &function) {
    std::vector<double> &values = print.numbers[fmt::format("{}{}\t{}", fingerprint_prefix, what, number)];
    for (const Function &scalar : scalars_of(function))
      std::ranges::copy(probes.values_of(scalar), std::back_inserter(values));
  };
  for (std::size_t label = 0; label < problem.n_drawn_labels; ++label)
    {
      const Material &material = problem.materials[label];
      sample("the diffusion", label, cells[label], material.diffusion);
      sample("the reaction", label, cells[label], material.reaction);
      sample("the source", label, cells[label], material.source);
      for (std::size_t d = 0; d < dim; ++d)
        for (const auto &[what, vector] :
             {std::pair("the velocity", &material.velocity), std::pair("the flux source", &material.flux_source)})
          sample(what, dim * label + d, cells[label], d < vector->size() ? (*vector)[d] : Function());
    }
  for (std::size_t label = 0; label < problem.conditions.size(); ++label)
    {
      sample("a boundary value", label, faces[label], problem.conditions[label].value);
      sample("a boundary flux", label, faces[label], problem.conditions[label].flux);
      sample("a boundary flux", label, faces[label], problem.conditions[label].conductance);
    }

  print.numbers[fingerprint_prefix + "a total flux"] = problem.total_fluxes;
  std::vector<double> &level                         = print.numbers[fingerprint_prefix + "the level of u"];
  if (problem.level)
    (level = problem.level->at).push_back(problem.level->value);

  std::set<std::string> goals;
  for (const BoundProblem::Target &target : problem.targets)
    {
      const std::string what = "the goal " + target.goal.name;
      for (std::size_t label = 0; label < cells.size(); ++label)
        if (!target.goal.at.empty() || (label < target.in.size() && target.in[label]))
          sample(what, label, cells[label], target.expression_in(label));
      for (std::size_t label = 0; label < target.on.size(); ++label)
        if (target.on[label] || target.on_interior[label])
          sample(what, cells.size() + label, faces[label], target.expression_in(0));
      print.numbers[fingerprint_prefix + what] = target.goal.at;
      print.texts[fingerprint_prefix + what]   = fmt::format("{:d};{:d};{:d}", fmt::join(target.in, ""),
                                                             fmt::join(target.on, ""), fmt::join(target.on_interior, ""));
      if (target.goal.take != Goal::Take::integral || std::ranges::count(target.from, false) > 0)
        print.texts[fingerprint_prefix + what] +=
            fmt::format(";{};{:d}", static_cast<int>(target.goal.take), fmt::join(target.from, ""));
      goals.insert(target.goal.name);
    }
  print.texts[fingerprint_prefix + "the list of goals"] = fmt::format("{}", fmt::join(goals, "\n"));
}

bool agree(const std::vector<double> &a, const std::vector<double> &b)
{
  double scale = 0;
  for (const double value : a)
    scale = std::isfinite(value) ? std::max(scale, std::abs(value)) : scale;
  return std::ranges::equal(a, b, [&](double x, double y) {
    return std::abs(x - y) <= 1e-11 * scale || (!std::isfinite(x) && !std::isfinite(y));
  });
}
} // namespace

template <int dim>
Checkpoint fingerprint(const BoundProblem &problem, const CoarseMesh<dim> &mesh, const Settings &settings,
                       const std::string &parameters)
{
  Checkpoint print;
  add_entries(print, parameters);
  add_mesh(print, mesh, problem.diameter);
  add_samples(print, problem, mesh);
  save_method(settings, mesh.simplices, print);
  return print;
}

std::string difference(const Checkpoint &fingerprint, const Checkpoint &saved)
{
  // An entry that only one side has is new to this version, or shows in one that both have.
  const auto first_of = [](const auto &own, const auto &others, const auto &are_same) -> std::string {
    for (const auto &[name, value] : own)
      if (const auto other = others.find(name);
          name.starts_with(fingerprint_prefix) && other != others.end() && !are_same(value, other->second))
        return name.substr(fingerprint_prefix.size(), name.find('\t') - fingerprint_prefix.size());
    return {};
  };
  if (std::string entry = first_of(fingerprint.texts, saved.texts, std::equal_to()); !entry.empty())
    return entry;
  const std::string mesh = fingerprint_prefix + "the mesh";
  if (!saved.numbers.contains(mesh) || !agree(fingerprint.numbers.at(mesh), saved.numbers.at(mesh)))
    return "the mesh";
  return first_of(fingerprint.numbers, saved.numbers, agree);
}

template Checkpoint fingerprint(const BoundProblem &, const CoarseMesh<2> &, const Settings &, const std::string &);
template Checkpoint fingerprint(const BoundProblem &, const CoarseMesh<3> &, const Settings &, const std::string &);
} // namespace hpgoal
