//! Polynomial expressions, expanded exactly. Operators wait on a stack, so nesting needs no recursion.

use super::{Comma, Dialect, literal, quoted, text};
use crate::polynomial::{Gaussian, IntegerPolynomial, RationalPolynomial};
use crate::{ComplexNumber, Error, Limits, Number, Polynomial, Result};
use rug::Integer;

/// Expands an expression such as `(x-1)(x+2)^3 - 2.5i x/7`, in one variable.
pub fn parse_expression(text: &str, dialect: Dialect, limits: &Limits) -> Result<Polynomial> {
    let text = text::normalize(text);
    let mut parser =
        Parser { dialect, limits, values: Vec::new(), pending: Vec::new(), depth: 0, variable: None };
    let (mut rest, mut last) = (text.trim_start(), Last::Operator);
    while !rest.is_empty() {
        let column = || text[..text.len() - rest.len()].chars().count() + 1;
        let (len, this) =
            parser.token(rest, last).map_err(|error| error.at(format_args!("column {}", column())))?;
        (rest, last) = (rest[len..].trim_start(), this);
    }
    parser.finish(last).map_err(|error| error.at("at the end"))?.expanded(limits)?.into_polynomial()
}

/// `x^shift` times a polynomial, so that one term of a long sum costs nothing like the whole.
#[derive(Clone)]
struct Value {
    body: RationalPolynomial,
    shift: u64,
}

impl Value {
    fn integer(c: Gaussian, shift: u64) -> Self {
        Self { body: RationalPolynomial::integer(IntegerPolynomial::new(vec![c])), shift }
    }

    fn expanded(self, limits: &Limits) -> Result<RationalPolynomial> {
        if self.shift == 0 {
            return Ok(self.body);
        }
        let mut body = RationalPolynomial::integer(IntegerPolynomial::default());
        body.add(&self.body, 1, self.shift as usize, limits)?;
        Ok(body)
    }

    fn times(&self, other: &Self, limits: &Limits) -> Result<Self> {
        limits.check_degree(self.shift + other.shift)?;
        Ok(Self { body: self.body.times(&other.body, limits)?, shift: self.shift + other.shift })
    }

    /// The numerator, if the value is a constant.
    fn constant(&self) -> Option<Gaussian> {
        match &self.body.numerator.0[..] {
            [] => Some(Gaussian::default()),
            [c] if self.shift == 0 => Some(c.clone()),
            _ => None,
        }
    }

    fn reciprocal(&self, limits: &Limits) -> Result<Self> {
        let c = self
            .constant()
            .ok_or_else(|| Error::parse("dividing by the variable does not give a polynomial"))?;
        if c.is_zero() {
            return Err(Error::parse("division by zero"));
        }
        limits.check_expansion(self.body.shape().1)?;
        let (unit, denominator) = match c.im == 0 {
            true => (Gaussian::new(c.re.cmp0() as i32, 0), c.re.abs()),
            false => (c.clone().conj(), c.re.square() + c.im.square()),
        };
        let numerator = IntegerPolynomial(vec![unit.times(&Gaussian::new(&self.body.denominator, 0))]);
        Ok(Self { body: RationalPolynomial { numerator, denominator }, shift: 0 })
    }

    fn power(self, exponent: &Self, limits: &Limits) -> Result<Self> {
        let whole =
            exponent.constant().filter(|c| c.im == 0 && c.re.is_divisible(&exponent.body.denominator));
        let n: Integer = whole.ok_or_else(|| Error::parse("an exponent must be a whole number"))?.re
            / &exponent.body.denominator;
        let base = if n < 0 { self.reciprocal(limits)? } else { self };
        let (n, (terms, bits)) = (n.abs(), base.body.shape());
        let (times, degree) = (n.to_f64().min(1e300), base.body.numerator.degree() as f64);
        limits.check_degree((times * (degree + base.shift as f64)) as u64)?;
        RationalPolynomial::check_shape(times * degree, terms.powf(times), times * bits, limits)?;
        limits.check_exponent(times * f64::from(bits == 0.0 && base.shift == 0))?;
        let mut power = Self::integer(Gaussian::new(1, 0), 0);
        for bit in (0..n.significant_bits()).rev() {
            power = power.times(&power, limits)?;
            if n.get_bit(bit) {
                power = power.times(&base, limits)?;
            }
        }
        Ok(power)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Open,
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
    Bracket,
    Atom,
}

struct Parser<'a> {
    dialect: Dialect,
    limits: &'a Limits,
    values: Vec<Value>,
    pending: Vec<Operator>,
    depth: usize,
    variable: Option<char>,
}

impl Parser<'_> {
    fn precedence(&self, operator: Operator) -> u8 {
        match operator {
            Operator::Open => 0,
            Operator::Add | Operator::Subtract => 1,
            Operator::Multiply | Operator::Divide => 2,
            Operator::Negate if self.dialect == Dialect::MpSolve => 5,
            Operator::Negate => 3,
            Operator::Power => 4,
        }
    }

    /// Takes in the token at the start of `rest`, and returns its length.
    fn token(&mut self, rest: &str, last: Last) -> Result<(usize, Last)> {
        let first = rest.chars().next().expect("there is text left");
        let (len, after_value) = (first.len_utf8(), last != Last::Operator);
        let binary = match first {
            '*' if rest.starts_with("**") => Some((2, Operator::Power)),
            '^' => Some((1, Operator::Power)),
            '*' | '×' | '·' => Some((len, Operator::Multiply)),
            '/' => Some((1, Operator::Divide)),
            '+' => Some((1, Operator::Add)),
            '-' => Some((1, Operator::Subtract)),
            _ => None,
        };
        match (binary, first) {
            (Some((len, operator)), _) if after_value => self.push(operator).map(|()| (len, Last::Operator)),
            (_, '+' | '-') => {
                self.pending.extend((first == '-').then_some(Operator::Negate));
                Ok((1, Last::Operator))
            }
            (_, ')') if after_value => {
                self.reduce(1)?;
                self.pending.pop().ok_or_else(|| Error::parse("this `)` closes nothing"))?;
                self.depth -= 1;
                Ok((1, Last::Bracket))
            }
            (Some(_), _) | (_, ')') => Err(Error::parse(format!("a value is missing before `{first}`"))),
            _ => {
                if last == Last::Atom && literal::decimal_len(rest) > 0 {
                    return Err(Error::parse("an operator is missing before this number"));
                }
                if after_value {
                    self.push(Operator::Multiply)?;
                }
                if first != '(' {
                    return self.atom(rest, first).map(|len| (len, Last::Atom));
                }
                self.depth += 1;
                self.limits.check_nesting(self.depth)?;
                self.pending.push(Operator::Open);
                Ok((1, Last::Operator))
            }
        }
    }

    fn atom(&mut self, rest: &str, first: char) -> Result<usize> {
        let mut len = literal::decimal_len(rest);
        if len > 0 {
            // To MPSolve, `3/4` and `2i` are single numbers.
            let whole = self.dialect == Dialect::MpSolve;
            if let Some(bottom @ 1..) =
                rest[len..].strip_prefix('/').filter(|_| whole).map(literal::decimal_len)
            {
                len += 1 + bottom;
            }
            let number = literal::real(&rest[..len], Comma::Separator, self.limits)?;
            let imaginary = whole && rest[len..].starts_with('i');
            let number =
                if imaginary { ComplexNumber { re: Number::default(), im: number } } else { number.into() };
            let body = RationalPolynomial::new(&[number], &|bytes| self.limits.check_expansion(bytes))?;
            self.values.push(Value { body, shift: 0 });
            return Ok(len + usize::from(imaginary));
        }
        match first.to_ascii_lowercase() {
            'i' | 'j' => self.values.push(Value::integer(Gaussian::new(0, 1), 0)),
            letter @ ('a'..='d' | 'f'..='z') => {
                let known = *self.variable.get_or_insert(letter);
                if known != letter && !(self.dialect == Dialect::MpSolve && letter >= 'x' && known >= 'x') {
                    return Err(Error::parse(format!("`{first}` is a second variable, after `{known}`")));
                }
                self.values.push(Value::integer(Gaussian::new(1, 0), 1));
            }
            _ => {
                return Err(Error::parse(format!(
                    "{} has no meaning in a polynomial",
                    quoted(&rest[..first.len_utf8()])
                )));
            }
        }
        let word = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        match &rest[..word] {
            "im" => Ok(2),
            name if word > 1 && !(word == 2 && name.starts_with(['i', 'j'])) => {
                Err(Error::parse(format!("{} is not known; a variable is one letter", quoted(name))))
            }
            _ => Ok(1),
        }
    }

    fn push(&mut self, operator: Operator) -> Result<()> {
        let groups_right = operator == Operator::Power && self.dialect == Dialect::Standard;
        self.reduce(self.precedence(operator) + u8::from(groups_right))?;
        self.pending.push(operator);
        Ok(())
    }

    /// Applies the waiting operators of at least this precedence.
    fn reduce(&mut self, least: u8) -> Result<()> {
        while let Some(&operator) =
            self.pending.last().filter(|&&operator| self.precedence(operator) >= least)
        {
            self.pending.pop();
            let (limits, right) = (self.limits, self.values.pop().expect("an operator follows a value"));
            let left = match operator {
                Operator::Negate => Value::integer(Gaussian::new(-1, 0), 0),
                _ => self.values.pop().expect("a binary operator has two values"),
            };
            self.values.push(match operator {
                Operator::Add | Operator::Subtract => {
                    let mut body = left.expanded(limits)?;
                    body.add(
                        &right.body,
                        if operator == Operator::Add { 1 } else { -1 },
                        right.shift as usize,
                        limits,
                    )?;
                    Value { body, shift: 0 }
                }
                Operator::Divide => left.times(&right.reciprocal(limits)?, limits)?,
                Operator::Power => left.power(&right, limits)?,
                _ => left.times(&right, limits)?,
            });
        }
        Ok(())
    }

    fn finish(&mut self, last: Last) -> Result<Value> {
        if last == Last::Operator {
            return Err(Error::parse("a value is missing"));
        }
        self.reduce(1)?;
        if self.depth > 0 {
            return Err(Error::parse("a `(` is not closed"));
        }
        Ok(self.values.pop().expect("one value is left"))
    }
}
