//! The stored scenario is spelt in ASCII, since Octave stops loading at a text in UTF-8.

use std::fmt::Write;

/// The same TOML, with `\u` escapes for all that is not ASCII. It has no comments.
pub fn escaped(toml: &str) -> String {
    let (mut ascii, mut rest) = (String::with_capacity(toml.len()), toml);
    while let Some(start) = rest.find(['"', '\'']) {
        ascii += &rest[..start];
        let (fence, content, after) = split_string(&rest[start..]);
        rest = after;
        if content.is_ascii() {
            ascii.extend([fence, content, fence]);
            continue;
        }
        // Only a string in double quotes has escapes.
        let (is_literal, fence) = (fence.starts_with('\''), "\"".repeat(fence.len()));
        ascii += &fence;
        for letter in content.chars() {
            let _ = match (letter, u32::from(letter)) {
                ('"' | '\\', _) if is_literal => write!(ascii, "\\{letter}"),
                (_, ..0x80) => ascii.write_char(letter),
                (_, code @ ..0x1_0000) => write!(ascii, "\\u{code:04X}"),
                (_, code) => write!(ascii, "\\U{code:08X}"),
            };
        }
        ascii += &fence;
    }
    ascii + rest
}

/// The quotes of the string that `text` begins with, what they enclose, and what follows.
fn split_string(text: &str) -> (&str, &str, &str) {
    let is_long = text.starts_with("\"\"\"") || text.starts_with("'''");
    let (fence, rest) = text.split_at(if is_long { 3 } else { 1 });
    let mut after_backslash = false;
    for (index, letter) in rest.char_indices() {
        // A long string may end in one or two quotes of its own.
        let closes =
            rest[index..].starts_with(fence) && !(is_long && rest[index + 1..].starts_with(fence));
        if !after_backslash && closes {
            return (fence, &rest[..index], &rest[index + fence.len()..]);
        }
        after_backslash = !after_backslash && letter == '\\' && fence.starts_with('"');
    }
    (fence, rest, "")
}

/// The scenario as it was before `escaped`.
pub fn readable(stored: String) -> String {
    let has_escapes = stored.contains("\\u") || stored.contains("\\U");
    let table = has_escapes.then(|| stored.parse::<toml::Table>().ok()).flatten();
    table.and_then(|table| toml::to_string(&table).ok()).unwrap_or(stored)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_string_survives() {
        let pieces = ["", "ø", "\"", "\"\"", "'", "''", "\\", "\n", "\\u00f8", "🔧"];
        for first in pieces {
            for (second, third) in pieces.iter().flat_map(|a| pieces.map(|b| (a, b))) {
                let text = [first, second, third].concat();
                let table = toml::Table::from_iter([(text.clone(), text.into())]);
                let original = toml::to_string(&table).unwrap() + "last = \"é\"\n";
                let ascii = escaped(&original);
                assert!(ascii.is_ascii(), "{ascii}");
                assert_eq!(readable(ascii), original);
            }
        }
    }
}
