//! The interpreter: a session's state, and the machine that runs instructions in it.
//!
//! It knows no command by name. The layer above hands it a `Registry` of built-ins.

mod builtin;
mod calls;
mod catalog;
mod debugger;
mod dispatch;
mod effect;
mod frame;
mod hints;
mod lockword;
mod machine;
mod names;
mod plan;
mod pool;
pub(crate) mod predefined;
mod programs;
mod report;
mod resolve;
mod scope;
mod scripts;
mod session;
mod streams;
mod substitution;
pub(crate) mod tally;
mod top_level;
mod udc_call;
mod unavailable;
mod unix;

pub(crate) use builtin::{Command, CommandLine, Family, Hosted, Registry, Request, Run, request};
pub(crate) use calls::{CallResult, CallRules, ProcessSettings};
pub(crate) use catalog::{Level, UdcFile};
pub(crate) use debugger::Stride;
pub(crate) use effect::{Effect, Trait};
pub(crate) use lockword::ask_lockword;
pub(crate) use names::{Callee, Namespace, Resolver, Runnable};
pub(crate) use predefined::Predefined;
pub(crate) use programs::{BuiltinProgram, Ending, Executable, Invocation};
pub(crate) use report::describe;
pub(crate) use scripts::{Script, read_script};
pub(crate) use session::{Mode, Session, Setup};
pub(crate) use streams::{Captured, Reading, RecordInput, RecordOutput, ends_data};
pub(crate) use top_level::Prompter;
pub(crate) use unavailable::{Unavailable, UnavailableSet, Verdict};
pub(crate) use unix::{UnixJob, UnixName};
