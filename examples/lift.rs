//! How long the hitch takes to lift three implements: `cargo run --release --example lift`.

use hydrolink::{Error, Scenario};

fn main() -> Result<(), Error> {
    let mut scenario =
        Scenario::load(concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios/hitch-lift.toml"))?;
    scenario.add_metric("lifted", "when(P56.y > 1 m)")?;
    for load in ["15 kN", "27.5 kN", "35 kN"] {
        scenario.set("load", load)?;
        let results = scenario.run()?;
        let peak = results.channel("A.pressure")?.iter().copied().fold(0.0, f64::max);
        let time =
            results.metric("lifted").map_or("never".to_owned(), |time| format!("{time:.2} s"));
        println!("{load:>8}: {:.1} MPa, lifted: {time}", peak / 1e6);
    }
    Ok(())
}
