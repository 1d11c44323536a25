//! The commands of a routine, line for line as they stand in its file, for an editor to colour and complete.

use std::ops::Range;

use super::routine::NodeKind;
use super::source::Source;
use super::unit::Unit;
use crate::syntax::definition::Options;
use crate::syntax::lines;

pub(crate) struct Section {
    /// An index of the site's routines.
    pub routine: usize,
    /// The lines of the file that it takes, from 1.
    pub lines: Range<u32>,
    /// Those that hold at its start.
    pub options: Options,
    /// One for each of `lines`. A job's marks are blanks here, and its data and a UDC's name line are empty.
    pub commands: Vec<Vec<u8>>,
}

impl Section {
    pub(super) fn new(source: &Source, routine: usize, unit: &Unit) -> Self {
        let after_last = lines::numbered(&source.text).count() as u32 + 1;
        let lines = unit.lines.start..unit.lines.end.min(after_last);
        let mut commands: Vec<_> = lines.clone().map(|number| source.physical(number).to_vec()).collect();
        let name_line = if unit.kind == NodeKind::Udc { unit.heading.first() } else { None };
        let data = unit.definition.body.iter().filter(|line| line.is_data);
        for number in name_line.into_iter().chain(data).flat_map(|line| line.numbers.clone()) {
            commands.get_mut(number.wrapping_sub(lines.start) as usize).into_iter().for_each(Vec::clear);
        }
        if let (NodeKind::Job, &[mark, ..]) = (unit.kind, source.physical(lines.start)) {
            let firsts = commands.iter_mut().filter_map(|line| line.first_mut());
            firsts.filter(|first| **first == mark).for_each(|first| *first = b' ');
        }
        Self { routine, lines, options: unit.definition.header.options, commands }
    }
}
