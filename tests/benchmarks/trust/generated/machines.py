"""Slotless motors, a coil that pulls a sphere, and a saturating core, in the units of `magnetic_model`."""
import cmath
import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from scipy import integrate, optimize

from .magnetic_model import MU0, OPEN, Block, Disc, Units, cross, direction, drawing, magnet
from .open_space import cut_to, outline
from .periodic import key_of
from .problem import Entries, Generated, Goal, log_uniform


@dataclass(frozen=True)
class Layer:
    """The sources are the amplitudes of a wave exp(i k s), where s is x, or the angle in a round motor."""
    name: str
    thickness: float
    permeability: float = 1
    current: complex = 0
    along: complex = 0   # the remanence along the layer
    across: complex = 0  # and upwards or outwards


def wave_above_magnets(layers: list[Layer], levels: list[float], k: float, is_round: bool,
                       tight: list[bool]) -> tuple[complex, complex]:
    """The amplitude of A and its derivative in t, which is y or ln r, at the foot of the third layer.

    In each layer it is a particular solution plus two exponentials. A and the tangential H are continuous. At either
    end A is 0 if that end is `tight`, and otherwise H is.
    """
    def state(n: int, t: float) -> np.ndarray:
        """A and the tangential H, as rows that multiply the unknown coefficients and a final 1."""
        layer, rows = layers[n], np.zeros((2, 2 * len(layers) + 1), complex)
        rising, falling = math.exp(k * (t - levels[n + 1])), math.exp(k * (levels[n] - t))
        rows[:, 2 * n:2 * n + 2] = [[rising, falling], [k * rising, -k * falling]]
        if is_round:
            r = math.exp(t)
            of_current = layer.permeability * layer.current * r * r / (k * k - 4)
            of_magnet = (layer.along - 1j * k * layer.across) * r / (k * k - 1)
            rows[:, -1] = of_current + of_magnet, 2 * of_current + of_magnet + layer.along * r
        else:
            rows[:, -1] = (layer.permeability * layer.current + 1j * k * layer.across) / k ** 2, -layer.along
        rows[1] /= layer.permeability
        return rows

    system = np.vstack([state(0, levels[0])[0 if tight[0] else 1],
                        state(len(layers) - 1, levels[-1])[0 if tight[1] else 1],
                        *(state(n - 1, levels[n]) - state(n, levels[n]) for n in range(1, len(layers)))])
    value, slope = state(2, levels[2]) @ np.append(np.linalg.solve(system[:, :-1], -system[:, -1]), 1)
    return complex(value), complex(slope)


def layered_script(names: list[str], sides: list[list[complex]], is_round: bool) -> str:
    """Layers between two sides, which are given by their points from the bottom up."""
    n = len(names)
    lines = ["Point(99) = {0, 0, 0};"] if is_round else []
    for k, (a, b) in enumerate(zip(*sides), 1):
        lines += [f"Point({k}) = {{{a.real}, {a.imag}, 0}}; Point({10 + k}) = {{{b.real}, {b.imag}, 0}};",
                  f"Circle({20 + k}) = {{{k}, 99, {10 + k}}};" if is_round else f"Line({20 + k}) = {{{k}, {10 + k}}};"]
    for k, name in enumerate(names, 1):
        lines += [f"Line({k}) = {{{k}, {k + 1}}}; Line({10 + k}) = {{{10 + k}, {11 + k}}};",
                  f"Curve Loop({k}) = {{{k}, {21 + k}, {-10 - k}, {-20 - k}}}; Plane Surface({k}) = {{{k}}};",
                  f'Physical Surface("{name}") = {{{k}}};']
    return "\n".join([*lines, f'Physical Curve("first") = {{1 : {n}}}; Physical Curve("last") = {{11 : {10 + n}}};',
                      f'Physical Curve("bottom") = {{21}}; Physical Curve("top") = {{{21 + n}}};', ""])


def motor(draw: random.Random, is_round: bool) -> Generated:
    """One or two poles of iron, magnets, a winding and iron again. The winding may touch the magnets."""
    units, is_anti, start = Units.drawn(draw), draw.random() < 0.5, draw.uniform(-3, 0)
    k = draw.randint(3, 8) if is_round else draw.uniform(2, 8)
    span = (1 if is_anti else 2) * math.pi / k
    across = draw.uniform(0.4, 1.3) * direction(draw)
    magnets = Layer("magnets", draw.uniform(0.05, 0.3), draw.choice([1, 1.05, 1.3]),
                    along=draw.choice([0, 1j, -1j]) * across, across=across)
    winding = Layer("winding", draw.uniform(0.05, 0.3), current=log_uniform(draw, 0.02, 2) * direction(draw))
    rotor, stator = (Layer(name, draw.uniform(0.1, 0.4), log_uniform(draw, 10, 1e4)) for name in ("rotor", "stator"))
    gap = [Layer("gap", log_uniform(draw, 0.005, 0.1))] if draw.random() < 0.7 else []
    layers, tight = [rotor, magnets, *gap, winding, stator], [draw.random() < 0.5, draw.random() < 0.8]
    heights = list(accumulate((layer.thickness for layer in layers), initial=0.6))
    value, slope = wave_above_magnets(layers, [math.log(r) for r in heights] if is_round else heights, k, is_round,
                                      tight)

    def wave(amplitude: complex) -> str:
        return f"{abs(amplitude)}*cos({k}*{'angle' if is_round else 'X'} + {cmath.phase(amplitude)})"

    along, up = wave(magnets.along), wave(magnets.across)
    sections = {**units.sections("angle = atan2(y, x)" if is_round else ""),
                **{f"Region {layer.name}": {"Relative permeability": repr(layer.permeability)} for layer in layers},
                **{f"Boundary {end}": {"Value": "0"} for end, is_tight in zip(("bottom", "top"), tight) if is_tight},
                "Boundary first": {key_of(is_anti): "last"}}
    sections["Region winding"]["Current density"] = wave(winding.current / (MU0 * units.scale))
    sections["Region magnets"]["Remanence"] = (
        f"{up}*cos(angle) - {along}*sin(angle); {up}*sin(angle) + {along}*cos(angle)" if is_round else f"{along}; {up}")

    thrust, lift = -span / 2 * k * cross(value, slope), span / 4 * (abs(k * value) ** 2 - abs(slope) ** 2)
    quantity, load, unit = (("torque", thrust, units.energy) if is_round else
                            draw.choice([("force x", thrust, units.force), ("force y", lift, units.force)]))
    bodies = [("rotor, magnets", 1), ("winding, stator", -1)]
    body, sign = draw.choice(bodies + ([] if quantity == "force y" else [("winding", -1)]))  # smooth iron has no thrust
    sides = [[cmath.rect(r, s) if is_round else complex(s, r) for r in heights] for s in (start, start + span)]
    return Generated(sections, Goal({"Quantity": quantity, "In": body}, sign * load * unit,
                                    1e-12 * span * (abs(k * value) ** 2 + abs(slope) ** 2) * unit),
                     script=layered_script([layer.name for layer in layers], sides, is_round))


def slotless_motor(draw: random.Random) -> Generated:
    return motor(draw, is_round=True)


def linear_motor(draw: random.Random) -> Generated:
    return motor(draw, is_round=False)


def pull_on_sphere(coil: Block, current: float, permeability: float, remanence: float, order: int) -> float:
    """On the unit sphere: each multipole in it is pulled by the next term of the coil's field along the axis."""
    places, weights = coil.filaments(order)
    distance, cosine = abs(places), places.imag / abs(places)
    before, slope = np.zeros_like(cosine), np.ones_like(cosine)  # derivatives of Legendre polynomials
    terms = []                                                   # of the power series of B on the axis
    for n in range(1, 600):
        terms.append(current / 2 * float(weights @ ((1 - cosine ** 2) * slope * distance ** -n)))
        before, slope = slope, ((2 * n + 1) * cosine * slope - (n + 1) * before) / n
    poles = [term * (permeability - 1) / (n * permeability + n + 1) for n, term in enumerate(terms, 1)]
    poles[0] += remanence / (permeability + 2)
    return 4 * math.pi * sum(pole * term for pole, term in zip(poles, terms[1:]))


def coil_and_sphere(draw: random.Random) -> Generated:
    """Around the axis, in free space. The sphere is soft iron or a magnet."""
    units, current = Units.drawn(draw), log_uniform(draw, 0.02, 2)
    permeability, remanence = draw.choice([(log_uniform(draw, 1.2, 1e4), 0),
                                           (draw.choice([1, 1.05, 3]), draw.uniform(-1.4, 1.4))])
    low = cmath.rect(1 + log_uniform(draw, 0.03, 1), draw.uniform(0, 1.4))
    coil = Block(low, low + complex(draw.uniform(0.1, 1), draw.uniform(0.1, 1)))
    rough, pull = (pull_on_sphere(coil, current, permeability, remanence, order) * units.scale ** 2 / MU0
                   for order in (40, 60))
    around = (outline(draw, abs(coil.high)) + cut_to((0, -100))
              + "Disk(2) = {0, 0, 0, 1}; Rectangle(3) = {0, -2, 0, 2, 4};\n"
              "BooleanIntersection(4) = { Surface{2}; Delete; }{ Surface{3}; Delete; };\n")
    body, sign = draw.choice([("sphere", 1), ("winding", -1)])
    return Generated({**units.sections(), "Mesh": {"Scale": repr(units.scale), "Coordinates": "axisymmetric"}, **OPEN,
                      "Region sphere": magnet(1j * remanence, permeability),
                      "Coil solenoid": {"Regions": "winding", **units.coil(draw, current)}},
                     Goal({"Quantity": "force y", "In": body}, sign * pull, abs(pull - rough) + 1e-12 * abs(pull)),
                     script=drawing(around, {"winding": coil}) + 'Physical Surface("sphere") = {4};\n')


def integral(function: Callable[[float], float], low: float, high: float) -> float:
    return float(integrate.quad(function, low, high, epsabs=0, epsrel=1e-12, limit=200)[0])


def saturating_ring(draw: random.Random) -> Generated:
    """A round bar through a ring, in which H = I / (2 pi r) whatever the material."""
    units, bar, outer = Units.drawn(draw), draw.uniform(0.2, 0.9), draw.uniform(1.2, 4)
    wall, initial, knee = outer * draw.uniform(1.1, 2), log_uniform(draw, 50, 1e4), draw.uniform(0.8, 1.6)
    power = draw.choice([2, 4, 8])
    current = 2 * math.pi * knee / initial * log_uniform(draw, 0.3, 100)

    def h_of(b: float) -> float:
        return float(b / (1 + initial / (1 + (b / knee) ** power)))

    def state(r: float) -> dict[str, float]:
        h = current / (2 * math.pi * r)
        b = optimize.brentq(lambda trial: h_of(trial) - h, h, (2 + initial) * h, xtol=1e-300, rtol=1e-15)
        energy = integral(h_of, 0, b)
        return {"B": b, "energy": energy, "coenergy": b * h - energy}

    coil, quantity = units.coil(draw, current), draw.choice(["energy", "coenergy", "flux linkage"])
    if quantity == "flux linkage":
        in_air = current / (2 * math.pi) * (0.25 + math.log(wall / (outer * bar)))
        entries: Entries = {"Coil": "primary"}
        value = (in_air + integral(lambda r: state(r)["B"], 1, outer)) * int(coil["Turns"]) * units.scale * units.depth
    else:
        entries = {"In": "ring"}
        value = integral(lambda r: 2 * math.pi * r * state(r)[quantity], 1, outer) * units.energy
    material = {"Relative permeability": f"1 + {initial}/(1 + (B/{knee})^{power})"}
    around = (Disc(0, wall).script(1) + Disc(0, outer).script(2) + Disc(0, 1).script(3)
              + "BooleanDifference(4) = { Surface{2}; Delete; }{ Surface{3}; Delete; };\n")
    return Generated({**units.sections(), "Region ring": material, "Coil primary": {"Regions": "bar", **coil},
                      "Boundary default": {"Value": "0"}},
                     Goal({"Quantity": quantity, **entries}, value, 1e-11 * value),
                     script=drawing(around, {"bar": Disc(0, bar)}) + 'Physical Surface("ring") = {4};\n')


FAMILIES = (slotless_motor, linear_motor, coil_and_sphere, saturating_ring)
