#include <hpgoal/geometry/gmsh/cad.h>
#include <hpgoal/geometry/gmsh/cad_curve.h>
#include <hpgoal/geometry/gmsh/cad_surface.h>
#include <hpgoal/geometry/gmsh/geo_model.h>
#include <hpgoal/geometry/gmsh/gmsh_model.h>
#include <hpgoal/geometry/isolate.h>
#include <hpgoal/geometry/motion/anchors.h>
#include <hpgoal/geometry/point.h>

#include <gmsh.h>

#include <cstring>

namespace hpgoal
{
namespace
{
using Entity = std::pair<int, int>;

/// What bounds the domain or its parts, or has a name. The centres of arcs and other aids are left out.
std::set<Entity> visible_entities(const reading::GeoModel &model)
{
  gmsh::vectorpair open;
  for (const auto &[dim, tag] : model.parts())
    {
      std::vector<int> groups;
      gmsh::model::getPhysicalGroupsForEntity(dim, tag, groups);
      if (dim == model.dim() || (dim == model.dim() - 1 && !groups.empty()))
        open.emplace_back(dim, tag);
    }
  std::set<Entity> found;
  while (!open.empty())
    {
      const Entity entity{open.back().first, std::abs(open.back().second)};
      open.pop_back();
      gmsh::vectorpair around;
      if (found.insert(entity).second && entity.first > 0)
        gmsh::model::getBoundary({entity}, around, false, false);
      open.insert(open.end(), around.begin(), around.end());
    }
  std::erase_if(found, [&](const Entity &entity) {
    return entity.first == model.dim() || reading::is_discrete(entity.first, entity.second);
  });
  return found;
}

Point<3> place_of(const Anchor &anchor)
{
  std::vector<double> parameters(anchor.parameters.begin(), anchor.parameters.begin() + anchor.dim), lower, upper;
  if (anchor.dim == 1)
    {
      gmsh::model::getParametrizationBounds(1, anchor.tag, lower, upper);
      parameters[0] = std::lerp(lower[0], upper[0], parameters[0]);
    }
  return reading::values_of(anchor.dim, anchor.tag, parameters).at(0);
}

class AnchorFinder
{
public:
  explicit AnchorFinder(const reading::GeoModel &model)
  {
    for (const Entity &entity : visible_entities(model))
      {
        Bounds<3> &box = boxes[entity];
        gmsh::model::getBoundingBox(entity.first, entity.second, box.lower[0], box.lower[1], box.lower[2], box.upper[0],
                                    box.upper[1], box.upper[2]);
        // Some kinds of entities give the box of a few of their points.
        const double   margin = 0.1 * box.diameter();
        const Point<3> more{margin, margin, margin};
        std::tie(box.lower, box.upper) = std::pair(box.lower - more, box.upper + more);
        if (entity.first == 1)
          curves.try_emplace(entity.second, entity.second);
        else if (entity.first == 2)
          surfaces.try_emplace(entity.second, entity.second);
      }
  }

  Anchor tied(const Anchor &loose) const
  {
    // The lowest dimension wins. Surfaces in one plane are told apart by their outlines.
    std::tuple<int, bool, double> least{3, true, 0};
    Anchor                        best{.dim = -1};
    for (const auto &[entity, box] : boxes)
      {
        if (entity.first < loose.dim || entity.first > std::get<0>(least) || !is_near(box, loose))
          continue;
        Anchor              anchor{.dim = entity.first, .tag = entity.second};
        std::vector<double> found(2);
        if (anchor.dim == 1)
          found[0] = curves.at(anchor.tag).share_nearest_to(loose.x);
        else if (anchor.dim == 2)
          std::ranges::copy(surfaces.at(anchor.tag).parameters_near(loose.x), found.begin());
        anchor.parameters = {found.at(0), found.at(1)};
        anchor.x          = place_of(anchor);
        if (const double distance = norm(anchor.x - loose.x); distance <= loose.reach)
          if (const std::tuple merit{anchor.dim, anchor.dim == 2 && gmsh::model::isInside(2, anchor.tag, found) == 0,
                                     distance};
              merit < least)
            std::tie(least, best) = std::pair(merit, anchor);
      }
    if (std::vector<double> normal; best.dim == 2)
      {
        gmsh::model::getNormal(best.tag, {best.parameters[0], best.parameters[1]}, normal);
        std::copy_n(normal.begin(), 3, best.normal.begin());
      }
    return best;
  }

private:
  static bool is_near(const Bounds<3> &box, const Anchor &anchor)
  {
    for (int d = 0; d < 3; ++d)
      if (anchor.x[d] < box.lower[d] - anchor.reach || anchor.x[d] > box.upper[d] + anchor.reach)
        return false;
    return true;
  }

  std::map<Entity, Bounds<3>>     boxes;
  std::map<int, reading::Curve>   curves;
  std::map<int, reading::Surface> surfaces;
};

/// Collective. What `work` makes of the drawing and its scale, in a process of its own.
template <typename Item>
std::vector<Item> from_drawing(const MeshSource &source, const Communicator &communicator,
                               const std::function<std::vector<Item>(const reading::GeoModel &, double)> &work)
{
  std::string bytes;
  communicator.together([&] {
    if (communicator.is_root())
      bytes = reading::run_isolated(source.file.string(), [&] {
        reading::start_gmsh();
        const reading::GeoModel model(source);
        std::vector<Item>       items;
        if (const std::string error =
                reading::gmsh_error_of([&] { items = work(model, source.scale * model.scaling_factor()); });
            !error.empty())
          throw InputError({source.file.string()},
                           "The drawing does not keep its curves and surfaces. Gmsh says: " + error + ".");
        return std::string(reinterpret_cast<const char *>(items.data()), items.size() * sizeof(Item));
      });
  });
  broadcast(bytes, communicator);
  std::vector<Item> items(bytes.size() / sizeof(Item));
  std::memcpy(items.data(), bytes.data(), bytes.size());
  return items;
}
} // namespace

void tie_to_drawing(std::vector<Anchor> &anchors, const MeshSource &source, const Communicator &communicator)
{
  anchors = from_drawing<Anchor>(source, communicator, [&](const reading::GeoModel &model, double scale) {
    const AnchorFinder  finder(model);
    std::vector<Anchor> all;
    for (const Anchor &loose : anchors)
      {
        Anchor &anchor = all.emplace_back(finder.tied({1 / scale * loose.x, loose.reach / scale, loose.dim}));
        anchor.x       = scale * anchor.x;
      }
    return all;
  });
}

std::vector<Point<3>> moves_of(const std::vector<Anchor> &anchors, const MeshSource &changed,
                               const Communicator &communicator)
{
  return from_drawing<Point<3>>(changed, communicator, [&](const reading::GeoModel &, double scale) {
    std::vector<Point<3>> moves(anchors.size());
    std::ranges::transform(anchors, moves.begin(), [&](const Anchor &anchor) {
      return anchor.dim < 0 ? Point<3>{} : scale * place_of(anchor) - anchor.x;
    });
    return moves;
  });
}
} // namespace hpgoal
