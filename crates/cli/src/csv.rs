//! CSV files, written row by row.

use crate::output::Failure;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// A CSV file that is being written.
pub struct Csv {
    path: PathBuf,
    file: BufWriter<File>,
    row: Vec<u8>,
}

impl Csv {
    /// Creates the file, and the folders above it, with a row of column names.
    pub fn create(path: &Path, columns: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, Failure> {
        let file = path.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| File::create(path));
        let file = BufWriter::new(file.map_err(|error| Failure::writing(path, error))?);
        let mut csv = Self { path: path.to_owned(), file, row: Vec::new() };
        columns.into_iter().for_each(|name| _ = csv.text(name.as_ref()));
        csv.end_row().map(|()| csv)
    }

    /// Adds a cell of text. What a spreadsheet would take for a formula gets an apostrophe in front.
    pub fn text(&mut self, text: &str) -> &mut Self {
        let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
            "'"
        } else {
            ""
        };
        let _ = if text.contains([',', '"', '\n', '\r', ';', '\t']) {
            write!(self.row, "\"{guard}{}\",", text.replace('"', "\"\""))
        } else {
            write!(self.row, "{guard}{text},")
        };
        self
    }

    /// Adds a number, with all its digits. One that is not finite leaves the cell empty.
    pub fn number(&mut self, number: f64) -> &mut Self {
        if number.is_finite() {
            let _ = serde_json::to_writer(&mut self.row, &number);
        }
        self.row.push(b',');
        self
    }

    /// Ends the row.
    pub fn end_row(&mut self) -> Result<(), Failure> {
        self.row.pop();
        self.row.push(b'\n');
        let written = self.file.write_all(&self.row);
        self.row.clear();
        written.map_err(|error| Failure::writing(&self.path, error))
    }

    /// Writes what is left.
    pub fn finish(mut self) -> Result<(), Failure> {
        self.file.flush().map_err(|error| Failure::writing(&self.path, error))
    }
}
