//! Logged signals: misread ones, and inverse dynamics.

use crate::common::*;
use crate::dynamics::{RAM, RAM_AREA};
use hydrolink::{Results, Scenario};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::f64::consts::TAU;

const G: f64 = 9.80665;

/// Runs a scenario that reads `log.csv`.
fn with_log(log: &str, text: &str) -> Results {
    let shop = Workshop::new();
    shop.write("log.csv", log);
    shop.write("a.toml", text_over("", text));
    finish(&Scenario::load(shop.path("a.toml")).unwrap())
}

/// A log with this header, and `rate` rows a second for `duration`.
fn logged(header: &str, rate: u32, duration: u32, mut row: impl FnMut(f64) -> String) -> String {
    let times = (0..=rate * duration).map(|index| f64::from(index) / f64::from(rate));
    times.fold(format!("{header}\n"), |log, time| log + &row(time) + "\n")
}

fn as_pressure(log: &str, keys: &str) -> Results {
    with_log(
        log,
        &format!(
            "source.P.pressure = {{ file = 'log.csv'{keys} }}\norifice.o = {{ from = 'P', to = 'tank', diameter = '2 mm' }}\nsimulation.duration = 2"
        ),
    )
}

fn as_motion(log: &str, form: &str, keys: &str) -> Results {
    with_log(
        log,
        &format!(
            "{RAM}[drive.d]\nmechanism = 'lift'\n{form} = {{ file = 'log.csv'{keys} }}\n[simulation]\nduration = 2\n[metrics]\nmost = 'max(d.force)'\nleast = 'min(d.force)'"
        ),
    )
}

/// The greatest error in the force, as a share of the inertia's amplitude, where the stroke is
/// `0.05 m sin(2π hertz t + phase)`. It leaves out `margin` seconds at each end of the run.
fn force_error(results: &Results, [hertz, phase]: [f64; 2], margin: f64) -> f64 {
    let [times, forces] = ["time", "d.force"].map(|name| results.channel(name).unwrap());
    let inertia = 1000.0 * 0.05 * (TAU * hertz).powi(2);
    let exact = |time: f64| 1000.0 * G - inertia * (TAU * hertz * time + phase).sin();
    let within = times.iter().zip(forces).filter(|row| (margin..=2.0 - margin).contains(row.0));
    largest(&within.map(|(&time, force)| force - exact(time)).collect::<Vec<_>>()) / inertia
}

#[test]
fn a_log_by_the_clock_is_warned_of_and_can_count_from_its_first_row() {
    let log = logged("time [s],flow [L/min]", 2, 4, |t| {
        format!("{},{}", 1.7e9 + t, 6.0 - 3.0 * (t - 2.0).abs())
    });
    let pumped = |keys: &str| {
        with_log(
            &log,
            &format!(
                "{RAM}[drive.d]\ncylinder = 'ram'\nflow = {{ file = 'log.csv'{keys} }}\n[simulation]\nduration = 4"
            ),
        )
    };
    let missed = pumped("");
    for words in ["log.csv run from 1700000000 s to 1700000004 s", "time_zero = \"first\""] {
        assert!(warns(&missed, words), "{:?}", missed.warnings());
    }
    for keys in [", time_zero = 'first'", ", time_zero = 1700000000"] {
        let counted = pumped(keys);
        assert_eq!(counted.warnings(), [""; 0]);
        assert_near(last(&counted, "ram.length") - 0.7, 2e-4 / RAM_AREA, 1e-6);
    }
}

#[test]
fn a_log_that_misses_much_of_the_run_is_warned_of() {
    let ramp = |header: &str, first: f64, span: f64| {
        logged(header, 20, 1, |t| format!("{},{}", first + span * t, 10.0 + 90.0 * t))
    };
    let (seconds, bare) = ("time [s],p [bar]", "time,p [bar]");
    for (log, words) in [
        (ramp(seconds, -5.0, 4.0), "no row falls within"),
        (ramp(seconds, 1.0, 4.0), "stays at its first value for 1 s"),
        (ramp(seconds, 0.0, 1.0), "still changing"),
        (ramp(bare, 0.0, 2000.0), "time [ms]"),
    ] {
        let results = as_pressure(&log, "");
        assert!(warns(&results, words), "{words}: {:?}", results.warnings());
    }
    let plan = format!("{seconds}\n0.5,0\n1,100\n");
    for log in [ramp(seconds, 0.0, 2.0), ramp(seconds, -1.0, 2000.0), plan] {
        assert_eq!(as_pressure(&log, "").warnings(), [""; 0]);
    }
}

#[test]
fn a_signal_whose_largest_value_is_implausible_is_warned_of() {
    for peak in [160, 2300] {
        let bare = as_pressure(&format!("Time,Pressure\n0,0\n0.5,{peak}\n2,{peak}\n"), "");
        assert!(warns(&bare, "implausible") && warns(&bare, "`Pressure [bar]`"));
    }
    for log in ["Time,Pressure [bar]\n0,0\n0.5,160\n", "Time,Pressure\n0,3\n0.5,16000000\n"] {
        assert_eq!(as_pressure(log, "").warnings(), [""; 0]);
    }
    for (signal, is_implausible) in [
        ("[[0, 0], [1, 160]]", true),
        ("{ smooth = [[0, 0], [1, 160]] }", true),
        ("{ mean = 100, amplitude = 60, frequency = 1 }", true),
        ("[[0, 160], [1, 16e6]]", false),
    ] {
        let results = run(&format!(
            "source.P.pressure = {signal}\norifice.o = {{ from = 'P', to = 'tank', diameter = '2 mm' }}\nsimulation.duration = 1"
        ));
        assert_eq!(warns(&results, "implausible"), is_implausible, "{signal}");
    }
}

#[test]
fn a_row_that_a_step_hides_is_warned_of() {
    let with_middle = |middle: u32| {
        as_pressure(&format!("time [s],p [bar]\n0,10\n1,10\n1,{middle}\n1,20\n2,20\n"), "")
    };
    let lost = with_middle(90);
    assert!(warns(&lost, "log.csv:4: three or more rows have the same time, 1 s"));
    assert_eq!(largest(lost.channel("P.pressure").unwrap()), 2e6);
    assert_eq!(with_middle(10).warnings(), [""; 0]);
}

#[test]
fn a_logged_position_gives_the_inertia_of_its_motion() {
    for (rate, hertz, phase) in
        [(200, 2.0, -0.25 * TAU), (200, 2.0, 0.0), (1000, 1.0, 1.0), (25, 1.0, 0.5)]
    {
        let log = logged("time [s],stroke [mm]", rate, 2, |t| {
            format!("{t},{:.6}", 700.0 + 50.0 * (TAU * hertz * t + phase).sin())
        });
        let results = as_motion(&log, "position", "");
        assert_eq!((results.warnings(), results.events().len()), (&[][..], 0));
        // At the log's very ends the curve has no jerk, so its acceleration is a row or so behind.
        let gap = 1.0 / f64::from(rate);
        for (margin, tolerance) in [(10.0 * gap, 2e-3), (0.0, 2.0 * TAU * hertz * gap)] {
            let error = force_error(&results, [hertz, phase], margin);
            assert!(error < tolerance, "{error} at {rate} rows a second");
        }
        let inertia = 1000.0 * 0.05 * (TAU * hertz).powi(2);
        assert_near(results.metric("most").unwrap(), 1000.0 * G + inertia, 2e-3);
    }
}

#[test]
fn noise_and_rounding_in_a_logged_position_do_not_become_forces() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (noise, digits) in [(0.05, 6), (0.0, 1), (0.1, 1)] {
        // It begins a second before the run and ends one after, as a recording does.
        let log = logged("time [s],stroke [mm]", 500, 4, |t| {
            let stroke = 700.0 + 50.0 * (TAU * t).sin() + noise * random.random_range(-1.0..1.0);
            format!("{},{stroke:.digits$}", t - 1.0)
        });
        let results = as_motion(&log, "position", "");
        assert_eq!(results.warnings(), [""; 0]);
        let error = force_error(&results, [1.0, 0.0], 0.0);
        assert!(error < 0.05, "{error} with noise {noise} and {digits} digits");
    }
}

#[test]
fn a_bandwidth_halves_a_swing_of_that_frequency() {
    let log = logged("time [s],p [bar]", 500, 6, |t| {
        format!("{},{}", t - 2.0, 100.0 + 10.0 * (TAU * 5.0 * t).sin())
    });
    for (bandwidth, gain) in [(5.0, 0.5), (10.0, 64.0 / 65.0), (2.5, 1.0 / 65.0)] {
        let results = as_pressure(&log, &format!(", bandwidth = {bandwidth}"));
        let passed = (at(&results, "P.pressure", 1.05) - 1e7) / 1e6;
        assert!((passed - gain).abs() < 0.02, "{passed} at {bandwidth} Hz");
    }
}

#[test]
fn a_log_that_does_not_fix_its_accelerations_is_warned_of() {
    let stroke = |t: f64| 700.0 + 50.0 * (TAU * t).sin();
    let header = "time [s],stroke [mm]";
    let kinked = logged(header, 200, 2, |t| format!("{t},{}", 700.0 + 100.0 * (t - 1.0).abs()));
    let spiked =
        logged(header, 200, 2, |t| format!("{t},{}", stroke(t) + 30.0 * f64::from(t == 1.0)));
    for log in [kinked, spiked] {
        let results = as_motion(&log, "position", "");
        assert!(warns(&results, "does not fix its accelerations"), "{:?}", results.warnings());
    }
    let plan = as_motion(&format!("{header}\n0,700\n1,800\n2,700\n"), "position", "");
    assert!(warns(&plan, "speed of `lift` jumps, first at 1 s"));
    assert_near(at(&plan, "ram.length", 0.5), 0.75, 1e-12);

    let mut random = ChaCha8Rng::seed_from_u64(2);
    let speeds = logged("time [s],speed [m/s]", 500, 2, |t| {
        format!("{t},{}", 0.1 * (TAU * t).sin() + random.random_range(-5e-3..5e-3))
    });
    assert!(warns(&as_motion(&speeds, "velocity", ""), "is noisy"));
    let smoothed = as_motion(&speeds, "velocity", ", bandwidth = '3 Hz'");
    assert_eq!(smoothed.warnings(), [""; 0]);
    assert_near(at(&smoothed, "d.force", 1.0) - 1000.0 * G, 100.0 * TAU, 0.03);
}

#[test]
fn a_noisy_log_may_rest_on_a_stop() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let log = logged("time [s],stroke [mm]", 500, 2, |t| {
        let u = (t - 0.5).clamp(0.0, 1.0);
        let rise = 200.0 * u.powi(3) * (10.0 + u * (6.0 * u - 15.0));
        format!("{t},{}", 500.0 + rise + random.random_range(-0.05..0.05))
    });
    let results = as_motion(&log, "position", "");
    assert_eq!(results.warnings(), [""; 0]);
    assert_near(results.metric("most").unwrap() - 1000.0 * G, 200.0 * 10.0 / 3f64.sqrt(), 0.05);
}

#[test]
fn rows_along_a_ramp_cost_the_solver_nothing() {
    let steps = |log: String| {
        let shop = Workshop::new();
        shop.write("log.csv", log);
        shop.write("a.toml", text_over("", "source.P.pressure = { file = 'log.csv' }\nnode.A.volume = '10 L'\norifice.o = { from = 'P', to = 'A', diameter = '1 mm' }\nsimulation.duration = 2"));
        let summary = shop.hydrolink(&["run", "a.toml", "--no-report", "--json"]).json();
        summary["solver"]["steps"].as_u64().unwrap()
    };
    let ramp = |rate| logged("time [s],p [bar]", rate, 2, |t| format!("{t},{}", 70.0 * t));
    assert_eq!(steps(ramp(10_000)), steps(ramp(1)));
}
