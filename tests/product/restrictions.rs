//! Restrictions and spools as their data sheets give them.

use crate::common::*;
use crate::components::between;
use crate::validity::{circuit, mended, warned_at};

/// Every edge has a drop of 1 MPa.
const SOURCES: [(&str, &str); 3] = [("P", "2e6"), ("A", "1e6"), ("B", "1e6")];
const SPOOL: &str = "[fluid]\nviscosity = 0\n[spool.v]\np = 'P'\nt = 'tank'\na = 'A'\nb = 'B'\nflow = 1e-3\ndrop = 1e6\n";

#[test]
fn any_restriction_passes_the_flow_of_its_curve() {
    for part in [
        "[orifice.v]\nfrom = 'P'\nto = 'tank'",
        "[relief.v]\nfrom = 'P'\nto = 'tank'",
        "[check.v]\nfrom = 'P'\nto = 'tank'\nlag = 1e-6",
        "[pilot_check.v]\nfrom = 'P'\nto = 'tank'\npilot = 'tank'\nratio = 3",
        "[counterbalance.v]\nfrom = 'P'\nto = 'tank'\npilot = 'tank'\nratio = 3",
        "[reducing.v]\nfrom = 'P'\nto = 'tank'\npressure = [1e6, 2e6]",
        "[hose_burst.v]\nfrom = 'P'\nto = 'tank'\ntrip = 0.01",
    ] {
        let first = if part.contains("ratio") || part.contains("check") || part.contains("relief") {
            "[2e5, 0], "
        } else {
            ""
        };
        let curve =
            format!("{part}\ncurve = [{first}['4 bar', '30 L/min'], ['10 bar', '60 L/min']]");
        let results = between(&[("P", "[[0, 0], [1, 4e6]]")], &curve);
        for (time, flow) in [(0.1, 5e-4), (0.175, 7.5e-4), (0.25, 1e-3), (1.0, 2e-3)] {
            assert_near(at(&results, "v.flow", time), flow, 1e-4);
        }
    }
}

#[test]
fn a_curve_is_mirrored_and_its_end_is_warned_of() {
    let filter = circuit(
        "source.P.pressure = [[0, 0], [1, 4e5]]\norifice.filter = { from = 'tank', to = 'P', curve = [[2e5, 1e-3]] }",
    );
    let results = finish(&filter);
    assert_near(at(&results, "filter.flow", 0.25), -5e-4, 1e-12);
    let time = warned_at(&results, &["orifice `filter`", "end of its `curve`", "add rows"]);
    assert_near(time, 0.5 * 1.05 * 1.05, 0.01);
    mended(filter, &[("orifice.filter.curve", "[[2e5, 1e-3], [5e5, 2e-3]]")]);
}

#[test]
fn each_edge_of_a_spool_meters_by_its_own_figures() {
    let edges = "command = [[0, -1], [1, 1]]\nmetering = [[0.2, 0], [0.6, 0.1], [1, 1]]
        at = { flow = 4e-4, overlap = -0.25 }\npb = { flow = 1e-3, drop = 4e6 }\nbt = { curve = [[2e6, 6e-4]], overlap = 0.5 }";
    let results = between(&SOURCES, &format!("{SPOOL}{edges}"));
    for (travel, wanted) in [
        (-0.8, [0.0, 4e-4 * 0.84, 5e-4 * 0.55, 0.0]),
        (0.0, [0.0, 4e-4 * 0.2, 0.0, 0.0]),
        (0.4, [5e-5, 0.0, 0.0, 0.0]),
        (0.8, [5.5e-4, 0.0, 0.0, 3e-4 * 0.6]),
    ] {
        for (edge, flow) in ["pa", "at", "pb", "bt"].into_iter().zip(wanted) {
            assert_near(at(&results, &format!("v.{edge}.flow"), 0.5 + 0.5 * travel), flow, 1e-9);
        }
    }
}

#[test]
fn a_blocked_port_of_a_leaking_spool_creeps_to_half_the_supply() {
    let results = run("source.P.pressure = 2e7\nnode.A.volume = '1.4 L'\nsimulation.duration = 1
        spool.v = { p = 'P', t = 'tank', a = 'A', flow = 1e-3, drop = 1e6, overlap = 0.1, leakage = 1e-12, command = 0 }");
    assert_near(last(&results, "A.pressure"), 1e7 * (1.0 - (-2f64).exp()), 1e-5);
}

#[test]
fn the_difference_of_its_pilots_moves_a_spool() {
    let sources = [&SOURCES[..], &[("X", "[[0, 0], [1, 6e6]]"), ("Y", "2e6")]].concat();
    let pilots = "pilot_a = 'X'\npilot_b = 'Y'\npilot_pressure = ['5 bar', '25 bar']";
    let results = between(&sources, &format!("{SPOOL}{pilots}"));
    for (time, travel) in [(0.0, -0.75), (0.3, 0.0), (0.5, 0.25), (1.0, 1.0)] {
        assert_near(at(&results, "v.travel", time), travel, 1e-9);
    }
    assert_near(at(&results, "v.pa.flow", 0.5), 2.5e-4, 1e-9);
}

#[test]
fn a_spool_senses_the_port_that_it_feeds_and_drains_in_neutral() {
    let keys = "sense = 'L'\noverlap = 0.2\ncommand = [[0.3, 0.5], [0.3, 0], [0.6, 0], [0.6, -0.5]]\n[node.L]\nvolume = '0.02 L'";
    let results = between(&[("P", "9e6"), ("A", "7e6"), ("B", "3e6")], &format!("{SPOOL}{keys}"));
    for (time, pressure) in [(0.25, 7e6), (0.55, 0.0), (1.0, 3e6)] {
        assert!((at(&results, "L.pressure", time) - pressure).abs() < 10.0);
    }
}
