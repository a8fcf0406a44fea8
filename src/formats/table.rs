//! Streams the rows of a CSV file with a header, and names the line of every fault.

use std::io::Read;

use csv::{ByteRecord, StringRecord};

use super::source::{not_utf8, unreadable};
use super::{Source, cell};
use crate::error::{Error, Place, Result, nearest};
use crate::network::{Amount, Network, NodeId};

#[derive(Clone, Copy, Debug)]
pub struct Column {
    index: usize,
    name: &'static str,
}

/// A cursor on the current row of a table.
pub struct Table {
    reader: csv::Reader<Box<dyn Read>>,
    file: Place,
    header: Vec<String>,
    header_line: u64,
    row: StringRecord,
    line: u64,
}

impl Table {
    pub fn open(source: &Source) -> Result<Self> {
        // With a line end after the last row too, the reader's position tells every row's line.
        let text: Box<dyn Read> = Box::new(source.open()?.chain(&b"\n"[..]));
        let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text);
        let mut table = Self {
            reader,
            file: source.place(),
            header: Vec::new(),
            header_line: 1,
            row: StringRecord::new(),
            line: 1,
        };
        if !table.read_filled_row()? {
            return Err(table.file.error("the file is empty", "write a header row, then the data"));
        }
        table.header = table.row.iter().map(|name| name.trim().to_lowercase()).collect();
        table.header_line = table.line;
        Ok(table)
    }

    /// The column called by one of `names`.
    pub fn optional(&self, names: &[&'static str]) -> Result<Option<Column>> {
        let mut found =
            self.header.iter().enumerate().filter_map(|(index, title)| {
                names.iter().find(|&name| name == title).map(|&name| Column { index, name })
            });
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => Err(self.file.at_line(self.header_line).error(
                format!("the columns `{}` and `{}` mean the same", first.name, second.name),
                "remove or rename one of them",
            )),
            (column, _) => Ok(column),
        }
    }

    /// The columns that the file must have.
    pub fn required<const N: usize>(&self, names: [&'static str; N]) -> Result<[Column; N]> {
        let mut columns = names.map(|name| Column { index: 0, name });
        for column in &mut columns {
            *column = self.optional(&[column.name])?.ok_or_else(|| {
                self.file.at_line(self.header_line).error(
                    format!("the header `{}` has no column `{}`", self.header.join(","), column.name),
                    format!("start the file with the comma-separated header {}", names.join(",")),
                )
            })?;
        }
        Ok(columns)
    }

    /// The titles of the columns other than `known`.
    pub fn other_columns(&self, known: &[Option<Column>]) -> Vec<&str> {
        let is_known = |index| known.iter().flatten().any(|column| column.index == index);
        let others = self.header.iter().enumerate().filter(|&(index, title)| !is_known(index) && !title.is_empty());
        others.map(|(_, title)| title.as_str()).collect()
    }

    /// Moves to the next row that is not blank; false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        let found = self.read_filled_row()?;
        if self.row.iter().skip(self.header.len()).any(|cell| !cell.trim().is_empty()) {
            return Err(self.error(
                format!("the row has {} cells, but the header has {}", self.row.len(), self.header.len()),
                "write decimals with a point, and quote text that contains a comma",
            ));
        }
        Ok(found)
    }

    fn read_filled_row(&mut self) -> Result<bool> {
        loop {
            let mut bytes: ByteRecord = std::mem::take(&mut self.row).into_byte_record();
            if !self.reader.read_byte_record(&mut bytes).map_err(|error| unreadable(&self.file, error))? {
                return Ok(false);
            }
            let inner_lines = bytes.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
            // Only a quote that is never closed carries a row to the very end of the input.
            let unclosed = bytes.as_slice().ends_with(b"\n");
            self.line = self.reader.position().line().saturating_sub(inner_lines + u64::from(!unclosed));
            if unclosed {
                return Err(self.error("a quoted cell does not end on its line", "close the quote, or remove it"));
            }
            self.row = StringRecord::from_byte_record(bytes).map_err(|_| not_utf8(&self.place()))?;
            if !self.row.as_slice().trim().is_empty() {
                return Ok(true);
            }
        }
    }

    pub fn place(&self) -> Place {
        self.file.at_line(self.line)
    }

    pub fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.place().error(cause, remedy)
    }

    pub fn is_empty(&self, column: Column) -> bool {
        self.row.get(column.index).is_none_or(|cell| cell.trim().is_empty())
    }

    pub fn text(&self, column: Column) -> Result<&str> {
        match self.row.get(column.index).map(str::trim) {
            Some("") | None => Err(self.error(format!("`{}` is empty", column.name), "fill in the cell")),
            Some(text) => Ok(cell::unguard(text)),
        }
    }

    fn parsed<T>(&self, column: Column, expected: &str, convert: impl Fn(f64) -> Option<T>) -> Result<T> {
        let text = self.text(column)?;
        text.parse().ok().filter(|number: &f64| number.is_finite()).and_then(convert).ok_or_else(|| {
            self.error(format!("`{}` cannot be `{text}`", column.name), format!("write a number {expected}"))
        })
    }

    pub fn non_negative(&self, column: Column) -> Result<f64> {
        self.parsed(column, "of 0 or more", |number| (number >= 0.0).then(|| number.abs()))
    }

    pub fn positive(&self, column: Column) -> Result<f64> {
        self.parsed(column, "above 0", |number| (number > 0.0).then_some(number))
    }

    pub fn amount(&self, column: Column) -> Result<Amount> {
        self.parsed(column, Amount::RANGE, Amount::new)
    }

    pub fn node_named(&self, name: &str, network: &Network) -> Result<NodeId> {
        network.nodes().id(name).ok_or_else(|| {
            let remedy = match nearest(name, network.nodes().names().iter().map(String::as_str)) {
                Some(similar) => format!("did you mean `{similar}`? Use the topology's node names"),
                None => format!("use the topology's node names, such as `{}`", network.name(0)),
            };
            self.error(format!("the topology has no node `{name}`"), remedy)
        })
    }

    pub fn ends(&self, columns: [Column; 2], network: &Network) -> Result<(NodeId, NodeId)> {
        Ok((self.node_named(self.text(columns[0])?, network)?, self.node_named(self.text(columns[1])?, network)?))
    }

    /// Refuses a pair that no route can serve.
    pub fn require_path(&self, (source, target): (NodeId, NodeId), network: &Network) -> Result<()> {
        let (from, to) = (network.name(source), network.name(target));
        if source == target {
            Err(self.error(format!("source and target are both `{from}`"), "remove the row"))
        } else if !network.connects(source, target) {
            Err(self
                .error(format!("no path leads from `{from}` to `{to}`"), "remove the row, or add the missing links"))
        } else {
            Ok(())
        }
    }
}
