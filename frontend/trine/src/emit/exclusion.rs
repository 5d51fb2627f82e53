//! Finds the groups of guards of which at most one can be true, so that they need no draw.
//!
//! A guard without effects implies *facts*, each that some subject lies in some ranges. `x < 3`
//! is about x; `a < b` is about the order of a and b, as -1, 0 or 1; `is(s, f)` is about the
//! variant of s. Guards with disjoint facts about one subject exclude each other.

use std::ops::RangeInclusive;

use super::spelling::{Spelling, spelling};
use crate::check::tree::{Expr, ExprKind, Relation};

/// Comparing all pairs takes quadratic time, so it is left to chance for more facts than this.
const MOST_COMPARED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exclusion {
    /// Several guards may be true.
    Unknown,
    /// At most one is true, but each may fail in its own way.
    AtMostOne,
    /// At most one is true, and none can fail if the first does not. So the first true guard can
    /// be taken without evaluating the rest.
    FirstDecides,
}

struct Fact {
    subject: Spelling,
    ranges: Vec<RangeInclusive<i64>>,
    /// Whether the guard fails if the subject is a standard value.
    is_strict: bool,
}

pub fn exclusion<'e>(guards: impl ExactSizeIterator<Item = &'e Expr>) -> Exclusion {
    if guards.len() == 1 {
        return Exclusion::FirstDecides;
    }
    let Some(guards) = guards.map(facts).collect::<Option<Vec<Vec<Fact>>>>() else {
        return Exclusion::Unknown;
    };
    let all: Vec<&Fact> = guards.iter().flatten().collect();
    if all.len() == guards.len() && are_disjoint(&all) {
        let is_covered = all.iter().all(|fact| !fact.is_strict || all[0].is_strict);
        return if is_covered { Exclusion::FirstDecides } else { Exclusion::AtMostOne };
    }
    let exclude = |one: &[Fact], other: &[Fact]| {
        one.iter().any(|a| other.iter().any(|b| are_disjoint(&[a, b])))
    };
    let all_pairs = || {
        (guards.iter().enumerate())
            .all(|(number, one)| guards[..number].iter().all(|other| exclude(one, other)))
    };
    if all.len() <= MOST_COMPARED && all_pairs() {
        Exclusion::AtMostOne
    } else {
        Exclusion::Unknown
    }
}

/// Whether `facts` have one subject, and no two can hold at once.
fn are_disjoint(facts: &[&Fact]) -> bool {
    let mut ranges: Vec<_> = facts.iter().flat_map(|fact| &fact.ranges).collect();
    ranges.sort_by_key(|range| range.start());
    facts.windows(2).all(|pair| pair[0].subject == pair[1].subject)
        && ranges.windows(2).all(|pair| pair[0].end() < pair[1].start())
}

/// One or more facts that together say what `guard` does, unless it has effects.
fn facts(guard: &Expr) -> Option<Vec<Fact>> {
    match &guard.kind {
        ExprKind::And(operands) => {
            let parts: Option<Vec<_>> = operands.iter().map(facts).collect();
            Some(parts?.into_iter().flatten().collect())
        }
        ExprKind::Relations(first, links) => {
            let lefts = std::iter::once(&**first).chain(links.iter().map(|link| &link.operand));
            lefts.zip(links).map(|(left, link)| comparison(left, link.op, &link.operand)).collect()
        }
        _ => Some(vec![fact(guard)?]),
    }
}

/// The one fact that holds exactly when `guard` does, unless that has effects.
fn fact(guard: &Expr) -> Option<Fact> {
    Some(match &guard.kind {
        ExprKind::Relations(left, links) if links.len() == 1 => {
            comparison(left, links[0].op, &links[0].operand)?
        }
        ExprKind::Not(operand) => {
            let fact = fact(operand)?;
            Fact { ranges: complement(&fact.ranges), ..fact }
        }
        ExprKind::IsVariant(sum, number) => {
            let (subject, number) =
                ([vec![("variant of", 0)], spelling(sum)?].concat(), i64::from(*number));
            Fact { subject, ranges: vec![number..=number], is_strict: false }
        }
        _ => Fact { subject: spelling(guard)?, ranges: vec![1..=1], is_strict: true },
    })
}

fn comparison(left: &Expr, relation: Relation, right: &Expr) -> Option<Fact> {
    let (a, b) = (spelling(left)?, spelling(right)?);
    let (subject, bound, is_mirrored) = match (&left.kind, &right.kind) {
        (_, &ExprKind::Scalar(bound)) => (a, bound, false),
        (&ExprKind::Scalar(bound), _) => (b, bound, true),
        _ if a <= b => ([vec![("order of", 0)], a, b].concat(), 0, false),
        _ => ([vec![("order of", 0)], b, a].concat(), 0, true),
    };
    let ranges = match (relation, is_mirrored) {
        (Relation::Equal, _) => vec![bound..=bound],
        (Relation::NotEqual, _) => complement(&[bound..=bound]),
        (Relation::Less, false) | (Relation::Greater, true) => complement(&[bound..=i64::MAX]),
        (Relation::Greater, false) | (Relation::Less, true) => complement(&[i64::MIN..=bound]),
        (Relation::LessOrEqual, false) | (Relation::GreaterOrEqual, true) => vec![i64::MIN..=bound],
        (Relation::GreaterOrEqual, false) | (Relation::LessOrEqual, true) => vec![bound..=i64::MAX],
    };
    Some(Fact { subject, ranges, is_strict: relation.is_ordering() })
}

/// The numbers outside `ranges`, which are in order.
fn complement(ranges: &[RangeInclusive<i64>]) -> Vec<RangeInclusive<i64>> {
    let mut gaps = Vec::new();
    let mut next = Some(i64::MIN);
    for range in ranges {
        gaps.extend(next.filter(|from| from < range.start()).map(|from| from..=range.start() - 1));
        next = range.end().checked_add(1);
    }
    gaps.extend(next.map(|from| from..=i64::MAX));
    gaps
}
