//! Sweeps, tolerance studies and shards.

use crate::common::*;
use serde_json::Value;
use std::f64::consts::PI;

/// A pump fills a closed vessel: p = bulk_modulus flow t / volume, 1 MPa at the end as written.
pub const VESSEL: &str = r#"format = 1
[parameters]
flow = "6 L/min"
volume = "10 L"
x = 0
y = 0
[fluid]
bulk_modulus = "1 GPa"
[node.A]
volume = "volume"
[pump.fill]
to = "A"
flow = "flow"
[simulation]
duration = "0.1 s"
sample = "10 ms"
[metrics]
pressure = "final(A.pressure)"
"#;

pub fn vessel(more: &str) -> Workshop {
    let shop = Workshop::new();
    shop.write("vessel.toml", format!("{VESSEL}{more}"));
    shop
}

/// Flags are parted by `|`.
pub fn study(shop: &Workshop, command: &str, flags: &str) -> Outcome {
    let fixed = [command, "vessel.toml", "--json", "--no-report"];
    let flags = flags.split('|').filter(|flag| !flag.is_empty());
    shop.hydrolink(&fixed.into_iter().chain(flags).collect::<Vec<_>>())
}

fn column(found: &Value, group: &str, name: &str) -> Vec<f64> {
    let values = found["columns"][group][name].as_array().unwrap();
    values.iter().map(|value| value.as_f64().unwrap_or(f64::NAN)).collect()
}

pub fn number(found: &Value, pointer: &str) -> f64 {
    found.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("{pointer}: {found}"))
}

fn dataset(shop: &Workshop, file: &str, path: &str) -> Vec<f64> {
    let file = rust_hdf5::H5File::open(shop.path(file)).unwrap();
    file.dataset(path).unwrap().read_raw().unwrap()
}

fn bytes(shop: &Workshop, file: &str) -> Vec<u8> {
    std::fs::read(shop.path(file)).unwrap()
}

#[track_caller]
pub fn assert_refused(outcome: Outcome, words: &str) {
    assert!(outcome.code == 2 && outcome.stderr.contains(words), "{words}: {}", outcome.stderr);
}

#[test]
fn a_grid_of_a_range_and_a_list_follows_the_closed_form() {
    let (shop, file) = (vessel(""), "output/vessel.sweep.h5");
    let flags = "--vary=flow=6 L/min:18 L/min:3|--vary=volume=10 L, 40 L|--channel=A.pressure";
    assert_eq!(study(&shop, "sweep", flags).code, 0);
    let wanted = [1e6, 0.25e6, 2e6, 0.5e6, 3e6, 0.75e6];
    assert!(error(&dataset(&shop, file, "metrics/pressure"), &wanted) < 1e-9);
    assert!(error(&dataset(&shop, file, "parameters/volume"), &[0.01, 0.04].repeat(3)) < 1e-12);
    let ramps = wanted.map(|end| (0..=10).map(move |step| end * f64::from(step) / 10.0));
    let ramps: Vec<f64> = ramps.into_iter().flatten().collect();
    assert!(error(&dataset(&shop, file, "channels/A/pressure"), &ramps) < 1e-9);
}

#[test]
fn cases_come_from_a_spreadsheet_or_by_even_ratios() {
    let shop = vessel("");
    shop.write("cases.csv", "flow [L/min];volume [L]\r\n1,5;2,5\r\n12;5\r\n");
    let found = study(&shop, "sweep", "--cases=cases.csv").json();
    assert!(error(&column(&found, "metrics", "pressure"), &[1e6, 4e6]) < 1e-9);
    let found = study(&shop, "sweep", "--vary=volume=1 L:100 L:3:log").json();
    assert!(error(&column(&found, "metrics", "pressure"), &[1e7, 1e6, 1e5]) < 1e-9);
}

#[test]
fn the_fit_is_solved_again_for_each_case() {
    let shop = Workshop::new();
    shop.write("vessel.toml", text_over("hitch-optimize", ""));
    let flags = "--vary=rod_pin=440 mm:520 mm:3|--metric=lowest=min(P56.y)";
    let found = study(&shop, "sweep", flags).json();
    assert!(error(&column(&found, "metrics", "lowest"), &[0.2; 3]) < 1e-6);
    let rods = column(&found, "parameters", "lift_rod");
    assert!(rods[0] != rods[2] && (rods[1] - 0.6613).abs() < 1e-4, "{rods:?}");
    assert_refused(study(&shop, "sweep", "--vary=lift_rod=0.6:0.7:3"), "is fitted");
}

#[test]
fn failures_warnings_and_verdicts_are_kept_case_by_case() {
    let shop = vessel("late = \"when(A.pressure > 0.7 MPa)\"\n");
    let outcome = study(&shop, "sweep", "--vary=volume=-1 L, 10 L, 20 L");
    let found = outcome.json();
    assert_eq!((outcome.code, &found["columns"]["status"]), (0, &serde_json::json!([2, 0, 0])));
    assert!(found["columns"]["reason"][0].as_str().unwrap().contains("negative"));
    let late = column(&found, "metrics", "late");
    assert!(late[0].is_nan() && (late[1] - 0.07).abs() < 1e-9 && late[2].is_nan());
    assert!(outcome.stderr.contains("`late` has no value"));
    assert!(study(&shop, "sweep", "--vary=flow=-6 L/min, 6 L/min").stderr.contains("cavitat"));

    let shop = vessel("[require]\nsafe = \"pressure < 1.5 MPa\"\n");
    assert_eq!(study(&shop, "sweep", "--vary=volume=5 L, 10 L").code, 1);
    assert_eq!(dataset(&shop, "output/vessel.sweep.h5", "requirements/safe"), [0.0, 1.0]);
    assert_near(dataset(&shop, "output/vessel.sweep.h5", "margins/safe")[0], -0.5e6, 1e-9);
    assert_eq!(study(&shop, "sweep", "--vary=volume=10 L, 20 L").code, 0);
}

#[test]
fn a_tolerance_study_has_the_percentiles_of_its_distributions() {
    let shop = vessel("even = \"x\"\n");
    let flags = "--normal=flow=2%|--uniform=x=3|--samples=4000";
    let found = study(&shop, "sweep", flags).json();
    assert_near(number(&found, "/statistics/pressure/deviation"), 2e4, 5e-3);
    assert_near(number(&found, "/statistics/pressure/p95") - 1e6, 1.644854 * 2e4, 5e-3);
    assert_near(number(&found, "/statistics/even/p5"), -2.7, 2e-3);
    let mut strata: Vec<usize> = column(&found, "parameters", "x")
        .iter()
        .map(|x| ((x + 3.0) / 6.0 * 4e3) as usize)
        .collect();
    strata.sort_unstable();
    assert!(strata.into_iter().eq(0..4000));

    let random = study(&shop, "sweep", &format!("{flags}|--random|--seed=5")).json();
    assert_near(number(&random, "/statistics/even/deviation"), 3f64.sqrt(), 0.03);
    let reseeded = study(&shop, "sweep", &format!("{flags}|--seed=2")).json();
    assert_ne!(column(&found, "parameters", "x"), column(&reseeded, "parameters", "x"));
}

/// x², which has no correlation with x, has the variance 4π⁴/45; y has π²/3.
#[test]
fn the_ranking_shares_out_the_variance_even_of_a_symmetric_effect() {
    let shop = vessel("bowl = \"x^2 + y\"\n");
    let found = study(&shop, "sweep", "--uniform=y=pi|--uniform=x=-pi:pi|--samples=5000").json();
    let (of_x, of_y) = (4.0 * PI.powi(4) / 45.0, PI * PI / 3.0);
    assert_eq!(found["ranking"]["bowl"][0]["parameter"], "x");
    assert_near(number(&found, "/ranking/bowl/0/share"), of_x / (of_x + of_y), 0.03);
    assert_near(number(&found, "/ranking/bowl/1/share"), of_y / (of_x + of_y), 0.1);
}

#[test]
fn threads_and_shards_change_no_bit_of_the_file() {
    let shop = Workshop::new();
    shop.write("vessel.toml", text_over("bench-valve", "[metrics]\npeak = 'max(A.pressure)'"));
    let sweep = |more: &str| {
        let flags =
            "--vary=lift_rod=0.66 m, 3 m|--normal=load=5%|--samples=10|--channel=A.pressure";
        assert_eq!(study(&shop, "sweep", &format!("{flags}|{more}")).code, 0);
    };
    ["--threads=1|-o|one.h5", "--threads=5|-o|five.h5"].into_iter().for_each(sweep);
    ["--shard=1/3", "--shard=2/3", "--shard=3/3"].into_iter().for_each(sweep);
    let [a, b, c] = [1, 2, 3].map(|index| format!("output/vessel.sweep.{index}-of-3.h5"));
    assert_eq!(shop.hydrolink(&["merge", &c, &a, &b, "--no-report"]).code, 0);
    assert!(bytes(&shop, "one.h5") == bytes(&shop, "five.h5"));
    assert!(bytes(&shop, "one.h5") == bytes(&shop, "output/vessel.sweep.h5"));

    sweep("--shard=3/3|--seed=2|-o|seed.h5");
    sweep("--shard=3/3|--rtol=1e-4|-o|rtol.h5");
    shop.write("cut.h5", &bytes(&shop, &c)[..3000]);
    for (third, words) in [
        (&*b, "given twice"),
        ("seed.h5", "different sweeps"),
        ("rtol.h5", "scenario or settings"),
        ("one.h5", "not a shard"),
        ("cut.h5", "damaged"),
        ("--json", "missing: `3/3`"),
    ] {
        assert_refused(shop.hydrolink(&["merge", &a, &b, third, "-o", "bad.h5"]), words);
    }
    assert_refused(shop.hydrolink(&["merge", &a, &b, &c, "-o", &a]), "is an input");
    assert!(!shop.path("bad.h5").exists());
}

#[test]
fn a_shard_may_be_empty() {
    let shop = vessel("");
    for shard in ["1/2|-o|a.h5", "2/2|-o|b.h5"] {
        let flags = format!("--vary=volume=5 L|--channel=A.pressure|--shard={shard}");
        assert_eq!(study(&shop, "sweep", &flags).code, 0);
    }
    assert_near(
        number(&shop.hydrolink(&["merge", "b.h5", "a.h5", "--json"]).json(), "/metrics/pressure"),
        2e6,
        1e-9,
    );
}

/// The first cases are quick and the whole is endless, so a signal always finds it part way.
#[cfg(unix)]
#[test]
fn an_interrupted_sweep_is_saved_and_only_the_same_one_resumes_it() {
    use std::io::BufRead;
    use std::process::{Command, Stdio};
    let shop = Workshop::new();
    let text = "[parameters]\nspan = '1 s'\n[spring.oil]\ndamping = 0\n\
        [simulation]\nduration = 'span'\nsample = 'span / 10'\n[metrics]\nheight = 'mean(P56.y)'";
    shop.write("long.toml", text_over("bench-bounce", text));
    let start = |more: &[&str]| {
        let fixed = ["sweep", "long.toml", "--vary=span=100 s:1e5 s:4000", "--json", "--threads=1"];
        let mut command = shop.command(&[&fixed, more, &["--no-report", "-o", "s.h5"]].concat());
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    let interrupt = |child: std::process::Child| {
        Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(130));
        let found: Value = serde_json::from_slice(&output.stdout).unwrap();
        (column(&found, "metrics", "height"), String::from_utf8(output.stderr).unwrap())
    };
    let await_checkpoint = |child: &mut std::process::Child, earlier: Option<Vec<u8>>| {
        while std::fs::read(shop.path("s.h5")).ok() == earlier {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
    };

    let mut killed = start(&[]);
    await_checkpoint(&mut killed, None);
    killed.kill().unwrap();
    killed.wait().unwrap();
    let saved = dataset(&shop, "s.h5", "metrics/height");
    let done = saved.iter().take_while(|height| height.is_finite()).count();
    assert!(done > 0 && done < 4000);

    let (mut resumed, mut line) = (start(&[]), String::new());
    std::io::BufReader::new(resumed.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert!(line.starts_with(&format!("resuming: {done} cases")), "{line}");
    assert_eq!(interrupt(resumed).0[..done], saved[..done]);

    let (earlier, mut other) = (bytes(&shop, "s.h5"), start(&["--rtol=1e-5"]));
    await_checkpoint(&mut other, Some(earlier));
    let (heights, said) = interrupt(other);
    assert!(!said.contains("resuming") && heights[0] != saved[0]);
}

#[test]
fn bad_sweeps_are_refused_and_write_nothing() {
    let shop = vessel("");
    shop.write("gap.csv", "x,y\n1,2\n,3\n");
    shop.write("unit.csv", "volume [kg]\n1\n");
    for (flags, words) in [
        ("", "nothing to vary"),
        ("--vary=flw=1:2:3", "`flow`"),
        ("--vary=flow", "has no `=`"),
        ("--vary=flow=1:2", "three parts"),
        ("--vary=flow=1:2:0", "whole number"),
        ("--vary=flow=1 kg:2 kg:3", "is needed"),
        ("--vary=volume=0,4 L", "decimal"),
        ("--vary=x=-1:1:3:log", "one sign"),
        ("--vary=x=-1e308:1e308:3", "too large"),
        ("--vary=x=1:2:1e12", "limit of 1000000"),
        ("--vary=x=1:2:2000|--vary=y=1:2:2000", "limit of 1000000"),
        ("--uniform=x=1|--samples=99999999999", "limit of 1000000"),
        ("--vary=x=1,2|--normal=x=1", "varied twice"),
        ("--normal=x=5%", "no width"),
        ("--vary=node.A.volume=1:2:3", "only parameters"),
        ("--vary=x=1,2|--channel=A.presure", "`A.pressure`"),
        ("--vary=x=1,2|--metric=m=max(B.pressure)", "no channel"),
        ("--vary=x=1,2|--set=volume=-1 L", "negative"),
        ("--vary=x=1,2|--shard=0/2", "from 1 to N"),
        ("--vary=x=1,2|--threads=0", "--threads"),
        ("--cases=gap.csv", "gap.csv:3"),
        ("--cases=unit.csv", "column `volume`"),
    ] {
        assert_refused(study(&shop, "sweep", flags), words);
    }
    assert!(!shop.path("output").exists());
}
