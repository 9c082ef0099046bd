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
