//! The solver's speed: `cargo bench`. Each figure is the best of several runs.

use hydrolink::Scenario;
use std::process::Command;
use std::time::Instant;

const RUNS: usize = 25;

fn best_of(runs: usize, mut job: impl FnMut()) -> f64 {
    let mut timed = |_| {
        let began = Instant::now();
        job();
        began.elapsed().as_secs_f64()
    };
    (0..runs).map(&mut timed).fold(f64::INFINITY, f64::min)
}

/// The whole command, and its JSON.
fn command(arguments: &[&str]) -> (f64, serde_json::Value) {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let mut printed = Vec::new();
    let seconds = best_of(RUNS, || {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hydrolink"));
        let output = command
            .args(arguments)
            .arg("--json")
            .arg("-o")
            .arg(folder.path().join("out.h5"))
            .output()
            .expect("the command starts");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        printed = output.stdout;
    });
    (seconds, serde_json::from_slice(&printed).expect("one JSON object"))
}

/// A crank and a row of rockers, each coupled to the one before.
fn chain(dyads: usize, steps: usize) -> String {
    let ground: String = (0..=dyads).map(|i| format!("G{i} = [{i}, 0]\n")).collect();
    let rockers: String = (0..=dyads)
        .map(|i| {
            format!(
                "rocker{i} = {{ points = {{ G{i} = [{i}, 0], T{i} = [{i}, {}] }}, mass = 1 }}\n",
                1.0 + 0.1 * (i % 2) as f64
            )
        })
        .collect();
    let top = |i: usize| format!("T{i} = [{i}, {}]", 1.0 + 0.1 * (i % 2) as f64);
    let couplers: String = (1..=dyads)
        .map(|i| {
            format!("coupler{i} = {{ points = {{ {}, {} }}, mass = 1 }}\n", top(i - 1), top(i))
        })
        .collect();
    format!(
        "format = 1\ngravity = 0\n[ground]\n{ground}[body]\n{rockers}{couplers}[mechanism.chain]\ncoordinate = 'rocker0'\nvelocity = 0.1
[simulation]\nduration = 1\nsample = 1\nmethod = 'rk4'\nstep = {}\n[metrics]\nend = 'final(chain.position)'",
        1.0 / steps as f64
    )
}

/// The time that further steps add, so that reading and assembling are left out.
fn step_cost(dyads: usize) -> f64 {
    let steps = 400_000 / dyads;
    let [few, many] = [steps / 4, steps / 4 + steps].map(|steps| {
        let scenario = Scenario::from_toml(&chain(dyads, steps)).expect("the chain reads");
        best_of(5, || assert!(scenario.run().expect("the chain runs").is_complete()))
    });
    (many - few) / steps as f64
}

/// The lift command's largest resident size, as GNU time reports it.
fn peak_memory_of_lift() -> Option<String> {
    let folder = tempfile::tempdir().ok()?;
    let mut command = Command::new("/usr/bin/time");
    command
        .args([
            "-f",
            "%M",
            env!("CARGO_BIN_EXE_hydrolink"),
            "run",
            "scenarios/hitch-lift.toml",
            "-o",
        ])
        .arg(folder.path().join("out.h5"));
    let kilobytes: f64 =
        String::from_utf8(command.output().ok()?.stderr).ok()?.lines().last()?.parse().ok()?;
    Some(format!("{:.0} MB", kilobytes / 1024.0))
}

fn main() {
    let (seconds, _) = command(&["run", "scenarios/hitch-lift.toml"]);
    let memory = peak_memory_of_lift().unwrap_or("(install GNU time for the memory)".into());
    println!("hitch-lift, whole command with all its files: {seconds:.3} s, {memory}");

    let mut shock = Scenario::load("scenarios/hitch-shock.toml").expect("the shock reads");
    for (what, sample) in
        [("every channel at 6001 samples", "0.25 ms"), ("its summary alone", "1.5 s")]
    {
        shock.set("simulation.sample", sample).expect("the sample is set");
        let seconds = best_of(RUNS, || assert!(shock.run().expect("the shock runs").is_complete()));
        println!(
            "hitch-shock, solved with {what}: {:.1} ms, {:.0} times real time",
            seconds * 1e3,
            1.5 / seconds
        );
    }
    let (seconds, summary) = command(&["run", "scenarios/hitch-shock.toml", "--no-report"]);
    println!(
        "hitch-shock, whole command with its HDF5 file: {:.1} ms, {} steps",
        seconds * 1e3,
        summary["solver"]["steps"]
    );

    for dyads in [5, 50, 500] {
        let cost = step_cost(dyads) * 1e6;
        println!(
            "chain of {dyads} dyads: {cost:.1} us a step, {:.2} us a dyad",
            cost / dyads as f64
        );
    }
}
