//! Optimisation, against problems whose answers are known.

use crate::common::*;
use crate::studies::{assert_refused, number, study, vessel};
use serde_json::Value;

const SQUARE: &str = "[optimize]\nvary = { x = [-5, 5], y = [-5, 5] }\n";

fn solve(text: &str, flags: &str) -> Value {
    let outcome = study(&vessel(text), "optimize", flags);
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    outcome.json()
}

#[test]
fn the_steering_reaches_the_best_known_error_and_meets_its_requirements_again() {
    let shop = Workshop::new();
    shop.write("vessel.toml", text_over("steering-optimize", ""));
    let found = study(&shop, "optimize", "-o|deep/er/found.h5").json();
    assert_near(number(&found, "/start/metrics/ackermann").to_degrees(), 15.54, 1e-3);
    assert_near(number(&found, "/metrics/ackermann").to_degrees(), 0.502, 5e-3);
    let again = shop.hydrolink(&["analyze", "deep/er/found.best.toml", "--json", "--no-report"]);
    assert_eq!((again.code, &again.json()["metrics"]), (0, &found["metrics"]));
}

#[test]
fn the_smallest_vessel_lies_on_its_limit_and_keeps_the_flags_that_it_was_found_with() {
    let shop = vessel(
        "[require]\nsafe = 'pressure < 4 MPa'\n\
         [optimize]\nvary = { volume = ['-10 L', '20 L'] }\nminimize = 'size'",
    );
    let found = study(&shop, "optimize", "--set=flow=12 L/min|--metric=size=volume").json();
    assert_near(number(&found, "/parameters/volume"), 5e-3, 1e-5);
    let again =
        shop.hydrolink(&["run", "output/vessel.optimize.best.toml", "--json", "--no-report"]);
    assert_eq!((again.code, &again.json()["metrics"]), (0, &found["metrics"]));
}

#[test]
fn the_deepest_of_many_valleys_is_found_from_any_seed() {
    let rastrigin =
        "f = '20 + (x - 1)^2 + (y + 2)^2 - 10 * cos(x * 360 deg) - 10 * cos(y * 360 deg)'";
    for seed in 0..4 {
        let found =
            solve(&format!("{rastrigin}\n{SQUARE}minimize = ['f']"), &format!("--seed={seed}"));
        assert_near(number(&found, "/parameters/x"), 1.0, 1e-4);
        assert_near(number(&found, "/parameters/y"), -2.0, 1e-4);
    }
}

#[test]
fn a_maximum_on_a_curved_constraint_is_polished_whatever_the_threads() {
    let text =
        format!("sum = 'x + y'\n[require]\ndisc = 'x^2 + y^2 <= 2'\n{SQUARE}maximize = ['sum']");
    let found = solve(&text, "--threads=1");
    assert_near(number(&found, "/metrics/sum"), 2.0, 1e-6);
    assert_eq!(found, solve(&text, "--threads=3"));
}

/// The designs between two points are those that cannot come nearer to both.
#[test]
fn the_pareto_front_is_the_known_curve_from_end_to_end() {
    let metrics = "near = 'x^2 + y^2'\nfar = '(x - 2)^2 + y^2'";
    let found = solve(&format!("{metrics}\n{SQUARE}minimize = ['near', 'far']"), "");
    let front = found["front"].as_array().unwrap();
    let places: Vec<f64> = front.iter().map(|design| number(design, "/parameters/x")).collect();
    assert!(places[0].abs() < 1e-3 && (places[places.len() - 1] - 2.0).abs() < 1e-3);
    assert!(places.windows(2).all(|pair| (0.0..0.15).contains(&(pair[1] - pair[0]))), "{places:?}");
    assert!(front.iter().all(|design| number(design, "/parameters/y").abs() < 0.01));
    assert_near(number(&found, "/parameters/x"), 1.0, 0.06);
}

#[test]
fn with_nothing_feasible_the_nearest_design_is_shown_but_not_written() {
    let shop = vessel(&format!("[require]\nout = 'x > 6'\n{SQUARE}minimize = ['pressure']"));
    let outcome = study(&shop, "optimize", "--evaluations=500");
    assert_eq!((outcome.code, &outcome.json()["feasible"]), (1, &Value::Bool(false)));
    assert_near(number(&outcome.json(), "/parameters/x"), 5.0, 1e-6);
    assert!(number(&outcome.json(), "/evaluations") <= 500.0);
    assert!(!shop.path("output/vessel.optimize.best.toml").exists());
}

#[test]
fn the_shipped_problems_improve_on_their_written_designs() {
    let found = |name: &str| {
        let shop = Workshop::new();
        shop.write("vessel.toml", text_over(name, ""));
        study(&shop, "optimize", "--evaluations=300").json()
    };
    assert!(number(&found("hitch-optimize"), "/metrics/least_capacity") > 27.5e3);
    let valve = found("valve-closing");
    let front = valve["front"].as_array().unwrap();
    let peaks: Vec<f64> = front.iter().map(|it| number(it, "/metrics/peak_pressure")).collect();
    assert!(peaks.len() > 5 && peaks[0] <= 25e6 && peaks.is_sorted_by(|a, b| a > b), "{peaks:?}");
}

#[test]
fn bad_problems_are_refused_and_write_nothing() {
    let goal = |vary: &str| format!("[optimize]\nminimize = ['pressure']\nvary = {{ {vary} }}");
    for (text, words) in [
        (String::new(), "no [optimize]"),
        (SQUARE.to_owned(), "no objective"),
        (format!("{SQUARE}minimize = ['presure']"), "`pressure`"),
        (format!("{SQUARE}minimize = 'pressure'\nmaximize = 'pressure'"), "twice"),
        (format!("{SQUARE}minimize = 'pressure'\nseed = 1.5"), "whole number"),
        (goal(""), "names no parameter"),
        (goal("flw = [1, 2]"), "`flow`"),
        (goal("x = [2, 1]"), "lower value first"),
        (goal("x = 2"), "two values"),
        (goal("volume = ['1 kg', '2 kg']"), "is needed"),
    ] {
        let shop = vessel(&text);
        assert_refused(study(&shop, "optimize", ""), words);
        assert!(!shop.path("output").exists());
    }
}
