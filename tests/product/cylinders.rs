//! Double rods, seals that grip with pressure, and buckling, against closed forms.

use crate::common::*;
use crate::telescopes::hoist;
use hydrolink::{Results, Scenario};
use std::f64::consts::{FRAC_PI_4, PI};

const WEIGHT: f64 = 8000.0 * 9.80665;
const BORE: f64 = FRAC_PI_4 * 0.01;
const ANNULUS: f64 = BORE - FRAC_PI_4 * 0.0036;
const COORDINATES: [&str; 3] = ["'ram'", "['ram', 'bob']", "['E.y', 'bob']"];

fn ram(coordinate: &str, rest: &str) -> Scenario {
    let keys = format!("length = [1, 2]\nbore = 0.1\nrod = 0.06\n{rest}");
    over("", &hoist(coordinate, "1.2", &keys))
}

fn analyze(coordinate: &str, mut scenario: Scenario) -> Results {
    if coordinate.starts_with('[') {
        let first = coordinate.split('\'').nth(1).unwrap();
        scenario
            .set("mechanism.lift.range", &format!("{{ bob = 0, '{first}' = [1, 2] }}"))
            .unwrap();
    }
    scenario.analyze().unwrap()
}

#[test]
fn a_tail_rod_takes_its_area_from_the_cap() {
    for tail in [0.06, 0.04] {
        let cap = BORE - FRAC_PI_4 * tail * tail;
        let scenario = ram(
            "'ram'",
            &format!(
                "tail_rod = {tail}\ncap = 'A'\nannulus = 'B'\nfriction.viscous = 1e5
[node.A]\nvolume = '1 L'\npressure = 'balance'\n[node.B]\nvolume = '1 L'\n[pump.p]\nto = 'A'\nflow = 5e-4
[orifice.out]\nfrom = 'B'\nto = 'tank'\ndiameter = '5 mm'\n[simulation]\nduration = 4"
            ),
        );
        let (results, speed) = (finish(&scenario), 5e-4 / cap);
        assert_near(last(&results, "ram.velocity"), speed, 1e-5);
        assert_near(last(&results, "out.flow"), speed * ANNULUS, 1e-5);
        let force = WEIGHT + 1e5 * speed + last(&results, "B.pressure") * ANNULUS;
        assert_near(last(&results, "A.pressure"), force / cap, 1e-5);
        assert_near(last(&scenario.analyze().unwrap(), "ram.lift_pressure"), WEIGHT / cap, 1e-12);
    }
}

const SEALS: &str = "friction = { viscous = 1e6, coulomb = 500, per_pressure = '200 N/MPa', per_difference = '100 N/MPa' }";

#[test]
fn seals_hold_and_drag_by_both_chambers_pressures() {
    // With p the cap's pressure and b the annulus's, they give 500 + 2e-4 (p + b) + 1e-4 (p - b).
    let back = 3e6;
    let left_over = |pressure: f64, way: f64| {
        pressure * BORE - back * ANNULUS - WEIGHT - way * (500.0 + 3e-4 * pressure + 1e-4 * back)
    };
    for coordinate in COORDINATES {
        for (way, end) in [(1.0, 14e6), (-1.0, 10e6)] {
            let rest = format!(
                "cap = 'S'\nannulus = 'R'\n{SEALS}\n[source.R]\npressure = {back}
[source.S]\npressure = [[0, 12e6], [2, {end}]]\n[simulation]\nduration = 3"
            );
            let results = finish(&ram(coordinate, &rest));
            let [first, second] = [12e6, end].map(|pressure| left_over(pressure, way));
            let slip = results.events().iter().find(|event| event.kind == "slip").unwrap();
            assert_near(slip.time, 2.0 * first / (first - second), 1e-3);
            assert_near(at(&results, "ram.length", 0.95 * slip.time), 1.2, 1e-12);
            assert_near(last(&results, "ram.velocity"), second / 1e6, 1e-5);
            assert_near(last(&results, "ram.force"), WEIGHT, 1e-5);
        }
    }
}

#[test]
fn seals_count_in_an_analysis_and_under_a_drive() {
    let capacity =
        "[node.A]\nvolume = '1 L'\n[capacity]\npressure = '20 MPa'\npayload = 'load'\nat = ['E']";
    for coordinate in COORDINATES {
        let carried = if coordinate.starts_with('[') { WEIGHT / 8.0 } else { 0.0 };
        // In a regenerative cylinder both chambers have the pressure, and the piston's seal has none.
        for (ports, area, seals) in [("", BORE, 3e-4), ("annulus = 'A'", BORE - ANNULUS, 4e-4)] {
            let scenario = ram(coordinate, &format!("cap = 'A'\n{ports}\n{SEALS}\n{capacity}"));
            let table = analyze(coordinate, scenario);
            assert_near(
                last(&table, "ram.lift_pressure"),
                (WEIGHT + 500.0) / (area - seals),
                1e-12,
            );
            assert_near(
                last(&table, "ram.lower_pressure"),
                (WEIGHT - 500.0) / (area + seals),
                1e-12,
            );
            assert_near(last(&table, "E.capacity"), 2e7 * (area - seals) - 500.0 - carried, 1e-12);
            assert_near(last(&table, "O.pin_force"), WEIGHT, 1e-9);
        }
        let drive =
            "[drive.d]\ncylinder = 'ram'\nflow = [[0, 0], [0.2, 1e-4]]\n[simulation]\nduration = 1";
        let results = finish(&ram(coordinate, &format!("{SEALS}\n{drive}")));
        let pressure = (WEIGHT + 500.0 + 1e6 * 1e-4 / BORE) / (BORE - 3e-4);
        assert_near(last(&results, "d.pressure"), pressure, 1e-6);
        assert_near(last(&results, "ram.force"), WEIGHT, 1e-6);
    }
}

fn second_moment(outer: f64, inner: f64) -> f64 {
    PI / 64.0 * (outer.powi(4) - inner.powi(4))
}

#[test]
fn a_long_rod_buckles_at_eulers_load_and_a_short_one_on_johnsons_parabola() {
    for coordinate in COORDINATES {
        let table = analyze(coordinate, ram(coordinate, "count = 2\nefficiency = 0.9"));
        let euler = 2.0 * PI * PI * 210e9 * second_moment(0.06, 0.0) / 4.0;
        assert_near(last(&table, "ram.buckling_load"), euler, 1e-12);
        assert_near(last(&table, "ram.buckling_margin"), euler / WEIGHT - 1.0, 1e-9);
    }
    let given =
        "buckling = { modulus = '200 GPa', yield_strength = '450 MPa', length_factor = 0.7 }";
    let table = ram("'ram'", given).analyze().unwrap();
    let slenderness: f64 = 0.7 / (0.06 / 4.0);
    let stress = 450e6 - (450e6 * slenderness / (2.0 * PI)).powi(2) / 200e9;
    assert_near(table.channel("ram.buckling_load").unwrap()[0], stress * (BORE - ANNULUS), 1e-12);
}

#[test]
fn stages_buckle_as_a_stepped_column() {
    let keys = "length = [1, 5]\nstages = [{ bore = 0.12, stroke = 2, wall = 0.008 }, { bore = 0.09, stroke = 2, wall = 0.006 }]";
    let table = over("", &hoist("'ram'", "1", keys)).analyze().unwrap();
    let moments = [second_moment(0.12, 0.104), second_moment(0.09, 0.078)];
    let load = last(&table, "ram.buckling_load");
    let [first, second] = moments.map(|moment| (load / (210e9 * moment)).sqrt());
    assert_near((3.0 * first).tan() / first, -(2.0 * second).tan() / second, 1e-9);
    let [stiff, weak] = moments.map(|moment| PI * PI * 210e9 * moment / 25.0);
    assert!(weak < load && load < stiff);
}

#[test]
fn a_runs_margin_is_for_the_push_between_the_pins() {
    let rest = "cap = 'S'\nfriction = { viscous = 2e5, coulomb = 2000 }\n[source.S]\npressure = [[0, 1e7], [1, 2e7]]
[force.f]\nat = 'E'\ny = [[3, 0], [4, -4e4], [5, 1e5]]\n[simulation]\nduration = 5
[metrics]\nleast = 'min(ram.buckling_margin)'";
    let euler = PI * PI * 210e9 * second_moment(0.06, 0.0) / 4.0;
    for coordinate in COORDINATES {
        // From 3 s on the oil holds it against its own stop, with a thrust of twice the weight.
        let results = finish(&ram(coordinate, rest));
        let least = euler / (WEIGHT + 4e4) - 1.0;
        assert_near(results.metric("least").unwrap(), least, 1e-6);
        assert_eq!(last(&results, "ram.buckling_margin"), 99.0);

        let workshop = Workshop::new();
        workshop.write("ram.toml", ram(coordinate, rest).to_toml());
        let summary = workshop.hydrolink(&["run", "ram.toml", "--no-report", "--json"]).json();
        let mut findings = summary["findings"].as_array().unwrap().iter();
        let figure = findings.find(|own| own["name"] == "least buckling margin of ram").unwrap();
        assert_near(figure["value"].as_f64().unwrap(), least, 1e-6);
    }
}

#[test]
fn the_capacitys_pressure_may_buckle_a_rod_that_carries_its_own_load() {
    let mut scenario =
        ram("'ram'", "[capacity]\npressure = '45 MPa'\npayload = 'load'\nat = ['E']");
    assert!(warns(&scenario.analyze().unwrap(), "at the capacity's 45 MPa it pushes"));
    scenario.set("capacity.pressure", "40 MPa").unwrap();
    assert!(scenario.analyze().unwrap().warnings().is_empty());
}

#[test]
fn bad_cylinders_are_refused_with_line_and_mend() {
    let stages = "stages = [{ bore = 0.12, stroke = 0.5 }, { bore = 0.09, stroke = 0.5 }]";
    let source = "[source.S]\npressure = 1e6";
    let workshop = Workshop::new();
    for (keys, cause, mend) in [
        (String::new(), "has no `bore`", "`stages`"),
        (format!("bore = 0.1\n{stages}"), "both `bore` and `stages`", "keep one"),
        ("stages = []".into(), "has 0 `stages`", "give from 1"),
        ("stages = [0.1, 0.2]".into(), "must be a table", "bore"),
        ("stages = [{ bore = 0.1 }]".into(), "has no `stroke`", "add `stroke`"),
        (stages.replace("0.5 }]", "0.6 }]"), "add up to 1100 mm", "end `length` at 2100 mm"),
        (stages.replace("0.09", "-0.09"), "must be more than zero", "check its sign"),
        (stages.replace("0.12", "0.12, wall = 0.02"), "room for a `wall` of 15 mm", "thickness"),
        (format!("{stages}\nannulus = 'S'\n{source}"), "single-acting", "remove `annulus`"),
        (format!("{stages}\ntail_rod = 0.02"), "cannot have a `tail_rod`", "remove `tail_rod`"),
        (
            format!("{stages}\n[drive.d]\ncylinder = 'ram'\nchamber = 'annulus'\nflow = 0"),
            "has no annulus",
            "remove `chamber`",
        ),
        ("bore = 0.1\ntail_rod = 0.1".into(), "not thinner than the `bore`", "check both"),
        ("bore = 0.1\nfriction.per_pressure = 100".into(), "no pressure could move it", "N/MPa"),
        ("bore = 0.1\nbuckling.length_factor = 2".into(), "has no `rod`", "give the `rod`"),
    ] {
        let text = hoist("'ram'", "1", &format!("length = [1, 2]\n{keys}"));
        workshop.write("bad.toml", text_over("", &text));
        let Outcome { code, stderr, .. } = workshop.hydrolink(&["check", "bad.toml"]);
        assert!(
            code == 2 && [cause, mend, "bad.toml:"].iter().all(|words| stderr.contains(words)),
            "{keys}: {stderr}"
        );
    }
}
