//! A misspelt override makes a new name instead, and so silently changes nothing.

use super::document::{Entry, Node, Value};
use super::parameters::names_in;
use crate::error::{Diagnostic, MOST_SHOWN};
use crate::text::nearest;
use std::collections::HashMap;
use std::sync::Arc;

/// A warning for each parameter or fixed point that nothing uses, and whose name is near one in another
/// file.
pub fn misspelt_overrides(root: &Node) -> Vec<Diagnostic> {
    let mut mentions = HashMap::new();
    count_mentions(root, &mut mentions);
    let is_unused = |entry: &&Entry| mentions.get(entry.key.as_str()) == Some(&1);
    let mut warnings = Vec::new();
    for (table, what) in [("parameters", "parameter"), ("ground", "point")] {
        let entries = root.entries_of(table);
        for (index, entry) in
            entries.iter().enumerate().filter(|(_, entry)| is_unused(entry)).take(MOST_SHOWN)
        {
            let inherited = entries[..index]
                .iter()
                .filter(|other| !Arc::ptr_eq(&other.place.source, &entry.place.source));
            warnings.extend(nearest(&entry.key, inherited.map(|other| other.key.as_str())).map(
                |near| {
                    Diagnostic::new(
                        format!("the {what} `{}` is new, and nothing uses it", entry.key),
                        format!("did you mean `{near}`?"),
                    )
                    .at(&entry.place)
                },
            ));
        }
    }
    warnings
}

/// As a key, as a name, or within an expression; a channel mentions its owner.
fn count_mentions<'n>(node: &'n Node, mentions: &mut HashMap<&'n str, usize>) {
    let mut names = names_in(node);
    match (&node.value, node.expr()) {
        (_, Some(Ok(_))) => {}
        (Value::Text(text, _), _) => names.push(text),
        (Value::Array(items), _) => items.iter().for_each(|item| count_mentions(item, mentions)),
        _ => {}
    }
    for entry in node.entries() {
        names.push(&entry.key);
        count_mentions(&entry.node, mentions);
    }
    for name in names.into_iter().flat_map(|name| name.split('.')) {
        *mentions.entry(name).or_default() += 1;
    }
}
