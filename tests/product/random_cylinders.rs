//! The random circuits, with their cylinder rebuilt at random. `HYDROLINK_CIRCUITS=1000` tries more.

use crate::common::*;
use crate::random_circuits::random_scenario;
use hydrolink::Scenario;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use toml::{Table, Value};

/// A value as a part of an expression.
fn term(value: &Value) -> String {
    format!("({})", value.as_str().map_or_else(|| value.to_string(), str::to_owned))
}

/// Many short stages, so that a brief run meets their changes; or else a second rod. And seals.
fn rebuild(cylinder: &mut Table, random: &mut ChaCha8Rng) {
    let bore = term(&cylinder["bore"]);
    if random.random_bool(0.7) {
        let [low, high] = [0, 1].map(|end| term(&cylinder["length"][end]));
        let (count, step) = (random.random_range(2..=12), random.random_range(0.88..0.98_f64));
        let stage = |index: i32| {
            let share = step.powi(index - count / 2);
            let row = format!("bore = '{bore} * {share}'\nstroke = '({high} - {low}) / {count}'");
            Value::Table(row.parse().unwrap())
        };
        cylinder.retain(|key, _| !["bore", "rod", "annulus"].contains(&key));
        cylinder.insert("stages".into(), (0..count).map(stage).collect::<Vec<_>>().into());
    } else {
        let share = random.random_range(0.2..0.6);
        cylinder.insert("tail_rod".into(), format!("{bore} * {share}").into());
    }
    if random.random_bool(0.6) {
        let friction = cylinder.entry("friction").or_insert(Table::new().into());
        for key in ["per_pressure", "per_difference"] {
            let area = format!("{bore}^2 * {}", random.random_range(0.0..0.01));
            friction.as_table_mut().unwrap().insert(key.into(), area.into());
        }
    }
}

/// How many changes of stage it reached.
fn try_circuit(seed: u64) -> Result<usize, String> {
    let mut tables: Table = random_scenario(seed).to_toml().parse().unwrap();
    let random = &mut ChaCha8Rng::seed_from_u64(!seed);
    for (_, cylinder) in tables["cylinder"].as_table_mut().unwrap().iter_mut() {
        rebuild(cylinder.as_table_mut().unwrap(), random);
    }
    let fault = match Scenario::from_toml(&tables.to_string()).and_then(|scenario| scenario.run()) {
        Ok(results) if results.is_complete() && !warns(&results, "energy") => {
            return Ok(results.events().iter().filter(|event| event.kind == "stage").count());
        }
        Ok(results) => format!("{} {:?}", results.status(), results.warnings()),
        Err(error) if error.to_string().contains("below the vapour pressure") => return Ok(0),
        Err(error) => error.to_string(),
    };
    let path = format!("{}/cylinder-{seed}.toml", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, tables.to_string()).unwrap();
    Err(format!("{path}: {fault}"))
}

#[test]
fn random_cylinders_close_their_energy() {
    let count = std::env::var("HYDROLINK_CIRCUITS").map_or(16, |count| count.parse().unwrap());
    let outcomes: Vec<_> = (0..count).into_par_iter().map(try_circuit).collect();
    let staged = outcomes.iter().flatten().filter(|&&changes| changes > 0).count();
    let faults: Vec<String> = outcomes.into_iter().filter_map(Result::err).collect();
    println!("{staged} of {count} circuits changed stage, {} at fault", faults.len());
    assert!(faults.is_empty() && staged as u64 > count / 8, "{}", faults.join("\n"));
}
