//! Machines of one freedom, solved by their own equation and by that for several freedoms.

use crate::common::*;
use crate::random_corners::random_machine;
use hydrolink::{Results, Scenario};
use rayon::prelude::*;
use std::path::Path;
use toml::{Table, Value};

/// With all that it extends.
fn whole(path: &Path) -> Table {
    fn merge(base: &mut Table, over: Table) {
        for (key, value) in over {
            match (base.get_mut(&key), value) {
                (Some(Value::Table(known)), Value::Table(more)) => merge(known, more),
                (_, value) => _ = base.insert(key, value),
            }
        }
    }
    let mut own: Table = std::fs::read_to_string(path).unwrap().parse().unwrap();
    let mut base = own
        .remove("extends")
        .map_or(Table::new(), |base| whole(&path.with_file_name(base.as_str().unwrap())));
    merge(&mut base, own);
    base
}

/// Adds a still wheel to the list of its only mechanism, and calls the coordinate's channels by its part.
fn with_idle_freedom(mut scenario: Table) -> Option<Table> {
    let mechanisms = scenario.get_mut("mechanism")?.as_table_mut().filter(|all| all.len() == 1)?;
    let (name, mechanism) = mechanisms.iter_mut().next()?;
    let (name, mechanism) = (name.clone(), mechanism.as_table_mut()?);
    let coordinate = mechanism.get("coordinate")?.as_str()?.to_owned();
    for key in ["sketch_at", "start", "velocity", "range", "stops"] {
        let own = mechanism.remove(key).map(|value| (coordinate.clone(), value));
        let idle = (key == "sketch_at").then(|| ("idle".to_owned(), 0.into()));
        mechanism.insert(key.into(), Table::from_iter(own.into_iter().chain(idle)).into());
    }
    mechanism.insert("coordinate".into(), vec![&*coordinate, "idle"].into());
    scenario["ground"].as_table_mut()?.insert("peg".into(), vec![0, 0].into());
    let idle: Table = "points = { peg = [0, 0] }\ninertia = 1".parse().unwrap();
    scenario["body"].as_table_mut()?.insert("idle".into(), idle.into());
    for drive in
        scenario.get_mut("drive").into_iter().flat_map(|all| all.as_table_mut().unwrap().iter_mut())
    {
        if drive.1.get("mechanism").is_some() {
            drive.1.as_table_mut()?.insert("coordinate".into(), coordinate.clone().into());
        }
    }
    let field = if scenario["body"].get(&coordinate).is_some() { "angle" } else { "length" };
    scenario
        .to_string()
        .replace(&format!("{name}.position"), &format!("{coordinate}.{field}"))
        .parse()
        .ok()
}

/// In the worst channel, over its size. One sample in a hundred may fall on the other side of a jump.
pub fn worst_gap(mut scenario: Table, rtol: f64) -> Option<(f64, String)> {
    for key in ["metrics", "require", "fit", "optimize", "steering"] {
        scenario.remove(key);
    }
    scenario.get_mut("simulation")?.as_table_mut()?.insert("rtol".into(), rtol.into());
    let solve = |scenario: &Table| -> Results {
        finish(&Scenario::from_toml(&scenario.to_string()).unwrap())
    };
    let several = solve(&with_idle_freedom(scenario.clone())?);
    let one = solve(&scenario);
    let gap = |name: &str| {
        let (found, wanted) = (several.channel(name).ok()?, one.channel(name).ok()?);
        let mut gaps: Vec<f64> = found.iter().zip(wanted).map(|(a, b)| (a - b).abs()).collect();
        gaps.sort_by(f64::total_cmp);
        Some((gaps[gaps.len() * 99 / 100] / largest(wanted).max(1e-2), name.to_owned()))
    };
    one.channel_names()
        .filter(|&name| name != "energy.residual")
        .filter_map(gap)
        .max_by(|a, b| a.0.total_cmp(&b.0))
}

#[test]
fn shipped_runs_agree_in_every_channel() {
    let names = [
        "hitch-lift",
        "hitch-lower",
        "hitch-position",
        "hitch-stop",
        "scissor-lift",
        "support-flow",
        "support-force",
        "support-set",
        "tipper",
        "loader-overrun",
    ];
    let gaps: Vec<_> = names
        .par_iter()
        .map(|name| {
            (name, worst_gap(whole(&project(&format!("scenarios/{name}.toml"))), 1e-9).unwrap())
        })
        .collect();
    assert!(gaps.iter().all(|gap| gap.1.0 < 1e-4), "{gaps:#?}");
}

#[test]
fn friction_in_every_pin_agrees() {
    let pins = whole(&project("scenarios/hitch-pins.toml"));
    for name in ["hitch-lift", "hitch-lower"] {
        let mut scenario = whole(&project(&format!("scenarios/{name}.toml")));
        scenario.insert("pin".into(), pins["pin"].clone());
        scenario["parameters"]
            .as_table_mut()
            .unwrap()
            .insert("mu".into(), pins["parameters"]["mu"].clone());
        let gap = worst_gap(scenario, 1e-9).unwrap();
        assert!(gap.0 < 1e-4, "{name}: {gap:?}");
    }
}

#[test]
fn random_machines_with_narrow_loads_agree_in_every_channel() {
    let count = std::env::var("HYDROLINK_CASES").map_or(30, |count| count.parse().unwrap());
    // A contact's heat may be a 100,000th of the energy turned over, so these need a finer `rtol`.
    let gap = |seed: u64| {
        let text =
            text_over("", &format!("{}[simulation]\nduration = 0.2", random_machine(seed).0));
        (
            seed,
            std::panic::catch_unwind(|| worst_gap(text.parse().unwrap(), 1e-10).unwrap())
                .unwrap_or((1.0, text.clone())),
        )
    };
    let wrong: Vec<_> = (0..count).into_par_iter().map(gap).filter(|gap| gap.1.0 > 2e-3).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}
