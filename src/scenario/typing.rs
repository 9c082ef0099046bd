//! TOML as word processors and other keyboards leave it.

/// Mends, outside strings and comments, what word processors and other keyboards do to TOML: odd
/// spaces, typographic minus signs and quotes, and bare keys in any alphabet. Lines stay in place.
pub fn mend_typing(text: &str) -> String {
    if text.is_ascii() {
        return text.to_owned();
    }
    let (mut mended, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(first) = rest.chars().next() {
        let in_word = |c: char| c.is_alphanumeric() || c == '_';
        let mut taken = first.len_utf8();
        match first {
            '#' | '"' | '\'' => {
                taken = verbatim_length(rest);
                mended += &rest[..taken];
            }
            '“' | '„' | '«' | '”' => {
                let inner =
                    rest[taken..].split(['”', '“', '»', '"', '\n']).next().unwrap_or_default();
                taken += inner.len()
                    + rest[taken + inner.len()..]
                        .chars()
                        .next()
                        .filter(|&c| c != '\n')
                        .map_or(0, char::len_utf8);
                mended += &format!("\"{inner}\"");
            }
            '−' | '–' => mended.push('-'),
            '\u{feff}' | '\u{200b}' => {}
            c if c.is_whitespace() && !c.is_ascii() => mended.push(' '),
            c if in_word(c) => {
                taken = rest.find(|c| !in_word(c)).unwrap_or(rest.len());
                let word = &rest[..taken];
                mended += &if word.is_ascii() { word.to_owned() } else { format!("\"{word}\"") };
            }
            c => mended.push(c),
        }
        rest = &rest[taken..];
    }
    mended
}

/// The length of the comment or string that `text` begins with.
fn verbatim_length(text: &str) -> usize {
    let fence = ["\"\"\"", "'''", "\"", "'"]
        .into_iter()
        .find(|fence| text.starts_with(fence))
        .unwrap_or("\n");
    let mut escaped = false;
    for (index, c) in text.char_indices().skip(fence.len()) {
        if !escaped && text[index..].starts_with(fence) {
            return index + fence.len();
        }
        if c == '\n' && fence.len() == 1 {
            return index;
        }
        escaped = !escaped && c == '\\' && fence.starts_with('"');
    }
    text.len()
}

/// The bytes that parsing turns into a tree: all but comments and multi-line strings.
pub fn structure_length(text: &str) -> usize {
    let (mut length, mut rest) = (text.len(), text);
    while let Some(start) = rest.find(['#', '"', '\'']) {
        let (verbatim, after) = rest[start..].split_at(verbatim_length(&rest[start..]));
        if verbatim.contains('\n') {
            length -= verbatim.len() - 1;
        }
        rest = after;
    }
    length
}
