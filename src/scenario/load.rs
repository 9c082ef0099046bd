//! From files to one merged tree: typing mended, `extends` followed, keys and CSV files checked.

use super::document::{Node, Value};
use super::keys::{Kind, OTHER_SPELLINGS, POLAR, ROOT, SIGNAL, Spec};
use crate::error::{Diagnostic, Place};
use crate::results::Columns;
use crate::text::{read_text, suggest};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const LARGEST_FILE: u64 = 16 << 20;
const DEEPEST_EXTENDS: usize = 32;
/// More lines than any machine needs; merging and naming take time that grows faster than they do.
const MOST_ENTRIES: usize = 20_000;

/// Gathers the faults that leave the tree usable, so that several are reported at once.
#[derive(Default)]
pub struct Loader {
    pub faults: Vec<Diagnostic>,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    chain: Vec<PathBuf>,
}

impl Loader {
    pub fn file(&mut self, path: &Path) -> Result<Node, Diagnostic> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if self.chain.contains(&identity) || self.chain.len() >= DEEPEST_EXTENDS {
            let cause = format!(
                "`extends` goes round in a circle through {}, or more than {DEEPEST_EXTENDS} files deep",
                path.display()
            );
            return Err(Diagnostic::new(cause, "let each file extend a more basic one"));
        }
        let text = read_text(path, LARGEST_FILE).map_err(|cause| {
            Diagnostic::new(
                format!("cannot read {}: {cause}", path.display()),
                "give the path of a TOML scenario; in `extends` it is relative to that file",
            )
        })?;
        self.files.push(identity.clone());
        self.chain.push(identity);
        self.text(&path.display().to_string(), &text, path.parent().unwrap_or(Path::new("")))
    }

    pub fn text(&mut self, name: &str, text: &str, folder: &Path) -> Result<Node, Diagnostic> {
        let mut node = Node::parse(Place::whole(name, &mend_typing(text)))?;
        match node.get("format") {
            Some(Node { value: Value::Number(1.0), .. }) => {}
            Some(other) => {
                return Err(Diagnostic::new(
                    "this release reads only `format = 1`",
                    "write `format = 1`, or install a newer hydrolink",
                )
                .at(&other.place));
            }
            None => self.faults.push(
                Diagnostic::new(
                    "`format` is missing",
                    "begin the file with `format = 1`, above any table",
                )
                .at(&node.place),
            ),
        }
        self.check_table(&mut node, &ROOT, "the top level", folder)?;
        let Some(parent) = node.remove("extends") else { return Ok(node) };
        let name = parent.text().ok_or_else(|| {
            Diagnostic::new("`extends` must be one path", "write extends = \"other.toml\"")
                .at(&parent.place)
        })?;
        let mut base = self
            .file(&relative(folder, name))
            .map_err(|fault| if fault.place.is_some() { fault } else { fault.at(&parent.place) })?;
        base.merge(node);
        Ok(base)
    }

    /// Drops and reports unknown keys, and reads the CSV files that the table names.
    pub fn check_table(
        &mut self,
        node: &mut Node,
        spec: &Spec,
        title: &str,
        folder: &Path,
    ) -> Result<(), Diagnostic> {
        let Value::Table(entries) = &mut node.value else { return Ok(()) };
        for index in 0..entries.len() {
            let own = OTHER_SPELLINGS
                .iter()
                .find(|pair| pair.0 == entries[index].key && spec.find(pair.1).is_some());
            if let Some(&(_, own)) =
                own.filter(|pair| entries.iter().all(|entry| entry.key != pair.1))
            {
                entries[index].key = own.to_owned();
            }
            let entry = &mut entries[index];
            match spec.find(&entry.key) {
                Some(key) => self.check_value(&mut entry.node, key.kind, &entry.key, folder)?,
                None => {
                    let misplaced = ROOT.find(&entry.key).is_some_and(|key| {
                        matches!(key.kind, Kind::Value(_) | Kind::Text | Kind::Count)
                    });
                    let mend = match misplaced {
                        true => "move it to the top of the file, above any table".to_owned(),
                        false => suggest(&entry.key, spec.keys.iter().map(|key| key.name)),
                    };
                    self.faults.push(
                        Diagnostic::new(format!("unknown key `{}` in {title}", entry.key), mend)
                            .at(&entry.place),
                    );
                }
            }
        }
        entries.retain(|entry| spec.find(&entry.key).is_some());
        Ok(())
    }

    fn check_value(
        &mut self,
        node: &mut Node,
        kind: Kind,
        key: &str,
        folder: &Path,
    ) -> Result<(), Diagnostic> {
        if node.entries().len() > MOST_ENTRIES {
            return Err(Diagnostic::new(
                format!("`{key}` has more than {MOST_ENTRIES} entries"),
                "describe a smaller machine",
            )
            .at(&node.entries()[0].place));
        }
        match (kind, &mut node.value) {
            (Kind::Table(spec), _) => self.check_table(node, spec, &format!("`{key}`"), folder)?,
            (Kind::Point | Kind::Place, _) => self.check_table(node, &POLAR, "a point", folder)?,
            (Kind::Signal(_) | Kind::AnySignal, _) => {
                self.check_table(node, &SIGNAL, "a signal", folder)?
            }
            (Kind::Named(spec), Value::Table(entries)) => {
                for entry in entries {
                    self.check_table(
                        &mut entry.node,
                        spec,
                        &format!("[{key}.{}]", entry.key),
                        folder,
                    )?;
                }
            }
            (Kind::Map(kind), Value::Table(entries)) => entries
                .iter_mut()
                .try_for_each(|entry| self.check_value(&mut entry.node, *kind, key, folder))?,
            (Kind::List(spec), Value::Array(items)) => items
                .iter_mut()
                .try_for_each(|item| self.check_table(item, spec, &format!("`{key}`"), folder))?,
            (Kind::Named(_) | Kind::Map(_), _) => {
                let mend = if matches!(kind, Kind::Named(_)) {
                    format!("write [{key}.name], with a name of your choice")
                } else {
                    "write name = value pairs in it".into()
                };
                self.faults.push(
                    Diagnostic::new(format!("`{key}` must be a table"), mend).at(&node.place),
                );
            }
            (Kind::Csv, _) => self.read_csv(node, folder),
            _ => {}
        }
        Ok(())
    }

    fn read_csv(&mut self, node: &mut Node, folder: &Path) {
        let read = match (node.text(), node.get("csv").and_then(Node::text)) {
            (Some(name), _) => {
                let path = relative(folder, name);
                self.files.extend(path.canonicalize());
                Columns::read(&path)
            }
            (_, Some(text)) => Columns::parse(Place::whole("the CSV text in the scenario", text)),
            _ => Err(Diagnostic::new("a CSV file's path is needed here", "write it in quotes")),
        };
        match read {
            Ok(columns) => node.value = Value::Csv(Arc::new(columns)),
            Err(fault) => {
                self.faults.push(if fault.place.is_some() { fault } else { fault.at(&node.place) })
            }
        }
    }
}

/// A path written on Windows serves anywhere.
fn relative(folder: &Path, name: &str) -> PathBuf {
    folder.join(name.replace('\\', "/"))
}

/// Mends, outside strings and comments, what word processors and other keyboards do to TOML: odd
/// spaces, typographic minus signs and quotes, and bare keys in any alphabet. Lines stay in place.
fn mend_typing(text: &str) -> String {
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
