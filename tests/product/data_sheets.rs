//! Units, encodings and tables as data sheets and loggers write them.

use crate::common::*;
use hydrolink::Scenario;
use std::f64::consts::TAU;

const BENCH: &str = "source.S.pressure = '10 MPa'
orifice.o = { from = 'S', to = 'tank', diameter = '1 mm' }
simulation = { duration = 1, sample = 0.5 }";

const WHEEL: &str = "gravity = 0
ground.O = [0, 0]
body.wheel = { points = { O = [0, 0], T = [1, 0] }, mass = 1, centre = 'O', inertia = 1 }
mechanism.spin = { coordinate = 'wheel', velocity = 'speed' }
simulation.duration = '10 ms'
metrics.spare = 'final(wheel.omega) - 1000 1/min'";

#[test]
fn an_absolute_pressure_is_an_atmosphere_above_the_gauge() {
    let psi = 6_894.757_293_168;
    for (text, gauge) in
        [("11 bara", 998_675.0), ("11 barg", 11e5), ("20 psia", 20.0 * psi - 101_325.0)]
    {
        assert_near(last(&run(&BENCH.replace("10 MPa", text)), "S.pressure"), gauge, 1e-12);
    }
}

#[test]
fn a_vapour_pressure_is_absolute_in_any_unit() {
    let starts = |vapour: &str, pressure: &str| {
        let text = format!(
            "parameters.boils = '1 kPa'\nfluid.vapour_pressure = 'boils'
            node.A = {{ volume = '1 L', pressure = '{pressure}' }}\n{BENCH}
            orifice.fill = {{ from = 'S', to = 'A', diameter = '1 mm' }}"
        );
        let mut scenario = over("", &text);
        scenario.set("boils", vapour).unwrap();
        scenario.run().is_ok()
    };
    for vapour in ["0.3 bar", "0.3 bara", "-0.71325 barg"] {
        assert!(starts(vapour, "0.301 bara") && !starts(vapour, "0.299 bara"), "{vapour}");
    }
}

#[test]
fn a_speed_by_the_minute_counts_revolutions_wherever_it_is_given() {
    for (written, given) in [("1/min", "rpm"), ("rpm", "min^-1"), ("r/min", "1/min")] {
        let text = format!("{WHEEL}\nparameters.speed = '1500 {written}'");
        let mut scenario = over("", &text);
        assert_near(finish(&scenario).metric("spare").unwrap(), 500.0 * TAU / 60.0, 1e-9);
        scenario.set("speed", &format!("1600 {given}")).unwrap();
        assert_near(finish(&scenario).metric("spare").unwrap(), 10.0 * TAU, 1e-9);

        let shop = Workshop::new();
        shop.write("a.toml", text_over("", &text));
        shop.write("cases.csv", format!("speed [{}]\n1600\n", given.to_uppercase()));
        for cases in ["--cases=cases.csv", &format!("--vary=speed=1600 {given}")] {
            let found = shop.hydrolink(&["sweep", "a.toml", cases, "--json", "--no-report"]).json();
            assert_near(found["metrics"]["spare"].as_f64().unwrap(), 10.0 * TAU, 1e-9);
        }
    }
}

#[test]
fn a_fraction_of_an_inch_is_a_length_in_a_parameter_too() {
    let results = run(&format!("{}\nparameters.d = '1/16 in'", BENCH.replace("1 mm", "d")));
    assert_near(results.parameter("d").unwrap(), 1.5875e-3, 1e-12);
}

#[test]
fn a_point_that_may_group_thousands_is_never_read_in_silence() {
    let shop = Workshop::new();
    shop.write("a.toml", text_over("", &format!("{BENCH}\nparameters = {{ a = '1 N', b = 1 }}")));
    let sweep = |table: &str| {
        shop.write("cases.csv", table);
        shop.hydrolink(&["sweep", "a.toml", "--cases=cases.csv", "--json", "--no-report"])
    };
    let refused = sweep("a [N];b\n12.500;45\n");
    assert!(refused.code == 2 && refused.stderr.contains("ambiguous"), "{}", refused.stderr);
    assert_eq!(sweep("a [N];b\n12.500;4,5\n").json()["parameters"]["a"], 12500.0);
    assert_eq!(sweep("a [N];b\n12.500;4.5\n").json()["parameters"]["a"], 12.5);
    assert_eq!(sweep("Remark,A [KN],B\nfull,2,4\n").json()["parameters"]["a"], 2000.0);
    assert!(sweep("a [N]\n12.500\n").stderr.contains("cases.csv:2: the point in `12.500`"));
}

#[test]
fn a_plain_number_in_a_comparison_draws_a_warning() {
    let warnings = |text: &str| {
        let tables = "parameters = { low = 15, high = 15e6 }\nmetrics.peak = 'max(S.pressure)'";
        run(&format!("{BENCH}\n{tables}\n{text}")).warnings().to_vec()
    };
    for text in [
        "require.r = 'peak > 15'",
        "require.r = '15 < peak'",
        "require.r = 'peak > low'",
        "metrics.t = 'when(S.pressure > 15)'\nrequire.r = 't < 1 s'",
    ] {
        let found = warnings(text);
        assert!(found.len() == 1 && found[0].contains("\"15 MPa\""), "{text}: {found:?}");
    }
    for text in ["peak > 0", "peak > 15 Pa", "peak < high", "peak / 1 MPa > 5"] {
        assert_eq!(warnings(&format!("require.r = '{text}'")), [""; 0], "{text}");
    }
}

#[test]
fn the_longest_and_deepest_expressions_fit_a_stack_of_1_mb() {
    let metrics = |count: usize, wrap: &dyn Fn(String) -> String| {
        let line = |i: usize| format!("m{i} = '{}'\n", wrap(format!("m{}", i + 1)));
        let lines: String = (0..count).map(line).collect();
        let text = format!(
            "{BENCH}\nparameters.p = '1{}'\n[metrics]\n{lines}m{count} = 'p'",
            "*1".repeat(999)
        );
        let compute = move || Ok(Scenario::from_toml(&text_over("", &text))?.run()?.metric("m0"));
        let thread = std::thread::Builder::new().stack_size(1 << 20).spawn(compute).unwrap();
        thread.join().unwrap().map_err(|error: hydrolink::Error| error.to_string())
    };
    let long = |name: String| name + &"+1".repeat(990);
    let deep = |name: String| "abs(1+1*".repeat(62) + &name + &")".repeat(62);
    assert_eq!(metrics(12, &long), Ok(Some(1.0 + 12.0 * 990.0)));
    assert_eq!(metrics(1, &deep), Ok(Some(63.0)));
    for refused in [metrics(60, &long), metrics(15, &deep)] {
        assert!(refused.unwrap_err().contains("too deeply"));
    }
}
