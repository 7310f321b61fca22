//! Polynomial expressions, as the steps of a formula. Operators wait on a stack, so nesting needs no recursion.

mod lines;
mod names;
mod summands;
mod token;

use super::{Dialect, quoted};
use crate::forms::formula::{Part, Steps};
use crate::polynomial::Laurent;
use crate::{Error, Limits, Polynomial, Result};
use names::Names;
use summands::Summands;
use token::{Symbol, Token};

pub use names::has_steps;

/// Reads an expression or an equation in one variable, after any named steps.
pub fn read(
    text: &str,
    dialect: Dialect,
    limits: &Limits,
    notes: &mut Vec<String>,
    check: &dyn Fn() -> Result<()>,
) -> Result<Polynomial> {
    let standard = dialect == Dialect::Standard;
    let text = if standard {
        lines::lower_exponents(text)?
    } else {
        text.into()
    };
    let mut parser = Parser {
        dialect,
        limits,
        check,
        steps: Steps::new(limits),
        names: Names::default(),
        operands: Vec::new(),
        written: Summands::default(),
        pending: Vec::new(),
        depth: 0,
        last: Last::Operator,
        variable: None,
        has_unit: false,
    };
    let mut rest = &text[..];
    let mut may_be_two = false;
    while let start = rest.trim_start()
        && !start.is_empty()
    {
        check()?;
        let gap = &rest[..rest.len() - start.len()];
        let mut step = || {
            if standard && parser.last.is_value() && gap.contains('\n') {
                lines::check_break(gap, start, parser.depth > 0)?;
                may_be_two |= parser.depth == 0 && start.starts_with('-');
            }
            parser.advance(start).map(|len| &start[len..])
        };
        rest = step().map_err(|error| error.at(place(&text[..text.len() - start.len()])))?;
    }
    let result = parser
        .finish(notes)
        .map_err(|error| error.at("at the end"))?;
    let result = parser.steps.index(result)?;
    let (f, power) = parser.steps.finish(result, check)?;
    let f = parser.written.describe(f, power, limits);
    if may_be_two {
        notes.push(
            "a line that starts with `-` is read as going on from the one before, not as a second polynomial"
                .into(),
        );
    }
    match parser.variable {
        Some(name) if power > 0 => notes.push(format!(
            "it has negative powers, and is multiplied by {name}^{power}"
        )),
        None if parser.has_unit => notes.push(
            "`i` and `j` are the imaginary unit; if one is the variable, give it another name"
                .into(),
        ),
        _ => {}
    }
    Ok(f)
}

/// Whether the text has a sign that no list of numbers has.
pub fn has_operators(text: &str) -> bool {
    text.contains(['^', '=', '·', '⋅', '\\']) || text.contains(token::RAISED)
}

fn place(before: &str) -> String {
    let column = before.rsplit('\n').next().unwrap_or("").chars().count() + 1;
    match before.matches('\n').count() {
        0 => format!("column {column}"),
        breaks => format!("line {}, column {column}", breaks + 1),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    /// With the bracket that closes it.
    Open(char),
    /// A LaTeX fraction, while its first group or its second is read.
    Numerator,
    Denominator,
    Equals,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Power,
}

/// What the previous token was.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    Operator,
    /// A group in braces must follow.
    Fraction,
    Bracket,
    Atom,
}

impl Last {
    fn is_value(self) -> bool {
        matches!(self, Self::Bracket | Self::Atom)
    }
}

struct Parser<'a> {
    dialect: Dialect,
    limits: &'a Limits,
    /// Fails once the caller wants to stop.
    check: &'a dyn Fn() -> Result<()>,
    steps: Steps,
    names: Names,
    /// Each value with the terms that it was written as.
    operands: Vec<(Part, Summands)>,
    /// The terms of the last statement that has ended.
    written: Summands,
    pending: Vec<Operator>,
    depth: usize,
    last: Last,
    variable: Option<String>,
    has_unit: bool,
}

impl Parser<'_> {
    fn precedence(&self, operator: Operator) -> u8 {
        match operator {
            Operator::Open(_) | Operator::Numerator | Operator::Denominator => 0,
            Operator::Equals => 1,
            Operator::Add | Operator::Subtract => 2,
            Operator::Multiply | Operator::Divide => 3,
            Operator::Negate if self.dialect == Dialect::MpSolve => 6,
            Operator::Negate => 4,
            Operator::Power => 5,
        }
    }

    /// Takes in the start of the text, and returns its length.
    fn advance(&mut self, text: &str) -> Result<usize> {
        if self.dialect == Dialect::Standard {
            let is_new_statement = self.operands.is_empty() && self.pending.is_empty();
            if let Some(len) = is_new_statement
                .then(|| self.names.begin(text, self.variable.as_deref()))
                .transpose()?
                .flatten()
            {
                return Ok(len);
            }
            if text.starts_with(';') {
                let value = self.statement()?;
                self.last = Last::Operator;
                self.names.end(value);
                return Ok(1);
            }
            if let Some((value, len)) = self.names.look_up(text)? {
                return self.operand(value).map(|()| len);
            }
        }
        let (token, len) = token::next(text, self.dialect, self.limits)?;
        self.names.check(&token, &text[..len])?;
        self.take(token, &text[..len]).map(|()| len)
    }

    fn take(&mut self, token: Token, spelling: &str) -> Result<()> {
        let value = match token {
            Token::Symbol(Symbol::Space) => return Ok(()),
            Token::Symbol(symbol @ Symbol::Open('}')) => return self.symbol(symbol, spelling),
            _ if self.last == Last::Fraction => {
                return Err(Error::parse("a fraction needs two groups in braces"));
            }
            Token::Symbol(symbol) => return self.symbol(symbol, spelling),
            Token::Raised(number) => {
                self.symbol(Symbol::Power, spelling)?;
                Laurent::number(number.into(), self.limits)?
            }
            Token::Number(_) if self.last == Last::Atom => {
                return Err(Error::parse("an operator is missing before this number"));
            }
            Token::Number(number) => Laurent::number(number, self.limits)?,
            Token::Unit => {
                self.has_unit = true;
                Laurent::integer(0, 1, 0)
            }
            Token::Variable(name) => {
                let own = name.to_lowercase();
                let known = self.variable.get_or_insert_with(|| name.to_lowercase());
                if *known != own
                    && !(self.dialect == Dialect::MpSolve && *own >= *"x" && **known >= *"x")
                {
                    return Err(Error::parse(format!(
                        "{} is a second variable, after {}{}",
                        quoted(name),
                        quoted(known),
                        if self.names.is_empty() {
                            ""
                        } else {
                            "; one of them is a name that is not defined"
                        }
                    )));
                }
                Laurent::integer(1, 0, 1)
            }
        };
        self.operand(Part::Term(value))
    }

    fn operand(&mut self, value: Part) -> Result<()> {
        if self.last == Last::Fraction {
            return Err(Error::parse("a fraction needs two groups in braces"));
        }
        self.multiply_if_adjacent()?;
        let summands = Summands::of(&value);
        self.operands.push((value, summands));
        self.last = Last::Atom;
        Ok(())
    }

    fn symbol(&mut self, symbol: Symbol, spelling: &str) -> Result<()> {
        let binary = match symbol {
            Symbol::Open(close) => return self.open(Operator::Open(close), Last::Operator),
            Symbol::Fraction => return self.open(Operator::Numerator, Last::Fraction),
            Symbol::Plus | Symbol::Minus if !self.last.is_value() => {
                self.pending
                    .extend((symbol == Symbol::Minus).then_some(Operator::Negate));
                return Ok(());
            }
            _ if !self.last.is_value() => {
                return Err(Error::parse(format!(
                    "a value is missing before {}",
                    quoted(spelling)
                )));
            }
            Symbol::Close(close) => return self.close(close),
            Symbol::Equals if self.depth > 0 || self.pending.contains(&Operator::Equals) => {
                return Err(Error::parse(
                    "an equation has one `=`, outside all brackets",
                ));
            }
            Symbol::Equals => Operator::Equals,
            Symbol::Plus => Operator::Add,
            Symbol::Minus => Operator::Subtract,
            Symbol::Over => Operator::Divide,
            Symbol::Power => Operator::Power,
            Symbol::Times | Symbol::Space => Operator::Multiply,
        };
        self.push(binary)
    }

    fn multiply_if_adjacent(&mut self) -> Result<()> {
        if self.last.is_value() {
            self.push(Operator::Multiply)
        } else {
            Ok(())
        }
    }

    fn open(&mut self, group: Operator, last: Last) -> Result<()> {
        self.multiply_if_adjacent()?;
        (self.depth, self.last) = (self.depth + 1, last);
        self.pending.push(group);
        self.limits.check_nesting(self.depth)
    }

    fn close(&mut self, bracket: char) -> Result<()> {
        self.reduce(1)?;
        if self.pending.pop() != Some(Operator::Open(bracket)) {
            return Err(Error::parse(format!("this `{bracket}` closes nothing")));
        }
        (self.depth, self.last) = (self.depth - 1, Last::Bracket);
        match self.pending.last_mut() {
            Some(group @ Operator::Numerator) => {
                (*group, self.last) = (Operator::Denominator, Last::Fraction)
            }
            Some(Operator::Denominator) => {
                self.pending.pop();
                self.depth -= 1;
                self.apply(Operator::Divide)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn push(&mut self, operator: Operator) -> Result<()> {
        let groups_right = operator == Operator::Power && self.dialect == Dialect::Standard;
        self.reduce(self.precedence(operator) + u8::from(groups_right))?;
        self.pending.push(operator);
        self.last = Last::Operator;
        Ok(())
    }

    /// Applies the waiting operators of at least this precedence.
    fn reduce(&mut self, least: u8) -> Result<()> {
        while let Some(&operator) = self
            .pending
            .last()
            .filter(|&&operator| self.precedence(operator) >= least)
        {
            self.pending.pop();
            self.apply(operator)?;
        }
        Ok(())
    }

    fn apply(&mut self, operator: Operator) -> Result<()> {
        let (right, right_terms) = self.pop();
        let (left, left_terms) = match operator {
            Operator::Negate => (Part::Term(Laurent::integer(-1, 0, 0)), Summands::default()),
            _ => self.pop(),
        };
        let summands = match operator {
            // The zero in `... = 0` is not a coefficient.
            Operator::Equals if matches!(&right, Part::Term(term) if term.is_zero()) => {
                Some(left_terms)
            }
            Operator::Add | Operator::Subtract | Operator::Equals => {
                Some(left_terms.followed_by(right_terms))
            }
            Operator::Negate => Some(right_terms),
            _ => None,
        };
        let result = match operator {
            Operator::Add => self.steps.add(left, right),
            Operator::Subtract | Operator::Equals => self.steps.subtract(left, right),
            Operator::Divide => self
                .reciprocal(right)
                .and_then(|right| self.steps.multiply(left, right)),
            Operator::Power => {
                let n = self.steps.value(right, self.check)?.whole()?;
                let base = if n < 0 { self.reciprocal(left)? } else { left };
                self.steps.power(base, &n.abs())
            }
            _ => self.steps.multiply(left, right),
        }?;
        let summands = summands.unwrap_or_else(|| Summands::of(&result));
        self.operands.push((result, summands));
        Ok(())
    }

    fn reciprocal(&self, part: Part) -> Result<Part> {
        let divisor = self.steps.value(part, self.check)?;
        match self.dialect == Dialect::MpSolve && !divisor.is_constant() {
            true => Err(Error::parse(
                "dividing by the variable does not give a polynomial",
            )),
            false => divisor.reciprocal(self.limits).map(Part::Term),
        }
    }

    fn pop(&mut self) -> (Part, Summands) {
        self.operands.pop().expect("an operator has its values")
    }

    /// The value of all since the last `;`.
    fn statement(&mut self) -> Result<Part> {
        if !self.last.is_value() {
            return Err(Error::parse("a value is missing"));
        }
        self.reduce(1)?;
        match self.pending.last() {
            Some(Operator::Open('}')) => Err(Error::parse("a `{` is not closed")),
            Some(_) => Err(Error::parse("a `(` is not closed")),
            None => {
                let (value, summands) = self.pop();
                self.written = summands;
                Ok(value)
            }
        }
    }

    fn finish(&mut self, notes: &mut Vec<String>) -> Result<Part> {
        if !self.names.has_ended() || !self.pending.is_empty() || !self.operands.is_empty() {
            let value = self.statement()?;
            self.names.end(value);
        }
        self.names.result(notes)
    }
}
