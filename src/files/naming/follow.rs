//! A session's file equations, and what a name means once they have been followed.

use super::context::Files;
use super::equation::Equation;
use super::name::{Name, SystemFile};
use super::printer::PrinterTarget;
use crate::error::*;
use crate::host::freshness;
use crate::limits;

impl Files {
    /// Oldest first.
    pub(crate) fn equations(&self) -> &[Equation] {
        &self.equations
    }

    pub(crate) fn equation(&self, formal: &Name) -> Option<&Equation> {
        self.equations.iter().find(|equation| equation.formal == *formal)
    }

    /// The start of an equation for an actual name, which may be that of a host file as it is spelt.
    pub(crate) fn equation_for(&self, typed: &[u8]) -> Result<Equation> {
        match Equation::plain(typed) {
            Err(_) if self.is_host_name(typed) => Equation::plain(&[b"./", typed].concat()),
            equation => equation,
        }
    }

    pub(crate) fn equate(&mut self, equation: Equation) -> Result<()> {
        self.reset(&equation.formal);
        if self.equations.len() >= limits::EQUATIONS {
            return Err(OUT_OF_MEMORY.with(limits::EQUATIONS).with("file equations"));
        }
        self.equations.push(equation);
        Ok(())
    }

    /// False if there was no such equation.
    pub(crate) fn reset(&mut self, formal: &Name) -> bool {
        freshness::expire();
        self.equations.extract_if(.., |equation| equation.formal == *formal).count() > 0
    }

    pub(crate) fn reset_all(&mut self) {
        freshness::expire();
        self.equations.clear();
    }

    /// A name as a program's own open takes it: an equation applies even without the `*`.
    pub(crate) fn as_formal(&self, typed: &[u8]) -> Vec<u8> {
        let is_formal = Name::parse(typed).is_ok_and(|name| self.equation(&name).is_some());
        [if is_formal { &b"*"[..] } else { b"" }, typed].concat()
    }

    /// The equation in force for the name of a file that is to be made.
    pub(in crate::files) fn follow_new(&self, typed: &[u8]) -> Result<Equation> {
        Name::parse_new(typed)?;
        let equation = self.follow(typed)?;
        if matches!(equation.actual, Name::System(_)) {
            Err(NAME_NOT_ALLOWED.with(equation.actual))
        } else {
            Ok(equation)
        }
    }

    /// The equation in force for a name. Its actual name is never a back reference.
    pub(in crate::files) fn follow(&self, typed: &[u8]) -> Result<Equation> {
        // Every use of a name comes through here.
        freshness::expire();
        let plain = Equation::plain(typed)?;
        let Name::Back(first) = &plain.actual else { return Ok(plain) };
        let equation = self.last_equation(first)?;
        match (&equation.actual, &equation.device) {
            (Name::System(_), _) | (_, None) => Ok(equation.clone()),
            (_, Some(device)) if device.contains("TAPE") || device == "DAT" => Err(NO_DEVICE.with(device)),
            // The device has no printer, and the listing is where its output is looked for.
            (_, Some(_)) => Equation::plain(SystemFile::Stdlist.name().as_bytes()),
        }
    }

    /// The printer that output to a name goes to, if there is one. Ask this before `follow`.
    pub(in crate::files) fn printer_for(&self, typed: &[u8]) -> Result<Option<PrinterTarget>> {
        let (Some(printers), [b'*', ..]) = (&self.printers, typed) else { return Ok(None) };
        let Name::Back(first) = Name::parse(typed)? else { return Ok(None) };
        let equation = self.last_equation(&first)?;
        match &equation.print {
            Some(request)
                if !matches!(equation.actual, Name::System(_))
                    && printers.has_printer(&request.device)? =>
            {
                Ok(Some(PrinterTarget {
                    printers: printers.clone(),
                    designator: first.to_string(),
                    request: request.clone(),
                    is_cctl: equation.shape.cctl == Some(true),
                }))
            }
            _ => Ok(None),
        }
    }

    /// Where the back references from a formal name end.
    pub(crate) fn last_equation<'a>(&'a self, first: &'a Name) -> Result<&'a Equation> {
        let mut formal = first;
        for _ in 0..=self.equations.len() {
            let equation =
                self.equation(formal).ok_or_else(|| NO_EQUATION.with(formal).caused_by(INVALID_REFERENCE))?;
            let Name::Back(next) = &equation.actual else { return Ok(equation) };
            formal = next;
        }
        Err(CIRCULAR_EQUATION.with(first))
    }
}
