//! Sorted runs in a scratch file, and their merge. The file has no name, so not even a kill leaves it behind.

use std::cell::Cell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use super::statistics::Statistics;
use crate::error::*;
use crate::host::signals;

/// The most runs that are merged at once.
const FAN_IN: usize = 64;
const SMALLEST_BUFFER: usize = 4 << 10;
const LARGEST_BUFFER: usize = 256 << 10;

type Deliver<'a> = &'a mut dyn FnMut(&[u8]) -> Outcome;

/// Items, each after its length, one run after another.
pub(super) struct Runs {
    directory: PathBuf,
    file: BufWriter<File>,
    size: u64,
    spans: Vec<Range<u64>>,
}

impl Runs {
    pub(super) fn create(directory: &Path) -> Result<Self> {
        let file = tempfile::tempfile_in(directory).map_err(|cause| failure(directory, &cause))?;
        let file = BufWriter::with_capacity(LARGEST_BUFFER, file);
        Ok(Self { directory: directory.to_owned(), file, size: 0, spans: Vec::new() })
    }

    pub(super) fn write(&mut self, item: &[u8]) -> Result<()> {
        signals::check()?;
        let length = (item.len() as u32).to_ne_bytes();
        self.size += (length.len() + item.len()) as u64;
        let written = self.file.write_all(&length).and_then(|()| self.file.write_all(item));
        written.map_err(|cause| failure(&self.directory, &cause))
    }

    pub(super) fn end_run(&mut self) {
        self.spans.push(self.spans.last().map_or(0, |span| span.end)..self.size);
    }

    /// Delivers all items in the order of their first `width` bytes. Among equals, earlier runs go first.
    pub(super) fn merge(
        mut self,
        width: usize,
        budget: usize,
        statistics: &mut Statistics,
        deliver: Deliver,
    ) -> Outcome {
        let comparer = Comparer { width, compares: Cell::new(statistics.compares) };
        let buffer = (budget / FAN_IN).clamp(SMALLEST_BUFFER, LARGEST_BUFFER);
        loop {
            statistics.passes += 1;
            statistics.scratch_bytes = self.size;
            let reads = self.spans.iter().map(|span| (span.end - span.start).div_ceil(buffer as u64));
            statistics.scratch_transfers += self.size.div_ceil(LARGEST_BUFFER as u64) + reads.sum::<u64>();
            self.file.flush().map_err(|cause| failure(&self.directory, &cause))?;
            if self.spans.len() <= FAN_IN {
                self.merge_group(&self.spans, &comparer, buffer, deliver)?;
                statistics.compares = comparer.compares.get();
                return Ok(());
            }
            let mut longer = Self::create(&self.directory)?;
            for group in self.spans.chunks(FAN_IN) {
                self.merge_group(group, &comparer, buffer, &mut |item| Ok(longer.write(item)?))?;
                longer.end_run();
            }
            self = longer;
        }
    }

    fn merge_group(
        &self,
        spans: &[Range<u64>],
        comparer: &Comparer,
        buffer: usize,
        deliver: Deliver,
    ) -> Outcome {
        let advance =
            |cursor: &mut Cursor| cursor.advance().map_err(|cause| failure(&self.directory, &cause));
        let mut heap = BinaryHeap::new();
        for (rank, span) in spans.iter().cloned().enumerate() {
            let source = BufReader::with_capacity(buffer, Section { file: self.file.get_ref(), span });
            let mut cursor = Box::new(Cursor { item: Vec::new(), rank, comparer, source });
            if advance(&mut cursor)? {
                heap.push(cursor);
            }
        }
        while let Some(mut first) = heap.peek_mut() {
            deliver(&first.item)?;
            if !advance(&mut first)? {
                PeekMut::pop(first);
            }
        }
        Ok(())
    }
}

fn failure(directory: &Path, cause: &io::Error) -> Error {
    SORT_SCRATCH.with(directory.display()).because(cause)
}

/// One run's part of the file.
struct Section<'a> {
    file: &'a File,
    span: Range<u64>,
}

impl Read for Section<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = (self.span.end - self.span.start).min(buffer.len() as u64) as usize;
        self.file.read_exact_at(&mut buffer[..wanted], self.span.start)?;
        self.span.start += wanted as u64;
        Ok(wanted)
    }
}

struct Comparer {
    width: usize,
    compares: Cell<u64>,
}

/// A run and its next item. The greatest cursor, which a heap gives first, is the one whose item is due.
struct Cursor<'a> {
    item: Vec<u8>,
    rank: usize,
    comparer: &'a Comparer,
    source: BufReader<Section<'a>>,
}

impl Cursor<'_> {
    fn advance(&mut self) -> io::Result<bool> {
        if self.source.fill_buf()?.is_empty() {
            return Ok(false);
        }
        let mut length = [0; size_of::<u32>()];
        self.source.read_exact(&mut length)?;
        self.item.resize(u32::from_ne_bytes(length) as usize, 0);
        self.source.read_exact(&mut self.item).map(|()| true)
    }
}

impl Ord for Cursor<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let Comparer { width, compares } = self.comparer;
        compares.update(|count| count + 1);
        (other.item.get(..*width), other.rank).cmp(&(self.item.get(..*width), self.rank))
    }
}

impl PartialOrd for Cursor<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cursor<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Cursor<'_> {}
