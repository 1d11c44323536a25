//! The session as expressions see it: its variables and its functions.

use super::predefined::Source;
use super::{Mode, Predefined, Session};
use crate::error::*;
use crate::expr::functions::{Arguments, Function};
use crate::expr::{Class, Name, Scope, Value, Variable, Variables};
use crate::text::{Text, lossy, nearest};

/// A mistyped name is not compared with more of the user's variables than this.
const MOST_CANDIDATES: usize = 2000;

impl Session {
    #[inline]
    pub(crate) fn variable(&mut self, name: &Name) -> Result<Value> {
        match self.variables.get(name) {
            Some(variable) => Ok(variable.value.clone()),
            None => self.compute(name),
        }
    }

    pub(crate) fn has_variable(&self, name: &Name) -> bool {
        self.variables.get(name).is_some() || self.registry.variable(name.text()).is_some()
    }

    #[inline]
    pub(crate) fn set_variable(&mut self, name: &Name, value: Value) -> Result<()> {
        self.assign(name, &value)
    }

    /// The variables that the user has made and whose names pass a test, in order of name.
    pub(crate) fn user_variables(&self, test: impl Fn(&[u8]) -> bool) -> Vec<&Variable> {
        self.variables.of_user(test)
    }

    /// Whether there was such a variable. The caller has made sure that it is not predefined.
    pub(crate) fn delete_variable(&mut self, name: &[u8]) -> bool {
        self.variables.remove(name).is_some()
    }

    /// The class of a variable that holds a value. A computed one holds none.
    pub(crate) fn class_of(&self, name: &Name) -> Option<Class> {
        self.variables.get(name).map(|variable| variable.class)
    }

    /// The predefined JCWs, and then the user's.
    pub(crate) fn jcw_names(&self) -> Vec<Text> {
        let predefined =
            self.registry.variables().filter(|variable| variable.is_jcw).map(|variable| variable.name.into());
        let own = self.user_variables(|_| true).into_iter().filter(|variable| variable.class == Class::Jcw);
        predefined.chain(own.map(|variable| variable.name.clone())).collect()
    }

    /// Sets a variable, and makes a user's variable a JCW.
    pub(crate) fn set_jcw(&mut self, name: &Name, value: i32) -> Result<()> {
        self.set_variable(name, value.into())?;
        if let Some(variable) = self.variables.get_mut(name).filter(|variable| variable.class == Class::User)
        {
            variable.class = Class::Jcw;
        }
        Ok(())
    }

    #[inline(never)]
    fn set_new_or_special(&mut self, name: &Name, value: Value) -> Result<()> {
        let predefined = self.registry.variable(name.text());
        match (self.variables.get_mut(name), predefined) {
            (None, None) => {
                self.variables.make_room()?;
                self.variables.create(name, value, Class::User);
            }
            (None, Some(_)) => return Err(READ_ONLY_VARIABLE.with(name)),
            (_, Some(Predefined { name: "HPTYPEAHEAD", .. })) if self.mode == Mode::Job => {
                return Err(NOT_SET_IN_JOB.with(name));
            }
            (Some(variable), Some(predefined)) => {
                predefined.admit(&value)?;
                variable.value = value;
                self.update_listing();
            }
            (Some(jcw), None) => {
                jcw.value = value;
                if !matches!(jcw.value, Value::Integer(0..=0xFFFF)) {
                    jcw.class = Class::User;
                    self.warn(JCW_RECLASSIFIED.error());
                }
            }
        }
        Ok(())
    }

    #[cold]
    fn no_such_variable(&self, name: &Name) -> Error {
        let error = VARIABLE_NOT_FOUND.error();
        if self.frame.script.header.position(name.text()).is_some() {
            return error
                .advise(format_args!("{name} is a parameter: write !{name}, or \"!{name}\" for a string."));
        }
        let own = self.variables.names().take(MOST_CANDIDATES).map(lossy);
        let predefined = self.registry.variables().map(|variable| variable.name.into());
        let near = nearest(name.text(), own.chain(predefined)).map(|near| format!(" Did you mean {near}?"));
        error.advise(format_args!("There is no variable {name}.{}", near.unwrap_or_default()))
    }
}

impl Scope for Session {
    #[inline]
    fn variables(&mut self) -> &mut Variables {
        &mut self.variables
    }

    fn is_bound(&self, name: &Name) -> bool {
        self.has_variable(name)
    }

    fn compute(&mut self, name: &Name) -> Result<Value> {
        match self.registry.variable(name.text()).map(|variable| variable.source) {
            Some(Source::Computed(compute)) => compute(self),
            _ => Err(self.no_such_variable(name)),
        }
    }

    #[inline]
    fn assign(&mut self, name: &Name, value: &Value) -> Result<()> {
        match self.variables.get_mut(name) {
            Some(variable) if variable.class == Class::User => variable.value.copy_from(value),
            _ => self.set_new_or_special(name, value.clone())?,
        }
        Ok(())
    }

    fn call_hosted(&mut self, function: &Function, arguments: &Arguments) -> Outcome<Value> {
        let hosted = self.registry.hosted_functions().find(|hosted| hosted.function.name == function.name);
        (hosted.ok_or_else(|| UNKNOWN_FUNCTION.with(function.name))?.run)(self, arguments)
    }

    fn call_user_command(&mut self, name: &[u8], arguments: Vec<Option<Text>>) -> Outcome<Value> {
        let (script, position) =
            self.find_user_command(name)?.ok_or_else(|| self.namespace().unknown_function(name))?;
        let returned = self.call(script, position, |call| call.take_values(arguments))?;
        Ok(returned.ok_or_else(|| NO_RETURN_VALUE.with(crate::text::upper(name)))?)
    }
}
