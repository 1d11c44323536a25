//! Parses expressions, with one table of priorities and one loop.

use std::ops::Range;

use super::functions::{self, Body, Function, Takes};
use super::lexer::{Token, TokenKind, token_at};
use super::operator::{COMPARISON_LEVEL, OPERAND_LEVEL};
use super::tree::{Prefix, Step};
use super::{Expr, JCW_STEPS, Leaf, Name, Node, Operator, Value};
use crate::error::*;
use crate::limits;
use crate::syntax::Dialect;
use crate::syntax::scan::{self, bracket_end, is_blank, skip, skip_blanks};
use crate::text::lossy;

/// What a piece of a command must be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Expression,
    /// An expression that this word, THEN or DO, may follow.
    Condition(&'static str),
    /// `name separator expression`, as SETVAR takes it.
    Assignment,
}

/// What decides which names are functions.
#[derive(Clone, Copy)]
pub(crate) struct Grammar {
    pub dialect: Dialect,
    /// Finds a function that the layers above supply.
    pub hosted: fn(&[u8]) -> Option<&'static Function>,
}

impl Grammar {
    /// Parses `text` from `start` to its end.
    pub(crate) fn parse(self, text: &[u8], start: usize, form: Form) -> Result<Expr> {
        Parser::new(self, text, start, &[]).whole(form)
    }

    /// The name that a line has from `start` on, and where the expression after it starts, if there is one.
    pub(crate) fn parse_name(self, text: &[u8], start: usize) -> Result<(Range<usize>, Option<usize>)> {
        let mut parser = Parser::new(self, text, start, &[]);
        let name = parser.token.span.clone();
        parser.name_and_separator()?;
        Ok((name, (parser.token.kind != TokenKind::End).then_some(parser.token.span.start)))
    }

    pub(crate) fn function(self, name: &[u8]) -> Option<&'static Function> {
        let function =
            functions::pure().find(|function| function.is_named(name)).or_else(|| (self.hosted)(name));
        function.filter(|function| self.dialect.includes(function.dialect))
    }
}

/// A token that a `Shape` leaves open.
#[derive(Debug)]
pub(super) struct OpenToken {
    pub span: Range<usize>,
    pub must_be_name: bool,
}

pub(super) struct Parser<'a> {
    grammar: Grammar,
    text: &'a [u8],
    token: Token,
    depth: usize,
    /// The offsets of the placeholders. An operand that holds one is left open.
    marks: &'a [usize],
    pub open: Vec<OpenToken>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(grammar: Grammar, text: &'a [u8], start: usize, marks: &'a [usize]) -> Self {
        Self { grammar, text, token: token_at(text, start), depth: 0, marks, open: Vec::new() }
    }

    pub(super) fn whole(&mut self, form: Form) -> Result<Expr> {
        let at = self.token.span.start;
        let expr = match form {
            Form::Assignment => {
                Expr { node: Node::Assign(Box::new([self.name_and_separator()?, self.expression(0)?])), at }
            }
            _ => self.expression(0)?,
        };
        let has_last_word = matches!(form, Form::Condition(last_word) if self.take(last_word));
        let cure = match self.text[self.token.span.start..] {
            [] => return Ok(expr),
            [b'#', ..] => "A remark needs a line of its own.",
            _ if has_last_word => "The commands of a block start on the next line.",
            [b';', ..] => "Each command needs a line of its own.",
            [b'!', b'=', ..] => "Write <> for \"is not equal to\".",
            [b'.', b'0'..=b'9', ..] => "There are only whole numbers.",
            _ => "",
        };
        Err(self.unexpected(OPERATOR_EXPECTED).advise(cure))
    }

    /// `separator = blank | "," | ";"`
    fn name_and_separator(&mut self) -> Result<Expr> {
        let Range { start, end } = self.token.span;
        let word_end = skip(self.text, start, |byte| !is_blank(byte) && !b",;=\"'(".contains(&byte));
        if word_end > end {
            return Err(BAD_NAME.with(lossy(&self.text[start..word_end])).at(start));
        }
        let name = self.target()?;
        if self.is("=") {
            return Err(self.unexpected(EQUALS_AFTER_NAME));
        }
        let _ = self.take(",") || self.take(";");
        Ok(name)
    }

    /// `expression = operand {operator expression}`, taking only operators of this level or a tighter one.
    fn expression(&mut self, lowest: usize) -> Result<Expr> {
        let first = self.operand()?;
        let mut steps = Vec::new();
        while let Some((operator, level)) =
            Operator::spelled(self.spelling()).filter(|(_, level)| *level >= lowest)
        {
            let at = self.advance().start;
            let operand =
                if operator == Operator::Power { self.nested(level)? } else { self.expression(level + 1)? };
            steps.push(Step { operator, at, operand });
        }
        Ok(if steps.is_empty() {
            first
        } else {
            Expr { at: first.at, node: Node::Chain(Box::new(first), steps.into()) }
        })
    }

    fn nested(&mut self, lowest: usize) -> Result<Expr> {
        if self.depth == limits::EXPRESSION_DEPTH {
            return Err(EXPRESSION_TOO_DEEP.with(limits::EXPRESSION_DEPTH).at(self.token.span.start));
        }
        self.depth += 1;
        let expr = self.expression(lowest);
        self.depth -= 1;
        expr
    }

    /// `operand = {"+" | "-"} primary`
    fn operand(&mut self) -> Result<Expr> {
        let at = self.token.span.start;
        let mut sign = None;
        while self.is("+") || self.is("-") {
            let is_minus = self.text[self.advance().start] == b'-';
            // The lowest integer has no positive twin.
            if is_minus && self.is("2147483648") {
                self.advance();
                return Ok(prefixed(
                    sign,
                    Expr { node: Node::Leaf(Leaf::Constant(i32::MIN.into())), at },
                    at,
                ));
            }
            sign = Some(if is_minus == (sign == Some(Prefix::Minus)) { Prefix::Plus } else { Prefix::Minus });
        }
        Ok(prefixed(sign, self.primary()?, at))
    }

    /// `primary = "(" expression ")" | (NOT | BNOT) expression | name "(" arguments ")" | leaf`
    fn primary(&mut self) -> Result<Expr> {
        let at = self.token.span.start;
        if self.take("(") {
            let inner = self.nested(0)?;
            return self.close().map(|()| inner);
        } else if self.take("NOT") {
            return Ok(prefixed(Some(Prefix::Not), self.nested(COMPARISON_LEVEL)?, at));
        } else if self.take("BNOT") {
            return Ok(prefixed(Some(Prefix::BitNot), self.nested(OPERAND_LEVEL)?, at));
        }
        let is_call = self.token.kind == TokenKind::Word
            && self.text.get(skip_blanks(self.text, self.token.span.end)) == Some(&b'(');
        let node = if is_call { self.call()? } else { self.leaf(false)? };
        Ok(Expr { node, at })
    }

    /// The name of a variable that is set.
    fn target(&mut self) -> Result<Expr> {
        Ok(Expr { at: self.token.span.start, node: self.leaf(true)? })
    }

    fn leaf(&mut self, must_be_name: bool) -> Result<Node> {
        let Token { kind, span } = self.token.clone();
        self.advance();
        if kind != TokenKind::UnclosedString && self.marks.iter().any(|mark| span.contains(mark)) {
            self.open.push(OpenToken { span, must_be_name });
            return Ok(Node::Open(self.open.len() - 1));
        }
        leaf(kind, &self.text[span.clone()], must_be_name)
            .map(Node::Leaf)
            .map_err(|error| error.at(span.start))
    }

    fn call(&mut self) -> Result<Node> {
        let name = self.advance();
        let opening = self.advance().start;
        let Some(function) = self.grammar.function(&self.text[name.clone()]) else {
            return Ok(Node::UserCall(self.text[name].into(), self.arguments(None)?.into()));
        };
        let arguments = match function.body {
            Body::RawText => return self.raw_text(opening + 1),
            Body::TypeOf => return self.type_of(function, opening),
            Body::Pure(_) | Body::Part(_) | Body::Hosted => {
                return Ok(Node::Call(function, self.arguments(Some(function))?.into()));
            }
            Body::Bound | Body::Assign | Body::Fold(_) => self.arguments(Some(function))?,
        };
        let mut arguments = arguments.into_iter().flatten();
        let mut next = || arguments.next().ok_or_else(|| MISSING_ARGUMENT.with(function.usage()).at(opening));
        Ok(match function.body {
            Body::Fold(operator) => {
                let first = Box::new(prefixed(Some(Prefix::Plus), next()?, opening));
                Node::Chain(
                    first,
                    arguments.map(|operand| Step { operator, at: operand.at, operand }).collect(),
                )
            }
            Body::Assign => Node::Assign(Box::new([next()?, next()?])),
            _ => Node::Bound(Box::new(next()?)),
        })
    }

    /// `arguments = [expression] {"," [expression]} ")"`
    fn arguments(&mut self, function: Option<&Function>) -> Result<Vec<Option<Expr>>> {
        let mut arguments = Vec::new();
        loop {
            let takes = function.map_or(Ok(Takes::Any), |function| {
                let parameter = function.parameter(arguments.len());
                parameter
                    .map(|parameter| parameter.takes)
                    .ok_or_else(|| self.unexpected(SURPLUS_ARGUMENT).with(function.usage()))
            })?;
            let is_left_out = self.is(",") || self.is(")");
            let argument =
                (!is_left_out).then(|| if takes == Takes::Variable { self.target() } else { self.nested(0) });
            arguments.push(argument.transpose()?);
            if !self.take(",") {
                break;
            }
        }
        let end = self.token.span.start;
        self.close()?;
        match function {
            Some(function)
                if !(0..function.required()).all(|index| matches!(arguments.get(index), Some(Some(_)))) =>
            {
                Err(MISSING_ARGUMENT.with(function.usage()).at(end))
            }
            _ => Ok(arguments),
        }
    }

    /// TYPEOF gives 0 for an argument that is no expression.
    fn type_of(&mut self, function: &Function, opening: usize) -> Result<Node> {
        let known_open = self.open.len();
        match self.arguments(Some(function)).map(|mut arguments| arguments.pop().flatten()) {
            Ok(Some(argument)) => Ok(Node::TypeOf(Box::new(argument))),
            Err(error) if error.is(EXPRESSION_TOO_DEEP) => Err(error),
            _ => {
                let end = bracket_end(self.text, opening)
                    .ok_or_else(|| PARENTHESIS_EXPECTED.at(self.text.len()))?;
                self.open.truncate(known_open);
                self.token = token_at(self.text, end);
                Ok(Node::Leaf(Leaf::Constant(0.into())))
            }
        }
    }

    /// All the text up to the last `)`.
    fn raw_text(&mut self, start: usize) -> Result<Node> {
        let length = memchr::memrchr(b')', &self.text[start..])
            .ok_or_else(|| PARENTHESIS_EXPECTED.at(self.text.len()))?;
        self.token = token_at(self.text, start + length + 1);
        Ok(Node::Leaf(Leaf::Constant(self.text[start..start + length].into())))
    }

    fn close(&mut self) -> Result<()> {
        if self.take(")") { Ok(()) } else { Err(self.unexpected(PARENTHESIS_EXPECTED)) }
    }

    fn spelling(&self) -> &'a [u8] {
        &self.text[self.token.span.clone()]
    }

    fn is(&self, spelling: &str) -> bool {
        self.spelling().eq_ignore_ascii_case(spelling.as_bytes())
    }

    fn take(&mut self, spelling: &str) -> bool {
        self.is(spelling).then(|| self.advance()).is_some()
    }

    /// Gives the span of the token that it passes.
    fn advance(&mut self) -> Range<usize> {
        let next = token_at(self.text, self.token.span.end);
        std::mem::replace(&mut self.token, next).span
    }

    fn unexpected(&self, message: &'static Message) -> Error {
        message.at(self.token.span.start)
    }
}

fn prefixed(prefix: Option<Prefix>, operand: Expr, at: usize) -> Expr {
    match prefix {
        Some(prefix) => Expr { node: Node::Prefix(prefix, Box::new(operand)), at },
        None => operand,
    }
}

/// What one token stands for.
#[inline]
pub(super) fn leaf(kind: TokenKind, text: &[u8], must_be_name: bool) -> Result<Leaf> {
    match kind {
        TokenKind::Word if !must_be_name && let Some(value) = constant(text) => Ok(Leaf::Constant(value)),
        TokenKind::Word if text.len() <= limits::NAME => Ok(Leaf::Variable(Name::new(text))),
        TokenKind::Word => Err(BAD_NAME.with(lossy(text))),
        _ if must_be_name => Err(NAME_EXPECTED.error()),
        TokenKind::Number => match scan::integer(text) {
            Some(number) => Ok(Leaf::Constant(number.into())),
            None => Err(BAD_INTEGER.with(lossy(text))),
        },
        TokenKind::String => {
            Ok(Leaf::Constant((*scan::fold_quotes(&text[1..text.len() - 1], text[0])).into()))
        }
        TokenKind::UnclosedString => Err(UNCLOSED_QUOTE.error()),
        TokenKind::Sign | TokenKind::End => Err(OPERAND_EXPECTED.error()),
    }
}

/// TRUE, FALSE, or a JCW mnemonic with an optional offset, as in WARN5.
#[inline]
pub(crate) fn constant(word: &[u8]) -> Option<Value> {
    let (letters, digits) = word.split_at(skip(word, 0, |byte| byte.is_ascii_alphabetic()));
    let is = |name: &str| letters.eq_ignore_ascii_case(name.as_bytes());
    if digits.is_empty() && (is("TRUE") || is("FALSE")) {
        return Some(is("TRUE").into());
    }
    let (_, step) = JCW_STEPS.iter().find(|(name, _)| is(name))?;
    let offset = if digits.is_empty() { 0 } else { scan::integer(digits)? };
    step.checked_add(offset).filter(|sum| *sum <= i32::from(u16::MAX)).map(Value::Integer)
}
