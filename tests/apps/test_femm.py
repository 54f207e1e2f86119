"""What FEMM's models mean: small ones with exact solutions. Bodies that lie apart share a model, to save runs."""
import cmath
import math
from math import log, pi

import numpy as np
import pytest
from femm_models import EPS0, MU0, Model, check, goal, section
from scipy import interpolate, optimize

KINDS = [".fem", ".fee", ".feh"]
STEEL = [(0, 0), (1, 200), (1.4, 1000), (1.6, 8000), (2, 60000)]
GAUSS = list(zip(*np.polynomial.legendre.leggauss(10)))


@pytest.fixture
def solve(hpgoal, tmp_path):
    return lambda model, sections=None, **options: hpgoal(model.save(tmp_path, sections), timeout=40, **options)


def integral(f, low, high, kinks=()):
    stops = [low, *(x for x in kinks if low < x < high), high]
    return sum(w * (b - a) / 2 * f((a + b + t * (b - a)) / 2) for a, b in zip(stops, stops[1:]) for t, w in GAUSS)


def turn(degrees):
    return cmath.rect(1, math.radians(degrees))


class Spline:
    """FEMM's H(B): a natural cubic spline, whose rows are averaged until it rises, and straight beyond them."""

    def __init__(self, rows, fill=1):
        self.fit(np.array(rows, float))
        self.fit(np.column_stack([fill * self.b + (1 - fill) * MU0 * self.h, self.h]))

    def fit(self, rows):
        self.b, self.h = rows.T
        self.cubic = interpolate.CubicSpline(self.b, self.h, bc_type="natural")
        if min(np.diff([self(b) for b in np.linspace(0, self.b[-1], 1000)])) <= 0:
            self.fit(np.vstack([rows[0], (rows[:-2] + rows[1:-1] + rows[2:]) / 3, rows[-1]]))

    def __call__(self, b):
        inside = min(b, self.b[-1])
        return float(self.cubic(inside) + self.cubic(inside, 1) * (b - inside))

    def energy(self, b):
        return integral(self, 0, b, self.b)

    def inverse(self, h):
        return optimize.brentq(lambda b: self(b) - h, 0, 10, xtol=1e-15)


# Geometry

def test_regions_are_the_faces_of_the_drawing(solve):
    """The field is 1 T everywhere, so each energy measures an area."""
    model = Model(".fem")
    rim, air = model.boundary("rim", 0, A_1=0.6, A_2=0.8), model.material("air")
    model.box(0, 12 + 6j, rim)
    model.label(-5, air, group=9, default=True)
    model.label(-6, air, group=1, default=True)
    model.label(-7, model.material("outside", Mu_x=5), group=9)
    # A hole with an island, which has an island.
    model.box(1 + 1j, 5 + 5j, rim)
    model.hole(1.5 + 1.5j)
    model.circle(3 + 3j, 1.5, rim)
    model.circle(3 + 3j, 0.5)
    model.label(4 + 3j, air, group=2)
    # Two squares that touch at a node, one of them with two equal labels.
    model.box(6 + 1j, 7 + 2j)
    model.box(7 + 2j, 8 + 3j)
    for place in 6.3 + 1.5j, 6.7 + 1.5j, 7.5 + 2.5j:
        model.label(place, air, group=3)
    # Two arcs and a hidden segment between the same nodes.
    model.arc(9 + 4j, 11 + 4j, 90)
    model.arc(11 + 4j, 9 + 4j, 180)
    model.segment(9 + 4j, 11 + 4j, hidden=1)
    model.label(10 + 3.8j, air, group=4)
    model.label(10 + 4.5j, air, group=5)
    # A hole that touches the rim at a node, and loose lines and nodes.
    model.polygon(12, 11 + 2j, 10 + 1j, boundary=rim)
    model.hole(11 + 1j)
    for start, end in (6 + 4j, 7 + 5j), (8 + 3j, 8.5 + 5j), (12 + 6j, 14 + 7j), (20, 21):
        model.segment(start, end)
    model.node(9 + 1j)
    model.node(30j)
    areas = {2: 2 * pi, 3: 2, 4: pi / 2 - 1, 5: pi / 2}
    areas[1] = 72 - 16 - 1.5 + pi / 4 - areas[3] - areas[4] - areas[5]
    run = solve(model, "".join(goal(f"w{n}", Quantity="energy", In=f'"group {n}"') for n in areas))
    check(run, {f"w{n}": area / (2 * MU0) for n, area in areas.items()})


def test_no_heat_passes_between_bodies_that_touch_at_one_node(solve):
    model = Model(".feh")
    model.segment(0, 1j, conductor=model.conductor("cold", 300))
    model.segment(2 + 1j, 2 + 2j, conductor=model.conductor("warm", 400))
    model.box(0, 1 + 1j)
    model.box(1 + 1j, 2 + 2j)
    model.label(0.5 + 0.5j, model.medium("heater", 2, 40), default=True)
    check(solve(model), {"hottest": 410, "heat_cold": -40, "heat_warm": -40})


def test_a_loose_line_as_a_conductor(solve):
    """A strip in a tube has the capacitance of Grötzsch's ring."""
    def mean(a, b):
        return a if abs(a - b) < 1e-15 else mean((a + b) / 2, math.sqrt(a * b))

    capacitance = 8 * EPS0 * mean(1, 0.25) / mean(1, math.sqrt(1 - 0.25**2))
    model = Model(".fee")
    model.circle(0, 2, model.fixed("tube"))
    model.segment(-1, 1, conductor=model.conductor("strip", total=10 * capacitance))
    model.label(1j, model.material("air"))
    check(solve(model), {"energy": 50 * capacitance, "charge_strip": 10 * capacitance})


# Materials

def test_magnetic_materials_in_a_uniform_field(solve):
    steel, stack = Spline(STEEL), Spline(STEEL, 0.9)
    assert (steel(1.5), steel(2.5)) == pytest.approx((18071.1752, 111425.497), rel=5e-9)
    b, coercivity = 1.5 * turn(40), 3e4 * turn(110)

    def linear(along_x, along_y, shift=0):
        h = complex(b.real / along_x, b.imag / along_y) / MU0 - shift
        return h, MU0 * (along_x * h.real**2 + along_y * h.imag**2) / 2

    def nonlinear(curve, scale=1):
        return curve(1.5 * scale) * turn(40), curve.energy(1.5 * scale)

    remanence = steel.inverse(3e4)
    cases = [
        ({"Mu_x": 0.3, "Mu_y": 0.3}, linear(0.3, 0.3)),
        ({"Mu_x": 20, "Mu_y": 5, "H_c": 3e4}, linear(20, 5, coercivity)),
        ({"Mu_x": 20, "Mu_y": 5, "LamFill": 0.8}, linear(16.2, 4.2)),
        ({"Mu_x": 20, "Mu_y": 5, "LamFill": 0.8, "LamType": 1}, linear(16.2, 20 / 4.8)),
        ({"Mu_x": 20, "Mu_y": 5, "LamFill": 0.8, "LamType": 2}, linear(5 / 1.8, 4.2)),
        ({"Mu_x": 20, "Mu_y": 5, "LamFill": 0, "LamType": 3, "table": STEEL}, linear(1, 1)),
        ({"Mu_x": 0, "table": STEEL}, nonlinear(steel)),
        ({"table": STEEL, "scale": 5 / 3}, nonlinear(steel, 5 / 3)),
        ({"table": STEEL, "LamFill": 0.9}, nonlinear(stack)),
        ({"table": STEEL, "H_c": 3e4},
         (steel(1.5) * turn(40) - coercivity,
          steel.energy(1.5) - steel.energy(remanence) - 3e4 * ((b / turn(110)).real - remanence))),
    ]
    model, goals, exact = Model(".fem", LengthUnits="centimeters", Depth=3), "", {}
    for k, (keys, (h, density)) in enumerate(cases):
        per_centimetre = keys.pop("scale", 1) * b / 100
        model.box(2 * k, 2 * k + 1 + 1j, model.boundary(f"rim{k}", 0, A_1=-per_centimetre.imag,
                                                        A_2=per_centimetre.real))
        model.label(2 * k + 0.5 + 0.5j, model.material(f"m{k}", **keys), direction=110)
        goals += goal(f"w{k}", Quantity="energy", In=f"m{k}") + goal(f"h{k}", Expression="Hx + 2*Hy", In=f"m{k}")
        exact.update({f"w{k}": 3e-6 * density, f"h{k}": 3e-6 * (h.real + 2 * h.imag)})
    check(solve(model, goals), exact)


def test_a_magnet_that_fills_its_box_has_no_flux(solve):
    model = Model(".fem")
    model.box(0, 1 + 1j, model.fixed("wall"))
    model.label(0.5 + 0.5j, model.material("magnet", Mu_x=2, Mu_y=2, H_c=1e5))
    check(solve(model), {"energy": MU0 * 1e10})


def test_a_steel_tube_saturates_around_a_wire(solve):
    steel, current = Spline(STEEL), 300
    model = Model(".fem", LengthUnits="millimeters", Depth=1000)
    model.circle(0, 1)
    model.circle(0, 10, model.fixed("rim"))
    model.label(0, model.material("copper", Sigma=58), circuit=model.circuit("wire", current))
    model.label(5, model.material("steel", STEEL))
    kinks = sorted([*(current / (2 * pi * steel.h[1:])), *np.linspace(1e-3, 1e-2, 20)])

    def b(r):
        return steel.inverse(current / (2 * pi * r))

    check(solve(model), {
        "linkage_wire": MU0 * current / (8 * pi) + integral(b, 1e-3, 1e-2, kinks),
        "energy": MU0 * current**2 / (16 * pi) + integral(lambda r: 2 * pi * r * steel.energy(b(r)), 1e-3, 1e-2, kinks)
    })


def test_formulas_give_the_direction_of_a_magnet(solve):
    """B - mu0 H is the remanence, whatever the field."""
    formulas = {
        "theta+180": lambda p: math.degrees(cmath.phase(p)) + 180,
        "10*R - 3*x + 2*z - r*y/4": lambda p: 10 * abs(p) - 3 * p.real + 2 * p.imag - p.real * p.imag / 4,
        "deg(atan2(y, x)) * 2 + 30*sin(rad(20*x) + PI/3)":
            lambda p: 2 * math.degrees(cmath.phase(p)) + 30 * math.sin(math.radians(20 * p.real) + pi / 3),
        "-x^2 + mod(-50, 30) + log(y) + 1e1": lambda p: -p.real**2 - 10 + log(p.imag),
    }
    model, goals, exact = Model(".fem", LengthUnits="inches"), "", {}
    rim, magnet = model.fixed("rim"), model.material("magnet", H_c=1 / MU0)
    for k, (formula, degrees) in enumerate(formulas.items()):
        corner = 2 * k - 3 + 1j
        model.box(corner, corner + 1 + 1j, rim)
        model.label(corner + 0.5 + 0.5j, magnet, group=k, direction=formula)
        goals += goal(f"m{k}", Expression="Bx - mu0*Hx + 3*(By - mu0*Hy)", Take="mean", In=f'"group {k}"')
        mean = integral(lambda x: integral(lambda y: turn(degrees(corner + x + 1j * y)), 0, 1), 0, 1)
        exact[f"m{k}"] = mean.real + 3 * mean.imag
    check(solve(model, goals), exact)


@pytest.mark.parametrize("ending", [".fee", ".feh"])
def test_anisotropy_and_tables_of_conductivity(solve, ending):
    model = Model(ending, Depth=2)
    for k, (start, along) in enumerate([(0, 1), (3, 1j), (6, 1)]):
        across = 1j / along
        model.segment(start, start + across, model.fixed("low", 250))
        model.segment(start + along, start + along + across, conductor=model.conductor(f"c{k}", 650))
        model.box(start, start + 1 + 1j)
    layered = model.material("layered", ex=3, ey=7, Kx=3, Ky=7)
    model.label(0.5 + 0.5j, layered, default=True)
    if ending == ".fee":
        exact = {"charge_c0": 2400 * EPS0, "charge_c1": 5600 * EPS0, "energy": 200 * 10400 * EPS0}
    else:
        model.label(6.5 + 0.5j, model.material("alloy", [(300, 10), (400, 30), (600, 20)], Kx=3, Ky=7))
        exact = {"heat_c0": 2400, "heat_c1": 5600, "heat_c2": 2 * (500 + 2000 + 5000 + 1000), "hottest": 650}
    check(solve(model), exact)


# Circuits and conductors

@pytest.mark.parametrize("kind", ["planar", "axisymmetric"])
def test_circuits_share_out_their_currents(solve, kind):
    """Layers of 1 cm by 1 cm side by side: a slot, or a piece of an endless solenoid."""
    is_round, area = kind == "axisymmetric", 1e-4
    model = Model(".fem", ProblemType=kind, LengthUnits="centimeters", Depth=0 if is_round else 100)
    air, copper = model.material("air"), model.material("copper", Sigma=58, J_re=0.2)
    brass, wire = model.material("brass", Sigma=15), model.material("wire", Sigma=58, LamType=3, J_re=0.1)
    currents = {"series": 3, "bars": 100, "strands": -40, "idle": 0, "rest": 2, "spare": 7}
    series, bars, strands, idle, rest, _ = (model.circuit(name, current, int(name not in ("bars", "strands")))
                                            for name, current in currents.items())

    def solid(k, x):
        """The density of 1 A in layer k."""
        return 100 / (x * log((k + 1) / k)) if is_round else 1 / area

    def in_bar(sigma, x):
        conductance = 0.01 * (58 * log(6 / 5) + 15 * log(7 / 6)) if is_round else 73 * area
        return (100 - 2e5 * area) * sigma / conductance / (x if is_round else 1)

    # Material, circuit, turns, and the current density per ampere of the circuit.
    layers = [(air, 0, 1, lambda x: 0), (copper, series, 30, lambda x: 30 / area),
              (wire, series, -1, lambda x: -1 / area), (copper, series, -1, lambda x: -solid(3, x)),
              (copper, 0, 5, lambda x: 2e5), (copper, bars, 1, lambda x: (2e5 + in_bar(58, x)) / 100),
              (brass, bars, 1, lambda x: in_bar(15, x) / 100), (air, bars, 1, lambda x: 0),
              (wire, strands, 5, lambda x: (1e5 - 25 / area) / -40), (air, strands, 9, lambda x: -25 / area / -40),
              (air, rest, 12, lambda x: 6 / area), (wire, idle, 7, lambda x: 7 / area),
              (air, rest, 12, lambda x: 6 / area)]
    for k, (material, circuit, turns, _) in enumerate(layers):
        model.box(k, k + 1 + 1j, left=model.fixed("wall") if k == 0 and not is_round else 0)
        if k < 12:
            model.label(k + 0.5 + 0.5j, material, circuit=circuit, turns=turns, default=circuit == rest)

    kinks = np.arange(14) / 100

    def density(x):
        _, circuit, _, shape = layers[int(100 * x)]
        return shape(x) * [1, *currents.values()][circuit]

    def over_field(f):
        return integral(lambda x: 0.01 * (2 * pi * x if is_round else 1) * f(x), 0, 0.13, kinks)

    def h(x):
        return integral(density, x, 0.13, kinks)

    def h_per_ampere(number, x):
        return integral(lambda s: layers[int(100 * s)][3](s) * (layers[int(100 * s)][1] == number), x, 0.13, kinks)

    exact = {f"linkage_{name}": over_field(lambda x: MU0 * h(x) * h_per_ampere(number, x))
             for number, name in enumerate(currents, 1)}
    check(solve(model), {"energy": over_field(lambda x: MU0 * h(x)**2 / 2), **exact})


@pytest.mark.parametrize("ending, kind, options", [
    (".fee", "axisymmetric", {"set": {"Method/Space": "discontinuous"}}), (".feh", "planar", {"ranks": 3})])
def test_fixed_and_floating_conductors(solve, ending, kind, options):
    """Nested tubes or spheres: a core, a charged foil, a thick neutral screen, and a can."""
    k, word = (3 * EPS0, "charge") if ending == ".fee" else (3, "heat")
    model, given = Model(ending, ProblemType=kind, LengthUnits="centimeters", Depth=5), 200 * k
    core, foil, screen, can = (model.conductor("core", 400), model.conductor("foil", total=given),
                               model.conductor("screen"), model.conductor("can", 300))
    model.conductor("spare", 1000)
    for radius, conductor in enumerate((core, foil, screen, screen, can), 1):
        model.circle(0, radius, conductor=conductor)
        model.node(1j * radius, conductor=conductor)
    if kind == "axisymmetric":
        model.axis(-5, -4, -3, -2, -1, 1, 2, 3, 4, 5)
    model.hole(0.5)
    model.hole(3.5)
    model.label(1.5, model.medium("filler", k), default=True)

    def resistance(a, b):
        return log(b / a) / (2 * pi * k * 0.05) if kind == "planar" else 100 * (1 / a - 1 / b) / (4 * pi * k)

    outer = resistance(2, 3) + resistance(4, 5)
    of_core = (100 - given * outer) / (resistance(1, 2) + outer)
    rise = (of_core + given) * outer
    exact = {"core": of_core, "foil": given, "screen": 0, "can": -of_core - given, "spare": 0}
    first = {"energy": (100 * of_core + rise * given) / 2} if ending == ".fee" else {"hottest": 300 + max(rise, 100)}
    check(solve(model, **options), {**first, **{f"{word}_{name}": value for name, value in exact.items()}})


def test_a_floating_conductor_that_touches_the_ground_is_grounded_or_refused(solve):
    """Its potential can only be 0, which makes this a quarter of a charged square in a grounded frame."""
    model = Model(".fee")
    model.segment(0, 1j, conductor=model.conductor("plate"))
    model.box(0, 1 + 1j, bottom=model.fixed("ground"))
    model.label(0.5 + 0.5j, model.medium("cloud", 1, 1))
    run = solve(model, goal("energy", Quantity="energy", Relative_tolerance=0.05))
    if not (run.code == 2 and "plate" in run.stderr):
        check(run, {"energy": 2 * 0.035144253738}, known_to=1e-10)


# Boundaries

def radiated(u, ambient):
    return 0.8 * 5.67032e-8 * (u**4 - ambient**4)


HEAT = {"qs": 700, "h": 12, "Tinf": 290, "beta": 0.8}
# The type, its keys, what leaves through a unit of area, and how often that counts on an inner line.
CONDITIONS = {
    ".fem": [(1, {"Mu_ssd": 100, "Sigma_ssd": 5, "c0": 9}, lambda u: 0, 2),
             (2, {"c0": 3, "c1": 50}, lambda u: 3 * u + 50, 2)],
    ".fee": [(1, {"c0": 3, "c1": 50, "qs": 9}, lambda u: 3 * u + 50, 2), (2, {"qs": 700, "c0": 9}, lambda u: -700, 1)],
    ".feh": [(1, HEAT, lambda u: 700, 2), (2, HEAT, lambda u: 12 * (u - 290), 1),
             (3, HEAT, lambda u: radiated(u, 290), 2),
             (2, {**HEAT, "TinfRad": 100}, lambda u: 700 + 12 * (u - 290), 1),
             (3, {**HEAT, "TinfRad": 100}, lambda u: 700 + 12 * (u - 290) + radiated(u, 100), 2)],
}


@pytest.mark.parametrize("ending", KINDS)
def test_flux_conditions_on_outer_and_inner_lines(solve, ending):
    """Bars of length 1 have u = 500 at one end. The condition is at the other, or between two such bars."""
    model, goals, exact = Model(ending), "", {}
    held = model.fixed("held", 500)
    model.label(-1, model.medium("bar", 20), default=True)
    for k, (kind, keys, leaving, count) in enumerate(CONDITIONS[ending]):
        for x, name, share in (0, f"outer{k}", 1), (2, f"inner{k}", count / 2):
            model.box(x + 2j * k, x + 1 + 2j * k + 1j, left=held, right=model.boundary(name, kind, **keys))
            goals += goal(name, Expression="u", Take="mean", On=name)
            exact[name] = optimize.brentq(lambda u: 20 * (u - 500) + share * leaving(u), 0, 1000, xtol=1e-15)
        model.box(3 + 2j * k, 4 + 2j * k + 1j, right=held)
    check(solve(model, goals), exact)


def test_conditions_of_an_axisymmetric_magnetic_model(solve):
    """Pieces of endless cylinders, in which A = B r/2 + C/r."""
    model = Model(".fem", ProblemType="axisymmetric")
    mixed = model.boundary("mixed", 2, c0=3, c1=50)
    model.label(-1, model.medium("core", 20), default=True)
    model.box(0, 2 + 1j, right=mixed, left=model.fixed("axis"))
    model.box(1 + 2j, 2 + 3j, left=mixed, right=model.fixed("wall"))
    # A pair makes A equal, not r A.
    joined = model.pair("joined")
    model.box(1 + 4j, 2 + 5j, left=joined, right=model.fixed("middle", 8))
    model.box(2 + 4j, 3 + 5j, right=joined)
    places = {"rod": "1, 0.5", "tube": "1.5, 2.5", "paired": "2.5, 4.5"}
    run = solve(model, "".join(goal(name, Expression="By", At=at) for name, at in places.items()))
    check(run, {"rod": -50 / 23, "tube": 50 / 24.5, "paired": 2})


def test_a_pair_at_two_radii_fixes_the_flux_through_a_ring(solve):
    """C/r differs between the two sides, so it cannot be added to A. The field is H = J (r1 + r2 - r)."""
    model = Model(".fem", ProblemType="axisymmetric")
    joined = model.pair("joined")
    model.box(1, 2 + 1j, left=joined, right=joined)
    model.label(1.5 + 0.5j, model.medium("coil", 20, 7))
    check(solve(model, goal("field", Expression="Hy", Take="mean")), {"field": 7 * (3 - 14 / 9)})


def test_a_prescribed_potential_in_polar_coordinates(solve):
    """Half a ring, with A = 0.5 (1e-3 + 2e-6 theta); and a whole one, with A = 1e-4 R on both rims."""
    model = Model(".fem", Coordinates="polar", LengthUnits="millimeters", Depth=1000)
    angular, radial = model.boundary("angular", 0, A_0=1e-3, A_2=2e-6, Phi=60), model.boundary("radial", 0, A_1=1e-4)
    for radius in 1, 2:
        model.arc(radius, -radius, 180, angular)
        model.circle(0, 2 + radius, radial)
    model.segment(1, 2, angular)
    model.segment(-1, -2, angular)
    model.hole(2.5)
    model.label(1.5j, model.material("air"), default=True)
    check(solve(model), {"energy": (1e-6 * 180 / pi)**2 * pi * log(2) / (2 * MU0) + pi * 1e-8 / (MU0 * log(4 / 3))})


@pytest.mark.parametrize("ending, method", [(".fem", {}), (".fee", {"Method/Space": "discontinuous"}),
                                            (".feh", {"Method/Adaptation": "hp-AMA"})])
def test_periodic_and_antiperiodic_pairs(solve, ending, method):
    """Each body has u = 10 on an inner line, from which the way through the pair leads back to it."""
    model = Model(ending)
    held = model.fixed("held", 10)
    model.label(-1, model.medium("source", 2, 6), default=True)
    for y, sign in (-2j, 1), (-4j, -1):
        pair = model.pair(f"ends {sign}", sign)
        model.box(y, y + 1 + 1j, left=pair, right=held)
        model.segment(*[y + 3, y + 3 + 1j][::sign], pair)
        model.box(y + 1, y + 3 + 1j, top=model.pair(f"alone {sign}", sign))
    rims = model.pair("rims", -1)
    for radius, boundary in (1, rims), (3, held), (4, rims):
        model.arc(radius, 1j * radius, 90, boundary)
    for start, end in (1, 3), (3, 4), (1j, 3j), (3j, 4j):
        model.segment(start, end)
    for radius in 2, 3.5:
        model.label(radius * turn(45), model.medium("plain", 2))
    places = {"periodic": "2.5, -1.5", "antiperiodic": "2, -3.5", "arcs": "2.1, 2.8"}
    run = solve(model, "".join(goal(name, Expression="u", At=at) for name, at in places.items()), set=method)
    check(run, {"periodic": 10 + 1.5 * 1.5**2, "antiperiodic": 12 - 20 / 3, "arcs": 10 - 20 * log(3.5 / 3) / log(4)})


def test_a_node_sets_the_level(solve):
    """Heat is made in a bar and drawn off at its top. The node is in no line."""
    model = Model(".feh", ProblemType="axisymmetric", LengthUnits="centimeters")
    model.box(0, 1 + 2j, top=model.boundary("sink", 1, qs=2e4))
    model.label(0.5 + 0.5j, model.medium("bar", 5, 1e6))
    model.node(0.3 + 1j, model.point_property("probe", Tp=300))
    check(solve(model), {"hottest": 310})


# Space without end

def with_external_disc(ending, kind):
    """A disc of radius 4 about the origin, and one of radius 3 about (0, 10) for all beyond it."""
    model = Model(ending, ProblemType=kind, LengthUnits="centimeters", Depth=100, extZo=10, extRo=3, extRi=4)
    for side in (1,) if kind == "axisymmetric" else (1, -1):
        pair = model.pair(f"rim {side}")
        model.arc(-4j * side, 4j * side, 180, pair)
        model.arc(10j - 3j * side, 10j + 3j * side, 180, pair)
    air = model.material("air")
    model.label(3.5, air)
    model.label(1 + 10j, air, external=True)
    if kind == "axisymmetric":
        model.axis(-4, -1, 0, 1, 4)
        model.axis(7, 13)
        model.circle(0, 1)
    return model


@pytest.mark.parametrize("ending", KINDS)
def test_two_wires_in_the_open(solve, ending):
    model, k = with_external_disc(ending, "planar"), {".fem": 1 / MU0, ".fee": EPS0, ".feh": 1}[ending]
    for sign in 1, -1:
        model.circle(sign * (1 + 1j) + 0.5, 0.5)
        model.label(sign * (1 + 1j) + 0.5, model.medium(f"wire {sign}", k, sign * k / (pi * 0.005**2)))
    mean = (0.25 + log(math.sqrt(8) / 0.5)) / (2 * pi)
    if ending != ".feh":
        return check(solve(model), {"energy": k * mean})
    model.node(10j, model.point_property("far away", Tp=1))
    check(solve(model, goal("wire", Expression="u", Take="mean", In='"wire 1"')), {"wire": 1 + mean})


def magnet_in_the_open():
    model = with_external_disc(".fem", "axisymmetric")
    model.label(0.5, model.material("magnet", H_c=1e6), direction=90)
    return model, MU0 * 1e12 * (4 / 3 * pi * 1e-6) / 6


def test_a_magnetised_ball_in_the_open(solve):
    model, energy = magnet_in_the_open()
    check(solve(model), {"energy": energy})


def halves_in_the_open(ending, k):
    """A ball with the sources 1e4 k and -1e4 k in its halves, and the integral of u times the source."""
    model = with_external_disc(ending, "axisymmetric")
    model.arcs.pop()
    model.arc(-1j, 1, 90)
    model.arc(1, 1j, 90)
    model.segment(0, 1)
    for sign in 1, -1:
        model.label(0.5 + 0.5j * sign, model.medium(f"half {sign}", k, sign * 1e4 * k))
    total, legendre = 0, 1
    for n in range(1, 9999, 2):
        total += (legendre * (2 * n + 1) / (n + 1))**2 * 8 * pi / (5 * (n + 3) * (2 * n + 1)**2)
        legendre *= -n / (n + 1)
    return model, 1e8 * k * 1e-10 * total


def test_a_dipole_of_charge_in_the_open(solve):
    model, work = halves_in_the_open(".fee", EPS0)
    check(solve(model), {"energy": work / 2}, known_to=1e-10)


def test_a_dipole_of_heat_in_the_open(solve):
    model, work = halves_in_the_open(".feh", 1)
    model.node(10j, model.point_property("far away", Tp=0.1))
    run = solve(model, goal("upper", Expression="u", Take="mean", In='"half 1"'))
    check(run, {"upper": 0.1 + work / (1e4 * 4 / 3 * pi * 1e-6)}, known_to=1e-10)


def test_a_ground_at_infinity_is_refused_with_a_way_out(solve):
    """The centre of the external region stands for infinity."""
    model = with_external_disc(".fee", "axisymmetric")
    model.arcs.pop()
    model.circle(0, 1, conductor=model.conductor("ball", 1))
    model.hole(0.5)
    model.node(10j, model.point_property("ground", Vp=0))
    run = solve(model)
    assert run.code == 2 and "Open = true" in run.stderr, run.stderr


def test_a_changed_material_keeps_the_factor_of_its_external_region(solve):
    model, energy = magnet_in_the_open()
    check(solve(model, section("Region air", Relative_permeability=1)), {"energy": energy})


def test_a_changed_permittivity_keeps_the_factor_of_its_external_region(solve):
    model, work = halves_in_the_open(".fee", EPS0)
    check(solve(model, section("Region air", Diffusion=EPS0)), {"energy": work / 2}, known_to=1e-10)


# Air gaps

def machine(n_sectors, sign, inner, outer):
    """One sector, with a round wire in the rotor and one in the stator. All is air, and A = 0 at the radius 5.

    The exact values are those of line currents and their images in that circle.
    """
    model, span = Model(".fem", LengthUnits="centimeters", Depth=10), 360 / n_sectors
    air, gap = model.material("air"), model.boundary("gap", 6 if sign > 0 else 7, innerangle=inner, outerangle=outer)
    for radius, boundary in (2.5, gap), (3, gap), (5, model.fixed("rim")):
        for k in 0, 1:
            model.arc(radius * turn(k * span / 2), radius * turn((k + 1) * span / 2), span / 2, boundary)
    if n_sectors > 1:
        for low, high in (0, 2.5), (3, 5):
            pair = model.pair(f"side {low}", sign)
            model.segment(low, high, pair)
            model.segment(high * turn(span), low * turn(span), pair)
    else:
        model.hole(2.75)
    wires = [(1.7 * turn(0.4 * span), 100, inner), (4 * turn(0.7 * span), 200, outer)]
    for group, (place, current, _) in enumerate(wires, 1):
        model.circle(place, 0.3)
        model.label(place, air, group, model.circuit(f"wire{group}", current))
        model.label(place * (1 + 0.5 / abs(place)), air, group)

    sources = [(place * turn(angle + k * span), current * sign**k) for place, current, angle in wires
               for k in range(n_sectors)]
    scale, firsts = 0.1 * MU0 / (2 * pi), (sources[0], sources[n_sectors])
    linkages = [scale * sum(current * log(abs(25 - z * w.conjugate()) / (5 * (abs(z - w) or 0.3 * math.exp(-0.25))))
                            for w, current in sources) for z, _ in firsts]
    z = sources[0][0]
    torque = 100 * scale * sum(current * (-1j * z * (w.conjugate() / (25 - z * w.conjugate()) + 1 / (z - w))).real
                               for w, current in sources[n_sectors:])
    goals = (goal("torque", Quantity="torque", In='"group 1"') + goal("energy", Quantity="energy")
             + goal("rotor", Quantity="flux linkage", Coil="wire1"))
    return model, goals, {"torque": torque, "energy": 50 * linkages[0] + 100 * linkages[1], "rotor": linkages[0]}


@pytest.mark.parametrize("n_sectors, sign, inner, outer, options", [
    (1, 1, 50, -400, {}), (2, -1, 200, 0, {}), (3, 1, -460, 20, {"ranks": 3}), (4, -1, 0, 0, {}),
    (6, -1, 59.9999, 0, {})])
def test_an_air_gap_turns_its_two_sides(solve, n_sectors, sign, inner, outer, options):
    model, goals, exact = machine(n_sectors, sign, inner, outer)
    check(solve(model, goals, **options), exact)


def test_magnets_anisotropy_and_prescribed_values_turn_with_their_side(solve):
    """A round rotor in the field of the rim has a uniform field inside, and that of a dipole outside."""
    model = Model(".fem")
    gap = model.boundary("gap", 6, innerangle=75, outerangle=25)
    for radius, boundary in (1, 0), (1.5, gap), (2, gap), (3, model.boundary("rim", 0, A_2=0.5)):
        model.circle(0, radius, boundary)
    model.hole(1.75)
    model.label(0, model.material("magnet", Mu_x=4, Mu_y=2, H_c=0.1 / MU0), group=1, direction=20)
    model.label(1.75j, model.material("air"), default=True)

    def along_axis(applied, magnet, mu):
        inside = (applied + magnet * 4 / 9) / ((1 + 1 / mu) / 2 + (1 - 1 / mu) / 18)
        return (inside * (1 + 1 / mu) - magnet) / 2, (inside * (1 - 1 / mu) + magnet) / 2

    applied, magnet = 0.5 * turn(25 - 75), 0.1 * turn(20)
    field_x, dipole_x = along_axis(applied.real, magnet.real, 4)
    field_y, dipole_y = along_axis(applied.imag, magnet.imag, 2)
    run = solve(model, goal("torque", Quantity="torque", In='"group 1"'))
    check(run, {"torque": 2 * pi / MU0 * (dipole_x * field_y - dipole_y * field_x)})
