"""The reference HDF5 library reads what the pure-Rust crate wrote."""

import json

import h5py
import numpy as np
import pytest
from conftest import PROJECT, hydrolink


def channels(file):
    return {name: file[name.replace(".", "/")] for name in file.attrs["channels"].splitlines()}


@pytest.mark.parametrize("flags", [(), ("--no-report", "--set", "simulation.sample=0.2 ms")])
def test_every_channel_has_units_and_the_time_scale(result, flags):
    with h5py.File(result("run", "hitch-lift", *flags)) as file:
        root = {name: file.attrs[name] for name in ("format", "kind", "title", "status")}
        assert root == {"format": 1, "kind": "run", "title": "Hitch: lift", "status": "complete"}
        assert file.attrs["version"] == hydrolink("--version").split()[1]
        time = file["time"]
        assert time.is_scale and (time[0], time[-1]) == (0, 4)
        assert np.allclose(np.diff(time), 4 / (len(time) - 1))
        for name, dataset in channels(file).items():
            assert dataset.dtype == np.float64 and dataset.shape == time.shape, name
            assert isinstance(dataset.attrs["units"], str) and np.isfinite(dataset).all(), name
            assert name == "time" or dataset.dims[0][0] == time, name
        assert file["A/pressure"].attrs["units"] == "Pa"
        stop = file["events/time"][list(file["events/kind"].asstr()).index("stop")]
        assert np.interp(stop + 0.01, time, file["hitch/position"]) == pytest.approx(0.67)


@pytest.mark.parametrize(
    "job",
    [
        ("run", "bench-valve"),
        ("run", "oil-line"),
        ("analyze", "hitch-design"),
        ("sweep", "bench-bounce", "--vary", "load=20 kN,30 kN", "--channel", "hitch.position"),
        ("sweep", "hitch", "--vary", "load=20 kN,30 kN", "--shard", "3/3"),
        ("optimize", "hitch-optimize", "--evaluations", "300"),
    ],
    ids=" ".join,
)
def test_every_dataset_and_attribute_reads_even_if_empty(result, job):
    def read(name, item):
        dict(item.attrs)
        if isinstance(item, h5py.Dataset):
            sizes[name] = np.size(item[()])

    sizes = {}
    with h5py.File(result(*job)) as file:
        file.visititems(read)
    assert sizes["scenario"] == 1 and len(sizes) > 4


def test_the_stored_scenario_gives_the_same_run(result, tmp_path):
    with h5py.File(result("run", "hitch-lift")) as first:
        (tmp_path / "again.toml").write_text(first["scenario"].asstr()[()])
        hydrolink("run", tmp_path / "again.toml", "-o", tmp_path / "again.h5", "--no-report")
        with h5py.File(tmp_path / "again.h5") as second:
            assert np.array_equal(first["A/pressure"], second["A/pressure"])


def test_a_line_has_its_pressure_over_distance_and_time(result):
    with h5py.File(result("run", "hitch-shock")) as file:
        line = json.loads(file.attrs["summary"])["lines"][0]["line"]
        profile = file[line]["profile"]
        pressure = profile["pressure"][:]
        assert pressure.shape == (len(file["time"]), len(profile["distance"]))
        assert (pressure.max(axis=0) <= profile["max"][:] + 100).all()
        assert (pressure.min(axis=0) >= profile["min"][:] - 100).all()


def test_a_sweep_is_columns(result):
    flags = ("--vary", "load=20 kN:30 kN:11", "--metric", "held=max(hitch.holding_force)")
    with h5py.File(result("sweep", "hitch", *flags)) as file:
        load, held = file["parameters/load"], file["metrics/held"]
        assert np.allclose(load, np.linspace(20e3, 30e3, 11)) and not file["status"][:].any()
        assert held.attrs["units"] == "N" and np.allclose(held[:] / load[:], held[0] / load[0])


def test_the_stored_result_of_format_1_opens():
    with h5py.File(PROJECT / "tests/fixtures/format-1.h5") as file:
        assert file["A/pressure"].dims[0][0] == file["time"]
