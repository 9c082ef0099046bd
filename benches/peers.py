"""Time Exudyn and MuJoCo on bench-valve, bench-bounce and bench-z-bar of scenarios/.

    pip install numpy exudyn mujoco && python benches/peers.py

Each peer runs its compiled solver with no Python in the loop, at the longest step that keeps the
RMS error within TOLERANCE of each channel's range. Only the solve is timed: the best of five.
The last line is JSON: {case: {peer: seconds}}.
"""

import cmath
import json
import math
import time
import tomllib
from collections.abc import Callable
from typing import Any

import exudyn as exu
import mujoco
import numpy as np
from exudyn import itemInterface as item
from method import PROJECT, TOLERANCE, Channels, rms_error
from numpy.typing import NDArray

Peer = Callable[[str, float, float, float], tuple[float, Channels]]
Timer = Callable[[], float]

G = 9.81
GROUND = {"P01": 0.415 + 0.563j, "P03": 0.25 + 1.112j, "P05": 0.135 + 0.48j, "P07": 0.415 + 0.895j}
BODIES: dict[str, tuple[tuple[str, ...], float, float]] = {  # points, mass, inertia; paired links are added up
    "rocker": (("P03", "P23", "P34"), 42, 0.55),
    "rod": (("P34", "P45"), 16, 0.6),
    "lower": (("P05", "P45", "P56"), 48, 4.4),
    "implement": (("P56", "P67"), 27500 / G, 1100),
    "top": (("P07", "P67"), 11, 0.55),
}


def dyad(a: complex, b: complex, from_a: float, from_b: float, side: int) -> complex:
    along = (from_a**2 - from_b**2 + abs(b - a) ** 2) / (2 * abs(b - a))
    return a + (b - a) / abs(b - a) * complex(along, side * math.sqrt(from_a**2 - along**2))


def pose(length: float) -> tuple[dict[str, complex], dict[str, complex]]:
    """The pins and the bodies' centres of mass at a cylinder length."""
    p = dict(GROUND)
    p["P23"] = dyad(p["P03"], p["P01"], 0.2, length, 1)
    p["P34"] = p["P03"] + (p["P23"] - p["P03"]) * cmath.rect(0.325 / 0.2, math.radians(22))
    p["P45"] = dyad(p["P05"], p["P34"], 0.48, 0.66128317, -1)
    p["P56"] = p["P05"] + (p["P45"] - p["P05"]) * 1.035 / 0.48
    p["P67"] = dyad(p["P56"], p["P07"], 0.595, 0.75852422, -1)
    centre = {name: sum(p[k] for k in pins) / len(pins) for name, (pins, _, _) in BODIES.items()}
    centre["implement"] = p["P56"] + (p["P67"] - p["P56"]) / 0.595 * (0.156 - 0.857j)
    return p, centre


def exudyn_case(case: str, duration: float, step: float, sample: float) -> tuple[float, Channels]:
    p, centre = pose(0.45 if case == "bench-valve" else 0.6)
    container = exu.SystemContainer()
    mbs = container.AddSystem()

    def marker(body: Any, at: complex) -> Any:
        return mbs.AddMarker(item.MarkerBodyPosition(bodyNumber=body, localPosition=[at.real, at.imag, 0]))

    ground = mbs.AddObject(item.ObjectGround())
    held = {name: [marker(ground, at)] for name, at in GROUND.items()}
    for name, (pins, mass, inertia) in BODIES.items():
        node = mbs.AddNode(item.NodeRigidBody2D(referenceCoordinates=[centre[name].real, centre[name].imag, 0]))
        body = mbs.AddObject(item.ObjectRigidBody2D(mass=mass, inertia=inertia, nodeNumber=node))
        mbs.AddLoad(item.LoadForceVector(markerNumber=marker(body, 0j), loadVector=[0, -mass * G, 0]))
        for pin in pins:
            held.setdefault(pin, []).append(marker(body, p[pin] - centre[name]))
    for pair in held.values():
        if len(pair) == 2:
            mbs.AddObject(item.ObjectJointRevolute2D(markerNumbers=pair))
    ends, logged = held["P01"] + held["P23"], {"storeInternal": True, "writeToFile": False}
    sensors = [
        mbs.AddSensor(
            item.SensorMarker(markerNumber=ends[1], outputVariableType=exu.OutputVariableType.Position, **logged)
        )
    ]
    if case == "bench-valve":
        oil = mbs.AddNode(
            item.NodeGenericODE1(
                referenceCoordinates=[0, 0], initialCoordinates=[15e6, 1.5e6], numberOfODE1Coordinates=2
            )
        )
        mbs.AddObject(
            item.ObjectConnectorHydraulicActuatorSimple(
                markerNumbers=ends,
                nodeNumbers=[oil],
                offsetLength=0.42,
                strokeLength=0.25,
                chamberCrossSection0=math.pi / 2 * 0.08**2,
                chamberCrossSection1=math.pi / 2 * (0.08**2 - 0.04**2),
                hoseVolume0=8e-4,
                hoseVolume1=8e-4,
                valveOpening0=1,
                valveOpening1=-1,
                actuatorDamping=4e4,
                oilBulkModulus=1e9,
                nominalFlow=5e-4 / math.sqrt(3.5e6),
                systemPressure=20e6,
                tankPressure=0,
                useChamberVolumeChange=True,
            )
        )
        sensors.append(
            mbs.AddSensor(
                item.SensorNode(nodeNumber=oil, outputVariableType=exu.OutputVariableType.Coordinates, **logged)
            )
        )
    else:
        mbs.AddObject(
            item.ObjectConnectorSpringDamper(markerNumbers=ends, referenceLength=0.61, stiffness=2e6, damping=1e4)
        )
    mbs.Assemble()
    settings = exu.SimulationSettings()
    settings.timeIntegration.endTime, settings.timeIntegration.numberOfSteps = duration, round(duration / step)
    settings.timeIntegration.newton.useModifiedNewton = True
    settings.timeIntegration.generalizedAlpha.spectralRadius = 0.9
    settings.timeIntegration.verboseMode = 0
    settings.solution.file.write = False
    settings.solution.sensors.writePeriod = sample
    began = time.perf_counter()
    mbs.SolveDynamic(settings)
    seconds = time.perf_counter() - began
    data = [np.asarray(mbs.GetSensorStoredData(s), dtype=float) for s in sensors]
    out = {"hitch.position": abs(data[0][:, 1] + 1j * data[0][:, 2] - GROUND["P01"])}
    if case == "bench-valve":
        out |= {"A.pressure": data[1][:, 1], "B.pressure": data[1][:, 2]}
    return seconds, out


def in_plane(z: complex) -> str:
    return f"{z.real} 0 {z.imag}"


def mujoco_body(name: str, pins: dict[str, complex], pin: str, masses: tuple[complex, float, float], inner: str) -> str:
    """A body hinged at one of its pins. `masses` holds its centre, its mass and its inertia."""
    centre, mass, inertia = masses
    sites = "".join(f'<site name="{name}_{k}" pos="{in_plane(z)}"/>' for k, z in pins.items())
    return (
        f'<body><joint axis="0 1 0" pos="{in_plane(pins[pin])}"/>{sites}'
        f'<inertial pos="{in_plane(centre)}" mass="{mass}" diaginertia="{inertia} {inertia} {inertia}"/>{inner}</body>'
    )


def mujoco_turns(
    world: str, loops: list[tuple[str, str]], tendons: str, duration: float, step: float, sample: float
) -> tuple[float, NDArray[np.complex128]]:
    """The seconds that it takes, and each hinge's turn at each sample."""
    stiff = f'solref="{2 * step} 1" solimp="0.9999 0.9999 0.001"'
    closures = "".join(f'<connect site1="{one}" site2="{other}" {stiff}/>' for one, other in loops)
    model = mujoco.MjModel.from_xml_string(f"""<mujoco>
      <option timestep="{step}" gravity="0 0 -{G}" integrator="RK4"><flag contact="disable"/></option>
      <worldbody>{world}</worldbody><equality>{closures}</equality><tendon>{tendons}</tendon>
    </mujoco>""")
    data = mujoco.MjData(model)
    angles = np.zeros((1 + round(duration / sample), model.nq))
    began = time.perf_counter()
    for row in angles[1:]:
        mujoco.mj_step(model, data, round(sample / step))
        row[:] = data.qpos
    return time.perf_counter() - began, np.exp(-1j * angles).T


def tendon(ends: tuple[str, str], stiffness: float, damping: float, length: float) -> str:
    sites = "".join(f'<site site="{end}"/>' for end in ends)
    return f'<spatial stiffness="{stiffness}" damping="{damping}" springlength="{length}">{sites}</spatial>'


def mujoco_case(case: str, duration: float, step: float, sample: float) -> tuple[float, Channels]:
    if case == "bench-z-bar":
        return mujoco_z_bar(duration, step, sample)
    p, centre = pose(0.6)

    def body(name: str, pin: str, inner: str = "") -> str:
        pins, mass, inertia = BODIES[name]
        return mujoco_body(name, {k: p[k] for k in pins}, pin, (centre[name], mass, inertia), inner)

    world = f'<site name="foot" pos="{in_plane(p["P01"])}"/>' + body("rocker", "P03", body("rod", "P34"))
    world += body("lower", "P05", body("implement", "P56")) + body("top", "P07")
    loops = [("rod_P45", "lower_P45"), ("top_P67", "implement_P67")]
    seconds, turns = mujoco_turns(world, loops, tendon(("foot", "rocker_P23"), 2e6, 1e4, 0.61), duration, step, sample)
    return seconds, {"hitch.position": abs(p["P03"] + (p["P23"] - p["P03"]) * turns[0] - p["P01"])}


def mujoco_z_bar(duration: float, step: float, sample: float) -> tuple[float, Channels]:
    drawing = tomllib.loads((PROJECT / "scenarios" / "z-bar.toml").read_text())
    tables = [drawing["ground"], *(own["points"] for own in drawing["body"].values())]
    p = {name: complex(*place) for table in tables for name, place in table.items()}

    def body(name: str, pin: str, inner: str = "") -> str:
        own = drawing["body"][name]
        pins = {k: p[k] for k in own["points"]}
        centre = complex(*own["centre"]) if "centre" in own else sum(pins.values()) / len(pins)
        mass, inertia = (float(own[key].split()[0]) for key in ("mass", "inertia"))
        return mujoco_body(name, pins, pin, (centre, mass, inertia), inner)

    world = "".join(f'<site name="{k}" pos="{in_plane(p[k])}"/>' for k in "FT")
    world += body("boom", "O", body("crank", "K", body("link", "L")) + body("bucket", "H"))
    springs = tendon(("F", "boom_E"), 8e6, 2e4, 1.33) + tendon(("T", "crank_U"), 4e6, 1e4, 1.44)
    seconds, (boom, crank, *_) = mujoco_turns(world, [("link_M", "bucket_M")], springs, duration, step, sample)
    lift_eye = p["O"] + (p["E"] - p["O"]) * boom
    tilt_eye = p["O"] + (p["K"] - p["O"] + (p["U"] - p["K"]) * crank) * boom
    return seconds, {"lift.length": abs(lift_eye - p["F"]), "tilt.length": abs(tilt_eye - p["T"])}


def reference(case: str) -> Channels:
    path = PROJECT / "tests" / "expected" / f"{case}.csv"
    names = path.read_text().partition("\n")[0].split(",")
    return dict(zip(names, np.loadtxt(path, delimiter=",", skiprows=1).T, strict=True))


def timer(peer: Peer, case: str) -> Timer | None:
    """Times the peer, as the best of five, at its longest step that meets the tolerance."""
    table, label = reference(case), f"{case} {peer.__name__.removesuffix('_case')}"
    duration, sample = table["time"][-1], table["time"][1]

    def seconds() -> float:
        return min(peer(case, duration, step, sample)[0] for _ in range(5))

    for steps in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128):
        step = sample / steps
        error = rms_error(peer(case, duration, step, sample)[1], table)
        if error <= TOLERANCE:
            print(f"{label}: step {step:.2g} s, error {error:.1e}, {seconds() * 1e3:.1f} ms")
            return seconds
    print(f"{label}: misses the tolerance, error {error:.1e}")
    return None


def fastest_timers() -> dict[str, Timer]:
    """For each case, that of its fastest peer."""
    fastest: dict[str, Timer] = {}
    for case, able in ABLE.items():
        timers = [found for peer in able if (found := timer(peer, case))]
        fastest[case] = min(timers, key=lambda seconds: seconds())
    return fastest


ABLE: dict[str, list[Peer]] = {
    "bench-valve": [exudyn_case],
    "bench-bounce": [exudyn_case, mujoco_case],
    "bench-z-bar": [mujoco_case],
}

if __name__ == "__main__":
    print(json.dumps({case: seconds() for case, seconds in fastest_timers().items()}))
