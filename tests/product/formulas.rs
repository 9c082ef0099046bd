//! Formulas, `[signal]` tables and controllers of any channel, against closed forms and tables.

use crate::common::*;
use crate::corners::{CAP_AREA, press};
use hydrolink::{Results, Scenario};
use std::f64::consts::{PI, TAU};

const METHODS: [&str; 4] = ["'auto'", "'bdf'", "'dopri5'", "'rk4'\nstep = 1e-3"];

/// A mass of 10 kg at 1.1 m, pushed by a formula.
fn pushed(formula: &str, rest: &str) -> String {
    press("10 kg", "", &format!("[force.f]\nat = 'E'\ny = {{ formula = '{formula}' }}\n{rest}"))
}

/// A litre of oil that a pump fills: 1 L/min raises its pressure by `RISE` a second.
fn vessel(flow: &str, rest: &str) -> String {
    format!(
        "fluid.bulk_modulus = '600 MPa'\nnode.A.volume = '1 L'\npump.p = {{ to = 'A', flow = {flow} }}\n{rest}"
    )
}

const RISE: f64 = 1e7;

fn metric(results: &Results, name: &str) -> f64 {
    results.metric(name).unwrap()
}

fn refusal(text: &str) -> String {
    let scenario = Scenario::from_toml(&text_over("", text));
    scenario.and_then(|scenario| scenario.run()).map(drop).unwrap_err().to_string()
}

fn steps(text: &str) -> u64 {
    let shop = Workshop::new();
    shop.write("a.toml", text_over("", text));
    let json = shop.hydrolink(&["run", "a.toml", "--json", "--no-report"]).json();
    json["solver"]["steps"].as_u64().unwrap()
}

#[test]
fn a_formula_of_position_and_speed_is_a_damped_spring() {
    for method in METHODS {
        let formula = "-k * (ram.length - 1.2 m) - 20 N*s/m * ram.velocity";
        let rest =
            format!("[parameters]\nk = '1 kN/m'\n[simulation]\nduration = 1\nmethod = {method}");
        let omega = 99f64.sqrt();
        let exact = 1.2 - 0.1 * (-1f64).exp() * (omega.cos() + omega.sin() / omega);
        assert_near(last(&run(&pushed(formula, &rest)), "ram.length"), exact, 2e-6);
    }
}

#[test]
fn no_narrow_pulse_in_time_is_stepped_over() {
    // Each with its impulse, N s.
    let pulses = [
        ("if(time > 7.3 s, if(time < 7.3001 s, 1 kN, 0), 0)", 0.1),
        ("1 kN * (abs(time - 7.3 s) < 0.05 ms)", 0.1),
        ("1 kN * ((time - 7.3 s)^2 < (0.05 ms)^2)", 0.1),
        ("1 kN * max(0, 1 - abs(time - 7.3 s) / 0.1 ms)", 0.1),
        ("1 kN * exp(-((time - 7.3 s) / 0.1 ms)^2)", 0.1 * PI.sqrt()),
        ("1 kN * (tanh((time - 7.3 s) / 0.01 ms) - tanh((time - 7.3001 s) / 0.01 ms))", 0.2),
        ("if(sin(2 * pi * 1 Hz * time) > cos(0.001 rad), 10 N, 0)", 10.0 * 10.0 * 0.002 / TAU),
    ];
    for ((formula, impulse), method) in pulses.iter().flat_map(|own| METHODS.map(|m| (own, m))) {
        let text = pushed(formula, &format!("[simulation]\nduration = 10\nmethod = {method}"));
        let results = over("", &text).run().unwrap();
        let found = 10.0 * last(&results, "ram.velocity");
        assert!((found / impulse - 1.0).abs() < 1e-3, "{formula} by {method}: {found}");
    }
}

#[test]
fn no_narrow_window_in_position_is_stepped_over() {
    // Each with its work, J.
    let loads = [
        ("if(abs(ram.length - 1.7 m) < 0.05 mm, -1 kN, 0)", 0.1),
        ("-1 kN * (E.y > 1.7 m) * (E.y < 1.7001 m)", 0.1),
        ("if((E.y - 1.7 m)^2 < (0.05 mm)^2, -1 kN, 0)", 0.1),
        ("-1 kN * exp(-((E.y - 1.7 m) / 0.1 mm)^2)", 0.1 * PI.sqrt()),
    ];
    for ((formula, work), method) in loads.iter().flat_map(|own| METHODS.map(|m| (own, m))) {
        let text = pushed(formula, &format!("[simulation]\nduration = 2\nmethod = {method}"));
        let results = run(&text.replace("sketch_at", "velocity = 0.4\nsketch_at"));
        let lost = 5.0 * (0.16 - last(&results, "ram.velocity").powi(2));
        assert!((lost / work - 1.0).abs() < 1e-3, "{formula} by {method}: {lost}");
    }
}

#[test]
fn friction_by_sign_sticks_and_breaks_away() {
    // It stops at 0.2 s after 20 mm, and from 1 s a push that grows at 10 N/s overcomes the friction.
    let formula = "10 N/s * max(0, time - 1 s) - 10 N * sign(ram.velocity)";
    for method in METHODS {
        let text = pushed(formula, &format!("[simulation]\nduration = 3\nmethod = {method}"))
            .replace("sketch_at", "velocity = 0.2\nsketch_at");
        let results = run(&text);
        assert_near(at(&results, "ram.length", 1.9), 1.12, 1e-6);
        assert!(at(&results, "f.fy", 1.5).abs() < 1e-3);
        assert_near(last(&results, "ram.length"), 1.12 + 1.0 / 6.0, 1e-5);
        assert!(steps(&text) < if method.contains("rk4") { 3100 } else { 300 });
    }
}

#[test]
fn friction_by_sign_adds_to_a_cylinders_own_among_several_freedoms() {
    // A force between the cylinder's pins is the same as more of its own friction.
    let along = |axis: &str| {
        let (from, to) = ("F", "E");
        format!(
            "{axis}.formula = '-9 kN * sign(lift.velocity) * ({to}.{axis} - {from}.{axis}) / lift.length'"
        )
    };
    let by_formula = format!("[force.rub]\nat = 'E'\n{}\n{}", along("x"), along("y"));
    let by_key = "cylinder.lift.friction.coulomb = '5 kN'";
    let [found, wanted] = [&*by_formula, by_key].map(|text| finish(&over("z-bar-lift", text)));
    for channel in ["lift.length", "tilt.length"] {
        assert!(error(found.channel(channel).unwrap(), wanted.channel(channel).unwrap()) < 1e-3);
    }
}

#[test]
fn a_pressure_slides_along_a_switch_that_moves() {
    let flow =
        "{ formula = 'if(A.pressure < 2 MPa + 1 MPa * sin(2 rad/s * time), 1 L/min, -1 L/min)' }";
    for method in METHODS {
        let text = vessel(flow, &format!("[simulation]\nduration = 2\nmethod = {method}"));
        let results = run(&text);
        assert_near(last(&results, "A.pressure"), 2e6 + 1e6 * 4f64.sin(), 1e-5);
        assert_near(last(&results, "p.flow"), 2e6 * 4f64.cos() / RISE / 6e4, 1e-2);
        assert!(steps(&text) < if method.contains("rk4") { 2100 } else { 300 });
    }
}

#[test]
fn a_switch_that_throws_other_switches_slides_with_them() {
    let rest = "[signal.full]\nvalue.formula = 'A.pressure > 2 MPa + 1 MPa/s * time'\n[simulation]\nduration = 1";
    for flow in ["if(full.value > 0.5, 0, 1 L/min)", "max(0, 1 L/min * sign(0.5 - full.value))"] {
        let text = vessel(&format!("{{ formula = '{flow}' }}"), rest);
        assert_near(last(&run(&text), "A.pressure"), 3e6, 1e-6);
        assert!(steps(&text) < 300);
    }
}

#[test]
fn a_mass_that_bounces_about_a_moving_switch_comes_to_slide_along_it() {
    let formula = "50 N * sign(1.12 m + 0.1 m/s^2 * time^2 - E.y) - 100 N*s/m * E.vy";
    let text = pushed(formula, "[simulation]\nduration = 2");
    assert_near(last(&run(&text), "E.y"), 1.52, 1e-6);
    assert!(steps(&text) < 5000);
}

#[test]
fn a_comparison_of_equals_is_exact() {
    let signals = "[signal]\nlever.value = [[0, 0], [1, 0], [2, 1], [3, 0], [4, 0], [5, -1]]
way.value.formula = 'sign(lever.value)'\nabove.value.formula = 'lever.value > 0'
from.value.formula = 'lever.value >= 0'\nfilled.value.formula = 'sign(A.pressure)'
[simulation]\nduration = 5";
    let results = run(&vessel("0", signals));
    for (time, wanted) in [(0.5, [0, 0, 1]), (2.0, [1, 1, 1]), (3.5, [0, 0, 1]), (4.5, [-1, 0, 0])]
    {
        let found =
            ["way", "above", "from"].map(|name| at(&results, &format!("{name}.value"), time));
        assert_eq!(found, wanted.map(f64::from), "at {time}");
    }
    assert_eq!(largest(results.channel("filled.value").unwrap()), 0.0);
}

#[test]
fn a_lag_starts_at_its_input_and_trails_it() {
    let signals = "[signal]\nramp = { value.formula = '3 MPa + 1 MPa/s * time', lag = 0.5 }
cold = { value = '4 kN', lag = 0.5, start = 0 }\nstep = { value.formula = 'time > 0', lag = 0.5 }
a.value.formula = '3 MPa - 0.5 * b.value'\nb = { value.formula = 'a.value', lag = 0.1 }
[simulation]\nduration = 1";
    let (results, risen) = (run(&vessel("0", signals)), 1.0 - (-2f64).exp());
    assert_eq!(at(&results, "ramp.value", 0.0), 3e6);
    assert_near(last(&results, "ramp.value"), 4e6 - 0.5e6 * risen, 1e-6);
    assert_near(last(&results, "cold.value"), 4e3 * risen, 1e-6);
    assert_near(last(&results, "step.value"), risen, 1e-6);
    assert_near(at(&results, "b.value", 0.0), 2e6, 1e-9);
}

#[test]
fn a_formula_may_read_flows_and_forces() {
    // Friction in proportion to another part's force, and a pump that makes up half of a leak.
    let rest = "[spring.s]\nfrom = 'O'\nto = 'E'\nstiffness = '2 kN/m'\nlength = 1.2
[signal.felt]\nvalue.formula = 'load.E.fy + ram.force'\n[simulation]\nduration = 1";
    let results = run(&pushed("0.5 * s.force", rest));
    assert_near(last(&results, "ram.length"), 1.2 - 0.1 * 10f64.cos(), 1e-5);

    let rest = "orifice.leak = { from = 'A', to = 'tank', flow = '4 L/min', drop = '8 MPa' }
node.A.pressure = 'steady'\n[simulation]\nduration = 1";
    let results = run(&vessel("{ formula = '2 L/min + 0.5 * leak.flow' }", rest));
    for time in [0.0, 1.0] {
        assert_near(at(&results, "A.pressure", time), 8e6, 1e-4);
    }
}

#[test]
fn a_start_in_balance_follows_formulas() {
    let rest = "[node.A]\nvolume = '1 L'\npressure = 'balance'
[signal.seen]\nvalue.formula = 'A.pressure'\nlag = 0.1
[force.f]\nat = 'E'\ny.formula = '-10 kN - 10 cm^2 * seen.value'\n[simulation]\nduration = 0.2";
    let results = run(&press("50 kg", "cap = 'A'", rest));
    assert_near(at(&results, "A.pressure", 0.0), 1e4 / (CAP_AREA - 1e-3), 1e-8);
    assert!(largest(results.channel("ram.velocity").unwrap()) < 1e-5);
}

#[test]
fn a_drive_follows_a_formula_with_its_derivatives() {
    let driven = |drive: &str| {
        run(&press("10 kg", "", &format!("[drive.d]\n{drive}\n[simulation]\nduration = 1")))
    };
    let results =
        driven("mechanism = 'm'\nposition.formula = '1.5 m + 0.1 m * sin(7 rad/s * time)'");
    assert_near(last(&results, "d.force"), -49.0 * 7f64.sin(), 1e-9);

    let results = driven("mechanism = 'm'\nvelocity.formula = '(1.5 m - ram.length) / 0.5 s'");
    assert_near(last(&results, "ram.length"), 1.5 - 0.4 * (-2f64).exp(), 1e-6);
    assert_near(last(&results, "d.force"), -16.0 * (-2f64).exp(), 1e-4);

    let results = driven("cylinder = 'ram'\nflow.formula = 'if(E.y < 1.2 m, 60 L/min, -60 L/min)'");
    assert_near(last(&results, "ram.length"), 1.2, 1e-7);
}

#[test]
fn an_analysis_finds_a_narrow_load_that_is_a_formula() {
    let rest = "[signal.near]\nvalue.formula = 'abs(E.y - 1.2345 m)'
[metrics]\npeak = 'max(m.holding_force)'\nwork = 'integral(m.holding_force)'
there = 'at(near.value, 1.5 m)'";
    let results = over("", &pushed("if(near.value < 0.1 mm, -5 kN, 0)", rest)).analyze().unwrap();
    assert_near(metric(&results, "peak"), 5e3, 1e-12);
    assert_near(metric(&results, "work"), 1.0, 1e-6);
    assert_near(metric(&results, "there"), 0.2655, 1e-9);

    let text = pushed("1 s * s.value", "[signal.s]\nvalue.formula = 'ram.force / 1 s'\nlag = 1");
    assert!(warns(&over("", &text).analyze().unwrap(), "`ram.force`"));
}

#[test]
fn a_controller_holds_a_flow() {
    let text = "source.P.pressure = [[0, '10 MPa'], [1, '10 MPa'], [1.1, '20 MPa']]
node.A = { volume = '1 L', pressure = '1 MPa' }
orifice.valve = { from = 'P', to = 'A', flow = '40 L/min', drop = '5 MPa' }
orifice.load = { from = 'A', to = 'tank', flow = '20 L/min', drop = '5 MPa' }
[controller.c]\nvalve = 'valve'\nmeasure = 'load.flow'\ntarget = '15 L/min'
gain = '1 / (50 L/min)'\nintegral_time = 0.05\n[simulation]\nduration = 3";
    assert_near(last(&run(text), "load.flow"), 15.0 / 6e4, 1e-5);
    // The valve's own flow answers at once: at the start, q = loop gain · (15 L/min - q).
    let prompt = text.replace("load.flow", "valve.flow");
    assert_near(last(&run(&prompt), "load.flow"), 15.0 / 6e4, 1e-5);
    let loop_gain = 0.8 * (9f64 / 5.0).sqrt();
    let first = 15.0 / 6e4 * loop_gain / (1.0 + loop_gain);
    assert_near(at(&run(&prompt), "valve.flow", 0.0), first, 1e-4);
}

#[test]
fn a_line_is_gridded_for_a_formula_as_for_its_table() {
    let closing = |opening: &str| {
        run(&format!(
            "source.P.pressure = '10 MPa'\nnode.A.pressure = 'steady'
line.pipe = {{ from = 'P', to = 'A', length = '20 m', diameter = '20 mm' }}
orifice.v = {{ from = 'A', to = 'tank', flow = '60 L/min', drop = '10 MPa', opening = {opening} }}
[simulation]\nduration = 0.1"
        ))
    };
    let table = closing("[[0.02, 1], [0.021, 0]]");
    for formula in
        ["1 - (time - 20 ms) / 1 ms", "clamp((21 ms - time) / 1 ms, 0, 1) * (P.pressure > 0)"]
    {
        let found = closing(&format!("{{ formula = '{formula}' }}"));
        let [found, table] = [&found, &table].map(|own| own.channel("A.pressure").unwrap());
        assert!(error(found, table) < 1e-4, "{formula}: {}", error(found, table));
    }
}

#[test]
fn a_formula_with_no_value_stops_the_run_and_is_named() {
    let cases = [
        ("1 N * sqrt(1 - time / 0.5 s)", "root of a negative"),
        ("1e-6 N*s / (time - 0.5 s)", "beyond all bounds"),
        ("if(time < 0.5 s, 0, 1 N*m / (E.x * 0))", "divides by zero"),
        ("if(sqrt(1 - time / 0.5 s) > 2, 1 N, 0)", "root of a negative"),
    ];
    for ((formula, why), method) in cases.iter().flat_map(|own| METHODS.map(|m| (own, m))) {
        let text = pushed(formula, &format!("[simulation]\nduration = 1\nmethod = {method}"));
        let results = over("", &text).run().unwrap();
        let status = results.status();
        assert!(
            status.contains("`f.fy`") && status.contains(why),
            "{formula} by {method}: {status}"
        );
        assert!((last(&results, "time") - 0.5).abs() < 2e-3, "{status}");
    }
    let harmless = pushed(
        "1 N * sin((time - 0.4321 s) / 1 s) / ((time - 0.4321 s) / 1 s)",
        "[simulation]\nduration = 1",
    );
    assert_near(last(&run(&harmless), "f.fy"), 0.5679f64.sin() / 0.5679, 1e-9);
}

#[test]
fn a_bad_formula_is_refused_with_its_cause() {
    let cases = [
        ("ram.length", "", "a force is needed"),
        ("1 N + time", "", "cannot be added"),
        ("1 N * t", "", "did you mean `time`"),
        ("ram.lenght * 1 N/m", "", "did you mean `ram.length`"),
        ("1 N * exp(time)", "", "plain number"),
        ("1 N * mean(time)", "", "unknown function"),
        ("f.fy", "", "`f.fy` <- `f.fy`"),
        ("1 kg * E.ay", "", "`f.fy` <- `E.ay` <- `f.fy`"),
        ("a.value", "[signal.a]\nvalue.formula = 'f.fy + 1 N'", "its own result"),
        ("energy.dissipated / 1 m", "", "energy audit"),
        ("1 N*m / E.x", "", "divides by zero"),
        ("0", "[signal.a]\nvalue.formula = 'a.value + 1'\nlag = 1", "give the signal a `start`"),
        ("0", "[drive.d]\nmechanism = 'm'\nposition.formula = 'E.y'", "time only"),
        ("0", "[drive.d]\nmechanism = 'm'\nvelocity.formula = 'f.fy * 1 m/N/s + E.vx'", "its rate"),
        (&format!("{}time{}", "(".repeat(70), ")".repeat(70)), "", "64 deep"),
    ];
    for (formula, rest, wanted) in cases {
        let error = refusal(&pushed(formula, &format!("{rest}\n[simulation]\nduration = 1")));
        assert!(error.contains(wanted), "{formula}: {error}");
    }
}

#[test]
fn a_function_or_a_channel_after_a_unit_is_no_part_of_it() {
    let results =
        run(&pushed("2 N*min(1,time/1 s)+1 N/m*m.position*0", "[simulation]\nduration = 2"));
    assert_eq!(last(&results, "f.fy"), 2.0);
}

#[test]
fn a_simulation_sets_signals_and_formulas_follow() {
    let rest = "[signal.lever]\nvalue = 0\n[signal.felt]\nvalue.formula = 'lever.value'\nlag = 1
[simulation]\nduration = 1";
    let mut simulation = over("", &pushed("if(lever.value > 0, 1 N, 0)", rest)).start().unwrap();
    simulation.advance(1.0).unwrap();
    simulation.set_input("signal.lever.value", 1.0).unwrap();
    simulation.advance(1.0).unwrap();
    assert_near(simulation.read("felt.value").unwrap(), 1.0 - (-1f64).exp(), 1e-6);
    simulation.set_input("force.f.y", -0.5).unwrap();
    simulation.advance(1.0).unwrap();
    assert_near(simulation.read("ram.velocity").unwrap(), 0.05, 1e-9);
}

#[test]
fn a_file_is_scaled_offset_and_shifted() {
    let shop = Workshop::new();
    shop.write("log.csv", "time,volts,flow\n0,1,0\n1,5,6\n");
    let signals = "[signal]
sensor.value = { file = 'log.csv', column = 'volts', scale = '2.5 MPa', offset = '-2.5 MPa', shift = '0.5 s' }
meter.value = { file = 'log.csv', column = 'flow', unit = 'L/min', scale = -1 }
[simulation]\nduration = 2";
    shop.write("a.toml", text_over("", &vessel("0", signals)));
    let results = finish(&Scenario::load(shop.path("a.toml")).unwrap());
    assert_near(at(&results, "sensor.value", 1.0), 5e6, 1e-12);
    assert_near(at(&results, "meter.value", 0.5), -5e-5, 1e-12);
}

#[test]
fn windows_and_integrals_are_as_exact_as_the_tolerance() {
    // The speed is sin(10 t), and no window begins or ends at a step or a sample.
    let (from, to) = (0.123_f64, 0.3456_f64);
    let travel = ((10.0 * from).cos() - (10.0 * to).cos()) / 10.0;
    let square = 0.5 - ((20.0 * to).sin() - (20.0 * from).sin()) / 40.0 / (to - from);
    let cases = [
        ("at(E.vy, 0.123 s)", 1.23f64.sin()),
        ("at(E.vy, 0)", 0.0),
        ("at(E.vy, 1 s)", 10f64.sin()),
        ("at(E.y, when(E.vy > 0.5 m/s))", 1.2 - 0.1 * 0.75f64.sqrt()),
        ("integral(E.vy)", 0.1 * (1.0 - 10f64.cos())),
        ("integral(E.vy, 0.123 s, 0.3456 s)", travel),
        ("integral(E.vy > 0.5 m/s, 0, 0.5 s)", TAU / 30.0),
        ("mean(E.vy, 0.123 s, 0.3456 s)", travel / (to - from)),
        ("rms(E.vy, 0.123 s, 0.3456 s)", square.sqrt()),
        ("max(E.vy, 0.123 s, 0.3456 s)", 1.0),
        ("max(E.vy, 0.2 s, 0.3456 s)", 2f64.sin()),
        ("min(E.vy, 0.123 s, 0.3456 s)", 3.456f64.sin()),
        ("max(min(E.vy), -0.25 m/s)", -0.25),
    ];
    let metrics: String =
        cases.iter().zip(0..).map(|(own, n)| format!("m{n} = '{}'\n", own.0)).collect();
    for rtol in [1e-6, 1e-9] {
        let rest = format!(
            "[metrics]\n{metrics}late = 'mean(E.vy, 0.5 s, 2 s)'\n[simulation]\nduration = 1\nsample = 1\nrtol = {rtol}"
        );
        let results = run(&pushed("1 kN/m * (1.2 m - E.y)", &rest));
        for ((text, wanted), n) in cases.iter().zip(0..) {
            let found = metric(&results, &format!("m{n}"));
            assert!((found - wanted).abs() < 3.0 * rtol, "{text} at {rtol}: {found}, not {wanted}");
        }
        assert!(!results.metric("late").is_some_and(f64::is_finite));
    }
}

#[test]
fn draft_control_lifts_the_plough_as_the_soil_grows_heavy() {
    let results = finish(&shipped("hitch-draft"));
    assert_near(metric(&results, "heavy_draft"), 17e3, 0.05);
    assert_near(metric(&results, "heavy_depth"), 17e3 / 75e3 / 1.75, 0.05);
    assert_near(metric(&results, "light_depth"), 17e3 / 50e3 / 1.75, 0.07);
}
