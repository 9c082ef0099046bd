"""Measure hydraulic circuits: beside a peer, by size, against the plain hitch, and by method.

    pip install numpy h5py
    cargo build --release && python benches/circuits.py target/release/hydrolink

Name groups or cases to measure those alone.

    groups  peer, scaling, inputs, methods
    cases   servo-N, servo-N-hoses, servo-N-hoses-0.5m (the shortest hose; 2 m unless given),
            hitch-lift, hitch-lower, hitch-shock, hitch-log, hitch-pins, hitch-hose, long-main;
            any of them with a method, as hitch-lift:bdf

Times are CPU times of a one-thread sweep, divided by its cases. The last line is JSON.
"""

import argparse
import hashlib
import json
import math
import shlex
import subprocess
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

import circuit_cases
import h5py
import numpy as np
from circuit_cases import Case
from method import TOLERANCE, Channels, Figures, Process, launch, rms_error

LADDER = [1e-6, 3e-6, 1e-5, 3e-5, *(float(f"{digit}e-{power}") for power in (4, 3, 2) for digit in (1, 2, 3, 5, 7))]
REFERENCE_RTOL = 1e-8
SWEEP_SECONDS = 0.4
REPEATS = 3

METHOD_CASES = ["servo-1", "servo-30", "hitch-lift", "hitch-lower"]
# Each ratio is a case's cost over another's, and is given whenever both were measured.
RATIOS = {
    "scaling": [("servo-300", "servo-30"), ("servo-300-hoses", "servo-30-hoses")],
    "inputs": [(name, "hitch-lower") for name in ("hitch-log", "hitch-pins", "hitch-hose", "long-main")],
    "methods": [(name, f"{name}:{method}") for name in METHOD_CASES for method in ("bdf", "dopri5")],
}
GROUPS = {"peer": ["servo-1", "servo-30", "servo-10-hoses", "servo-30-hoses"]} | {
    group: [name for pair in pairs for name in pair] for group, pairs in RATIOS.items()
}


class Unmeasured(Exception):
    """The case was refused, stopped, missed the tolerance or used up its budget."""


@dataclass
class Cost:
    rtol: float
    error: float | None
    seconds: float
    megabytes: float
    run_megabytes: float
    steps: int
    evaluations: int

    def __str__(self) -> str:
        error = "" if self.error is None else f", error {self.error:.1e}"
        return (
            f"rtol {self.rtol:g}{error}, {self.seconds * 1e3:.2f} ms, {self.steps} steps, "
            f"{self.evaluations} evaluations, {self.megabytes:.0f} MB, {self.run_megabytes:.0f} MB in `run`"
        )


@dataclass
class Trial:
    """One case under one method, and the CPU time that it may still use."""

    binary: Path
    scenario: Path
    result: Path
    case: Case
    method: str
    budget: float

    def call(self, command: str, rtol: float, method: str, *flags: str) -> Process:
        pressure = self.case.channels[0]
        line = [str(self.binary), command, str(self.scenario), "-o", str(self.result), "--no-report", *flags]
        line += [f"--rtol={rtol}", f"--set=simulation.method={method}", f"--metric=level=rms({pressure})"]
        process = launch(line, max(self.budget, 1))
        self.budget -= process.cpu_seconds
        if process.status != 0 and self.budget < 0.1:
            raise Unmeasured(f"out of time, in a {command} at rtol {rtol:g}; raise --budget")
        if process.status != 0:
            raise Unmeasured(process.errors.strip().partition("\n")[0] or f"exit status {process.status}")
        return process

    def sweep(self, rtol: float, method: str, cases: int, *flags: str) -> Process:
        vary = f"--vary=case=0:1:{cases}" if cases > 1 else "--vary=case=0"
        return self.call("sweep", rtol, method, vary, "--threads=1", "--restart", *flags)

    def trace(self, rtol: float, method: str, *flags: str) -> Channels:
        self.sweep(rtol, method, 1, *flags, *(f"--channel={name}" for name in self.case.channels))
        with h5py.File(self.result) as file:
            return {name: file["channels/" + name.replace(".", "/")][0] for name in self.case.channels}

    def reference(self) -> Channels:
        """A far tighter run on a fine grid. It is kept beside the scenario, for any later binary."""
        key = hashlib.sha256(repr((self.case, REFERENCE_RTOL)).encode()).hexdigest()[:8]
        path = self.scenario.with_suffix(f".{key}.csv")
        if not path.exists():
            grid = (f"--set=line.{line}.reaches={count}" for line, count in self.case.fine_reaches.items())
            np.savetxt(path, np.column_stack(list(self.trace(REFERENCE_RTOL, "auto", *grid).values())), delimiter=",")
        return dict(zip(self.case.channels, np.loadtxt(path, delimiter=",", ndmin=2).T, strict=True))

    def loosest_rtol(self) -> tuple[float, float]:
        """The last rung, with its error, before the first that fails: so no lucky rung counts."""
        reference, passed = self.reference(), None
        for rtol in LADDER:
            try:
                error = rms_error(self.trace(rtol, self.method), reference)
            except Unmeasured:
                if passed is None or self.budget < 0.1:
                    raise
                error = math.inf
            if not error <= TOLERANCE:
                break
            passed = rtol, error
        if passed is None:
            raise Unmeasured(f"the error is {error:.1e} even at rtol {rtol:g}")
        return passed

    def measure(self, given_rtol: float | None) -> Cost:
        rtol, error = (given_rtol, None) if given_rtol else self.loosest_rtol()
        alone = self.sweep(rtol, self.method, 1)
        run = self.call("run", rtol, self.method, "--json")
        solver = json.loads(run.output)["solver"]
        seconds = alone.cpu_seconds
        for _ in range(REPEATS):
            cases = max(2, round(SWEEP_SECONDS / seconds))
            if 1.5 * cases * seconds < self.budget:
                seconds = min(seconds, self.sweep(rtol, self.method, cases).cpu_seconds / cases)
        return Cost(rtol, error, seconds, alone.megabytes, run.megabytes, solver["steps"], solver["evaluations"])


def beside_peer(peer: str, scenario: Path, cost: Cost) -> Figures:
    output = subprocess.check_output([*shlex.split(peer), str(scenario)], text=True)
    *remarks, last = output.strip().splitlines()
    seconds = float(last)
    print("; ".join([f"  {cost.seconds / seconds:.2f} times the peer's {seconds * 1e3:.2f} ms", *remarks]), flush=True)
    return {f"{scenario.stem} / peer": cost.seconds / seconds}


def ratios(costs: dict[str, Cost]) -> Figures:
    figures: Figures = {}
    for group, pairs in RATIOS.items():
        for name, base in pairs:
            if name not in costs or base not in costs:
                continue
            label, cost, other = f"{name} / {base}", costs[name], costs[base]
            figures[label] = cost.seconds / other.seconds
            line = f"{label}: {figures[label]:.2f} times the time"
            if group == "scaling":
                memory, in_run = cost.megabytes / other.megabytes, cost.run_megabytes / other.run_megabytes
                figures |= {f"{label} memory": memory, f"{label} memory in run": in_run}
                line += f", {memory:.1f} times the memory, {in_run:.1f} in `run`"
            print(line)
    return figures


def parse_arguments() -> tuple[argparse.Namespace, dict[str, Case]]:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("binary", type=Path, nargs="?", help="a release build of hydrolink")
    parser.add_argument("--only", nargs="+", action="extend", metavar="NAME", help="these groups or cases")
    parser.add_argument("--peer", help="a command that takes a servo scenario, and prints its own seconds last")
    parser.add_argument("--rtol", type=float, help="time at this tolerance, and leave the error unchecked")
    parser.add_argument("--budget", type=float, default=30, help="CPU seconds after which a case is given up (30)")
    parser.add_argument("--folder", type=Path, help="keep the scenarios and reference runs here, and reuse the latter")
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="write the scenarios there, and time nothing")
    arguments = parser.parse_args()
    if not arguments.write and not (arguments.binary and arguments.binary.is_file()):
        parser.error("give the path of a hydrolink binary, or --write")
    cases = {}
    for name in (name for asked in arguments.only or GROUPS for name in GROUPS.get(asked, [asked])):
        cases[name] = circuit_cases.named(name.partition(":")[0]) or parser.error(f"no group or case is called {name}")
    return arguments, cases


def main() -> None:
    arguments, cases = parse_arguments()
    costs: dict[str, Cost] = {}
    figures: Figures = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.write or arguments.folder or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name, case in cases.items():
            stem, _, method = name.partition(":")
            scenario, result = folder / f"{stem}.toml", Path(scratch) / "result.h5"
            case.write(scenario)
            if arguments.write:
                continue
            trial = Trial(arguments.binary.resolve(), scenario, result, case, method or "auto", arguments.budget)
            try:
                costs[name] = trial.measure(arguments.rtol)
            except Unmeasured as cause:
                print(f"{name}: not measured: {cause}", flush=True)
                continue
            print(f"{name}: {costs[name]}", flush=True)
            if arguments.peer and circuit_cases.SERVO_NAME.fullmatch(name):
                figures |= beside_peer(arguments.peer, scenario, costs[name])
    if not arguments.write:
        figures |= ratios(costs)
        print(json.dumps({"cases": {name: asdict(cost) for name, cost in costs.items()}, "ratios": figures}))


if __name__ == "__main__":
    main()
