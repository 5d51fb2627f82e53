//! Tables for a terminal, which are valid Markdown too.

use std::fmt;

pub struct Table {
    /// The headings, and then the rows.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(headings: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { rows: vec![headings.into_iter().map(|heading| heading.to_string()).collect()] }
    }

    /// Adds a row, whose missing cells are empty.
    pub fn row(&mut self, mut cells: Vec<String>) {
        cells.resize(self.rows[0].len(), String::new());
        self.rows.push(cells);
    }

    /// A column's width, and whether it holds numbers.
    fn column(&self, index: usize) -> (usize, bool) {
        let cells = || self.rows.iter().map(|row| &row[index]);
        let is_number = |cell: &String| cell.chars().next().is_none_or(|c| c.is_ascii_digit());
        let width = cells().map(|cell| cell.chars().count()).max().unwrap_or(0);
        (width, cells().skip(1).all(is_number))
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<_> = (0..self.rows[0].len()).map(|index| self.column(index)).collect();
        for (number, row) in self.rows.iter().enumerate() {
            for (cell, &(width, is_numeric)) in row.iter().zip(&columns) {
                match is_numeric {
                    true => write!(f, "| {cell:>width$} ")?,
                    false => write!(f, "| {cell:<width$} ")?,
                }
            }
            writeln!(f, "|")?;
            if number == 0 {
                for &(width, is_numeric) in &columns {
                    write!(f, "|{}{}", "-".repeat(width + 1), if is_numeric { ':' } else { '-' })?;
                }
                writeln!(f, "|")?;
            }
        }
        Ok(())
    }
}
