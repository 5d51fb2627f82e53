//! The matrix of languages and targets.

use anyhow::{Result, ensure};
use uncol::{OptLevel, Target};

use crate::cells;
use crate::chart::{Matrix, Tone};
use crate::lab::{Absent, Lab, Program, languages};
use crate::report::text::{count, list};
use crate::report::{Findings, Table, Verdict};

/// How one program fared on one target.
struct Trial<'a> {
    program: &'a Program,
    target: &'a str,
    /// Known once the program is built, if its executable is an ELF file.
    byte_order: Option<&'static str>,
    outcome: Result<()>,
}

impl<'a> Trial<'a> {
    fn new(lab: &Lab, program: &'a Program, target: &'a str) -> Self {
        let mut byte_order = None;
        // LLVM's optimiser would take most of the small version's time.
        let level = lab.scale(OptLevel::O0, OptLevel::O2);
        let outcome = lab.build(program, target, level).and_then(|artefact| {
            byte_order = match std::fs::read(&artefact.path)?[..] {
                [0x7f, b'E', b'L', b'F', _, 1, ..] => Some("little"),
                [0x7f, b'E', b'L', b'F', _, 2, ..] => Some("big"),
                _ => None,
            };
            artefact.checked(artefact.run()).map(drop)
        });
        Self { program, target, byte_order, outcome }
    }

    fn absence(&self) -> Option<&Absent> {
        self.outcome.as_ref().err()?.downcast_ref()
    }

    fn failure(&self) -> Option<String> {
        let error = self.outcome.as_ref().err().filter(|error| !error.is::<Absent>())?;
        Some(format!("{} on {}: {error:#}", self.program.name, self.target))
    }
}

/// The trials of one cell of the matrix, by their outcome.
#[derive(Default)]
struct Tally {
    agree: u64,
    differ: u64,
    unfit: u64,
    untried: u64,
}

impl Tally {
    fn of<'a>(trials: impl IntoIterator<Item = &'a Trial<'a>>) -> Self {
        let mut tally = Self::default();
        for trial in trials {
            *match (&trial.outcome, trial.absence()) {
                (Ok(()), _) => &mut tally.agree,
                (_, None) => &mut tally.differ,
                (_, Some(Absent::Unfit(_))) => &mut tally.unfit,
                (_, Some(Absent::Tool(_))) => &mut tally.untried,
            } += 1;
        }
        tally
    }

    fn cell(&self) -> (Tone, String) {
        let tone = match self {
            Self { differ: 1.., .. } => Tone::Bad,
            Self { agree: 0, unfit: 0, .. } => return (Tone::Blank, "–".to_owned()),
            Self { unfit: 0, untried: 0, .. } => Tone::Good,
            _ => Tone::Partial,
        };
        let all = self.agree + self.differ + self.unfit + self.untried;
        (tone, format!("{} of {all}", self.agree))
    }
}

pub fn measure(lab: &Lab, findings: &mut Findings) -> Result<()> {
    let targets = uncol::targets::all()?;
    let programs = [lab.sample(lab.scale(1, usize::MAX))?, lab.own_programs().to_vec()].concat();
    lab.progress(format!("running {} programs on {} targets", programs.len(), targets.len()));
    let pairs = programs.iter().flat_map(|it| targets.iter().map(move |to| (it, to.name())));
    let pairs: Vec<(&Program, &str)> = pairs.collect();
    let trials = lab.map(&pairs, |&(program, target)| Trial::new(lab, program, target));

    let cells = show(findings, &targets, &programs, &trials);
    let mut unfit = Table::new("What does not suit its target", ["program", "target", "why"]);
    for trial in &trials {
        match trial.absence() {
            Some(Absent::Unfit(why)) => {
                let why = why.split_once("`: ").map_or(why.as_str(), |(_program, why)| why);
                unfit.row(cells![&trial.program.name, trial.target, why]);
            }
            Some(tool) => findings.note(tool.clone()),
            None => {}
        }
    }
    findings.table(unfit);
    let failures: Vec<String> = trials.iter().filter_map(Trial::failure).collect();
    ensure!(failures.is_empty(), "{}", failures.join("\n"));

    let all = Tally::of(&trials);
    let tried: Vec<bool> =
        cells.iter().filter(|it| it.agree + it.unfit > 0).map(|it| it.agree > 0).collect();
    let mut orders: Vec<&str> =
        trials.iter().filter(|it| it.outcome.is_ok()).filter_map(|it| it.byte_order).collect();
    orders.sort_unstable();
    orders.dedup();
    let evidence = format!(
        "Of {} pairs of a language and a target, {} work: {} runs gave the same bytes, on {} \
        machines, and {} did not suit their target. Whether it serves them efficiently, which \
        Klint asks too, is a matter for the benchmark.",
        tried.len(),
        tried.iter().filter(|&&works| works).count(),
        count(all.agree),
        list(orders.iter().map(|order| format!("{order}-endian"))),
        all.unfit,
    );
    let claim = "One intermediate language can serve all these languages and machines";
    findings.judge(claim, Verdict::of_all(tried), evidence);
    Ok(())
}

/// Draws the matrix, with a row for each language and each of the user's programs, and gives the
/// cells of the languages.
fn show(
    findings: &mut Findings,
    targets: &[Box<dyn Target>],
    programs: &[Program],
    trials: &[Trial],
) -> Vec<Tally> {
    let on = |target: &dyn Target| {
        let name = target.name().to_owned();
        trials.iter().filter(move |trial| trial.target == name)
    };
    let bits = |target: &dyn Target| u64::from(8 * target.machine().word.bytes());
    let order = |target: &dyn Target| on(target).find_map(|trial| trial.byte_order);
    let headings = targets.iter().map(|target| {
        let (machine, system) = target.name().split_once('-').unwrap_or((target.name(), " "));
        let system = system.split('-').next().unwrap_or(system);
        let order = order(&**target).unwrap_or(" ");
        format!("{machine}\n{system}\n{} bits\n{order}", bits(&**target))
    });
    let mut matrix =
        Matrix::new("Programs that agree, by target, word size and byte order", headings)
            .explain(Tone::Good, "all agree")
            .explain(Tone::Partial, "the rest need more memory or a host")
            .explain(Tone::Bad, "some differ")
            .explain(Tone::Blank, "not run");
    let columns = ["programs", "target", "bits", "byte order", "agree", "differ", "unfit"];
    let mut table = Table::new("Agreement", columns);

    let mut add_row = |name: &str, belongs: &dyn Fn(&Program) -> bool| {
        let mut row = Vec::new();
        for target in targets.iter().map(|target| &**target) {
            let tally = Tally::of(on(target).filter(|trial| belongs(trial.program)));
            let Tally { agree, differ, unfit, .. } = tally;
            let (bits, order) = (bits(target), order(target));
            table.row(cells![name, target.name(), bits, order, agree, differ, unfit]);
            row.push(tally);
        }
        matrix.row(name, row.iter().map(Tally::cell));
        row
    };
    let mut cells = Vec::new();
    for language in languages() {
        cells.extend(add_row(language.name, &|it| !it.is_own && it.is_in(language)));
    }
    for own in programs.iter().filter(|program| program.is_own) {
        add_row(&own.name, &|it| std::ptr::eq(it, own));
    }
    findings.figure(matrix.draw());
    findings.table(table);
    cells
}
