//! `[parameters]`: values that may depend on one another, in any order but a circle.

use super::document::{Entry, Node, Value};
use super::index::Index;
use crate::error::{Diagnostic, MOST_SHOWN};
use crate::quantity::{Bare, Expr, ExprError, Quantity, Scope, evaluate, usual_spelling};
use crate::text::{list, suggest};

/// A parameter by its index, and the value that replaces the written one.
pub type Override = (usize, Quantity);

#[derive(Clone, Debug)]
pub struct Parameters<'d> {
    pub entries: &'d [Entry],
    pub values: Vec<Quantity>,
    indices: Index<'d>,
}

impl Scope for Parameters<'_> {
    fn value_of(&self, name: &str) -> Result<Quantity, ExprError> {
        self.index(name).map(|index| self.values[index])
    }
}

/// The names that a value's expression uses.
pub fn names_in(node: &Node) -> Vec<&str> {
    let mut names = Vec::new();
    if let Some(Ok(expr)) = node.expr() {
        gather_names(expr, &mut names);
    }
    names
}

pub fn gather_names<'e>(expr: &'e Expr, names: &mut Vec<&'e str>) {
    match expr {
        Expr::Number(..) => {}
        Expr::Name(name) => names.push(name),
        Expr::Negate(inner) => gather_names(inner, names),
        Expr::Binary(_, left, right) => {
            [left, right].into_iter().for_each(|side| gather_names(side, names))
        }
        Expr::Chain(first, rest) => {
            gather_names(first, names);
            rest.iter().for_each(|(_, next)| gather_names(next, names))
        }
        Expr::Call(_, arguments) => {
            arguments.iter().for_each(|argument| gather_names(argument, names))
        }
    }
}

impl<'d> Parameters<'d> {
    pub fn evaluate(root: &'d Node, overrides: &[Override]) -> Result<Self, Vec<Diagnostic>> {
        let entries = root.entries_of("parameters");
        let mut parameters = Self {
            entries,
            values: vec![Quantity::bare(1.0, Bare::Parameter); entries.len()],
            indices: Index::of_all(entries.iter().map(|entry| entry.key.as_str())),
        };
        let mut known = vec![false; entries.len()];
        for &(index, value) in overrides {
            (parameters.values[index], known[index]) = (value, true);
        }
        let mut faults = Vec::new();
        // Depth first, with the path on a list of its own, so that a long chain needs no stack.
        let mut path: Vec<usize> = Vec::new();
        for first in 0..entries.len() {
            path.push(first);
            while let Some(&index) = path.last().filter(|_| faults.len() <= MOST_SHOWN) {
                let entry = &entries[index];
                let names = if known[index] { Vec::new() } else { names_in(&entry.node) };
                let position = |name: &&str| parameters.indices.get(name);
                match names.iter().filter_map(position).find(|&other| !known[other]) {
                    Some(other) if path.contains(&other) => {
                        let circle = list(
                            path.iter().skip_while(|&&on| on != other).map(|&on| &entries[on].key),
                        );
                        return Err(vec![
                            Diagnostic::new(
                                format!("parameters depend on one another in a circle: {circle}"),
                                "give one of them a value of its own",
                            )
                            .at(&entry.node.place),
                        ]);
                    }
                    Some(other) => path.push(other),
                    None => {
                        if !std::mem::replace(&mut known[index], true) {
                            match parameters.quantity(&entry.node) {
                                Ok(value) => {
                                    parameters.values[index] = Quantity {
                                        bare: if value.bare == Bare::Literal {
                                            Bare::Parameter
                                        } else {
                                            value.bare
                                        },
                                        ..value
                                    }
                                }
                                Err(error) => faults.push(
                                    Diagnostic::new(
                                        format!("parameter `{}`: {}", entry.key, error.cause),
                                        error.mend,
                                    )
                                    .at(&entry.node.place),
                                ),
                            }
                        }
                        path.pop();
                    }
                }
            }
        }
        if faults.is_empty() { Ok(parameters) } else { Err(faults) }
    }

    pub fn index(&self, name: &str) -> Result<usize, ExprError> {
        self.indices.get(name).ok_or_else(|| {
            let mend = match crate::quantity::parse_unit(name) {
                Ok(_) if let Some(usual) = usual_spelling(name) => {
                    format!("if the unit is meant, write `{usual}`, with no spaces in the unit")
                }
                Ok(_) => "a unit stands right after its number and has no spaces in it, as in \"45 L/min\"".to_owned(),
                Err(_) => suggest(name, self.entries.iter().map(|entry| entry.key.as_str())),
            };
            ExprError::new(format!("unknown parameter `{name}`"), mend)
        })
    }

    /// A number, or an expression in a string.
    pub fn quantity(&self, node: &Node) -> Result<Quantity, ExprError> {
        match (&node.value, node.expr()) {
            (_, Some(expr)) => evaluate(expr?, self),
            (Value::Number(number), _) if number.is_finite() => {
                Ok(Quantity::bare(*number, Bare::Literal))
            }
            (Value::Number(_), _) => {
                Err(ExprError::new("NaN or infinity is not a finite number", "give a number"))
            }
            _ => Err(ExprError::new(
                "a value is needed here",
                "write a number in SI, or a string such as \"80 mm\"",
            )),
        }
    }
}
