//! Expressions: their syntax, their types as far as those are fixed, and the variables and functions in them.

use super::state::{Change, name_of};
use super::walker::Walker;
use crate::check::symbols::Symbol;
use crate::check::template::Template;
use crate::error::*;
use crate::expr::functions::{Function, Takes};
use crate::expr::lexer::token_at;
use crate::expr::{Expr, Form, Leaf, Node, Operator, Prefix, Step, Type, Value};
use crate::syntax::scan::{bracket_end, continues_name, skip, skip_blanks};
use crate::syntax::statement::Span;
use crate::text::{Text, lossy};

const MPE_STRING: usize = 1024;
/// How many references after a SETVAR() are searched for its variable.
const MOST_HOLES: usize = 20;

/// What is known of a value's type.
#[derive(Clone, Copy, PartialEq)]
enum Typing {
    Known(Type),
    /// A sum or a difference of unknown operands.
    NotBoolean,
    Unknown,
}

/// Whether a part of an expression is evaluated when the whole is.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Reach {
    Always,
    /// AND or OR may skip it.
    Maybe,
    /// It is skipped, or TYPEOF takes its errors.
    Harmless,
}

#[derive(Clone, Copy)]
struct Context<'t> {
    template: &'t Template,
    reach: Reach,
    /// Whether a value that stands outside quotes could give the expression another shape.
    is_open: bool,
}

impl Walker<'_, '_> {
    pub(super) fn expression(&mut self, span: Span, form: Form) {
        let template = self.template(span.clone(), 0);
        self.parse_expression(&template, span.start, form);
    }

    /// What stands in `![ ]`.
    pub(super) fn inner_expression(&mut self, span: Span, depth: usize) {
        let template = self.template(span.clone(), depth);
        self.parse_expression(&template, span.start, Form::Expression);
    }

    pub(super) fn parse_expression(&mut self, template: &Template, start: usize, form: Form) {
        let grammar = self.registry.grammar(self.dialect);
        let parsed = template.parse(|text| grammar.parse(text, start, form));
        let Some(expr) = self.accept(parsed) else {
            // A SETVAR that cannot be parsed here is still meant to set its variable.
            if form == Form::Assignment {
                self.assign_at(template, start);
            }
            return;
        };
        let context =
            Context { template, reach: Reach::Always, is_open: template.bare_holes().next().is_some() };
        let typing = match &expr.node {
            Node::Assign(pair) if form == Form::Assignment => self.assignment(context, pair),
            _ => self.visit(context, &expr),
        };
        let found = match typing {
            Typing::Known(Type::Boolean) | Typing::Unknown => return,
            Typing::Known(other) => other.to_string(),
            Typing::NotBoolean => "a number or a string".into(),
        };
        if let Form::Condition(_) = form {
            self.mistyped(context, NOT_A_CONDITION.with(found).at(expr.at));
        }
    }

    fn visit(&mut self, context: Context, expr: &Expr) -> Typing {
        let token = || token_at(&context.template.text, expr.at).span;
        match &expr.node {
            Node::Leaf(Leaf::Constant(value)) => Typing::Known(value.kind()),
            Node::Leaf(Leaf::Variable(name)) if context.template.is_literal(&token()) => {
                self.read(name.text().clone(), expr.at);
                let predefined = self.registry.variable(name.text());
                predefined.and_then(|variable| variable.kind).map_or(Typing::Unknown, Typing::Known)
            }
            Node::Leaf(_) | Node::Open(_) => Typing::Unknown,
            Node::Chain(first, steps) => self.chain(context, first, steps),
            Node::Prefix(prefix, operand) => {
                let wanted = if *prefix == Prefix::Not { Type::Boolean } else { Type::Integer };
                self.operand(context, operand, Some(wanted));
                Typing::Known(wanted)
            }
            Node::Assign(pair) => {
                self.warn_of_stale_value(context.template, expr.at, &pair[0]);
                self.assignment(context, pair)
            }
            Node::Bound(operand) | Node::TypeOf(operand) => {
                let is_bound = matches!(expr.node, Node::Bound(_));
                self.variables.tested.extend(variable(operand).cloned());
                let reach = if is_bound { context.reach } else { Reach::Harmless };
                self.visit(Context { reach, ..context }, operand);
                Typing::Known(if is_bound { Type::Boolean } else { Type::Integer })
            }
            Node::Call(function, arguments) => self.function(context, function, arguments, expr.at),
            Node::UserCall(_, arguments) => {
                arguments.iter().flatten().for_each(|argument| _ = self.visit(context, argument));
                let up_to_parenthesis = expr.at..skip(&context.template.text, expr.at, |byte| byte != b'(');
                // In `!a MOD (b)` the hole is an operand, however the line came to be parsed.
                let is_operator =
                    context.is_open && Operator::spelled(&context.template.text[token()]).is_some();
                if !is_operator
                    && context.template.is_literal(&up_to_parenthesis)
                    && context.reach != Reach::Harmless
                {
                    self.call_as_function(context.template, token(), arguments);
                }
                Typing::Unknown
            }
        }
    }

    fn operand(&mut self, context: Context, expr: &Expr, wanted: Option<Type>) -> Typing {
        let typing = self.visit(context, expr);
        self.expect(context, typing, wanted, expr.at);
        typing
    }

    fn expect(&mut self, context: Context, typing: Typing, wanted: Option<Type>, at: usize) {
        if let (Typing::Known(found), Some(wanted)) = (typing, wanted)
            && found != wanted
        {
            self.mistyped(context, found.instead_of(wanted).at(at));
        }
    }

    fn mistyped(&mut self, context: Context, error: Error) {
        match context.reach {
            _ if context.is_open => {}
            Reach::Always if context.template.holes.is_empty() => self.fail(error),
            Reach::Always | Reach::Maybe => self.likely_to_fail(error),
            Reach::Harmless => {}
        }
    }

    fn chain(&mut self, context: Context, first: &Expr, steps: &[Step]) -> Typing {
        use Operator::*;
        let mut left = self.visit(context, first);
        if let [Step { operator: Equal | Unequal, operand, .. }, ..] = steps {
            self.warn_of_unquoted_value(context.template, first, operand);
            self.warn_of_unquoted_value(context.template, operand, first);
        }
        for Step { operator, operand, .. } in steps {
            let known = if let Typing::Known(known) = left { Some(known) } else { None };
            let wanted = match operator {
                And | Or | Xor => Some(Type::Boolean),
                Equal | Unequal => known,
                Add | Subtract | Less | AtMost | Greater | AtLeast => {
                    known.map(|known| if known == Type::Boolean { Type::Integer } else { known })
                }
                _ => Some(Type::Integer),
            };
            self.expect(context, left, wanted, first.at);
            let reach = match (operator, &first.node) {
                (And | Or, Node::Leaf(Leaf::Constant(Value::Boolean(truth))))
                    if *truth == (*operator == Or) =>
                {
                    Reach::Harmless
                }
                (And | Or, _) if context.reach == Reach::Always => Reach::Maybe,
                _ => context.reach,
            };
            let right = self.operand(Context { reach, ..context }, operand, wanted);
            left = match (operator.result().or(wanted), right) {
                (Some(result), _) | (None, Typing::Known(result)) => Typing::Known(result),
                _ => Typing::NotBoolean,
            };
        }
        left
    }

    fn function(
        &mut self,
        context: Context,
        function: &Function,
        arguments: &[Option<Expr>],
        at: usize,
    ) -> Typing {
        self.mention_name(Symbol::Function(function.name), at);
        for (index, argument) in arguments.iter().enumerate() {
            let Some(argument) = argument else { continue };
            match function.parameter(index).map(|parameter| parameter.takes) {
                Some(Takes::Variable) => self.assign_at(context.template, argument.at),
                Some(Takes::Integer) => _ = self.operand(context, argument, Some(Type::Integer)),
                Some(Takes::String) => _ = self.operand(context, argument, Some(Type::String)),
                Some(Takes::Any) | None => _ = self.visit(context, argument),
            }
        }
        if function.name == "INPUT" && arguments.first().is_some_and(Option::is_some) {
            self.note_prompt(at);
        }
        if let [Some(text), Some(count)] = arguments
            && let ("RPT", Some(Value::String(text)), Some(Value::Integer(count))) =
                (function.name, constant(text), constant(count))
            && let length = text.len() * count.unsigned_abs() as usize
            && length > MPE_STRING
        {
            self.add(PAST_MPE_LIMIT.with("The length of this string").with(length).with(MPE_STRING).at(at));
        }
        function.result.map_or(Typing::Unknown, Typing::Known)
    }

    fn assignment(&mut self, context: Context, [target, value]: &[Expr; 2]) -> Typing {
        let typing = self.visit(context, value);
        let (template, span) = (context.template, token_at(&context.template.text, target.at).span);
        let name = name_of(&template.text[span.clone()]);
        let change = match &value.node {
            Node::Leaf(_) if !template.is_literal(&token_at(&template.text, value.at).span) => Change::Copy,
            Node::Chain(first, _) if variable(first) == Some(&name) => Change::Step,
            Node::Chain(first, _)
                if !self.is_parameter(&name) && self.substitutes(template, first.at, &name) =>
            {
                Change::Step
            }
            _ => Change::Replace,
        };
        let Some(name) = self.assign(template, span, change) else { return typing };
        let constant = constant(value);
        if self.registry.variable(&name).is_some_and(|predefined| predefined.first_value().is_none()) {
            self.mistyped(Context { is_open: false, ..context }, READ_ONLY_VARIABLE.with(name).at(target.at));
        } else if &*name == b"HPAUTOCONT" {
            self.variables.autocont_set_true =
                (constant == Some(&Value::Boolean(true))).then(|| self.location(target.at));
        } else if matches!(constant, Some(Value::String(text)) if self.would_redirect(text)) {
            self.variables.holding_signs.insert(name);
        }
        typing
    }

    /// Whether the token at an offset is `!name`.
    fn substitutes(&self, template: &Template, at: usize, name: &Text) -> bool {
        let token = &self.line.text[token_at(&template.text, at).span];
        token.strip_prefix(b"!").is_some_and(|written| written.eq_ignore_ascii_case(name))
    }

    /// `WHILE SETVAR(i, i + 1) <= n AND a!i <> 0`
    fn warn_of_stale_value(&mut self, template: &Template, call: usize, target: &Expr) {
        let text = &template.text;
        let end = bracket_end(text, skip_blanks(text, token_at(text, call).span.end)).unwrap_or(text.len());
        let Some(name) = variable(target).filter(|name| !self.is_parameter(name)) else { return };
        let mentions = |hole: &&Span| {
            let mut words = self.line.text[(*hole).clone()].split(|&byte| !continues_name(byte));
            words.any(|word| word.eq_ignore_ascii_case(name))
        };
        let later = &template.holes[template.holes.partition_point(|hole| hole.start < end)..];
        if let Some(hole) = later.iter().take(MOST_HOLES).find(mentions) {
            self.add(STALE_SUBSTITUTION.with(name).at(hole.start));
        }
    }

    /// `IF !s = "x"`
    fn warn_of_unquoted_value(&mut self, template: &Template, side: &Expr, other: &Expr) {
        let span = token_at(&template.text, side.at).span;
        let is_string = matches!(other.node, Node::Leaf(Leaf::Constant(Value::String(_))));
        let hole =
            template.holes.binary_search_by_key(&(span.start, span.end), |hole| (hole.start, hole.end));
        if is_string && variable(side).is_some() && hole.is_ok() {
            let written = lossy(&self.line.text[span.clone()]).into_owned();
            let cure = format!("Write \"{written}\".");
            self.add(UNQUOTED_SUBSTITUTION.with(&written).advise(cure).at(span.start));
        }
    }
}

fn constant(expr: &Expr) -> Option<&Value> {
    if let Node::Leaf(Leaf::Constant(value)) = &expr.node { Some(value) } else { None }
}

/// The name, if the expression is one variable and nothing more.
fn variable(expr: &Expr) -> Option<&Text> {
    if let Node::Leaf(Leaf::Variable(name)) = &expr.node { Some(name.text()) } else { None }
}
