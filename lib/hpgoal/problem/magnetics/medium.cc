#include <hpgoal/problem/description.h>
#include <hpgoal/problem/magnetics/medium.h>

#include <fmt/format.h>

namespace hpgoal
{
namespace
{
/// B is this times (uy, -ux).
int sense_of_curl(bool is_axisymmetric)
{
  return is_axisymmetric ? -1 : 1;
}
} // namespace

Material Medium::material(expression::Scope &scope, bool is_axisymmetric) const
{
  const auto function = [&](const std::string &key, const Entry &entry, int factor = 1) {
    return scope.function(key, {factor == 1 ? entry.text : "-(" + entry.text + ")", entry.location},
                          position_variables | VariableSet{Variable::s});
  };
  const auto law = [&](int k, int factor = 1) { return function("Relative permeability", reluctivity[k], factor); };

  Material material{.diffusion   = curve                     ? curve
                                   : reluctivity.size() == 1 ? law(0)
                                                             : diffusion_matrix({law(2), law(1, -1), law(1, -1), law(0)}),
                    .source      = function("Current density", current_density),
                    .description = joined_entries({law_text, magnet_text, current_text})};
  if (!coercivity.empty())
    material.flux_source = {function("Remanence", coercivity[1], -sense_of_curl(is_axisymmetric)),
                            function("Remanence", coercivity[0], sense_of_curl(is_axisymmetric))};
  return material;
}

std::vector<expression::LocalMeaning> Medium::meanings(bool is_axisymmetric) const
{
  const bool                            is_matrix = reluctivity.size() > 1;
  std::vector<expression::LocalMeaning> all;
  for (std::size_t d = 0; d < 2 && (is_matrix || !coercivity.empty()); ++d)
    all.push_back({d == 0 ? "Hx" : "Hy",
                   (is_matrix ? fmt::format("{}*(({})*uy - ({})*ux)", sense_of_curl(is_axisymmetric),
                                            reluctivity[d].text, reluctivity[d + 1].text)
                              : "") +
                       (coercivity.empty() ? "" : "-(" + coercivity[d].text + ")"),
                   !is_matrix});
  return all;
}

expression::Vocabulary magnetic_vocabulary(bool is_axisymmetric)
{
  const std::string b_x = is_axisymmetric ? "(-uy)" : "uy", b_y = is_axisymmetric ? "ux" : "(-ux)";
  // Around an axis the solver's ux is By, which is du/dx + u/x. On the axis both terms are equal.
  return {{{"mu0", "4e-7*pi"},
           {"Bx", b_x},
           {"By", b_y},
           {"B", "s"},
           {"Hx", "mu*" + b_x},
           {"Hy", "mu*" + b_y},
           {"H", "sqrt(Hx^2 + Hy^2)"}},
          is_axisymmetric ? "if(x > 0, ux - u/x, ux/2)" : ""};
}
} // namespace hpgoal
