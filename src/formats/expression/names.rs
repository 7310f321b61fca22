//! Named steps: `a = x^2 + 1; b = a^2 + 1; b - x`. The last statement is the polynomial.

use super::token::Token;
use crate::formats::quoted;
use crate::forms::formula::Part;
use crate::{Error, Result};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Names {
    /// Each value, and whether it has been used.
    values: BTreeMap<String, (Part, bool)>,
    /// The name that the open statement defines.
    open: Option<String>,
    /// The last statement that has ended, with its name.
    last: Option<(Option<String>, Part)>,
    /// The spellings of the imaginary unit so far.
    units: Vec<String>,
    /// A name whose last definition could be an equation, because it did not use the one before.
    replaced: Option<String>,
}

/// The name at the start of the text, which may be empty.
fn name_at(text: &str) -> &str {
    let is_part = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_';
    if text.starts_with(char::is_alphabetic) {
        &text[..text.find(|c| !is_part(c)).unwrap_or(text.len())]
    } else {
        ""
    }
}

/// The name in `name =`, and the length of both.
fn definition(text: &str) -> Option<(&str, usize)> {
    let name = Some(name_at(text)).filter(|name| !name.is_empty())?;
    let after = text[name.len()..].trim_start();
    let rest = after.strip_prefix(":=").or(after
        .strip_prefix('=')
        .filter(|rest| !rest.starts_with('=')))?;
    Some((name, text.len() - rest.len()))
}

/// Whether the text starts with a definition that another statement follows.
pub fn has_steps(text: &str) -> bool {
    let Some((first, rest)) = text.split_once(';') else {
        return false;
    };
    definition(first.trim_start()).is_some()
        && !first.contains(['[', ','])
        && !rest.trim().is_empty()
}

impl Names {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.open.is_none()
    }

    pub fn has_ended(&self) -> bool {
        self.last.is_some() && self.open.is_none()
    }

    /// At the start of a statement, takes in `name =` and returns its length. With the variable there, it is an equation.
    pub fn begin(&mut self, text: &str, variable: Option<&str>) -> Result<Option<usize>> {
        if matches!(self.last, Some((None, _))) {
            return Err(Error::parse(
                "the statement before this one has no name; give one polynomial at a time",
            ));
        }
        let may_define = self.open.is_none() && (self.last.is_some() || has_steps(text));
        let Some((name, len)) = may_define
            .then(|| definition(text))
            .flatten()
            .filter(|(name, _)| variable != Some(&name.to_lowercase()))
        else {
            return Ok(None);
        };
        if self.units.iter().any(|unit| unit == name) {
            return Err(Error::parse(format!(
                "{} is the imaginary unit here; give the step another name",
                quoted(name)
            )));
        }
        self.values
            .entry(name.into())
            .and_modify(|(_, is_used)| *is_used = false);
        self.open = Some(name.into());
        Ok(Some(len))
    }

    pub fn end(&mut self, value: Part) {
        let name = self.open.take();
        let before = name
            .as_ref()
            .and_then(|name| self.values.insert(name.clone(), (value.clone(), false)));
        self.replaced = name
            .clone()
            .filter(|_| before.is_some_and(|(_, is_used)| !is_used));
        self.last = Some((name, value));
    }

    /// The value of the name at the start of the text, and its length.
    pub fn look_up(&mut self, text: &str) -> Result<Option<(Part, usize)>> {
        let name = if self.is_empty() { "" } else { name_at(text) };
        match self.values.get_mut(name) {
            Some((value, is_used)) => {
                *is_used = true;
                Ok(Some((value.clone(), name.len())))
            }
            None if self.open.as_deref() == Some(name)
                || name.contains(|c: char| c.is_ascii_digit()) && !name.contains('_') =>
            {
                Err(Error::parse(format!("{} is not defined", quoted(name))))
            }
            None => Ok(None),
        }
    }

    /// Refuses a number such as `2d+1` where its letter is a name.
    pub fn check(&mut self, token: &Token, spelling: &str) -> Result<()> {
        match token {
            Token::Unit if !self.units.iter().any(|unit| unit == spelling) => {
                self.units.push(spelling.into())
            }
            Token::Number(_) if !self.values.is_empty() => {
                if let Some(name) = spelling
                    .matches(char::is_alphabetic)
                    .find(|letter| self.values.contains_key(*letter))
                {
                    return Err(Error::parse(format!(
                        "{} could be one number, or use the step {}; write `*` or rename the step",
                        quoted(spelling),
                        quoted(name)
                    )));
                }
            }
            _ => {}
        }
        Ok(())
    }

    pub fn result(&mut self, notes: &mut Vec<String>) -> Result<Part> {
        let (name, value) = self.last.take().expect("a statement has ended");
        if let Some(name) = &self.replaced {
            return Err(Error::parse(format!(
                "the last statement could be an equation or define {} again; write `==`, or leave the name out",
                quoted(name)
            )));
        }
        match self
            .values
            .iter()
            .find(|(other, (_, is_used))| !is_used && Some(*other) != name.as_ref())
        {
            Some((other, _)) if name.is_some() => Err(Error::parse(format!(
                "{} is never used, so this could be two polynomials; end with the one that is meant",
                quoted(other)
            ))),
            unused => {
                notes.extend(
                    unused.map(|(other, _)| format!("the step {} is never used", quoted(other))),
                );
                Ok(value)
            }
        }
    }
}
