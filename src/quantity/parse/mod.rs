//! Text to an expression tree. A unit stands only right after a number.

use super::{Bare, Quantity};

mod literal;
mod unit;

pub use unit::{parse_unit, unit_in_any_case, unit_of};

const DEEPEST: usize = 64;
const LONGEST: usize = 2000;
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Operator {
    pub fn compares(self) -> bool {
        use Operator::*;
        matches!(self, Less | AtMost | Greater | AtLeast)
    }

    pub fn is_strict(self) -> bool {
        matches!(self, Operator::Less | Operator::Greater)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Number(Quantity),
    Name(String),
    Negate(Box<Expr>),
    /// A power or a comparison.
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// A sum or a product, from left to right. It is flat, so that its length takes no stack.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Call(String, Vec<Expr>),
}

/// Why a value cannot be read, and how to mend it.
#[derive(Clone, Debug, PartialEq)]
pub struct ExprError {
    pub cause: String,
    pub mend: String,
}

impl ExprError {
    pub fn new(cause: impl Into<String>, mend: impl Into<String>) -> Self {
        Self { cause: cause.into(), mend: mend.into() }
    }
}

type Parsed<T> = Result<T, ExprError>;

/// Reads a whole expression, with at most one comparison at each level of brackets.
pub fn parse(text: &str) -> Parsed<Expr> {
    let mut parser = Parser::new(text)?;
    let expr = parser.comparison()?;
    parser.finish(expr)
}

/// Likewise where there are no statistics, so that `max(0,5 * x)` has two arguments.
pub fn parse_formula(text: &str) -> Parsed<Expr> {
    let mut parser = Parser { has_statistics: false, ..Parser::new(text)? };
    let expr = parser.comparison()?;
    parser.finish(expr)
}

struct Parser {
    chars: Vec<char>,
    at: usize,
    depth: usize,
    /// Inside `atan2(..)` a comma parts the arguments, so it cannot be a decimal comma.
    in_list: bool,
    /// A statistic may have one argument, and that may have decimal commas.
    has_statistics: bool,
    /// A unit stands alone, so no name in it can be a parameter's.
    in_header: bool,
}

impl Parser {
    fn new(text: &str) -> Parsed<Self> {
        let plain = |c: char| match c {
            '−' | '–' | '—' | '‑' | '‐' => '-',
            '·' | '⋅' | '×' | '∙' | '•' => '*',
            '÷' | '∕' | '⁄' => '/',
            c if c.is_whitespace() => ' ',
            // The full-width forms of East Asian keyboards.
            '！'..='～' => char::from((u32::from(c) - 0xFEE0) as u8),
            c => c,
        };
        let visible = |c: &char| !matches!(c, '\u{200b}' | '\u{feff}' | '\u{ad}');
        let chars: Vec<char> = text.chars().filter(visible).map(plain).take(LONGEST + 1).collect();
        if chars.len() > LONGEST {
            return Err(ExprError::new(
                format!("an expression may have at most {LONGEST} characters"),
                "move parts of it into [parameters]",
            ));
        }
        Ok(Self { chars, at: 0, depth: 0, in_list: false, has_statistics: true, in_header: false })
    }

    fn finish<T>(&mut self, value: T) -> Parsed<T> {
        match self.next_visible() {
            None => Ok(value),
            Some(_) => Err(self.unexpected("an operator such as + or *")),
        }
    }

    fn peek(&self, ahead: usize) -> Option<char> {
        self.chars.get(self.at + ahead).copied()
    }

    fn next_visible(&mut self) -> Option<char> {
        while self.peek(0) == Some(' ') {
            self.at += 1;
        }
        self.peek(0)
    }

    fn eat(&mut self, wanted: char) -> bool {
        let found = self.next_visible() == Some(wanted);
        self.at += usize::from(found);
        found
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> String {
        let taken: String = self.chars[self.at..].iter().take_while(|&&c| keep(c)).collect();
        self.at += taken.chars().count();
        taken
    }

    fn digit_at(&self, ahead: usize) -> bool {
        self.peek(ahead).is_some_and(|c| c.is_ascii_digit())
    }

    fn unexpected(&self, wanted: &str) -> ExprError {
        let rest: String = self.chars[self.at..].iter().take(20).collect();
        let cause = match rest.is_empty() {
            true => format!("the value ends where {wanted} should follow"),
            false => format!("found `{rest}` where {wanted} should stand"),
        };
        ExprError::new(
            cause,
            "write a value such as \"80 mm\" or \"2 * (a + 5 mm)\"; a unit has no spaces in it",
        )
    }

    fn comparison(&mut self) -> Parsed<Expr> {
        let left = self.sum()?;
        let operator = match (self.next_visible(), self.peek(1)) {
            (Some('<'), Some('=')) | (Some('≤'), _) => Operator::AtMost,
            (Some('>'), Some('=')) | (Some('≥'), _) => Operator::AtLeast,
            (Some('<'), _) => Operator::Less,
            (Some('>'), _) => Operator::Greater,
            _ => return Ok(left),
        };
        self.at += 1;
        self.eat('=');
        Ok(Expr::Binary(operator, left.into(), self.sum()?.into()))
    }

    fn chain(
        &mut self,
        operators: [(char, Operator); 2],
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some((_, operator)) = operators.into_iter().find(|&(sign, _)| self.eat(sign)) {
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { Expr::Chain(first.into(), rest) })
    }

    fn sum(&mut self) -> Parsed<Expr> {
        self.chain([('+', Operator::Add), ('-', Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed<Expr> {
        self.chain([('*', Operator::Multiply), ('/', Operator::Divide)], Self::signed)
    }

    fn signed(&mut self) -> Parsed<Expr> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(ExprError::new(
                format!("the expression nests more than {DEEPEST} deep"),
                "move parts of it into [parameters]",
            ));
        }
        let expr = if self.eat('-') {
            Expr::Negate(self.signed()?.into())
        } else if self.eat('+') {
            self.signed()?
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(expr)
    }

    fn power(&mut self) -> Parsed<Expr> {
        let base = self.atom()?;
        let exponent = match self.superscript() {
            Some(exponent) => Expr::Number(Quantity::bare(exponent, Bare::Literal)),
            None if self.eat('^') => self.signed()?,
            None => return Ok(base),
        };
        Ok(Expr::Binary(Operator::Power, base.into(), exponent.into()))
    }

    fn superscript(&mut self) -> Option<f64> {
        let negative = self.peek(0) == Some('⁻');
        let digit = |c: char| SUPERSCRIPTS.chars().position(|known| known == c);
        digit(self.peek(usize::from(negative))?)?;
        self.at += usize::from(negative);
        let digits = self.take_while(|c| digit(c).is_some());
        let value =
            digits.chars().filter_map(digit).fold(0.0, |sum, next| 10.0 * sum + next as f64);
        Some(if negative { -value } else { value })
    }

    fn atom(&mut self) -> Parsed<Expr> {
        match self.next_visible() {
            Some('(') => Ok(self.bracketed("")?.remove(0)),
            Some('.') if self.digit_at(1) => self.quantity(),
            Some(c) if c.is_ascii_digit() || literal::fraction_sign(c).is_some() => self.quantity(),
            Some(c) if c.is_alphabetic() || c == '_' => {
                let name = self.take_while(|c| {
                    (c.is_alphanumeric() || c == '_' || c == '.') && !SUPERSCRIPTS.contains(c)
                });
                if self.next_visible() != Some('(') {
                    return Ok(Expr::Name(name));
                }
                let arguments = self.bracketed(&name)?;
                Ok(Expr::Call(name, arguments))
            }
            _ => Err(self.unexpected("a number or a name")),
        }
    }

    /// Whether a comma stands between two digits since `start`, outside any further brackets.
    fn has_tight_comma(&self, start: usize) -> bool {
        let mut depth = 0;
        self.chars[start..self.at].windows(3).any(|three| {
            depth += i32::from(three[0] == '(') - i32::from(three[0] == ')');
            depth == 0 && three[1] == ',' && three[0].is_ascii_digit() && three[2].is_ascii_digit()
        })
    }

    /// The arguments of a function, or with no name, what a pair of brackets holds.
    fn bracketed(&mut self, function: &str) -> Parsed<Vec<Expr>> {
        self.at += 1;
        let is_open = matches!(function, "max" | "min" | "mean" | "rms" | "integral");
        let list = is_open || matches!(function, "atan2" | "clamp" | "if" | "at");
        let may_be_alone = is_open && self.has_statistics;
        let (start, outer) = (self.at, std::mem::replace(&mut self.in_list, list && !may_be_alone));
        let mut items = vec![self.comparison()?];
        self.in_list = list;
        while list && (self.eat(',') || self.eat(';')) {
            items.push(self.comparison()?);
        }
        self.in_list = outer;
        // With no fixed number of arguments, nothing shows what a comma between digits means.
        if is_open && items.len() > 2 - usize::from(may_be_alone) && self.has_tight_comma(start) {
            return Err(ExprError::new(
                format!(
                    "in {function}(..), a comma between digits may mark decimals or part arguments"
                ),
                "write decimal points, and a space after each comma",
            ));
        }
        match self.eat(')') {
            true => Ok(items),
            false => Err(self.unexpected("a closing bracket")),
        }
    }
}
