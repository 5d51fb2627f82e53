//! The results. Each is a ratio: a figure of ours over the one that it is compared with.

use serde_json::{Value, json};

use crate::table::Table;

/// One quantity, from each of the runs that measured it.
#[derive(Clone, Default)]
pub struct Figure(Vec<f64>);

impl Figure {
    pub fn exact(value: f64) -> Self {
        Self(vec![value])
    }

    pub fn add(&mut self, sample: f64) {
        self.0.push(sample);
    }

    /// The run that other work disturbed least.
    pub fn least(&self) -> f64 {
        self.0.iter().copied().fold(f64::INFINITY, f64::min)
    }
}

#[derive(Clone, Copy)]
pub enum Unit {
    Seconds,
    Bytes,
    Instructions,
}

impl Unit {
    fn name(self) -> &'static str {
        match self {
            Self::Seconds => "seconds",
            Self::Bytes => "bytes",
            Self::Instructions => "instructions",
        }
    }

    fn show(self, value: f64) -> String {
        match self {
            Self::Seconds => format!("{:.1} ms", value * 1e3),
            Self::Bytes if value >= 1e6 => format!("{:.1} MB", value / 1e6),
            Self::Bytes => format!("{value} B"),
            Self::Instructions => format!("{:.1} M", value / 1e6),
        }
    }
}

/// The highest ratios that we aim for.
#[derive(Clone, Copy)]
pub struct Goal {
    /// Of the geometric mean.
    pub mean: Option<f64>,
    pub each: Option<f64>,
}

impl Goal {
    pub const fn mean(ratio: f64) -> Self {
        Self { mean: Some(ratio), each: None }
    }

    pub const fn each(ratio: f64) -> Self {
        Self { mean: None, each: Some(ratio) }
    }

    pub const fn and_each(self, ratio: f64) -> Self {
        Self { each: Some(ratio), ..self }
    }

    fn show(self) -> String {
        let each = self.each.map(|ratio| format!("each {ratio}"));
        self.mean.iter().map(f64::to_string).chain(each).collect::<Vec<_>>().join("; ")
    }
}

pub struct Comparison {
    pub ours: String,
    pub peer: String,
    pub unit: Unit,
    pub goal: Goal,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub name: String,
    ours: Figure,
    peer: Figure,
}

impl Row {
    pub fn ratio(&self) -> f64 {
        self.ours.least() / self.peer.least()
    }
}

impl Comparison {
    pub fn new(ours: impl ToString, peer: impl ToString, unit: Unit, goal: Goal) -> Self {
        Self { ours: ours.to_string(), peer: peer.to_string(), unit, goal, rows: Vec::new() }
    }

    pub fn add(&mut self, name: impl ToString, ours: &Figure, peer: &Figure) {
        self.rows.push(Row { name: name.to_string(), ours: ours.clone(), peer: peer.clone() });
    }

    pub fn geometric_mean(&self) -> f64 {
        (self.rows.iter().map(|row| row.ratio().ln()).sum::<f64>() / self.rows.len() as f64).exp()
    }

    fn worst(&self) -> Option<&Row> {
        self.rows.iter().max_by(|a, b| a.ratio().total_cmp(&b.ratio()))
    }

    fn meets_goal(&self) -> bool {
        self.goal.mean.is_none_or(|goal| self.geometric_mean() <= goal)
            && self.goal.each.is_none_or(|goal| self.rows.iter().all(|row| row.ratio() <= goal))
    }

    fn table(&self) -> Table {
        let mut table = Table::new(["program", &self.ours, &self.peer, "ratio"]);
        for row in &self.rows {
            let [ours, peer] = [&row.ours, &row.peer].map(|it| self.unit.show(it.least()));
            table.row(vec![row.name.clone(), ours, peer, format!("{:.2}", row.ratio())]);
        }
        table
    }
}

/// A table for each comparison, and one that sums them up.
pub fn markdown(comparisons: &[Comparison]) -> String {
    let mut summary = Table::new(["ours", "against", "mean", "worst", "goal", "met"]);
    for comparison in comparisons {
        let worst = comparison.worst().map(|row| format!("{:.2} {}", row.ratio(), row.name));
        summary.row(vec![
            comparison.ours.clone(),
            comparison.peer.clone(),
            format!("{:.2}", comparison.geometric_mean()),
            worst.unwrap_or_default(),
            comparison.goal.show(),
            if comparison.meets_goal() { "yes" } else { "no" }.to_owned(),
        ]);
    }
    let tables = comparisons.iter().map(Comparison::table).chain([summary]);
    tables.map(|table| table.to_string()).collect::<Vec<_>>().join("\n")
}

/// All that was measured, with the figure of every run.
pub fn json(comparisons: &[Comparison]) -> Value {
    let row = |row: &Row| json!({ "program": row.name, "ours": row.ours.0, "peer": row.peer.0, "ratio": row.ratio() });
    let comparison = |it: &Comparison| {
        json!({
            "ours": it.ours,
            "peer": it.peer,
            "unit": it.unit.name(),
            "goal": { "mean": it.goal.mean, "each": it.goal.each },
            "geometric_mean": it.geometric_mean(),
            "met": it.meets_goal(),
            "rows": it.rows.iter().map(row).collect::<Vec<_>>(),
        })
    };
    json!({ "comparisons": comparisons.iter().map(comparison).collect::<Vec<_>>() })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compared(goal: Goal, pairs: &[(&[f64], f64)]) -> Comparison {
        let mut comparison = Comparison::new("us", "them", Unit::Seconds, goal);
        for (index, &(ours, peer)) in pairs.iter().enumerate() {
            comparison.add(index, &Figure(ours.to_vec()), &Figure::exact(peer));
        }
        comparison
    }

    #[test]
    fn a_goal_holds_of_the_geometric_mean_and_of_each_least_time() {
        let pairs: &[(&[f64], f64)] = &[(&[9.0, 4.0], 1.0), (&[1.0], 16.0)];
        assert!((compared(Goal::mean(1.0), pairs).geometric_mean() - 0.5).abs() < 1e-12);
        assert!(compared(Goal::mean(0.6).and_each(4.0), pairs).meets_goal());
        assert!(!compared(Goal::mean(0.4), pairs).meets_goal());
        assert!(!compared(Goal::mean(0.6).and_each(3.9), pairs).meets_goal());
    }
}
