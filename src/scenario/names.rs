//! The rules for names: unique, not reserved, and not mere look-alikes of one another.

use super::document::{Entry, Node};
use super::keys::{Kind, ROOT};
use crate::error::{Diagnostic, MOST_SHOWN};
use crate::text::{look_alike, skeleton, with_article};
use std::collections::HashMap;

const RESERVED: &[&str] = &[
    "time",
    "scenario",
    "status",
    "events",
    "parameters",
    "metrics",
    "energy",
    "vehicle",
    "steering",
    "ground",
    "tank",
];
/// A point's name stands beside these in its body's channels.
const BODY_CHANNELS: &[&str] = &["angle", "omega", "alpha", "ratio", "axial_force", "rating"];
const LONGEST_NAME: usize = 100;
const MOST_POINTS: usize = 10_000;
const LIMITS: &[(&str, usize)] = &[
    ("body", 2000),
    ("beam", 50),
    ("mechanism", 2000),
    ("line", 5000),
    ("signal", 1000),
    ("parameters", 2000),
    ("metrics", 1000),
    ("require", 2000),
];

fn is_storable(name: &str) -> bool {
    !name.is_empty()
        && name.trim() == name
        && name.chars().count() <= LONGEST_NAME
        && !name.contains(|c: char| {
            matches!(c, '.' | '/' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{feff}')
                || c.is_control()
        })
}

/// Whether an expression can use it.
fn is_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_')
        && !matches!(name, "pi" | "π")
}

/// The beam that gives this name to one of its own segments, pins or hinges.
fn beam_that_takes<'r>(root: &'r Node, name: &str) -> Option<&'r str> {
    root.entries_of("beam").iter().map(|beam| &*beam.key).find(|beam| {
        let Some(rest) = name.strip_prefix(beam).and_then(|rest| rest.strip_prefix('_')) else {
            return false;
        };
        let number = rest.strip_prefix("pin_").or(rest.strip_prefix("hinge_")).unwrap_or(rest);
        matches!(rest, "root" | "tip") || number.parse::<u8>().is_ok()
    })
}

fn unstorable(entry: &Entry) -> Diagnostic {
    let mend = format!(
        "use at most {LONGEST_NAME} letters, digits and underscores; no dot, slash or invisible character, and no space at either end"
    );
    Diagnostic::new(format!("`{}` cannot be a name", entry.key.escape_debug()), mend)
        .at(&entry.place)
}

pub fn check_names(root: &Node) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    for &(table, most) in LIMITS {
        if let Some(entry) = root.entries_of(table).get(most) {
            return vec![
                Diagnostic::new(
                    format!("`{table}` has more than the limit of {most} entries"),
                    "describe a smaller machine",
                )
                .at(&entry.place),
            ];
        }
    }
    let points = root
        .entries_of("body")
        .iter()
        .chain(root.entries_of("beam"))
        .flat_map(|body| body.node.entries_of("points"))
        .chain(root.entries_of("ground"));
    if let Some(entry) = points.clone().nth(MOST_POINTS) {
        let cause = format!("the bodies have more than the limit of {MOST_POINTS} points in all");
        return vec![Diagnostic::new(cause, "describe a smaller machine").at(&entry.place)];
    }
    let tables =
        ROOT.keys.iter().filter(|key| matches!(key.kind, Kind::Named(_)) && key.name != "pin");
    let parts =
        tables.flat_map(|key| root.entries_of(key.name).iter().map(|entry| (key.name, entry)));
    let parameters = root.entries_of("parameters").iter().map(|entry| ("parameter", entry));
    // Parameters have names of their own.
    let mut seen: HashMap<(bool, String), (&str, &Entry)> = HashMap::new();
    for (kind, entry) in points.map(|entry| ("point", entry)).chain(parts).chain(parameters) {
        if faults.len() > MOST_SHOWN {
            break;
        }
        let (name, is_parameter) = (&entry.key, kind == "parameter");
        let (earlier_kind, earlier) =
            *seen.entry((is_parameter, skeleton(name))).or_insert((kind, entry));
        let (cause, mend) = if is_parameter && !is_word(name) {
            let mend =
                "use letters, digits and underscores, beginning with a letter; `pi` is taken";
            (format!("`{name}` cannot name a parameter"), mend.to_owned())
        } else if !is_storable(name) {
            faults.push(unstorable(entry));
            continue;
        } else if !is_parameter && RESERVED.contains(&name.as_str())
            || kind == "point" && BODY_CHANNELS.contains(&name.as_str())
        {
            (format!("the name `{name}` is reserved"), "choose another".to_owned())
        } else if let Some(beam) = beam_that_takes(root, name).filter(|_| !is_parameter) {
            (
                format!("the name `{name}` is kept for a part of beam `{beam}`"),
                "choose another".to_owned(),
            )
        } else if let Some(letters) =
            look_alike(name, &earlier.key).filter(|_| kind == earlier_kind)
        {
            let effect = if kind == "point" { ", so the pin would not be shared" } else { "" };
            (
                format!(
                    "two names only look the same: {letters} (line {}){effect}",
                    earlier.place.line()
                ),
                "type both in one alphabet, or make them plainly different".to_owned(),
            )
        } else if kind != earlier_kind && *name == earlier.key {
            (
                format!(
                    "`{name}` names both {} and {}",
                    with_article(earlier_kind),
                    with_article(kind)
                ),
                "names are unique across points, bodies and components: rename one".to_owned(),
            )
        } else {
            continue;
        };
        faults.push(Diagnostic::new(cause, mend).at(&entry.place));
    }
    let measures = root.entries_of("metrics").iter().chain(root.entries_of("require"));
    faults.extend(measures.filter(|entry| !is_storable(&entry.key)).map(unstorable));
    faults
}
