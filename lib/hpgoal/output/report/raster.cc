#include <hpgoal/output/escape.h>
#include <hpgoal/output/report/raster.h>

#include <fmt/format.h>

#include <cstdint>

namespace hpgoal
{
namespace
{
constexpr double value_budget = 3e5;

class Raster
{
public:
  explicit Raster(const PlaneView &plane) : view(plane)
  {
    const double width = view.box.upper[0] - view.box.lower[0], height = view.box.upper[1] - view.box.lower[1];
    pixel   = std::max(std::sqrt(width * height * (1 + view.fields.size()) / value_budget), view.box.size() / 1000);
    columns = static_cast<int>(std::ceil(width / pixel));
    rows    = static_cast<int>(std::ceil(height / pixel));
    layers.assign(1 + view.fields.size(), std::vector(std::size_t(columns) * rows, outside_layer));
  }

  void draw(const PlaneView::Cell &cell)
  {
    const int  n        = cell.lattice.order;
    const bool triangle = cell.lattice.shape == LatticeShape::triangle;
    const auto at       = [&](int i, int j) { return cell.first_point + cell.lattice.index(i, j); };
    for (int j = 0; j < n; ++j)
      for (int i = 0; i < (triangle ? n - j : n); ++i)
        {
          draw_triangle({at(i, j), at(i + 1, j), at(i, j + 1)}, cell.degree);
          if (!triangle || i + j + 1 < n)
            draw_triangle({at(i + 1, j + 1), at(i, j + 1), at(i + 1, j)}, cell.degree);
        }
  }

  double                           pixel;
  int                              columns, rows;
  std::vector<std::vector<double>> layers;

private:
  void draw_triangle(const std::array<std::size_t, 3> &corners, int degree)
  {
    // In these coordinates the centres of the pixels are the whole numbers.
    std::array<double, 3> x{}, y{};
    for (int c = 0; c < 3; ++c)
      {
        x[c] = (view.points[corners[c]][0] - view.box.lower[0]) / pixel - 0.5;
        y[c] = (view.points[corners[c]][1] - view.box.lower[1]) / pixel - 0.5;
      }
    const double area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);
    for (int row = static_cast<int>(std::ceil(std::ranges::min(y))); row <= std::ranges::max(y); ++row)
      for (int column = static_cast<int>(std::ceil(std::ranges::min(x))); column <= std::ranges::max(x); ++column)
        {
          const double a = ((column - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (row - y[0])) / area;
          const double b = ((x[1] - x[0]) * (row - y[0]) - (column - x[0]) * (y[1] - y[0])) / area;
          if (!(a >= -1e-9 && b >= -1e-9 && a + b <= 1 + 1e-9))
            continue;
          const std::size_t index = std::size_t(row) * columns + column;
          layers[0][index]        = degree;
          for (std::size_t f = 0; f < view.fields.size(); ++f)
            {
              const std::vector<double> &u     = view.fields[f]->values;
              const double               value = (1 - a - b) * u[corners[0]] + a * u[corners[1]] + b * u[corners[2]];
              layers[1 + f][index]             = std::isfinite(value) ? value : outside_layer;
            }
        }
  }

  const PlaneView &view;
};
} // namespace

std::string layer_json(const std::vector<double> &layer)
{
  const double high = std::ranges::max(layer);
  double       low  = high;
  for (const double value : layer)
    low = value == outside_layer ? low : std::min(low, value);
  std::string bytes;
  for (const double value : layer)
    {
      const long code =
          value == outside_layer ? 0 : 1 + std::lround(high > low ? 65534 * (value - low) / (high - low) : 0);
      bytes += {static_cast<char>(code & 255), static_cast<char>(code >> 8)};
    }
  return fmt::format(R"({{"low": {}, "high": {}, "codes": "{}"}})", low == outside_layer ? 0 : low,
                     high == outside_layer ? 0 : high, base64(bytes));
}

std::string raster_json(const PlaneView &view, const Communicator &comm)
{
  Raster raster(view);
  for (const PlaneView::Cell &cell : view.cells)
    raster.draw(cell);
  std::vector<std::string> layers;
  for (std::vector<double> &layer : raster.layers)
    {
      max_in_place(layer, comm);
      layers.push_back(layer_json(layer));
    }
  return fmt::format(R"({{"pixel": {}, "columns": {}, "rows": {}, "layers": [{}]}})", raster.pixel, raster.columns,
                     raster.rows, fmt::join(layers, ", "));
}
} // namespace hpgoal
