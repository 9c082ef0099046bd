"""What a formula costs a run beside the table that it equals: `python benches/formulas.py [PROGRAM]`.

Each figure is the count of instructions that Valgrind's callgrind finds for one more case of a sweep, so that it
holds reading and solving, but no files. The machine is one ram on one pump, beside which a formula weighs most.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

MACHINE = """format = 1
gravity = 0
parameters.mass = "200 kg"
ground = { O = [0, 0], G = [0, 5] }
body.load = { points = { E = [0, 0] }, mass = "mass" }
slider.guide = { point = "E", guide = ["O", "G"], body = "load" }
mechanism.m = { coordinate = "ram", sketch_at = 1.1, sketch = { E = [0, 1.1] } }
node.A.volume = "1 L"
pump.p = { to = "A", flow = "15 L/min" }
orifice.leak = { from = "A", to = "tank", flow = "6 L/min", drop = "3 MPa" }
simulation.duration = "5 s"
metrics.end = "final(ram.length)"
force.f = { at = "E", y = LOAD }
[cylinder.ram]
from = "O"
to = "E"
length = [1, 2]
bore = "80 mm"
cap = "A"
friction.viscous = "2 kN*s/m"
"""

PAIRS = {
    "a ramp in time": ("[[1, 0], [2, -9000]]", "-9 kN * clamp(time / 1 s - 1, 0, 1)"),
    "a pulse in time": (
        "[[1, 0], [1, -9000], [2, -9000], [2, 0]]",
        "if(abs(time - 1.5 s) < 0.5 s, -9 kN, 0)",
    ),
    "a sine": (
        "{ mean = -5000, amplitude = 2000, frequency = 4 }",
        "-5 kN + 2 kN * sin(2 * pi * 4 Hz * time)",
    ),
    "a ramp by position": (
        '{ by = "ram.length", table = [[1.15, 0], [1.25, -9000]] }',
        "-9 kN * clamp((ram.length - 1.15 m) / 0.1 m, 0, 1)",
    ),
    "a spike by position": (
        '{ by = "ram.length", table = [[1.15, 0], [1.2, -9000], [1.25, 0]] }',
        "-9 kN * max(0, 1 - abs(ram.length - 1.2 m) / 50 mm)",
    ),
    "a ramp by pressure": (
        '{ by = "A.pressure", table = [[0, -5000], [2e6, -7000]] }',
        "-5 kN - 10 cm^2 * clamp(A.pressure, 0, 2 MPa)",
    ),
}


def instructions(program: Path, load: str, cases: int) -> int:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.toml").write_text(MACHINE.replace("LOAD", load))
        sweep = ["sweep", "a.toml", "--vary", f"mass=200 kg:201 kg:{cases}", "--threads", "1", "--no-report"]
        command = ["valgrind", "--tool=callgrind", "--callgrind-out-file=counts", str(program), *sweep]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        return int(re.findall(r"Collected : (\d+)", done.stderr)[0])


def main() -> None:
    program = Path(sys.argv[1] if sys.argv[1:] else "target/release/hydrolink").resolve()
    for name, (table, formula) in PAIRS.items():
        loads = (table, f'{{ formula = "{formula}" }}')
        old, new = ((instructions(program, load, 6) - instructions(program, load, 2)) / 4e6 for load in loads)
        print(f"{name}: table {old:.1f}, formula {new:.1f} million instructions, {new / old:.2f} times")


if __name__ == "__main__":
    main()
