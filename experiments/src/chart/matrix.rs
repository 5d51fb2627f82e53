//! A grid of coloured cells with a few words in each.

use super::{Canvas, MARGIN, Style, Svg, WIDTH, text_width};

/// What the colour of a cell says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    /// All is as it should be.
    Good,
    /// A part is.
    Partial,
    /// Something is wrong.
    Bad,
    /// There is nothing to say.
    Blank,
}

impl Tone {
    fn fill(self) -> &'static str {
        match self {
            Self::Good => "#a9e2cd",
            Self::Partial => "#fbe3a6",
            Self::Bad => "#f3a683",
            Self::Blank => "#e9ebee",
        }
    }
}

/// A matrix with named rows and columns.
pub struct Matrix {
    title: String,
    columns: Vec<String>,
    rows: Vec<(String, Vec<(Tone, String)>)>,
    key: Vec<(&'static str, &'static str)>,
}

impl Matrix {
    /// A matrix without rows. The name of a column may have several lines.
    pub fn new(title: &str, columns: impl IntoIterator<Item = impl ToString>) -> Self {
        let columns = columns.into_iter().map(|name| name.to_string()).collect();
        Self { title: title.to_owned(), columns, rows: Vec::new(), key: Vec::new() }
    }

    /// Says below the matrix what `tone` means.
    pub fn explain(mut self, tone: Tone, meaning: &'static str) -> Self {
        self.key.push((tone.fill(), meaning));
        self
    }

    /// Adds a row, with a cell for each column.
    pub fn row(&mut self, label: &str, cells: impl IntoIterator<Item = (Tone, String)>) {
        self.rows.push((label.to_owned(), cells.into_iter().collect()));
    }

    /// The matrix.
    pub fn draw(&self) -> Svg {
        let mut canvas = Canvas::new(&self.title);
        let widest = self.rows.iter().map(|(label, _)| text_width(label, Style::PLAIN.size));
        let left = MARGIN + 12.0 + widest.fold(0.0, f64::max).min(260.0);
        let width = (WIDTH - MARGIN - left) / self.columns.len().max(1) as f64;
        let height = (340.0 / self.rows.len() as f64).clamp(29.0, 48.0);
        let lines = self.columns.iter().flat_map(|name| name.lines());
        let size =
            ((width - 4.0) / lines.map(|it| text_width(it, 1.0)).fold(1.0, f64::max)).min(16.0);
        let depth = self.columns.iter().map(|name| name.lines().count()).max().unwrap_or(1);
        let top = Canvas::TOP + 1.25 * size * depth as f64 + 10.0;
        let middle = |column: usize| left + width * (column as f64 + 0.5);
        for (column, name) in self.columns.iter().enumerate() {
            let at = (middle(column), (Canvas::TOP + top) / 2.0 - 3.0);
            canvas.text(at, name, Style { size, ..Style::CENTRED });
        }
        for (index, (label, cells)) in self.rows.iter().enumerate() {
            let y = top + height * (index as f64 + 0.5);
            canvas.row_label((left - 12.0, y), label);
            for (column, (tone, text)) in cells.iter().enumerate() {
                let corner = (middle(column) - width / 2.0 + 1.5, y - height / 2.0 + 1.5);
                canvas.rectangle(corner, (width - 3.0, height - 3.0), tone.fill());
                let size = ((width - 8.0) / text_width(text, 1.0).max(1.0)).min(16.0);
                canvas.text((middle(column), y), text, Style { size, ..Style::CENTRED });
            }
        }
        let bottom = canvas.key(top + height * self.rows.len() as f64 + 16.0, &self.key);
        canvas.finish(bottom + 6.0)
    }
}
