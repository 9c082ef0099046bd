"""Measure sweeps and optimisation, beside Exudyn and MuJoCo in the same run.

    pip install numpy h5py exudyn mujoco
    cargo build --release && python benches/sweeps.py target/release/hydrolink

Times are of the whole process, with its HDF5 file and without the report. The last line is JSON.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import h5py
import peers
from method import PROJECT, TOLERANCE, Figures, launch, rms_error

# Each case's channels are those that the peers are judged on. Its metrics need the whole run.
CASES = {
    "bench-bounce": (["hitch.position"], ["end=final(hitch.position)", "top=max(hitch.position)"]),
    "bench-valve": (
        ["hitch.position", "A.pressure", "B.pressure"],
        ["end=final(hitch.position)", "peak=max(A.pressure)"],
    ),
    "bench-z-bar": (["lift.length", "tilt.length"], ["end=final(tilt.length)", "top=max(lift.length)"]),
}
TOLERANCES = [float(f"{digit}e-{power}") for power in range(2, 8) for digit in (10, 7, 5, 3, 2, 1.5)]
SWEEP_CASES = 2001
ROUNDS = 9


@dataclass
class Bench:
    binary: Path
    result: Path

    def command(self, command: str, case: str, *flags: str) -> list[str]:
        scenario = PROJECT / "scenarios" / f"{case}.toml"
        return [str(self.binary), command, str(scenario), "-o", str(self.result), "--no-report", *flags]

    def error(self, case: str, rtol: float) -> float:
        """By the peers' own measure; infinite if the run is refused or stops."""
        command = self.command("run", case, "--rtol", str(rtol))
        if subprocess.run(command, capture_output=True, check=False).returncode != 0:
            return math.inf
        with h5py.File(self.result) as file:
            found = {name: file[name.replace(".", "/")][:] for name in CASES[case][0]}
        return rms_error(found, peers.reference(case))

    def loosest_rtol(self, case: str) -> float:
        return next(rtol for rtol in TOLERANCES if self.error(case, rtol) <= TOLERANCE)

    def sweep_command(self, case: str, rtol: float, cases: int, threads: int) -> list[str]:
        varied = "case=0:1" if case == "bench-z-bar" else "load=20 kN:30 kN"
        flags = [f"--vary={varied}:{cases}", f"--rtol={rtol}", f"--threads={threads}", "--restart"]
        return self.command("sweep", case, *flags, *(f"--metric={text}" for text in CASES[case][1]))

    def sweep(self, case: str, rtol: float, cases: int, threads: int) -> float:
        """Seconds."""
        began = time.perf_counter()
        subprocess.run(self.sweep_command(case, rtol, cases, threads), capture_output=True, check=True)
        seconds = time.perf_counter() - began
        with h5py.File(self.result) as file:
            if file["status"][:].any():
                raise SystemExit(f"some cases of {case} failed")
        return seconds


def against_peers(bench: Bench) -> Figures:
    figures: Figures = {}
    for case, peer_seconds in peers.fastest_timers().items():
        rtol = bench.loosest_rtol(case)
        # In turns, so that a shared machine's changes of pace reach both alike.
        rounds = [(peer_seconds(), bench.sweep(case, rtol, SWEEP_CASES, 1) / SWEEP_CASES) for _ in range(ROUNDS)]
        fastest, each = (min(times) for times in zip(*rounds, strict=True))
        ratios = sorted(peer / own for peer, own in rounds)
        ratio = statistics.median(ratios)
        print(
            f"{case} hydrolink: rtol {rtol:g}, error {bench.error(case, rtol):.1e}, at best {each * 1e6:.0f} us a case "
            f"against {fastest * 1e3:.1f} ms; {ratio:.0f} times the fastest peer ({ratios[0]:.0f} to {ratios[-1]:.0f})"
        )
        figures |= {f"{case} rtol": rtol, f"{case} seconds": each, f"{case} ratio": ratio}
    return figures


def scaling(bench: Bench) -> Figures:
    case = "bench-valve"
    rtol = bench.loosest_rtol(case)
    rounds = [[bench.sweep(case, rtol, 10_000, threads) for threads in (1, 2)] for _ in range(11)]
    # Medians, since one lucky time on a shared machine would spoil a ratio of the best.
    one, two = (statistics.median(times) for times in zip(*rounds, strict=True))
    large = statistics.median(bench.sweep(case, rtol, 100_000, 2) for _ in range(3))
    memory = launch(bench.sweep_command(case, rtol, 100_000, 2)).megabytes
    print(f"10,000 cases: {one:.2f} s on one thread, {two:.2f} s on two, {one / two:.2f} times as fast")
    print(f"100,000 cases: {large:.2f} s on two, {large / two:.1f} times as long, {memory:.0f} MB")
    return {"two threads": one / two, "tenfold cases": large / two, "megabytes": memory}


def steering(bench: Bench) -> Figures:
    began = time.perf_counter()
    found = json.loads(subprocess.check_output(bench.command("optimize", "steering-optimize", "--json")))
    seconds = time.perf_counter() - began
    before, after = (math.degrees(design["metrics"]["ackermann"]) for design in (found["start"], found))
    print(f"steering: {before:.2f} to {after:.4f} deg, {found['evaluations']} designs in {seconds:.2f} s")
    return {"steering degrees": after, "steering seconds": seconds}


def main() -> None:
    parts = {"peers": against_peers, "scaling": scaling, "steering": steering}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("binary", type=Path, help="a release build of hydrolink")
    parser.add_argument("--only", choices=parts, action="append", help="measure this part alone")
    arguments = parser.parse_args()
    print(f"{os.cpu_count()} processors")
    figures: Figures = {}
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.binary.resolve(), Path(folder) / "result.h5")
        for name in arguments.only or parts:
            figures |= parts[name](bench)
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
