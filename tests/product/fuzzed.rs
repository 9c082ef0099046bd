//! Seeded mutations of sound input: each is refused with a mend or computed, never a panic or a NaN.
//!
//! For a long search: `FUZZ_ROUNDS=20000 FUZZ_SEED=7 cargo test --test product fuzzed`.

use crate::common::*;
use hydrolink::{Error, Results, Scenario};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};

const PIECES: &[&str] = &[
    "\"", "'", "\"\"\"", "[", "]", "{", "}", "(", ")", ",", ";", ".", "=", "#", "\n", "\t", " ",
    "\\", "-", "−", "^", "*", "/", "²", "⁻", "°", "«", "“", "\u{a0}", "\u{feff}", "\0", "Р", "мм",
    "1/", "0", "1,250", "1e308", "nan", "inf", "[]", "{}", "true", "pi", "tank", "sqrt(", "atan2(",
    "max(", "when(", ">", "load", "m", "s", "deg",
];
const EXTREMES: &[&str] = &[
    "0", "-1", "1", "1e-300", "1e-29", "1e-12", "1e-6", "1e-3", "1e3", "1e6", "1e12", "1e17",
    "-1e17",
];

struct Fuzzer(ChaCha8Rng);

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// Tries changed copies of sound texts, and shows the one that fails. `attempt` says whether its
/// text was accepted: a search in which all or none are has tested too little.
fn search(
    sound: &[impl AsRef<str>],
    change: fn(&mut Fuzzer, &str) -> String,
    attempt: impl Fn(&str) -> bool,
) {
    let mut fuzzer = Fuzzer(ChaCha8Rng::seed_from_u64(setting("FUZZ_SEED", 1)));
    let (rounds, mut accepted) = (setting("FUZZ_ROUNDS", 200), 0);
    for round in 0..rounds {
        let original = fuzzer.pick(sound).as_ref();
        let text = change(&mut fuzzer, original);
        let outcome = catch_unwind(AssertUnwindSafe(|| attempt(&text)));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("round {round}:\n{text}")));
    }
    assert!(0 < accepted && accepted < rounds, "{accepted} of {rounds} were accepted");
}

impl Fuzzer {
    fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    fn piece(&mut self, pieces: &[&'static str]) -> &'static str {
        pieces[self.below(pieces.len())]
    }

    /// Inserts, deletes, replaces or copies a few stretches.
    fn mutate(&mut self, text: &str) -> String {
        let mut text = text.to_owned();
        for _ in 0..=self.below(3) {
            let start = text.floor_char_boundary(self.below(text.len() + 1));
            let longest = *self.pick(&[2, 6, 60]);
            let end = text.floor_char_boundary(start + self.below(longest));
            match self.below(4) {
                0 => text.insert_str(start, self.piece(PIECES)),
                1 => text.replace_range(start..end, ""),
                2 => text.replace_range(start..end, self.piece(PIECES)),
                _ => {
                    let (copy, to) = (text[start..end].to_owned(), self.below(text.len() + 1));
                    text.insert_str(text.floor_char_boundary(to), &copy);
                }
            }
        }
        text
    }

    /// Replaces a few numbers by extreme ones.
    fn strain(&mut self, text: &str) -> String {
        let mut text = text.to_owned();
        for _ in 0..=self.below(2) {
            let begins_number = |&at: &usize| {
                text.as_bytes()[at].is_ascii_digit() && text[..at].ends_with([' ', '"', '['])
            };
            let starts: Vec<usize> = (0..text.len()).filter(begins_number).collect();
            let start = *self.pick(&starts);
            let rest = text[start..].trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
            text.replace_range(start..text.len() - rest.len(), self.piece(EXTREMES));
        }
        text
    }
}

fn accepted(outcome: Result<Results, Error>) -> bool {
    match outcome {
        Ok(results) => {
            for name in results.channel_names() {
                assert!(
                    results.channel(name).unwrap().iter().all(|value| value.is_finite()),
                    "{name}"
                );
            }
            true
        }
        Err(error) => {
            assert!(error.to_string().contains("help: "));
            false
        }
    }
}

/// Analyses and briefly runs a scenario.
fn computes(text: &str) -> bool {
    let mut scenario = match Scenario::from_toml(text) {
        Ok(scenario) => scenario,
        Err(error) => return accepted(Err(error)),
    };
    Scenario::from_toml(&scenario.to_toml()).unwrap();
    let analysed = accepted(scenario.set("analysis.points", "3").and_then(|()| scenario.analyze()));
    // Millions of samples are allowed, and would only take time.
    let brief = [("simulation.duration", "2 ms"), ("simulation.sample", "0.2 ms")];
    let shortened = brief.iter().try_for_each(|(key, value)| scenario.set(key, value));
    let ran = accepted(shortened.and_then(|()| scenario.run()));
    analysed || ran
}

fn merged_examples() -> Vec<String> {
    shipped_files().iter().map(|file| Scenario::load(file).unwrap().to_toml()).collect()
}

#[test]
fn expressions() {
    let sound = [
        "27,5 kN",
        "2 * (load - 1 250 N) / 3",
        "9.81 m/s² * 2 t",
        "sqrt(load^2) * sin(atan2(1, 2))",
        "5 kN/(m/s) * 1 m·s⁻¹",
        "max(abs(ram.lift_pressure)) / load",
        "when(P56.y > 0.5 m)",
        "rms(S6.x - 1 m) + final(S6.y)",
    ];
    let base = shipped("hitch");
    let attempt = |text: &str| {
        let uses = [Scenario::set, Scenario::add_metric].map(|give| {
            let mut scenario = base.clone();
            accepted(give(&mut scenario, "load", text).and_then(|()| scenario.analyze()))
        });
        uses.contains(&true)
    };
    search(&sound, Fuzzer::mutate, attempt);
}

#[test]
fn scenarios() {
    let sound = merged_examples();
    search(&sound, Fuzzer::mutate, computes);
}

#[test]
fn scenarios_with_extreme_numbers() {
    let sound = merged_examples();
    search(&sound, Fuzzer::strain, computes);
}

#[test]
fn tables() {
    let sound = [
        "t [s],p [MPa]\n0,1\n0.5,\"1,250.5\"\n1,2\n",
        "Rig;4\n\nt;p\nмс;бар\n0;1,5\n# shut\n1 000;2\n",
        "0 1\n1 2\n",
    ];
    let attempt = |csv: &str| {
        let csv = toml::Value::from(csv);
        computes(&format!(
            "format = 1\nsource.S.pressure.file.csv = {csv}\norifice.o = {{ from = 'S', to = 'tank', diameter = 1e-3 }}"
        ))
    };
    search(&sound, Fuzzer::mutate, attempt);
}
