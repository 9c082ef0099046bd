"""The scenarios that circuits.py times. All their figures are assumed."""

import math
import random
import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from method import PROJECT

HITCH_FILES = ("hitch.toml", "hitch-drive.toml", "hitch-lift.toml", "hitch-lower.toml", "hitch-shock.toml")
HITCH_CHANNELS = ["A.pressure", "P.pressure", "hitch.position", "hitch.velocity"]
HITCH_PINS = {"P01": 35, "P23": 35, "P03": 70, "P34": 28, "P45": 28, "P05": 36, "P56": 36, "P07": 32, "P67": 32}  # mm
SERVO_NAME = re.compile(r"servo-([1-9]\d*)(-hoses(?:-(\d+(?:\.\d+)?)m)?)?")
REPEATER = "[parameters]\ncase = 0 # unused: lets a sweep repeat the run\n"


@dataclass
class Case:
    text: str
    channels: list[str]  # whose error is judged; the first is the pressure whose rms is the metric
    fine_reaches: dict[str, int] = field(default_factory=dict)  # of each line, in the reference run
    files: dict[str, str] = field(default_factory=dict)

    def write(self, path: Path) -> None:
        if "extends" in self.text:
            (path.parent / "base").mkdir(exist_ok=True)
            for name in HITCH_FILES:
                shutil.copy(PROJECT / "scenarios" / name, path.parent / "base")
        for name, text in {path.name: self.text, **self.files}.items():
            path.with_name(name).write_text(text)


def servo_supply(axes: int, hoses: bool) -> str:
    return f"""format = 1
title = "{axes} position servo{"s" if axes > 1 else ""} on one pump{", with hoses" if hoses else ""}"

{REPEATER}
[simulation]
duration = "{"0.5 s" if hoses else "10 s"}"
sample = "{"1 ms" if hoses else "0.01 s"}"

[fluid]
density = "890 kg/m^3"
bulk_modulus = "1 GPa"
viscosity = "{46 if hoses else 1} cSt"
vapour_pressure = "1325 Pa"

[node.P]
volume = {0.002 * axes:.12g}
pressure = 15900000

[pump.supply]
to = "P"
flow = {22e-3 / 60 * axes:.12g}
leakage = {1e-12 * axes:.12g}

[relief.limit]
from = "P"
to = "tank"
crack = 15900000
full = 16400000
flow = {0.00153063945554 * axes:.12g}
lag = 0.001
"""


def servo_axis(tag: str, y: int, mass: int, start: float, hose: float | None) -> str:
    """A valve, a ram and a mass, whose target steps out at `start` and then back and forth every 2 s."""
    target = [[0, 1.15]]
    for step in range(5):
        before, after = (1.35, 1.15) if step % 2 else (1.15, 1.35)
        time = round(start + 2 * step, 9)
        target += [[time, before], [time, after]]
    port = "V" if hose else ""
    text = f"""
[body.load{tag}]
points = {{ M{tag} = [0, 0] }}
mass = {mass}

[slider.guide{tag}]
point = "M{tag}"
guide = ["O{tag}", "R{tag}"]
body = "load{tag}"

[cylinder.ram{tag}]
from = "O{tag}"
to = "M{tag}"
bore = 0.05
rod = 0.028
length = [1, 1.5]
cap = "A{tag}"
annulus = "B{tag}"
friction = {{ viscous = 5000 }}
leakage = 1e-12

[mechanism.axis{tag}]
coordinate = "ram{tag}"
sketch_at = 1.15
sketch = {{ M{tag} = [1.15, {y}] }}

[force.push{tag}]
at = "M{tag}"
x = -2938.42478399

[spool.v{tag}]
p = "P"
t = "tank"
a = "{port}A{tag}"
b = "{port}B{tag}"
flow = 0.000148173699286
drop = "1 MPa"
overlap = 0.01
frequency = 31.8309886184
damping_ratio = 1

[controller.c{tag}]
valve = "v{tag}"
measure = "ram{tag}.length"
target = {target}
gain = 20
"""
    for node, pressure in ((f"A{tag}", 5546287.45368), (f"B{tag}", 5900000)):
        text += f"\n[node.{node}]\nvolume = 0.0003\npressure = {pressure}\n"
        if hose:
            text += f"\n[node.V{node}]\nvolume = 0\npressure = {pressure}\n"
            text += f'\n[line.h{node}]\nfrom = "V{node}"\nto = "{node}"\nlength = {hose:.12g}\ndiameter = 0.012\n'
    return text


def servos(axes: int, shortest_hose: float | None) -> Case:
    """No two axes step at one time, and the hoses run from the shortest to 2.5 times that."""
    tags = [str(index + 1) for index in range(axes)] if axes > 1 else [""]
    text = servo_supply(axes, shortest_hose is not None) + "\n[ground]\n"
    text += "".join(f"O{tag} = [0, {y}]\nR{tag} = [5, {y}]\n" for y, tag in enumerate(tags))
    reaches: dict[str, int] = {}
    for index, tag in enumerate(tags):
        start = 0.02 + 0.03 * (index % 10 + index // 10 / math.ceil(axes / 10))
        hose = shortest_hose and shortest_hose * (1 + 1.5 * (7 * index % axes) / axes)
        text += servo_axis(tag, index, 200 + 20 * (index % 10), start if hose or axes > 1 else 0.5, hose)
        if hose:
            reaches |= {f"h{side}{tag}": max(4, math.ceil(hose / 0.1)) for side in "AB"}
    judged = dict.fromkeys([tags[0], tags[max(axes // 2 - 1, 0)], tags[-1]])
    channels = ("ram{}.length", "ram{}.velocity", "A{}.pressure", "B{}.pressure")
    return Case(text, ["P.pressure", *(channel.format(tag) for tag in judged for channel in channels)], reaches)


def hitch(base: str, changes: str = "") -> str:
    return f'format = 1\nextends = "base/{base}.toml"\n\n{REPEATER}\n{changes}'


def logged_pump() -> Case:
    noise = random.Random(1)
    rows = "".join(f"{row / 1000},{noise.gauss(45, 0.9):.3f}\n" for row in range(3001))
    text = hitch("hitch-lower", '[pump.supply]\nflow = { file = "pump-log.csv" }\n')
    return Case(text, HITCH_CHANNELS, files={"pump-log.csv": "time [s],flow [L/min]\n" + rows})


def pin_friction() -> Case:
    pins = "".join(f'{pin} = {{ diameter = "{size} mm", friction = 0.12 }}\n' for pin, size in HITCH_PINS.items())
    return Case(hitch("hitch-lower", "[pin]\n" + pins), HITCH_CHANNELS)


SHORT_HOSE = """[line.feed]
from = "A"
to = "V"
length = "20 cm"
diameter = "12 mm"

[node.V]
volume = "0.01 L"
pressure = "steady"

[orifice.drain]
from = "V"
"""

LONG_MAIN = f"""format = 1
title = "A pump trip on a 5 km main"

{REPEATER}
[simulation]
duration = "120 s"

[fluid]
preset = "water"

[pump.p]
to = "P"
flow = [[1, "100 L/s"], [1.5, 0]]

[node.P]
pressure = "steady"

[source.R]
pressure = "12 bar"

[line.l]
from = "P"
to = "R"
length = 5000
diameter = 0.4
wave_speed = 1000
rise = 30
"""

FIXED = {
    "hitch-lift": Case(hitch("hitch-lift"), HITCH_CHANNELS),
    "hitch-lower": Case(hitch("hitch-lower"), HITCH_CHANNELS),
    "hitch-shock": Case(hitch("hitch-shock"), [*HITCH_CHANNELS, "V.pressure"], {"feed": 128}),
    "hitch-log": logged_pump(),
    "hitch-pins": pin_friction(),
    "hitch-hose": Case(hitch("hitch-lower", SHORT_HOSE), [*HITCH_CHANNELS, "V.pressure"], {"feed": 8}),
    "long-main": Case(LONG_MAIN, ["P.pressure"], {"l": 2000}),
}


def named(name: str) -> Case | None:
    if servo := SERVO_NAME.fullmatch(name):
        return servos(int(servo[1]), float(servo[3] or 2) if servo[2] else None)
    return FIXED.get(name)
