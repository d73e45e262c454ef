//! One experiment's results, and the three forms that they take: text, HTML and CSV.

use crate::csv::Csv;
use crate::output::Failure;
use crate::{page, svg};
use serde_json::Value;
use std::path::Path;

/// The size of every chart, in pixels.
pub const SIZE: [f64; 2] = [580.0, 340.0];
pub const GREY: &str = "#8a93a1";

#[derive(Default)]
pub struct Section {
    pub title: &'static str,
    /// Sentences, below the table.
    pub notes: Vec<String>,
    pub headings: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
    /// As SVG.
    pub charts: Vec<String>,
    /// Every measurement, as objects with the same keys.
    pub records: Vec<Value>,
}

impl Section {
    pub fn new<R: serde::Serialize>(title: &'static str, records: impl IntoIterator<Item = R>) -> Self {
        Self {
            title,
            records: records.into_iter().map(|record| serde_json::json!(record)).collect(),
            ..Self::default()
        }
    }

    pub fn text(&self) -> String {
        let headings = self.headings.iter().map(|&heading| heading.to_owned()).collect();
        let table = || std::iter::once(&headings).chain(&self.rows);
        let width = |column: usize| table().filter_map(|row| Some(row.get(column)?.chars().count())).max().unwrap_or(0);
        let line = |row: &Vec<String>| {
            let cells = row.iter().enumerate().map(|(column, cell)| format!("  {cell:<0$}", width(column)));
            cells.collect::<String>().trim_end().to_owned()
        };
        let lines: Vec<String> = table().map(line).chain(self.notes.iter().cloned()).collect();
        format!("{}\n{}\n", self.title, lines.join("\n"))
    }

    pub fn html(&self) -> String {
        let notes: String = self.notes.iter().map(|note| format!("<p>{}</p>", svg::escape(note))).collect();
        let table = page::table(&self.headings, self.rows.iter().cloned());
        format!("<h2>{}</h2>{table}{notes}{}", self.title, page::grid(self.charts.iter().cloned()))
    }

    pub fn write_csv(&self, path: &Path) -> Result<(), Failure> {
        let records = || self.records.iter().filter_map(Value::as_object);
        let mut csv = Csv::create(path, records().take(1).flat_map(|record| record.keys()))?;
        for record in records() {
            for value in record.values() {
                match value {
                    Value::String(text) => csv.text(text),
                    Value::Null => csv.text(""),
                    Value::Number(number) if number.is_f64() => csv.number(number.as_f64().unwrap_or(f64::NAN)),
                    other => csv.text(&other.to_string()),
                };
            }
            csv.end_row()?;
        }
        csv.finish()
    }
}

/// A number in its form, or a dash for none.
pub fn cell(value: Option<f64>, form: impl Fn(f64) -> String) -> String {
    value.filter(|value| value.is_finite()).map_or("-".into(), form)
}

pub fn centimetres(length: Option<f64>) -> String {
    cell(length, |length| format!("{:.1} cm", length * 100.0))
}

pub fn percent(share: Option<f64>) -> String {
    cell(share, |share| format!("{:.1}%", share * 100.0))
}

pub fn signed_percent(share: Option<f64>) -> String {
    cell(share, |share| format!("{:+.1}%", share * 100.0))
}

/// By what share `with` is larger than `without`.
pub fn gain(without: Option<f64>, with: Option<f64>) -> Option<f64> {
    Some(with? / without.filter(|&without| without > 0.0)? - 1.0)
}
