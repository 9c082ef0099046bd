//! A scenario as a tree in which every key and value remembers where it was written.

use super::memo::LogMemo;
use crate::error::{Diagnostic, Place};
use crate::quantity::{Expr, ExprError, parse};
use crate::results::Columns;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};
use toml::de::{DeTable, DeValue};

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Value {
    Number(f64),
    /// With the expression that it is, once that has been asked for.
    Text(String, OnceLock<Result<Expr, ExprError>>),
    Array(Vec<Node>),
    Table(Vec<Entry>),
    Csv(Arc<Columns>, Arc<LogMemo>),
    /// A boolean or a date, which no key takes.
    Other,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub place: Place,
    pub node: Node,
}

impl Node {
    pub fn of_text(text: &str, place: Place) -> Self {
        Self { value: Value::Text(text.to_owned(), OnceLock::new()), place }
    }

    /// Reads a whole TOML file.
    pub fn parse(source: Place) -> Result<Self, Diagnostic> {
        let table = DeTable::parse(&source.source.text).map_err(|error| {
            let place = source.within(error.span().unwrap_or(0..0));
            Diagnostic::new(
                format!("this is not valid TOML: {}", error.message()),
                syntax_mend(error.message()),
            )
            .at(&place)
        })?;
        Ok(convert(&DeValue::Table(table.into_inner()), source.within(0..0)))
    }

    /// Reads a flag's value: TOML if it is that, else an expression.
    pub fn parse_value(source: Place) -> Self {
        match DeValue::parse(source.source.text.trim()) {
            Ok(value) if !matches!(value.get_ref(), DeValue::Datetime(_)) => {
                convert(value.get_ref(), source.clone())
            }
            _ => Self::of_text(source.source.text.trim(), source.clone()),
        }
    }

    /// Empty unless it is a table.
    pub fn entries(&self) -> &[Entry] {
        if let Value::Table(entries) = &self.value { entries } else { &[] }
    }

    pub fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries().iter().find(|entry| entry.key == key)
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entry(key).map(|entry| &entry.node)
    }

    /// The entries of the table under a key.
    pub fn entries_of(&self, key: &str) -> &[Entry] {
        self.get(key).map_or(&[], Node::entries)
    }

    pub fn items(&self) -> Option<&[Node]> {
        if let Value::Array(items) = &self.value { Some(items) } else { None }
    }

    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text, _) = &self.value { Some(text) } else { None }
    }

    pub fn expr(&self) -> Option<Result<&Expr, ExprError>> {
        let Value::Text(text, parsed) = &self.value else { return None };
        Some(parsed.get_or_init(|| parse(text)).as_ref().map_err(Clone::clone))
    }

    pub fn remove(&mut self, key: &str) -> Option<Node> {
        let Value::Table(entries) = &mut self.value else { return None };
        entries.iter().position(|entry| entry.key == key).map(|index| entries.remove(index).node)
    }

    /// Tables merge key by key; anything else replaces.
    pub fn merge(&mut self, over: Node) {
        match (&mut self.value, over.value) {
            (Value::Table(entries), Value::Table(newer)) => {
                let keys = entries.iter().map(|entry| entry.key.clone());
                let indices: HashMap<String, usize> = keys.zip(0..).collect();
                for new in newer {
                    match indices.get(&new.key) {
                        Some(&index) => entries[index].node.merge(new.node),
                        None => entries.push(new),
                    }
                }
            }
            (_, value) => *self = Node { value, place: over.place },
        }
    }

    /// Tables within tables, with this node at the end of the path.
    pub fn under(self, path: &[&str]) -> Node {
        path.iter().rev().fold(self, |node, key| {
            let place = node.place.clone();
            Node {
                value: Value::Table(vec![Entry {
                    key: (*key).to_owned(),
                    place: place.clone(),
                    node,
                }]),
                place,
            }
        })
    }

    /// As TOML, with any CSV file's text within it.
    pub fn to_toml(&self) -> toml::Value {
        match &self.value {
            Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
                (*number as i64).into()
            }
            Value::Number(number) => (*number).into(),
            Value::Text(text, _) => text.as_str().into(),
            Value::Array(items) => toml::Value::Array(items.iter().map(Node::to_toml).collect()),
            Value::Table(entries) => toml::Value::Table(
                entries.iter().map(|entry| (entry.key.clone(), entry.node.to_toml())).collect(),
            ),
            Value::Csv(columns, _) => toml::Value::Table(
                [("csv".to_owned(), columns.place.source.text.as_str().into())]
                    .into_iter()
                    .collect(),
            ),
            Value::Other => false.into(),
        }
    }
}

fn convert(value: &DeValue, place: Place) -> Node {
    let value = match value {
        DeValue::String(text) => return Node::of_text(text, place),
        DeValue::Integer(integer) => Value::Number(
            i128::from_str_radix(integer.as_str(), integer.radix())
                .map_or(f64::NAN, |whole| whole as f64),
        ),
        DeValue::Float(float) => Value::Number(float.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Array(items) => Value::Array(
            items.iter().map(|item| convert(item.get_ref(), place.within(item.span()))).collect(),
        ),
        DeValue::Table(table) => {
            let entry =
                |(key, value): (&toml::Spanned<toml::de::DeString>, &toml::Spanned<DeValue>)| {
                    Entry {
                        key: key.get_ref().to_string(),
                        place: place.within(key.span()),
                        node: convert(value.get_ref(), place.within(value.span())),
                    }
                };
            Value::Table(table.iter().map(entry).collect())
        }
        DeValue::Boolean(_) | DeValue::Datetime(_) => Value::Other,
    };
    Node { value, place }
}

fn syntax_mend(message: &str) -> &'static str {
    if message.contains("duplicate") {
        "keep one of the two"
    } else if message.contains("escape") {
        "write a path with forward slashes, or in single quotes"
    } else {
        "put a name, or a value with a unit or a decimal comma, in quotes, as \"80 mm\"; and check that brackets and quotes are closed"
    }
}
