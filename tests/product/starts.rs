//! `"balance"` and `"steady"` starts against statics by hand.

use crate::common::*;
use crate::dynamics::{RAM, RAM_AREA, ram};
use std::f64::consts::FRAC_PI_4;

const G: f64 = 9.80665;
const BRIEFLY: &str = "[simulation]\nduration = '10 ms'";

fn first(results: &hydrolink::Results, channel: &str) -> f64 {
    results.channel(channel).unwrap()[0]
}

fn nodes(starts: &[(&str, &str)]) -> String {
    let node = |(name, start): &(&str, &str)| {
        format!("[node.{name}]\nvolume = '1 L'\npressure = '{start}'\n")
    };
    starts.iter().map(node).collect()
}

/// A second ram beside the first, of 400 kg.
fn two_rams(first: &str, second: &str, rest: &str) -> hydrolink::Scenario {
    let mut other = RAM.split_once("[body").unwrap().1.replace("1000", "400");
    for name in ["eye", "block", "slider.guide", "lift", "ram"] {
        other = other.replace(name, &format!("{name}2"));
    }
    ram(&format!("{first}\n[body{other}{second}\n{rest}{BRIEFLY}"))
}

#[test]
fn cylinders_in_series_are_balanced_together_in_either_order() {
    let slave = 400.0 * G / RAM_AREA;
    let master = (1000.0 * G + slave * (RAM_AREA - FRAC_PI_4 * 0.03 * 0.03)) / RAM_AREA;
    for order in [["A", "B"], ["B", "A"]] {
        let rest = nodes(&order.map(|name| (name, "balance")));
        let results = finish(&two_rams("rod = 0.03\ncap = 'A'\nannulus = 'B'", "cap = 'B'", &rest));
        assert_near(first(&results, "A.pressure"), master, 1e-10);
        assert_near(first(&results, "B.pressure"), slave, 1e-10);
    }
}

#[test]
fn a_regenerative_cylinder_holds_its_load_on_the_rod_area() {
    for (rod, [cap, annulus]) in [(0.014, ["balance", "steady"]), (0.03, ["steady", "balance"])] {
        let results = finish(&ram(&format!(
            "rod = {rod}\ncap = 'A'\nannulus = 'B'\n{}[orifice.o]\nfrom = 'A'\nto = 'B'\ndiameter = '1 mm'\n{BRIEFLY}",
            nodes(&[("A", cap), ("B", annulus)])
        )));
        for channel in ["A.pressure", "B.pressure"] {
            assert_near(first(&results, channel), 1000.0 * G / (FRAC_PI_4 * rod * rod), 1e-7);
        }
    }
}

#[test]
fn a_node_balances_through_a_rising_line() {
    let results = finish(&ram(&format!(
        "cap = 'A'\n{}[line.l]\nfrom = 'V'\nto = 'A'\nlength = 5\nrise = 2\ndiameter = 0.01\n{BRIEFLY}",
        nodes(&[("V", "balance"), ("A", "steady")])
    )));
    assert_near(first(&results, "V.pressure"), 1000.0 * G / RAM_AREA + 870.0 * G * 2.0, 1e-7);
}

#[test]
fn steady_nodes_behind_a_check_valve_start_where_it_closes() {
    let relief = "[relief.r]\nfrom = 'A'\nto = 'tank'\ncrack = 25e6\nfull = 26e6\nflow = 1e-3\n";
    for more in ["", relief] {
        let results = run(&format!(
            "source.S.pressure = 10e6\n{}[check.k]\nfrom = 'S'\nto = 'A'\ncrack = 1e5\nfull = 3e5\nflow = 1e-3\n[orifice.o]\nfrom = 'A'\nto = 'B'\ndiameter = '2 mm'\n{more}{BRIEFLY}",
            nodes(&[("A", "steady"), ("B", "steady")])
        ));
        assert_near(first(&results, "B.pressure"), 9.9e6, 1e-6);
    }
}

#[test]
fn a_balance_that_is_impossible_or_not_unique_is_refused() {
    let both = nodes(&[("A", "balance"), ("B", "balance")]);
    for (scenario, words) in [
        (two_rams("cap = 'A'", "cap = 'A'", &nodes(&[("A", "balance")])), "`lift2` needs"),
        (
            ram(&format!("rod = 0.03\ncap = 'A'\nannulus = 'B'\n{both}{BRIEFLY}")),
            "second \"balance\"",
        ),
        (
            ram(&format!("cap = 'A'\n{both}[pump.p]\nto = 'B'\nflow = 0\n{BRIEFLY}")),
            "`B` cannot balance anything",
        ),
    ] {
        let message = scenario.run().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_node_with_no_volume_that_cannot_keep_its_pressure_draws_a_warning() {
    let dead_end = |start: &str| {
        let text = format!(
            "source.S.pressure = 1e6\nnode.J = {{ volume = 0, pressure = {start} }}\nline.l = {{ from = 'S', to = 'J', length = 10, diameter = 0.01 }}\n{BRIEFLY}"
        );
        warns(&over("", &text).run().unwrap(), "jumps from its given")
    };
    assert!(dead_end("0") && !dead_end("1e6") && !dead_end("'steady'"));
}

/// A held load, and a hose from its cylinder to the node `V`, which has these keys.
fn hose_to(keys: &str, rest: &str) -> hydrolink::Results {
    let scenario = ram(&format!(
        "cap = 'A'\n{}[node.V]\n{keys}\n[line.hose]\nfrom = 'V'\nto = 'A'\nlength = 3\ndiameter = '12 mm'\n{rest}\n{BRIEFLY}",
        nodes(&[("A", "balance")])
    ));
    scenario.run().unwrap()
}

#[test]
fn a_hose_to_a_shut_valve_starts_still() {
    let shut = "[orifice.o]\nfrom = 'V'\nto = 'tank'\ndiameter = '2 mm'\nopening = 0";
    let onward = "[node.W]\nvolume = '0.1 L'\n[line.more]\nfrom = 'W'\nto = 'V'\nlength = 2\ndiameter = '8 mm'";
    for (keys, rest) in [("volume = '0.3 L'", ""), ("", shut), ("volume = '0.3 L'", onward)] {
        let results = hose_to(keys, rest);
        assert_eq!(results.warnings(), [""; 0]);
        for &pressure in results.channel("V.pressure").unwrap() {
            assert_near(pressure, 1000.0 * G / RAM_AREA, 1e-6);
        }
        assert!(largest(results.channel("hose.to.flow").unwrap()) < 1e-9);
    }
}

#[test]
fn a_hoses_far_end_balances_a_cylinder_whose_node_has_no_pressure() {
    let results = finish(&ram(&format!(
        "cap = 'A'\n[node.A]\nvolume = '1 L'\n{}[line.l]\nfrom = 'V'\nto = 'A'\nlength = 5\ndiameter = 0.01\n{BRIEFLY}",
        nodes(&[("V", "balance")])
    )));
    assert_near(last(&results, "A.pressure"), 1000.0 * G / RAM_AREA, 1e-6);
    assert_eq!(results.warnings(), [""; 0]);
}

#[test]
fn a_written_pressure_that_strands_a_lines_flow_is_kept_and_warned_of() {
    let results = hose_to("volume = '0.3 L'\npressure = 0", "");
    assert_eq!(first(&results, "V.pressure"), 0.0);
    assert!(warns(&results, "line `hose` starts with a flow of"), "{:?}", results.warnings());
    assert!(warns(&results, "no outlet at node `V`"));
}

#[test]
fn an_unwritten_end_stays_at_zero_where_its_line_is_still() {
    let results = run(&format!(
        "node.P.volume = '1 L'\npump.p = {{ to = 'P', flow = 1e-4 }}\nline.l = {{ from = 'P', to = 'tank', length = 10, diameter = 0.01 }}\n{BRIEFLY}"
    ));
    assert_eq!((first(&results, "P.pressure"), results.warnings().len()), (0.0, 0));
}

#[test]
fn an_unwritten_end_before_an_open_valve_starts_with_the_flow_that_both_pass() {
    let results = run(&format!(
        "source.S.pressure = 1e6\nnode.V.volume = '0.1 L'\nline.l = {{ from = 'S', to = 'V', length = 10, diameter = 0.01 }}\norifice.o = {{ from = 'V', to = 'tank', diameter = '2 mm' }}\n{BRIEFLY}"
    ));
    let resistance = 128.0 * 870.0 * 46e-6 * 10.0 / (4.0 * FRAC_PI_4 * 1e-8);
    assert_near(
        first(&results, "o.flow"),
        (1e6 - first(&results, "V.pressure")) / resistance,
        1e-6,
    );
    assert_eq!(results.warnings(), [""; 0]);
}

#[test]
fn a_steady_start_follows_tables_by_pressure() {
    let gain = |diameter: f64| 0.65 * FRAC_PI_4 * diameter * diameter * (2.0 / 1000.0f64).sqrt();
    let water = "fluid = { density = 1000, viscosity = 1e-7 }\nnode.P = { volume = '1 L', pressure = 'steady' }\norifice.v = { from = 'P', to = 'tank', diameter = 0.012 }";
    // Above 3 bar the curve is q = 8e-3 - 2e-8 p, which meets q = gain sqrt(p) in a quadratic.
    let pumped = run(&format!(
        "{water}\npump.p = {{ to = 'P', flow = {{ by = 'P.pressure', table = [[0, 4e-3], [3e5, 2e-3], [4e5, 0]] }} }}\n{BRIEFLY}"
    ));
    let root = ((gain(0.012).powi(2) + 4.0 * 2e-8 * 8e-3).sqrt() - gain(0.012)) / 4e-8;
    assert_near(first(&pumped, "P.pressure"), root * root, 1e-6);

    let reduced = run(&format!(
        "{water}\nsource.S.pressure = 1e7\norifice.r = {{ from = 'S', to = 'P', diameter = 0.02, opening = {{ by = 'P.pressure', table = [[2e6, 1], [2.2e6, 0]] }} }}\n{BRIEFLY}"
    ));
    let pressure = first(&reduced, "P.pressure");
    let fed = (2.2e6 - pressure) / 2e5 * gain(0.02) * (1e7 - pressure).sqrt();
    assert_near(fed, gain(0.012) * pressure.sqrt(), 1e-6);
    assert_near(last(&reduced, "P.pressure"), pressure, 1e-6);
}
