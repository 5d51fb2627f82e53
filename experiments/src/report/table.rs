//! Tables, whose cells keep their values for `results.json`.

use serde_json::{Value, json};

use super::text;
use crate::statistics::{Estimate, Timing};

/// A value in a table. `into` makes one of a text, a count, a time, an estimate or an `Option`.
#[derive(Clone, Debug)]
pub enum Cell {
    /// Words.
    Text(String),
    /// An exact count.
    Count(u64),
    /// A figure that is derived from counts.
    Number(f64),
    /// A ratio of counts.
    Ratio(f64),
    /// A fraction, shown as a percentage.
    Percent(f64),
    /// A time, with its spread.
    Time(Timing),
    /// A ratio of times, with its spread.
    Estimate(Estimate),
    /// Not measured.
    Missing,
}

impl Cell {
    /// The value as it is shown, and its spread if it has one.
    pub(super) fn shown(&self) -> (String, Option<String>) {
        let range = |low, high| Some(format!("{}–{}", text::number(low), text::number(high)));
        match self {
            Self::Text(words) => (words.clone(), None),
            Self::Count(count) => (text::count(*count), None),
            Self::Number(value) => (text::number(*value), None),
            Self::Ratio(value) => (text::times(*value), None),
            Self::Percent(value) => (text::percent(*value), None),
            Self::Time(timing) => {
                let (low, high) = timing.range();
                (
                    format!("{} ms", text::number(timing.median() * 1e3)),
                    range(low * 1e3, high * 1e3),
                )
            }
            Self::Estimate(it) => (text::times(it.value), range(it.low, it.high)),
            Self::Missing => ("–".to_owned(), None),
        }
    }

    fn json(&self) -> Value {
        match self {
            Self::Text(words) => json!(words),
            Self::Count(count) => json!(count),
            Self::Number(value) | Self::Ratio(value) | Self::Percent(value) => json!(value),
            Self::Time(timing) => json!({ "seconds": timing.median(), "runs": timing.samples() }),
            Self::Estimate(it) => json!({ "ratio": it.value, "low": it.low, "high": it.high }),
            Self::Missing => Value::Null,
        }
    }
}

macro_rules! cell_from {
    ($($source:ty => |$value:ident| $cell:expr,)*) => {$(
        impl From<$source> for Cell {
            fn from($value: $source) -> Self {
                $cell
            }
        }
    )*};
}

cell_from! {
    &str => |words| Self::Text(words.to_owned()),
    &String => |words| Self::Text(words.clone()),
    String => |words| Self::Text(words),
    u64 => |count| Self::Count(count),
    usize => |count| Self::Count(count as u64),
    &Timing => |timing| Self::Time(timing.clone()),
    Estimate => |estimate| Self::Estimate(estimate),
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

/// A list of [`Cell`]s, from values of any of the types that make one.
#[macro_export]
macro_rules! cells {
    ($($value:expr),* $(,)?) => { vec![$($crate::report::Cell::from($value)),*] };
}

/// Rows of cells under named columns.
#[derive(Clone, Debug)]
pub struct Table {
    pub(super) title: String,
    pub(super) columns: Vec<String>,
    pub(super) rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table without rows.
    pub fn new(title: impl Into<String>, columns: impl IntoIterator<Item = impl ToString>) -> Self {
        let columns = columns.into_iter().map(|name| name.to_string()).collect();
        Self { title: title.into(), columns, rows: Vec::new() }
    }

    /// Adds a row, which has a cell for each column.
    pub fn row(&mut self, cells: Vec<Cell>) {
        assert_eq!(cells.len(), self.columns.len(), "a row of the table `{}`", self.title);
        self.rows.push(cells);
    }

    pub(super) fn json(&self) -> Value {
        let rows = self.rows.iter().map(|row| row.iter().map(Cell::json).collect());
        json!({ "title": self.title, "columns": self.columns, "rows": rows.collect::<Vec<Value>>() })
    }
}
