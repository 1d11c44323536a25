//! What most commands need in order to declare themselves, parse their parameters and run.

pub(super) use bstr::ByteSlice;

pub(super) use crate::error::*;
pub(super) use crate::expr::functions::Arguments;
pub(super) use crate::expr::{Type, Value};
pub(super) use crate::files::{Access, Attributes, Domain, Files, Found, Sharing};
pub(super) use crate::host::{clock, signals};
pub(super) use crate::interp::{
    BuiltinProgram, Command, Effect, Family, Hosted, Invocation, RecordInput, RecordOutput, Request, Session,
    Trait, request,
};
pub(super) use crate::limits;
pub(super) use crate::syntax::args::{Arg, Args, OwnedArg};
pub(super) use crate::syntax::declaration::{Help, Kind, Param, ignored_flag, ignored_keyword};
pub(super) use crate::text::{Text, lossy, upper};
