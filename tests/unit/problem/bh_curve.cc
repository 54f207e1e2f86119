// A table gives the same curve however it is saved, and the curve is smooth, rises and integrates to the energy.
#include <hpgoal/base/quadrature.h>
#include <hpgoal/problem/bh_curve.h>

#include <fmt/format.h>
#include <unit/gmock.h>
#include <unit/input/support.h>

#include <cmath>

namespace hpgoal::test
{
namespace
{
using enum Variable;
using testing::HasSubstr;
using Curve = std::vector<BHPoint>;

const Curve steel{{0, 0}, {0.5, 100}, {1.25, 450.5}, {1.5, 2000}, {1.875, 25000}};

bool is_steel(const Curve &curve)
{
  return std::ranges::equal(curve, steel, [](BHPoint p, BHPoint q) {
    return std::abs(p.b - q.b) <= 1e-9 * q.b && std::abs(p.h - q.h) <= 1e-9 * q.h;
  });
}

/// H and its first two derivatives.
std::array<double, 3> field(const Function &law, double b)
{
  const double value = at(law, {{s, b}}), slope = at(law, {{s, b}}, s);
  return {value * b, value + slope * b, 2 * slope + at(law, {{s, b}}, s, s) * b};
}

double energy(const Function &law, double b)
{
  Batch batch{1};
  batch[s]     = &b;
  double value = NAN;
  law->stored_energy(batch, &value);
  return value;
}

/// Steps of any width, and slopes that jump by up to a factor of a thousand, up or down.
Curve random_curve()
{
  Curve curve{{}};
  for (int n = 1 + pick(12); n > 0; --n)
    {
      const double width = 0.01 * (1 + pick(50));
      curve.push_back({curve.back().b + width, curve.back().h + width * std::pow(10, 2 + 0.1 * pick(31))});
    }
  return curve;
}

TEST(BHCurve, PassesThroughTheRowsRisesAndIsSmooth)
{
  EXPECT_TRUE(rc::check([] {
    const Curve    curve = random_curve();
    const Function law   = reluctivity(curve);
    for (std::size_t i = 1; i < curve.size(); ++i)
      {
        const auto left = field(law, std::nextafter(curve[i].b, 0)), right = field(law, curve[i].b);
        RC_ASSERT(std::abs(right[0] / curve[i].h - 1) < 1e-14);
        RC_ASSERT(std::abs(left[1] / right[1] - 1) < 1e-6);
        RC_ASSERT(i + 1 == curve.size() ||
                  std::abs(left[2] - right[2]) < 1e-4 * (std::abs(right[2]) + right[0] + right[1]));
      }
    for (int k = 0; k <= 100; ++k)
      RC_ASSERT(field(law, curve.back().b * k / 100)[1] > 0);
    RC_ASSERT(std::abs(at(law, {}, s)) < 1e-6 * at(law, {}));
  }));
}

TEST(BHCurve, GoesOnAsVacuumDoes)
{
  EXPECT_NEAR(field(reluctivity(steel), 3)[0], 25000 + 1.125 / vacuum_permeability, 1e-8);
}

TEST(BHCurve, RecoversASmoothLawAndKeepsAStraightOneStraight)
{
  const auto brauer = [](double b) { return (3.8 * std::exp(2.17 * b * b) + 396.2) * b; };
  Curve      rows;
  for (int k = 0; k <= 20; ++k)
    rows.push_back({0.1 * k, brauer(0.1 * k)});
  const Function law = reluctivity(rows), straight = reluctivity({{0, 0}, {0.5, 100}, {1, 200}, {1.5, 300}, {2, 400}});
  for (int k = 0; k < 17; ++k)
    EXPECT_NEAR(field(law, 0.1 * k + 0.05)[0] / brauer(0.1 * k + 0.05), 1, 1e-3);
  for (const double b : {0.25, 0.75, 1.25})
    EXPECT_NEAR(at(straight, {{s, b}}), 200, 1);
}

TEST(BHCurve, DerivativesMatchDifferences)
{
  const Function law = reluctivity(steel);
  for (const double b : {1e-3, 0.3, 1., 1.4, 1.8, 2.5})
    for (const Variable of : {none, s})
      {
        const double difference = (at(law, {{s, b + 1e-6}}, of) - at(law, {{s, b - 1e-6}}, of)) / 2e-6;
        EXPECT_NEAR(at(law, {{s, b}}, s, of), difference, 1e-6 * (1 + std::abs(difference)));
      }
  EXPECT_EQ(at(law, {{s, 1}}, u, s), 0);
}

double integral(const Function &law, double from, double to)
{
  const auto gauss = [&](int n) {
    double sum = 0;
    for (int q = 0; q < n; ++q)
      sum += gauss_rule(n).weight(q) * field(law, from + (to - from) * gauss_rule(n).point(q)[0])[0];
    return sum * (to - from);
  };
  const double fine = gauss(8), middle = (from + to) / 2;
  return std::abs(fine - gauss(5)) <= 1e-11 * fine ? fine : integral(law, from, middle) + integral(law, middle, to);
}

TEST(BHCurve, TheStoredEnergyIsTheIntegralOfH)
{
  EXPECT_TRUE(rc::check([] {
    Curve          curve = random_curve();
    const Function law   = reluctivity(curve);
    curve.push_back({curve.back().b + 1});
    const int    i    = pick(static_cast<int>(curve.size()) - 1);
    const double from = curve[i].b, to = from + (curve[i + 1].b - from) * std::array{1e-6, 0.01, 0.3, 0.8, 1.}[pick(5)];
    // The last interval may end in a turn so sharp that only a graded rule sees it.
    double sum = 0;
    for (int k = 0; k < 20; ++k)
      sum += integral(law, to - std::ldexp(to - from, -k), k == 19 ? to : to - std::ldexp(to - from, -k - 1));
    RC_ASSERT(std::abs(energy(law, to) - energy(law, from) - sum) <= 1e-11 * energy(law, to));
  }));
  EXPECT_EQ(energy(reluctivity(steel), 0), 0);
}

TEST(BHTable, EverySpreadsheetSettingGivesTheSameCurve)
{
  EXPECT_TRUE(rc::check([] {
    const std::string separator = one_of({",", ", ", ";", "; ", "\t", " ", "    ", " | "}),
                      quote     = one_of({"", "", "\""});
    const bool        commas = pick(2) == 0 && (separator != "," || !quote.empty()), h_first = pick(2) == 0;
    const int         b_unit = pick(3), h_unit = pick(3), header = pick(b_unit + h_unit == 0 ? 5 : 4);
    const std::string ending = separator == ";" ? one_of({"", ";", ";;"}) : "";
    const auto        row    = [&](const std::string &b, const std::string &h) {
      return fmt::format("{0}{1}{0}{2}{0}{3}{0}{4}\n", quote, h_first ? h : b, separator, h_first ? b : h, ending) +
             one_of({"", "", "", "\n"});
    };
    const auto number = [&](double value) {
      std::string typed = fmt::format("{:.12g}", value);
      std::ranges::replace(typed, '.', commas ? ',' : '.');
      return typed;
    };

    const std::string b_name = std::array{"T", "mT", "G"}[b_unit], h_name = std::array{"A/m", "kA/m", "Oe"}[h_unit];
    std::string       text = one_of({"",
                                     "Steel at 20 \xB0"
                                           "C\n\n",
                                     "# B-H curve\n", "Grade M 270 50 A\nDensity: 7650 kg/m3\n"});
    text += header == 0   ? row("B [" + b_name + "]", "H [" + h_name + "]")
            : header == 1 ? row("Flux density (" + b_name + ")", "Field strength (" + h_name + ")")
            : header == 2 ? row("b", "h") + row(b_name, h_name)
            : header == 3 ? row("B in " + b_name, "H in " + h_name)
                          : "";
    for (std::size_t i = pick(2); i < steel.size(); ++i)
      text += row(number(steel[i].b * std::array{1., 1e3, 1e4}[b_unit]),
                  number(steel[i].h * std::array{1., 1e-3, 4e-3 * std::numbers::pi}[h_unit]));
    RC_LOG() << text;
    RC_ASSERT(is_steel(parse_bh_table(saved_somehow(text + one_of({"", "End of data\n"})), "steel.csv")));
  }));
}

TEST(BHTable, ReadsTheLayoutsOfDataSheets)
{
  for (const std::string text :
       {"No;H_kA_per_m;mu_r;B_mT;Note\n1;0,1;3979;500;\n2;0,4505;2208;1.250;knee\n3;2;597;1.500;\n4;25;60;1.875;",
        "H[A/m]\tB[T]\n100\t0,5\n450,5\t1,25\n2000\t1,5\n25000\t1,875\n\nf=50 Hz\nB[T]\tP[W/kg]\n1\t2\n",
        "J[T],B[T],H\n0.4,0.5,100\n1,1.25,450.5\n1,1.5,2000\n1,1.875,25000",
        "H (A/m),J (T)\n100,0.499874336294\n450.5,1.249433885\n2000,1.49748672588\n25000,1.84358407346",
        "B,H\n1.875,\"25,000\"\n1.5,\"2,000\"\n1.5,2000\n1.25,450.5\n0.5,100\n-0.5,-100",
        "Steel, with H in A/cm, and B in kG\n\n5;1\n12,5;4,505\n15;20\n18,75;250 # last\nDensity;7650",
        "% H/(A/m), B/T\n1.0D+02 0.5\n450.5 1.25\nPage 2\n% H/(A/m), B/T\n2000 1.5\n25000 1.875",
        "B,H\n0.5,0.1\n1.25,0.4505\n1.5,2\n1.875,25\nH is in kA/m.",
        "sep=;\n;B;H\n;0,5;100\n;1,25;450,5\n;;\n;1,5;2 000\n;1,875;25 000",
        "0.5\t\t100\n1.25\t450.5\n1.5\t\t2000\n1.875\t25000"})
    EXPECT_TRUE(is_steel(parse_bh_table(text, "steel.csv"))) << text;
}

TEST(BHTable, WhatIsWrongOrAmbiguousIsNamed)
{
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"", "no rows of numbers"},
      {"a,1,100\nb,1.5,200", "no header tells"},
      {"0.5,1\n0.7,3", "do not tell which is B"},
      {"500,100\n1500,2000", "do not tell which is B"},
      {"B,H\n500,100\n1500,2000", "name the units"},
      {"B,H\n100,0.5\n2000,1.5", "order of the headings"},
      {"B,H\n0,5,100\n1,5,2000", "With decimal commas"},
      {"B,H\n1,100\n1,5,2000\n2,30000", "steel.csv:3: Cannot read"},
      {"B,H\n0.5,100\n1.2,n/a\n1.5,2000", "steel.csv:3: Cannot read"},
      {"B,H\n0.5,100\n#N/A,300\n1.5,2000", "steel.csv:3: Cannot read"},
      {"B,H\nn/a,100\n1,200\n1.5,2000", "steel.csv:2: Cannot read"},
      {"B [mT];H [A/m]\n1.200;1.000\n1.500;5.000", "B = 0.0015 T"},
      {"B,H\n0.5,\n1,200\n1.5,2000", "steel.csv:2: Cannot read"},
      {"B,H\n0.5,100\n1,200\n1.5,", "steel.csv:4: Cannot read"},
      {"B;H\n0.5;100\n1,2;300\n1,5;2.000", "steel.csv:4: Cannot read"},
      {"B,H\n0.5,100\n1.5,200\n1.4,2000", "steel.csv:4: B must rise"},
      {"B,H\n0,-50\n1,0\n1.5,2000", "hysteresis"},
      {"B,H\n0,0\n1,100", "fewer than two"},
      {"B [T],H [A/furlong]\n1,100\n1.5,200", "\"H [A/furlong]\" is unknown"},
      {"B [T],H [10^3 A/m]\n1,1\n1.5,20", "no further factor"},
      {"H [A/m],B [T] 20 C,B [T] 80 C\n100,1,0.9\n200,1.5,1.4", "could be the column of B"},
      {"B [T],P [W/kg]\n1,10\n1.5,200", "neither B nor H"},
      {"B,H\n1,100\n1.2,200\nH,B\n300,1.3", "second B-H curve"}};
  for (const auto &mistake : mistakes)
    EXPECT_THAT(refusal([&] { parse_bh_table(mistake.first, "steel.csv"); }), HasSubstr(mistake.second))
        << mistake.first;
}

TEST(BHTable, ADamagedTableIsRefusedOrGivesARisingCurve)
{
  EXPECT_TRUE(rc::check([] {
    const std::string text =
        damaged("Steel\nB [T];H [A/m]\n0;0\n0,5;100\n1,25;450,5\n1,5;2000\n", {";", ",", "\n", "\"", "-", "e9"});
    Curve curve;
    if (const std::string message = refusal([&] { curve = parse_bh_table(text, "steel.csv"); }); message != "accepted")
      RC_ASSERT(message.starts_with("steel.csv"));
    else
      RC_ASSERT(field(reluctivity(curve), 1)[1] > 0);
  }));
}
} // namespace
} // namespace hpgoal::test
