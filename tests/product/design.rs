//! The design calculation against the published tables and closed forms.

use crate::common::*;
use hydrolink::Results;

fn published_column(results: &Results, name: &str) -> Vec<f64> {
    let channel = |name: &str| results.channel(name).unwrap().to_vec();
    let scaled = |name: &str, factor: f64| {
        channel(name).iter().map(|value| value * factor).collect::<Vec<_>>()
    };
    let body = |digit: &str| {
        ["rocker", "rod", "lower", "implement", "top"][digit.parse::<usize>().unwrap() - 3]
    };
    let degrees = 1f64.to_degrees();
    match name {
        "S" => channel("hitch.position"),
        "phi34" => scaled("rocker.angle", degrees).iter().map(|angle| angle + 22.0).collect(),
        "I56" => channel("P56.y_ratio"),
        "IS6" => channel("S6.y_ratio"),
        "Fgc" => channel("hitch.holding_force"),
        "Pgc" => channel("ram.lift_pressure"),
        "G56" => channel("P56.capacity"),
        "GS6" => channel("S6.capacity"),
        "dGS65" => scaled("S6.margin", 100.0),
        "Ra" => channel("vehicle.front_load"),
        "Rb" => channel("vehicle.rear_load"),
        "dRa" => scaled("vehicle.front_share", 100.0),
        "dRb" => scaled("vehicle.front_share", -100.0).iter().map(|share| share + 100.0).collect(),
        _ if name.starts_with("phi") => scaled(&format!("{}.angle", body(&name[3..])), degrees),
        _ if name.starts_with("dphi") => channel(&format!("{}.ratio", body(&name[4..]))),
        _ if name.starts_with('U') => {
            let [above, below] =
                [1, 2].map(|index| channel(&format!("{}.ratio", body(&name[index..=index]))));
            above.iter().zip(below).map(|(above, below)| above / below).collect()
        }
        _ if name.starts_with('R') => {
            let (pin, factor) = match &name[1..3] {
                "56" => ("implement.P56", 1.0),
                "07" => ("top.P07", 1.0),
                "03" => ("rocker.P03", 1.0),
                "23" | "01" => ("rocker.P23", 1.0),
                "05" => ("lower.P05", -2.0),
                _ => ("lower.P45", -2.0),
            };
            if name.len() == 3 {
                scaled(&format!("{pin}.force"), f64::abs(factor))
            } else {
                scaled(&format!("{pin}.f{}", &name[3..]), factor)
            }
        }
        _ => channel(&format!(
            "{}{}.{}",
            if name.ends_with("S6") { "" } else { "P" },
            &name[1..],
            name[..1].to_lowercase()
        )),
    }
}

#[test]
fn the_hitch_tables_match_to_their_last_printed_digit() {
    let results = over("hitch-design", "[analysis]\npoints = 10").analyze().unwrap();
    let text = std::fs::read_to_string(project("tests/published/hitch-tables.csv")).unwrap();
    let first_row = text.lines().nth(1).unwrap().split(',');
    for ((name, printed), sample) in columns("tests/published/hitch-tables.csv")
        .iter()
        .zip(first_row)
        .filter(|column| column.0.0 != "GS6max")
    {
        let digit = if name == "Pgc" {
            10.0
        } else {
            10f64.powi(-(sample.split('.').nth(1).map_or(0, str::len) as i32))
        };
        for (ours, printed) in published_column(&results, name).iter().zip(printed) {
            assert!(
                (ours - printed).abs() <= if name == "Pgc" { digit } else { 0.51 * digit },
                "{name}: {ours} against {printed}"
            );
        }
    }
    assert_eq!(results.channel("vehicle.max_payload").unwrap()[0].round(), 31417.0);
    assert!((results.channel("ram.angle").unwrap()[0].to_degrees() - 91.68).abs() < 0.005);
    assert!(warns(&results, "negative, -0.6 % at 420 mm"));
    for (name, value) in [("lift_rod", 0.6613), ("working", 0.4694), ("top_link", 0.7585)] {
        assert!((results.parameter(name).unwrap() - value).abs() < 5e-5);
    }
}

#[test]
fn the_ms350_lengths_are_recovered_from_its_table() {
    let results = shipped("ms350").analyze().unwrap();
    for (name, value) in [
        ("lift_rod", 0.6295),
        ("top_link", 0.6933),
        ("lower_link", 0.965),
        ("reach", 0.855),
        ("height", 0.168),
    ] {
        assert!((results.parameter(name).unwrap() - value).abs() < 2e-3, "{name}");
    }
}

#[test]
fn a_fit_says_when_it_cannot_be_met_or_leaves_unknowns_free() {
    let refusal = |text: &str| over("hitch-design", text).analyze().unwrap_err().to_string();
    assert!(refusal("[fit]\nvary = ['lift_rod']\nconditions = [{ at = 0.42, channel = 'P56.y', equals = 5 }]").contains("cannot be met"));
    assert!(refusal("[fit]\nvary = ['lift_rod', 'top_link']\nconditions = [{ at = 0.42, channel = 'P56.y', equals = 0.2 }]").contains("does not fix `top_link`"));
    assert!(
        shipped("hitch-design")
            .set("lift_rod", "0.7")
            .unwrap_err()
            .to_string()
            .contains("is fitted")
    );
}

#[test]
fn the_rating_is_the_capacity_of_the_standard_point_at_ninety_percent() {
    let rated = shipped("hitch-design").analyze().unwrap();
    let direct = over(
        "hitch-design",
        "[body.implement.points]\nT = [0, -0.61]\n[capacity]\npressure = '15.75 MPa'\nat = ['T']",
    )
    .analyze()
    .unwrap();
    assert!(
        error(rated.channel("implement.rating").unwrap(), direct.channel("T.capacity").unwrap())
            < 1e-10
    );
}

#[test]
fn a_payload_equal_to_the_capacity_needs_just_that_pressure() {
    let mut scenario = shipped("hitch-pins");
    let capacity = scenario.analyze().unwrap().channel("S6.capacity").unwrap()[7];
    scenario.set("load", &capacity.to_string()).unwrap();
    assert_near(scenario.analyze().unwrap().channel("ram.lift_pressure").unwrap()[7], 17.5e6, 1e-9);
}

#[test]
fn a_very_slow_lift_gives_the_analysis() {
    for base in ["hitch-design", "hitch-pins"] {
        let table = shipped(base).analyze().unwrap();
        let text = "[cylinder.ram]\ncap = 'A'\nfriction = { viscous = 1e6 }\n[node.A]\nvolume = '1 L'\npressure = 'balance'\n[pump.p]\nto = 'A'\nflow = 1e-8\n[mechanism.hitch]\nstart = 0.54\n[simulation]\nduration = 8000\nsample = 10";
        let mut scenario = over(base, text);
        let kept: String = scenario
            .to_toml()
            .split("\n[")
            .filter(|table| !table.starts_with("metrics") && !table.starts_with("require"))
            .collect::<Vec<_>>()
            .join("\n[");
        scenario = hydrolink::Scenario::from_toml(&kept).unwrap();
        scenario.add_metric("passes", "when(hitch.position > 545 mm)").unwrap();
        let slow = finish(&scenario);
        let time = slow.metric("passes").unwrap();
        assert_near(
            at(&slow, "A.pressure", time),
            table.channel("ram.lift_pressure").unwrap()[25],
            1e-4,
        );
        for pin in [
            "implement.P56.force",
            "lower.P05.fx",
            "rocker.P03.fy",
            "ground.P01.force",
            "rod.axial_force",
            "vehicle.front_load",
        ] {
            assert_near(at(&slow, pin, time), table.channel(pin).unwrap()[25], 1e-5);
        }
    }
}

const LEVER: &str = r#"
[ground]
O = [0, 0]
foot = [0.2, -0.5]
[body.lever]
points = { O = [0, 0], eye = [0.2, 0], end = [1, 0] }
weight = "1 kN"
centre = "end"
[pin.O]
diameter = "60 mm"
width = "50 mm"
friction = 0.3
[mechanism.m]
coordinate = "lever"
range = ["0 deg", "10 deg"]
"#;

#[test]
fn pin_friction_on_a_lever_follows_the_friction_circle() {
    // Moments about the pivot: F a = W b ± ρ (F - W), with ρ = r sin(atan μ).
    let results = over(
        "",
        &format!(
            "{LEVER}[cylinder.c]\nfrom = 'foot'\nto = 'eye'\nbore = 0.05\nlength = [0.4, 0.6]"
        ),
    )
    .analyze()
    .unwrap();
    let radius = 0.03 * 0.3f64.atan().sin();
    let [lifting, lowering] = [-radius, radius].map(|shift| 1000.0 * (1.0 + shift) / (0.2 + shift));
    let first = |channel: &str| results.channel(channel).unwrap()[0];
    assert_near(first("c.lift_pressure") * crate::dynamics::RAM_AREA, lifting, 1e-10);
    assert_near(first("c.lower_pressure") * crate::dynamics::RAM_AREA, lowering, 1e-10);
    assert_near(first("O.friction_torque"), radius * (lifting - 1000.0), 1e-10);
    assert_near(first("O.bearing_pressure"), (lifting - 1000.0) / (0.06 * 0.05), 1e-10);
    assert_near(
        first("O.shear_stress"),
        (lifting - 1000.0) / (std::f64::consts::FRAC_PI_2 * 0.06 * 0.06),
        1e-10,
    );
}

#[test]
fn a_pendulum_sticks_while_its_weight_passes_through_the_friction_circle() {
    let limit = (0.03 * 0.3f64.atan().sin()).asin();
    let moves = |share: f64| {
        last(
            &run(&format!(
                "{LEVER}start = '-90 deg + {} rad'\n[simulation]\nduration = 0.2",
                share * limit
            )),
            "m.velocity",
        ) != 0.0
    };
    assert!(!moves(0.999) && moves(1.001));
}

#[test]
fn axle_loads_in_a_run_include_inertia_and_warn_of_lifting() {
    let vehicle =
        "[vehicle]\nfront_axle = -3\nrear_axle = -1\nweights = [{ x = -2, weight = 12000 }]";
    let results = finish(&crate::dynamics::ram(&format!(
        "[drive.d]\nmechanism = 'lift'\nvelocity = [[0, 0], [1, 4]]\n{vehicle}\n[simulation]\nduration = 0.2"
    )));
    assert_near(last(&results, "vehicle.front_load"), 6000.0 - 500.0 * (9.80665 + 4.0), 1e-10);
    assert!(warns(&results, "front axle lifts"));
}

#[test]
fn the_steering_linkage_equals_its_closed_form() {
    let results = shipped("steering-criteria").analyze().unwrap();
    let (l, r1, r2, r3, r4, a, b, h) = (0.9_f64, 0.28, 0.81, 0.805, 0.28, 0.3, 0.06, 0.05);
    let arm = |x: f64, y: f64, radius: f64, rod: f64| {
        ((x * x + y * y + radius * radius - rod * rod) / (2.0 * radius * x.hypot(y))).asin()
    };
    let right_arm = |alpha: f64| {
        let t1 = arm(l, a + b - h, r1, r2) - ((a + b - h) / l).atan() + alpha;
        let (u, w) = (r1 * t1.cos() + h, l - r1 * t1.sin());
        let t5 = (u / w).atan() - arm(u, w, a + b, r2);
        let (p, s) = (a * t5.cos() - h, l - a * t5.sin());
        arm(p, s, r4, r3) - (p / s).atan()
    };
    let exact: Vec<f64> = results
        .channel("steering.left")
        .unwrap()
        .iter()
        .map(|&alpha| right_arm(0.0) - right_arm(alpha))
        .collect();
    assert!(error(results.channel("steering.right").unwrap(), &exact) < 1e-12);
    assert!((results.metric("wear").unwrap().to_degrees() - 15.54).abs() < 0.005);
}

#[test]
fn slopes_match_differences() {
    for (base, value, slope, position) in [
        ("hitch-drive", "hitch.reduced_mass", "hitch.reduced_mass_slope", "hitch.position"),
        ("support", "support.reduced_mass", "support.reduced_mass_slope", "support.position"),
        ("scissor-lift", "scissor.reduced_mass", "scissor.reduced_mass_slope", "scissor.position"),
        ("steering-criteria", "steering.centring", "steering.centring_slope", "axle.position"),
    ] {
        let results = over(base, "[analysis]\npoints = 2001").analyze().unwrap();
        let [value, slope, position] =
            [value, slope, position].map(|name| results.channel(name).unwrap());
        let difference = |i: usize| {
            (8.0 * (value[i + 1] - value[i - 1]) - value[i + 2] + value[i - 2])
                / (12.0 * (position[1] - position[0]))
        };
        assert!(
            error(&(2..1900).map(difference).collect::<Vec<_>>(), &slope[2..1900]) < 1e-7,
            "{base}"
        );
    }
}
