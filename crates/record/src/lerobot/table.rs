//! Columns to a Parquet file.

use crate::failure::Failure;
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, FloatType, Int64Type};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::parser::parse_message_type;
use std::fs::File;
use std::sync::Arc;

pub(super) enum Values {
    Whole(Vec<i64>),
    Single(Vec<f32>),
    Double(Vec<f64>),
    Text(Vec<String>),
}

pub(super) struct Column {
    /// With no spaces or brackets.
    pub name: String,
    pub values: Values,
    /// How many values each row's list has, if the rows are lists.
    pub list: Option<usize>,
}

impl Column {
    pub fn new(name: &str, values: Values) -> Self {
        Self { name: name.to_owned(), values, list: None }
    }

    pub fn whole(name: &str, values: impl IntoIterator<Item = usize>) -> Self {
        Self::new(name, Values::Whole(values.into_iter().map(|value| value as i64).collect()))
    }

    fn declaration(&self) -> String {
        let (kind, note) = match self.values {
            Values::Whole(_) => ("int64", ""),
            Values::Single(_) => ("float", ""),
            Values::Double(_) => ("double", ""),
            Values::Text(_) => ("binary", "(STRING)"),
        };
        let name = &self.name;
        match self.list {
            None => format!("optional {kind} {name} {note};"),
            Some(_) => {
                format!("optional group {name} (LIST) {{ repeated group list {{ optional {kind} element {note}; }} }}")
            }
        }
    }

    /// Every value is defined down to the last level, and all but a row's first repeat its list.
    fn write<T: DataType>(&self, writer: &mut SerializedColumnWriter, values: &[T::T]) -> Result<(), Failure> {
        let defined = vec![if self.list.is_some() { 3 } else { 1 }; values.len()];
        let repeats: Option<Vec<i16>> =
            self.list.map(|width| (0..values.len()).map(|at| i16::from(at % width > 0)).collect());
        Ok(writer.typed::<T>().write_batch(values, Some(&defined), repeats.as_deref()).map(drop)?)
    }
}

/// `pandas` is the metadata by which pandas knows a table's index.
pub(super) fn write(file: File, columns: &[Column], pandas: Option<String>) -> Result<(), Failure> {
    let schema = format!("message schema {{ {} }}", columns.iter().map(Column::declaration).collect::<String>());
    let metadata = pandas.map(|text| vec![KeyValue::new("pandas".into(), text)]);
    let properties = WriterProperties::builder().set_dictionary_enabled(false).set_key_value_metadata(metadata);
    let mut writer =
        SerializedFileWriter::new(file, Arc::new(parse_message_type(&schema)?), Arc::new(properties.build()))?;
    let mut rows = writer.next_row_group()?;
    for column in columns {
        let mut writer = rows.next_column()?.ok_or("a column is missing from its schema")?;
        match &column.values {
            Values::Whole(values) => column.write::<Int64Type>(&mut writer, values)?,
            Values::Single(values) => column.write::<FloatType>(&mut writer, values)?,
            Values::Double(values) => column.write::<DoubleType>(&mut writer, values)?,
            Values::Text(values) => {
                let values: Vec<ByteArray> = values.iter().map(|text| text.as_str().into()).collect();
                column.write::<ByteArrayType>(&mut writer, &values)?;
            }
        }
        writer.close()?;
    }
    rows.close()?;
    Ok(writer.into_inner()?.sync_all()?)
}
