//! Expressions: values, variables, the parser, the evaluator and the functions that need no session.

mod evaluator;
pub(crate) mod functions;
mod fused;
pub(crate) mod lexer;
mod operator;
mod parser;
mod shape;
mod tree;
mod value;
mod variables;

pub(crate) use evaluator::{Scope, evaluate};
pub(crate) use fused::{Fused, Reference};
pub(crate) use operator::Operator;
pub(crate) use parser::{Form, Grammar, constant};
pub(crate) use shape::{PLACEHOLDER, Shape};
pub(crate) use tree::{Expr, Leaf, Node, Prefix, Step};
pub(crate) use value::{FATAL, JCW_STEPS, SYSTEM, Type, Value, WARN, check_length};
pub(crate) use variables::{Class, Name, Variable, Variables};
