//! Errors that say where, why, and how to mend.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

const MOST_SHOWN: usize = 20;

/// The text of a file or of a flag, under the name that messages give it.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

/// A stretch of a source, in bytes.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub source: Arc<Source>,
    pub span: Range<usize>,
}

impl Place {
    /// All of a text that comes from no file, such as a flag's value.
    pub fn whole(name: impl Into<String>, text: &str) -> Self {
        let source = Arc::new(Source { name: name.into(), text: text.to_owned() });
        Self { source, span: 0..text.len() }
    }

    pub fn within(&self, span: Range<usize>) -> Self {
        Self { source: self.source.clone(), span }
    }

    fn bounded_span(&self) -> Range<usize> {
        let text = &self.source.text;
        let start = text.floor_char_boundary(self.span.start);
        let line_end = text[start..].find('\n').map_or(text.len(), |i| start + i);
        start..text.floor_char_boundary(self.span.end.clamp(start, line_end))
    }

    pub fn line(&self) -> usize {
        1 + self.source.text[..self.bounded_span().start].matches('\n').count()
    }
}

/// One thing that is wrong or doubtful.
#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub cause: String,
    pub mend: String,
    pub place: Option<Place>,
}

impl Diagnostic {
    pub fn new(cause: impl Into<String>, mend: impl Into<String>) -> Self {
        Self { cause: cause.into(), mend: mend.into(), place: None }
    }

    pub fn at(self, place: &Place) -> Self {
        Self { place: Some(place.clone()), ..self }
    }

    /// On one line, as a warning or as the reason that a case failed.
    pub fn brief(&self) -> String {
        match &self.place {
            Some(place) => {
                format!("{}:{}: {}; {}", place.source.name, place.line(), self.cause, self.mend)
            }
            None => format!("{}; {}", self.cause, self.mend),
        }
    }

    fn render(&self) -> String {
        let snippet = self.place.as_ref().map(|place| {
            Snippet::source(&place.source.text)
                .path(&place.source.name)
                .annotation(AnnotationKind::Primary.span(place.bounded_span()))
        });
        let group = Level::ERROR
            .primary_title(&self.cause)
            .elements(snippet)
            .element(Level::HELP.message(&self.mend));
        Renderer::plain().render(&[group])
    }
}

/// Input that cannot be used, or a file that cannot be read or written.
///
/// Its `Display` shows each fault with its file, line, cause and mend.
#[derive(Clone)]
pub struct Error {
    pub(crate) faults: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>, mend: impl Into<String>) -> Self {
        Diagnostic::new(cause, mend).into()
    }

    /// The first fault, on one line.
    pub(crate) fn brief(&self) -> String {
        self.faults.first().map(Diagnostic::brief).unwrap_or_default()
    }
}

impl From<Diagnostic> for Error {
    fn from(fault: Diagnostic) -> Self {
        Self { faults: vec![fault] }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts: Vec<String> =
            self.faults.iter().take(MOST_SHOWN).map(Diagnostic::render).collect();
        if self.faults.len() > MOST_SHOWN {
            parts.push(format!("and {} more errors", self.faults.len() - MOST_SHOWN));
        }
        f.write_str(&parts.join("\n\n"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
