"""Forces and torques between conductors, magnets and iron in the plane, in the units of `magnetic_model`.

No exact value uses the Maxwell stress: each is a force on currents or on a dipole, or the reaction to one.
"""
import cmath
import math
import random
from collections.abc import Callable

import numpy as np
from scipy import integrate

from .magnetic_model import MU0, OPEN, Block, Disc, Load, Numbers, Units, cross, direction, drawing, magnet
from .open_space import cut_to, outline, within
from .problem import Entries, Generated, Goal, log_uniform

Field = Callable[[complex], complex]


def conductor(draw: random.Random, start: float, size: float, turn: complex) -> Disc | Block:
    """It reaches from the distance `start` to `start + size` along the direction `turn`."""
    if draw.random() < 0.5:
        return Disc((start + size / 2) * turn, size / 2)
    return Block(complex(start, -size * draw.uniform(0.1, 0.5)),
                 complex(start + size, size * draw.uniform(0.1, 0.5)), turn)


def load_on_wires(wires: list[Disc | Block], current: float, permeability: float, remanence: complex,
                  with_return: bool) -> Load:
    """On the first of a go and a return wire, or on both, when the unit circle parts them from another material.

    That material acts through the image of each filament in the circle, and as a dipole if it is magnetized.
    """
    def load(order: int) -> Load:
        filaments = [(places, sign * current * weights) for sign, wire in zip((1, -1), wires)
                     for places, weights in [wire.filaments(order)]]
        images = [(1 / places.conj(), (permeability - 1) / (permeability + 1) * currents)
                  for places, currents in filaments]
        sources, targets = (images, filaments) if with_return else (images + filaments[1:], filaments[:1])
        force, torque = 0j, 0.
        for z, currents in targets:
            field: Numbers = (remanence / z ** 2).conj() / (permeability + 1)
            for places, strengths in sources:
                field += 1j / (2 * math.pi) * (1 / np.subtract.outer(z, places).conj()) @ strengths
            forces = 1j * currents * field
            force, torque = force + complex(forces.sum()), torque + float((z.conj() * forces).imag.sum())
        return Load(force, torque)

    rough, fine = load(32), load(40)
    return Load(fine.force, fine.torque, abs(fine.force - rough.force) + abs(fine.torque - rough.torque))


def wires_beside_cylinder(draw: random.Random, permeability: float, remanence: complex) -> Generated:
    units, turn, current = Units.drawn(draw), direction(draw), log_uniform(draw, 0.01, 1)
    wires = [conductor(draw, 1 + log_uniform(draw, 0.02, 1), draw.uniform(0.1, 0.7), turn * cmath.rect(1, angle))
             for angle in (0, draw.uniform(1.2, 5))]
    body = draw.choice(["cylinder", "cylinder", "go", "go, back"])
    load = load_on_wires(wires, current, permeability, remanence, with_return=body != "go")
    material = magnet(remanence, permeability) if remanence else {"Relative permeability": repr(permeability)}
    return Generated({**units.sections(), "Region cylinder": material, **OPEN,
                      "Coil line": {"Regions": "go", "Return regions": "back", **units.coil(draw, current)}},
                     units.goal(draw, body, -load if body == "cylinder" else load),
                     script=drawing(outline(draw, 2.8), {"cylinder": Disc(0, 1), "go": wires[0], "back": wires[1]}))


def wires_and_iron(draw: random.Random) -> Generated:
    """A go and a return wire beside a cylinder, whose permeability may also be close to that of air, or below it."""
    return wires_beside_cylinder(draw, draw.choice([log_uniform(draw, 2, 1e5), log_uniform(draw, 0.3, 3)]), 0)


def wires_and_magnet(draw: random.Random) -> Generated:
    return wires_beside_cylinder(draw, draw.choice([1, 1.05, draw.uniform(1, 5)]),
                                 draw.uniform(0.2, 1.4) * direction(draw))


def wires_in_bore(draw: random.Random) -> Generated:
    """The wall is iron that goes on to infinity, ideal iron, or a face that keeps the flux inside."""
    units, turn, current = Units.drawn(draw), direction(draw), log_uniform(draw, 0.01, 1)
    wires = [conductor(draw, 0.98 - size - log_uniform(draw, 0.01, 0.3), size, turn * cmath.rect(1, angle))
             for angle in (0, draw.uniform(1.8, 4.4)) for size in [draw.uniform(0.05, 0.3)]]
    sections = {**units.sections(),
                "Coil line": {"Regions": "go", "Return regions": "back", **units.coil(draw, current)}}
    wall, body = draw.choice(["iron", "iron", "ideal", "tight"]), draw.choice(["go", "go, back"])
    permeability = {"ideal": 1e30, "tight": 0}.get(wall, log_uniform(draw, 2, 1e4))
    script = drawing((outline(draw, 1.1) if wall == "iron" else "") + Disc(0, 1).script(2),
                     {"go": wires[0], "back": wires[1]})
    if wall == "iron":
        script += (f"iron() = Surface{{:}}; iron() -= {within('Surface', (-1.01, -1.01), (1.01, 1.01))};\n"
                   'Physical Surface("iron") = iron();\n')
        sections |= {"Region iron": {"Relative permeability": repr(permeability)}, **OPEN}
    elif wall == "tight":
        sections["Boundary default"] = {"Value": "0"}
    load = load_on_wires(wires, current, permeability, 0, with_return=body != "go")
    return Generated(sections, units.goal(draw, body, load), script=script)


def magnet_in_halbach_ring(draw: random.Random) -> Generated:
    """A round magnet off the centre of an ideal multipole, which has no field outside."""
    units, pairs, outer, phase = Units.drawn(draw), draw.randint(1, 4), draw.uniform(1.2, 2.5), draw.uniform(0, 6)
    radius, remanence = draw.uniform(0.1, 0.6), draw.uniform(0.2, 1.4) * direction(draw)
    centre = (1 - radius - log_uniform(draw, 0.01, 0.3)) * direction(draw)
    strength = math.log(outer) if pairs == 1 else pairs / (pairs - 1) * (1 - outer ** (1 - pairs))
    field = cmath.rect(1.3 * strength, -phase) * centre.conjugate() ** (pairs - 1)
    moment = math.pi * radius ** 2 * remanence
    force = (pairs - 1) * field * (moment / centre).conjugate()
    load, body = Load(force, cross(moment, field) + cross(centre, force)), draw.choice(["magnet", "ring"])
    goal = units.goal(draw, body, load if body == "magnet" else -load)
    while goal.value == 0:  # the field of a dipole ring is uniform, and only turns the magnet
        goal = units.goal(draw, body, load if body == "magnet" else -load)
    around = (outline(draw, 1.05 * outer) + Disc(0, outer).script(2) + Disc(0, 1).script(3)
              + "BooleanDifference(4) = { Surface{2}; Delete; }{ Surface{3}; Delete; };\n")
    return Generated({**units.sections(f"angle = {pairs + 1}*atan2(y, x) + {phase}"), **OPEN,
                      "Region ring": {"Remanence": "1.3*cos(angle); 1.3*sin(angle)"},
                      "Region magnet": magnet(remanence)}, goal,
                     script=drawing(around, {"magnet": Disc(centre, radius)}) + 'Physical Surface("ring") = {4};\n')


def anisotropic_magnet(draw: random.Random) -> Generated:
    """A round body in a uniform field. Inside, the field is uniform too, and outside a dipole's is added."""
    units, applied = Units.drawn(draw), log_uniform(draw, 0.02, 1) * direction(draw)
    along_x, along_y = log_uniform(draw, 1, 1000), log_uniform(draw, 1, 10)
    remanence = draw.choice([0, 1, 1]) * draw.uniform(0.2, 1.4) * direction(draw)
    h = complex((2 * applied - remanence).real / (along_x + 1), (2 * applied - remanence).imag / (along_y + 1))
    dipole = applied - h
    energy = math.pi * (along_x * h.real ** 2 + along_y * h.imag ** 2) / 2
    torque = {"Quantity": "torque", "In": "body", "About": units.place(direction(draw))}
    entries, value = draw.choice([
        *2 * [(torque, 2 * math.pi * cross(dipole, applied) * units.energy)],
        ({"Quantity": "energy", "In": "body"}, energy * units.energy),
        ({"Quantity": "coenergy", "In": "body"},
         (energy + math.pi * (remanence.conjugate() * h).real) * units.energy),
        ({"Expression": "Hx", "At": units.place(draw.uniform(0, 0.95) * direction(draw))}, h.real / MU0),
        ({"Expression": "H", "In": "body", "Take": "mean"}, abs(h) / MU0)])
    potential = f"({applied.real})*y - ({applied.imag})*x + (({dipole.real})*y - ({dipole.imag})*x)/(X^2 + Y^2)"
    return Generated({**units.sections(), "Boundary default": {"Value": potential},
                      "Region body": {**magnet(remanence), "Relative permeability": f"{along_x}; {along_y}"}},
                     Goal(entries, value, 1e-12 * abs(value)), script=drawing(outline(draw, 1), {"body": Disc(0, 1)}))


def sheet_current(remanence: complex, a: complex, b: complex) -> float:
    """The current per length that stands for a magnet on its edge from a to b, going round anticlockwise."""
    return -(remanence.conjugate() * (b - a)).real / abs(b - a)


def field_of_magnet(block: Block, remanence: complex) -> Field:
    return lambda z: 1j / (2 * math.pi) * sum(
        sheet_current(remanence, a, b) * abs(b - a) / (b - a) * cmath.log((z - a) / (z - b))
        for a, b in block.edges()).conjugate()


def field_of_current(block: Block, current: float) -> Field:
    return lambda z: 1j * current / (2 * math.pi * block.area) * sum(
        cross(z - a, b - a) / (a - b) * cmath.log((z - a) / (z - b)) for a, b in block.edges()).conjugate()


def load_on_magnet(block: Block, remanence: complex, field: Field) -> Load:
    def density(t: float) -> Numbers:
        forces = [(z, 1j * sheet_current(remanence, a, b) * abs(b - a) * field(z))
                  for a, b in block.edges() for z in [a + t * (b - a)]]
        return np.array([sum(force for _, force in forces), sum(cross(z, force) for z, force in forces)])

    (force, torque), error = integrate.quad_vec(density, 0, 1, epsabs=1e-15, epsrel=1e-12)
    return Load(complex(force), float(torque.real), float(error))


def block_magnets(draw: random.Random) -> Generated:
    """Two rectangular magnets that face each other across a gap, which may be narrow."""
    units, turn, gap = Units.drawn(draw), direction(draw), log_uniform(draw, 0.005, 1)
    a, b, c, d = (log_uniform(draw, 0.15, 1) for _ in range(4))
    shift = draw.uniform(-1, 1)
    lower = Block(complex(-a, -b), a, turn)
    upper = Block(complex(shift - c, gap), complex(shift + c, gap + d), turn)
    first, second = (draw.uniform(0.3, 1.4) * draw.choice([1j * turn, direction(draw)]) for _ in range(2))
    load, body = load_on_magnet(upper, second, field_of_magnet(lower, first)), draw.choice(["upper", "lower"])
    reach = max(abs(z) for z in lower.corners() + upper.corners())
    return Generated({**units.sections(), "Region lower": magnet(first), "Region upper": magnet(second), **OPEN},
                     units.goal(draw, body, load if body == "upper" else -load), tightest=1e-7,
                     script=drawing(outline(draw, reach), {"lower": lower, "upper": upper}))


def halved_magnets(draw: random.Random) -> Generated:
    """The half x > 0 of two magnets, one above the other. Their flux runs along the plane x = 0, or crosses it."""
    units, gap, along = Units.drawn(draw), log_uniform(draw, 0.01, 1), draw.random() < 0.5
    a, b, c, d = (log_uniform(draw, 0.15, 1) for _ in range(4))
    first, second = (draw.choice([-1, 1]) * draw.uniform(0.3, 1.4) * (1j if along else 1) for _ in range(2))
    load = load_on_magnet(Block(complex(-c, gap), complex(c, gap + d)), second,
                          field_of_magnet(Block(complex(-a, -b), a), first))
    script = drawing(outline(draw, math.hypot(max(a, c), max(b, gap + d))) + cut_to((0, -100)),
                     {"lower": Block(-1j * b, a), "upper": Block(1j * gap, complex(c, gap + d))})
    body, sign = draw.choice([("upper", 1), ("lower", -1)])
    return Generated({**units.sections(), "Region lower": magnet(first), "Region upper": magnet(second), **OPEN,
                      "Boundary plane": {"Value" if along else "Flux": "0"}},
                     Goal({"Quantity": "force y", "In": body}, sign * load.force.imag / 2 * units.force,
                          load.uncertainty * units.force), tightest=1e-7,
                     script=script + f'Physical Curve("plane") = {within("Curve", (0, -100), (0, 100))};\n')


def wound_magnet(draw: random.Random) -> Generated:
    """A rectangular magnet with the two sides of a coil right against it."""
    units, turn, current = Units.drawn(draw), direction(draw), log_uniform(draw, 0.01, 1)
    a, b, width, height = (draw.uniform(0.2, 1) for _ in range(4))
    low, other = (draw.uniform(-b - 0.8 * height, b - 0.2 * height) for _ in range(2))
    core = Block(complex(-a, -b), complex(a, b), turn)
    go = Block(complex(a, low), complex(a + width, low + height), turn)
    back = Block(complex(-a - width, other), complex(-a, other + height), turn)
    remanence = draw.uniform(0.3, 1.4) * direction(draw)
    fields = field_of_current(go, current), field_of_current(back, -current)
    load = load_on_magnet(core, remanence, lambda z: sum(field(z) for field in fields))
    body = draw.choice(["core", "go, back"])
    coil: Entries = {"Regions": "go", "Return regions": "back", **units.coil(draw, current)}
    reach = max(abs(z) for z in core.corners() + go.corners() + back.corners())
    return Generated({**units.sections(), "Region core": magnet(remanence), "Coil winding": coil, **OPEN},
                     units.goal(draw, body, load if body == "core" else -load), tightest=1e-7,
                     script=drawing(outline(draw, reach), {"core": core, "go": go, "back": back}))


FAMILIES = (wires_and_iron, wires_and_magnet, wires_in_bore, magnet_in_halbach_ring, anisotropic_magnet,
            block_magnets, halved_magnets, wound_magnet)
