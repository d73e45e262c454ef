//! Parses an expression by Python's grammar and order of operations.

use super::token::{self, Token};
use crate::files::xacro::meter::Outcome;
use std::rc::Rc;

const DEEPEST: usize = 50;
const LONGEST: usize = 8_000;
/// The operators that group from the left, the loosest first.
const LEVELS: [&[&str]; 6] = [&["|"], &["^"], &["&"], &["<<", ">>"], &["+", "-"], &["*", "/", "//", "%"]];

/// Operators, each with the operand on its right. A list, so that a long sum does not make a deep tree.
type Run = Vec<(&'static str, Expression)>;

pub enum Expression {
    Int(i128),
    Float(f64),
    Text(Rc<str>),
    Bool(bool),
    None,
    Name(Rc<str>),
    Unary(&'static str, Box<Self>),
    Arithmetic(Box<Self>, Run),
    Comparison(Box<Self>, Run),
    Logic(Box<Self>, Run),
    /// The value if true, the test, and the value if false.
    Choice(Box<[Self; 3]>),
    List(Vec<Self>),
    Tuple(Vec<Self>),
    /// With `true`, it is in square brackets, and makes a list.
    Comprehension(Box<Self>, Vec<Clause>, bool),
    Lambda(Rc<Lambda>),
    Suffixed(Box<Self>, Vec<Suffix>),
}

pub enum Clause {
    For(Expression, Expression),
    If(Expression),
}

pub struct Lambda {
    pub parameters: Vec<Rc<str>>,
    pub body: Expression,
}

pub enum Suffix {
    Member(Rc<str>),
    Index(Expression),
    Slice(Box<[Expression; 3]>),
    Call(Vec<Expression>, Vec<(Rc<str>, Expression)>),
}

type Parsed = Outcome<Expression>;

pub(super) fn parse(code: &str) -> Parsed {
    if code.len() > LONGEST {
        return Err(format!("an expression is over the limit of {LONGEST} characters"));
    }
    let mut parser = Parser { tokens: token::split(code)?, next: 0, depth: 0 };
    let expression = parser.series(Parser::expression)?;
    if parser.next < parser.tokens.len() { parser.unexpected() } else { Ok(expression) }
}

struct Parser {
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
}

impl Parser {
    fn sign(&self, ahead: usize) -> &'static str {
        if let Some(Token::Sign(sign)) = self.tokens.get(self.next + ahead) { sign } else { "" }
    }

    fn take_any(&mut self, signs: &[&str]) -> Option<&'static str> {
        let sign = Some(self.sign(0)).filter(|sign| signs.contains(sign))?;
        self.next += 1;
        Some(sign)
    }

    fn take(&mut self, sign: &str) -> bool {
        self.take_any(&[sign]).is_some()
    }

    fn expect(&mut self, sign: &str) -> Outcome<()> {
        if self.take(sign) { Ok(()) } else { self.unexpected() }
    }

    fn unexpected<T>(&self) -> Outcome<T> {
        Err(match self.tokens.get(self.next) {
            None => "the expression ends too soon".into(),
            Some(Token::Sign(sign)) => format!("`{sign}` is out of place"),
            Some(Token::Name(name)) => format!("`{name}` is out of place"),
            Some(_) => "an operator or a comma is missing".into(),
        })
    }

    fn name(&mut self) -> Outcome<Rc<str>> {
        let Some(Token::Name(name)) = self.tokens.get(self.next).cloned() else { return self.unexpected() };
        self.next += 1;
        Ok(name)
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Parsed) -> Parsed {
        self.depth += 1;
        let parsed = if self.depth > DEEPEST {
            Err(format!("an expression nests more than {DEEPEST} deep"))
        } else {
            rule(self)
        };
        self.depth -= 1;
        parsed
    }

    /// One item, or a tuple where commas follow it.
    fn series(&mut self, item: fn(&mut Self) -> Parsed) -> Parsed {
        let first = item(self)?;
        if self.sign(0) == "," { self.more(first, item).map(Expression::Tuple) } else { Ok(first) }
    }

    fn more(&mut self, first: Expression, item: fn(&mut Self) -> Parsed) -> Outcome<Vec<Expression>> {
        let mut items = vec![first];
        while self.take(",") && self.next < self.tokens.len() && !matches!(self.sign(0), ")" | "]" | "in") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn expression(&mut self) -> Parsed {
        self.nested(|parser| if parser.take("lambda") { parser.lambda() } else { parser.choice() })
    }

    fn lambda(&mut self) -> Parsed {
        let mut parameters = Vec::new();
        while !self.take(":") {
            parameters.push(self.name()?);
            if self.sign(0) != ":" {
                self.expect(",")?;
            }
        }
        Ok(Expression::Lambda(Rc::new(Lambda { parameters, body: self.expression()? })))
    }

    fn choice(&mut self) -> Parsed {
        let value = self.or()?;
        if !self.take("if") {
            return Ok(value);
        }
        let test = self.or()?;
        self.expect("else")?;
        Ok(Expression::Choice(Box::new([value, test, self.expression()?])))
    }

    fn run(
        &mut self,
        sign: impl Fn(&mut Self) -> Option<&'static str>,
        operand: &dyn Fn(&mut Self) -> Parsed,
        join: fn(Box<Expression>, Run) -> Expression,
    ) -> Parsed {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(sign) = sign(self) {
            rest.push((sign, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { join(Box::new(first), rest) })
    }

    fn or(&mut self) -> Parsed {
        let and = |parser: &mut Self| parser.run(|parser| parser.take_any(&["and"]), &Self::not, Expression::Logic);
        self.run(|parser| parser.take_any(&["or"]), &and, Expression::Logic)
    }

    fn not(&mut self) -> Parsed {
        if self.take("not") {
            return Ok(Expression::Unary("not", Box::new(self.nested(Self::not)?)));
        }
        self.run(Self::comparer, &|parser| parser.level(0), Expression::Comparison)
    }

    fn comparer(&mut self) -> Option<&'static str> {
        let pair = match (self.sign(0), self.sign(1)) {
            ("not", "in") => "not in",
            ("is", "not") => "is not",
            _ => return self.take_any(&["<", ">", "<=", ">=", "==", "!=", "in", "is"]),
        };
        self.next += 2;
        Some(pair)
    }

    fn level(&mut self, level: usize) -> Parsed {
        let Some(signs) = LEVELS.get(level) else { return self.unary() };
        self.run(|parser| parser.take_any(signs), &|parser| parser.level(level + 1), Expression::Arithmetic)
    }

    /// A power binds more tightly than a sign on its left, and takes one on its right.
    fn unary(&mut self) -> Parsed {
        if let Some(sign) = self.take_any(&["-", "+", "~"]) {
            return Ok(Expression::Unary(sign, Box::new(self.nested(Self::unary)?)));
        }
        let (atom, mut suffixes) = (self.atom()?, Vec::new());
        while let Some(opening) = self.take_any(&[".", "(", "["]) {
            suffixes.push(match opening {
                "." => Suffix::Member(self.name()?),
                "(" => self.call()?,
                _ => self.index()?,
            });
        }
        let base = if suffixes.is_empty() { atom } else { Expression::Suffixed(Box::new(atom), suffixes) };
        if !self.take("**") {
            return Ok(base);
        }
        Ok(Expression::Arithmetic(Box::new(base), vec![("**", self.nested(Self::unary)?)]))
    }

    fn call(&mut self) -> Outcome<Suffix> {
        let (mut given, mut named) = (Vec::new(), Vec::new());
        while !self.take(")") {
            if self.sign(1) == "=" || !named.is_empty() {
                let name = self.name()?;
                self.expect("=")?;
                named.push((name, self.expression()?));
            } else {
                let item = self.expression()?;
                given.push(if self.sign(0) == "for" { self.comprehension(item, false)? } else { item });
            }
            if self.sign(0) != ")" {
                self.expect(",")?;
            }
        }
        Ok(Suffix::Call(given, named))
    }

    fn index(&mut self) -> Outcome<Suffix> {
        let bound = |parser: &mut Self| match parser.sign(0) {
            ":" | "]" => Ok(Expression::None),
            _ => parser.series(Self::expression),
        };
        let start = bound(self)?;
        let suffix = if self.take(":") {
            let stop = bound(self)?;
            let step = if self.take(":") { bound(self)? } else { Expression::None };
            Suffix::Slice(Box::new([start, stop, step]))
        } else {
            Suffix::Index(start)
        };
        self.expect("]").map(|()| suffix)
    }

    fn comprehension(&mut self, item: Expression, is_list: bool) -> Parsed {
        let mut clauses = Vec::new();
        while let Some(word) = self.take_any(&["for", "if"]) {
            let targets = (word == "for").then(|| self.series(|parser| parser.nested(Self::atom))).transpose()?;
            targets.as_ref().map_or(Ok(()), |_| self.expect("in"))?;
            let operand = self.nested(Self::or)?;
            clauses.push(if let Some(targets) = targets { Clause::For(targets, operand) } else { Clause::If(operand) });
        }
        Ok(Expression::Comprehension(Box::new(item), clauses, is_list))
    }

    fn bracketed(&mut self, closing: &str) -> Parsed {
        let is_list = closing == "]";
        let sequence = if is_list { Expression::List } else { Expression::Tuple };
        if self.take(closing) {
            return Ok(sequence(Vec::new()));
        }
        let first = self.expression()?;
        let inside = match self.sign(0) {
            "for" => self.comprehension(first, is_list)?,
            ")" if !is_list => first,
            _ => sequence(self.more(first, Self::expression)?),
        };
        self.expect(closing).map(|()| inside)
    }

    fn atom(&mut self) -> Parsed {
        let token = self.tokens.get(self.next).cloned();
        self.next += 1;
        Ok(match token {
            Some(Token::Int(number)) => Expression::Int(number),
            Some(Token::Float(number)) => Expression::Float(number),
            Some(Token::Name(name)) => Expression::Name(name),
            Some(Token::Text(first)) => {
                let mut text = first.to_string();
                while let Some(Token::Text(more)) = self.tokens.get(self.next) {
                    text += more;
                    self.next += 1;
                }
                Expression::Text(text.into())
            }
            Some(Token::Sign(word @ ("True" | "False"))) => Expression::Bool(word == "True"),
            Some(Token::Sign("None")) => Expression::None,
            Some(Token::Sign("(")) => self.bracketed(")")?,
            Some(Token::Sign("[")) => self.bracketed("]")?,
            _ => {
                self.next -= 1;
                return self.unexpected();
            }
        })
    }
}
