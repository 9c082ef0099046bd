//! An analysis follows the wiring, and says where its laws do not hold. The truths are closed forms.

use crate::common::*;
use hydrolink::Results;
use std::f64::consts::{FRAC_PI_4, PI};

const WEIGHT: f64 = 1000.0 * 9.80665;
const CAP: f64 = FRAC_PI_4 * 0.08 * 0.08;
const ROD: f64 = FRAC_PI_4 * 0.05 * 0.05;
const ANNULUS: f64 = CAP - ROD;

/// A mass that cylinder `c<n>` carries from below (`side` 1) or from above (-1).
fn hoist(n: usize, side: f64, tonnes: f64, keys: &str) -> String {
    format!(
        "[ground.O{n}]\nr = {n}\nangle = 0\n[ground.G{n}]\nr = 'sqrt({n}^2 + 1)'\nangle = 'atan2(1, {n})'
[body.load{n}]\npoints = {{ E{n} = [{n}, {side}] }}\nmass = '{tonnes} t'
[slider.s{n}]\npoint = 'E{n}'\nguide = ['O{n}', 'G{n}']\nbody = 'load{n}'
[mechanism.m{n}]\ncoordinate = 'c{n}'
[cylinder.c{n}]\nfrom = 'O{n}'\nto = 'E{n}'\nlength = [0.8, 1.2]\nbore = 0.08\nrod = 0.05\n{keys}\n"
    )
}

/// Declares each of the nodes A, B, J and K that the text names.
fn analyze(text: &str) -> Results {
    let named = ["A", "B", "J", "K"].into_iter().filter(|node| text.contains(&format!("'{node}'")));
    let nodes: String = named.map(|node| format!("[node.{node}]\nvolume = '1 L'\n")).collect();
    let results = over("", &format!("{text}\n{nodes}")).analyze().unwrap();
    assert!(results.is_complete(), "{}", results.status());
    results
}

fn healthy(text: &str) -> Results {
    let results = analyze(text);
    assert!(results.warnings().is_empty(), "{:?}", results.warnings());
    results
}

const CAPACITY: &str = "[capacity]\npressure = '10 MPa'\npayload = 'load1'\nat = ['E1']\n";

#[test]
fn a_regenerative_cylinder_lifts_with_its_rod_alone() {
    let results =
        healthy(&(hoist(1, 1.0, 1.0, "cap = 'A'\nannulus = 'A'\nefficiency = 0.9") + CAPACITY));
    assert_near(last(&results, "c1.lift_pressure"), WEIGHT / ROD / 0.9, 1e-12);
    assert_near(last(&results, "c1.lower_pressure"), WEIGHT / ROD / 1.1, 1e-12);
    assert_near(last(&results, "E1.capacity"), 0.9 * 1e7 * ROD, 1e-12);
    let rodless = hoist(1, 1.0, 1.0, "cap = 'A'\nannulus = 'A'").replace("rod = 0.05", "");
    assert!(warns(&analyze(&rodless), "no net area"));
}

#[test]
fn a_pulling_cylinder_is_driven_at_its_annulus() {
    let results = healthy(&(hoist(1, -1.0, 1.0, "annulus = 'B'\nefficiency = 0.9") + CAPACITY));
    assert_near(last(&results, "c1.lift_pressure"), WEIGHT / ANNULUS / 0.9, 1e-12);
    assert_near(last(&results, "c1.lower_pressure"), WEIGHT / ANNULUS / 1.1, 1e-12);
    assert_near(last(&results, "E1.capacity"), 0.9 * 1e7 * ANNULUS, 1e-12);

    let unpiped = healthy(&(hoist(1, -1.0, 1.0, "") + CAPACITY));
    assert_near(last(&unpiped, "c1.lift_pressure"), -WEIGHT / CAP, 1e-12);
    assert_near(last(&unpiped, "E1.capacity"), 1e7 * ANNULUS, 1e-12);
}

#[test]
fn a_driving_node_on_the_wrong_side_is_warned_of_with_its_mend() {
    let both = hoist(1, -1.0, 1.0, "cap = 'A'\nannulus = 'B'") + CAPACITY;
    let results = analyze(&both);
    assert_near(last(&results, "E1.capacity"), -1e7 * CAP, 1e-12);
    assert_near(last(&results, "c1.pull_pressure"), WEIGHT / ANNULUS, 1e-12);
    assert!(warns(&results, "`chamber`") && warns(&results, "c1.pull_pressure"));
    let mended = analyze(&(both + "chamber = 'annulus'"));
    assert_near(last(&mended, "E1.capacity"), 1e7 * ANNULUS, 1e-12);
    assert!(!warns(&mended, "`chamber`"));
    assert!(warns(&analyze(&hoist(1, -1.0, 1.0, "cap = 'A'")), "outruns cylinder `c1` at 800 mm"));
}

/// A second cylinder that hangs the first hoist's mass from above.
fn from_above(keys: &str) -> String {
    format!(
        "[ground.T]\nr = 'sqrt(5)'\nangle = 'atan(2)'\n[cylinder.top]\nfrom = 'T'\nto = 'E1'\nlength = [0.7, 1.3]\nbore = 0.08\nrod = 0.05\n{keys}\n"
    )
}

#[test]
fn cross_connected_cylinders_push_and_pull_together() {
    let crossed = from_above("cap = 'B'\nannulus = 'A'");
    let results = analyze(&(hoist(1, 1.0, 1.0, "cap = 'A'\nannulus = 'B'") + &crossed + CAPACITY));
    let pressure = WEIGHT / (CAP + ANNULUS);
    assert_near(last(&results, "c1.lift_pressure"), pressure, 1e-12);
    assert_near(last(&results, "top.lift_pressure"), -pressure, 1e-12);
    assert_near(last(&results, "E1.capacity"), 1e7 * (CAP + ANNULUS), 1e-12);
    assert_near(last(&results, "ground.O1.force"), pressure * CAP, 1e-12);
    assert_near(last(&results, "ground.T.force"), pressure * ANNULUS, 1e-12);
}

#[test]
fn cylinders_on_their_own_nodes_are_each_alone_and_labelled_so() {
    let text = hoist(1, 1.0, 1.0, "cap = 'A'") + &from_above("annulus = 'B'");
    let results = healthy(&text);
    assert_near(last(&results, "c1.lift_pressure"), WEIGHT / CAP, 1e-12);
    assert_near(last(&results, "top.lift_pressure"), WEIGHT / ANNULUS, 1e-12);
    let workshop = Workshop::new();
    workshop.write("two.toml", text_over("", &(text + "[node]\nA.volume = 1e-3\nB.volume = 1e-3")));
    let printed = workshop.hydrolink(&["analyze", "two.toml", "--no-report"]).stdout;
    assert!(printed.contains("in `A`, by `c1` alone, with `B` at 0"), "{printed}");
    assert!(printed.contains("in `B`, by `top` alone, with `A` at 0"), "{printed}");
}

#[test]
fn cylinders_in_series_add_their_loads() {
    let text = hoist(1, 1.0, 1.0, "cap = 'A'\nannulus = 'J'\nefficiency = 0.9")
        + &hoist(2, 1.0, 2.0, "cap = 'J'\nannulus = 'K'")
        + &hoist(3, 1.0, 0.5, "cap = 'K'\nefficiency = 0.8")
        + CAPACITY;
    let results = healthy(&text);
    for (channel, shares) in [("lift_pressure", [0.9, 0.8]), ("lower_pressure", [1.1, 1.2])] {
        let third = 0.5 * WEIGHT / CAP / shares[1];
        let second = (2.0 * WEIGHT + third * ANNULUS) / CAP;
        let first = (WEIGHT / shares[0] + second * ANNULUS) / CAP;
        for (n, pressure) in [first, second, third].into_iter().enumerate() {
            assert_near(last(&results, &format!("c{}.{channel}", n + 1)), pressure, 1e-10);
        }
    }
    let between = last(&results, "c2.lift_pressure");
    assert_near(last(&results, "E1.capacity"), 0.9 * (1e7 * CAP - between * ANNULUS), 1e-10);
    for (foot, tonnes) in [("O1", 1.0), ("O2", 2.0), ("O3", 0.5)] {
        assert_near(last(&results, &format!("ground.{foot}.force")), tonnes * WEIGHT, 1e-10);
    }
}

#[test]
fn only_a_node_that_just_joins_chambers_passes_its_pressure_on() {
    let master = hoist(1, 1.0, 1.0, "cap = 'A'\nannulus = 'J'");
    let slave = |n: usize, tonnes: f64| hoist(n, 1.0, tonnes, "cap = 'J'");
    let lift = |results: &Results| last(results, "c1.lift_pressure") * CAP / WEIGHT;
    let vented = "[orifice.vent]\nfrom = 'J'\nto = 'tank'\ndiameter = '1 mm'";
    assert_near(lift(&healthy(&(master.clone() + &slave(2, 1.0) + vented))), 1.0, 1e-12);

    let alike = healthy(&(master.clone() + &slave(2, 1.0) + &slave(3, 1.0)));
    assert_near(lift(&alike), 1.0 + ANNULUS / CAP, 1e-10);
    let unlike = analyze(&(master.clone() + &slave(2, 1.0) + &slave(3, 2.0)));
    assert_near(lift(&unlike), 1.0 + 2.0 * ANNULUS / CAP, 1e-10);
    assert!(warns(&unlike, "node `J` need unlike pressures"));

    let hanging = analyze(&(master + &hoist(2, -1.0, 1.0, "cap = 'J'")));
    assert!(warns(&hanging, "node `J` would be below a vacuum"));
}

#[test]
fn a_pressure_that_no_balance_fixes_is_zero_with_a_warning() {
    let ports = "cap = 'A'\nannulus = 'B'";
    let parallel = analyze(&(hoist(1, 1.0, 1.0, ports) + &hoist(2, 1.0, 2.0, ports)));
    assert_near(last(&parallel, "c2.lift_pressure"), 2.0 * WEIGHT / CAP, 1e-12);
    assert!(warns(&parallel, "node `B` joins cylinders"));

    let closed = "cap = 'J'\nannulus = 'K'";
    let text = hoist(1, 1.0, 1.0, "cap = 'A'") + &from_above(closed) + &hoist(2, 1.0, 1.0, closed);
    let looped = analyze(&text);
    assert_near(last(&looped, "c1.lift_pressure"), WEIGHT / CAP, 1e-12);
    assert!(warns(&looped, "node `J` joins cylinders"));
}

#[test]
fn a_rod_past_its_buckling_load_is_warned_of() {
    // Johnson's parabola, at a slenderness of 96.
    let tonnes = (355e6 - (355e6 * 96.0 / (2.0 * PI)).powi(2) / 210e9) * ROD / WEIGHT;
    healthy(&hoist(1, 1.0, 0.99 * tonnes, "cap = 'A'"));
    healthy(&hoist(1, -1.0, 2.0 * tonnes, "annulus = 'A'"));
    let overloaded = analyze(&hoist(1, 1.0, 1.01 * tonnes, "cap = 'A'"));
    assert!(warns(&overloaded, "`c1` may buckle at 1192 mm"));
}

/// An arm whose cylinder is in line with it at 0 degrees.
fn arm(range: &str, points: usize) -> String {
    format!(
        "[ground]\nO = [0, 0]\nF = [-0.8, 0]
[body.arm]\npoints = {{ O = [0, 0], C = [0.25, 0], T = [1, 0] }}\nmass = 20\ncentre = 'T'
[cylinder.ram]\nfrom = 'F'\nto = 'C'\nbore = 0.05\nlength = [0.5, 1.1]
[mechanism.m]\ncoordinate = 'arm'\nrange = {range}\n[analysis]\npoints = {points}\n"
    )
}

#[test]
fn a_cylinder_that_passes_over_centre_is_named_wherever_the_rows_fall() {
    let words = "cylinder `ram` cannot move its load at 0 deg: it passes over centre";
    for range in ["['-33 deg', '47 deg']", "['-30 deg', '30 deg']", "[0, '50 deg']"] {
        for points in [2, 51] {
            let results = analyze(&arm(range, points));
            assert!(warns(&results, words), "{:?}", results.warnings());
            assert_eq!(results.warnings().len(), 1);
        }
    }
    healthy(&arm("['5 deg', '50 deg']", 51));

    let workshop = Workshop::new();
    let study = "[parameters]\nlow = '5 deg'\n[metrics]\np = 'min(ram.lift_pressure)'";
    workshop.write("arm.toml", text_over("", &(arm("['low', '47 deg']", 3) + study)));
    let check = workshop.hydrolink(&["check", "arm.toml", "--json", "--set", "low=-33 deg"]);
    assert!(check.stdout.contains(words));
    assert_eq!(check.json()["mechanisms"][0]["reach"], "`ram` passes over centre at 0 deg");
    let vary = "low=-33 deg:5 deg:2";
    let sweep = workshop.hydrolink(&["sweep", "arm.toml", "--no-report", "--vary", vary]);
    assert!((sweep.stdout + &sweep.stderr).contains("over centre"));
}

#[test]
fn extremes_and_crossings_do_not_depend_on_the_rows() {
    // The load is 0.1 mm wide, and the roof is grazed for less than half a degree.
    let loads = "[force.tooth]\nat = 'T'
y = { by = 'T.y', table = [[0.5, 0], [0.50005, -3000], [0.5001, 0]] }
[contact.roof]\nat = 'T'\nthrough = [0, 0.999995]\nnormal = '-90 deg'\nstiffness = 1e8
[metrics]\nheld = 'max(m.holding_force)'\nroof = 'max(roof.force)'\ntop = 'max(T.y)'
first = 'when(T.y > 0.99999)'\nlever = 'min(ram.ratio)'";
    let workshop = Workshop::new();
    let summaries = [2, 7, 200].map(|points| {
        workshop.write("arm.toml", text_over("", &(arm("['13 deg', '140 deg']", points) + loads)));
        workshop.hydrolink(&["analyze", "arm.toml", "--no-report", "--json"]).json()
    });
    let metric = |name: &str| summaries[0]["metrics"][name].as_f64().unwrap();
    assert_near(metric("held"), (3000.0 + 20.0 * 9.80665) * 0.50005f64.asin().cos(), 1e-7);
    assert_near(metric("roof"), 500.0, 1e-4);
    assert_near(metric("top"), 1.0, 1e-9);
    assert_near(metric("first"), 0.99999f64.asin(), 1e-9);
    assert_near(metric("lever"), -0.25, 1e-9);
    let figures = |summary: &serde_json::Value| {
        let mut findings = summary["findings"].as_array().unwrap().clone();
        findings.retain(|figure| figure["name"] != "self-check");
        (findings, ["metrics", "pins", "warnings"].map(|field| summary[field].clone()))
    };
    assert!(summaries.iter().all(|summary| figures(summary) == figures(&summaries[0])));
    assert_near(summaries[0]["findings"][0]["value"].as_f64().unwrap(), metric("held"), 1e-12);
}

#[test]
fn laws_used_outside_their_validity_are_warned_of() {
    let by_pressure =
        "[force.f]\nat = 'E1'\ny = { by = 'A.pressure', table = [[0, 0], [1e7, -1e4]] }";
    let results = analyze(&(hoist(1, 1.0, 1.0, "cap = 'A'") + by_pressure));
    assert!(warns(&results, "`f.fy` follows the pressure at `A`"));

    let spring = "[ground.P]\nr = 1\nangle = '31 deg'\n[spring.s]\nfrom = 'P'\nto = 'T'\nstiffness = 1\nlength = 1";
    assert!(warns(&analyze(&(arm("['5 deg', '50 deg']", 3) + spring)), "spring `s` meet at 31"));

    let warned = |base: &str, text: &str, words: &str| {
        assert!(!warns(&shipped(base).analyze().unwrap(), words));
        assert!(warns(&over(base, text).analyze().unwrap(), words), "{words}");
    };
    warned("steering-criteria", "gravity = 9.81\nbody.lever.mass = 5", "write gravity = 0");
    warned("hitch-design", "vehicle.min_front_share = 0.99", "even with no payload");
    // The tie rod crosses the axle, so the knuckles turn against each other.
    let crossed = "gravity = 0\n[ground]\nL = [0, 0]\nR = [1.5, 0]
[body]\nleft.points = { L = [0, 0], P = [0, 0.2] }\nright.points = { R = [1.5, 0], Q = [1.5, -0.2] }
tie.points = { P = [0, 0.2], Q = [1.5, -0.2] }
[mechanism.m]\ncoordinate = 'left'\nrange = ['-10 deg', '10 deg']
[steering]\nleft = 'left'\nright = 'right'\nstraight = 0\nwheelbase = 3";
    assert!(warns(&analyze(crossed), "turn opposite ways at -10 deg"));
}

#[test]
fn check_lists_each_assembly_once_and_names_a_sliders_missing_body() {
    let workshop = Workshop::new();
    let scissor = project("scenarios/scissor-lift.toml");
    let check = workshop.hydrolink(&["check", scissor.to_str().unwrap(), "--json"]).json();
    let others = check["mechanisms"][0]["other_assemblies"].as_array().unwrap();
    let distinct: std::collections::HashSet<_> = others.iter().map(|text| text.as_str()).collect();
    assert!(!others.is_empty() && distinct.len() == others.len() && !distinct.contains(&Some("")));

    let loose = hoist(1, 1.0, 1.0, "").replace("body = 'load1'", "");
    let error = over("", &loose).analyze().unwrap_err().to_string();
    assert!(error.contains("write body = \"load1\" in [slider.s1]"), "{error}");
}
