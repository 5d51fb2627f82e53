//! Compares what a program did with what it must do, and with what it did elsewhere.

use crate::configuration::Configuration;
use crate::subject::{Case, Ending, Expectation};
use crate::worker::{FILE_STEM, Outcome};

const FAILURE: u8 = 3;

/// A way in which a run is wrong.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    /// What shrinking must keep, lest it drift to another fault or to an invalid program.
    pub symptom: String,
    pub detail: String,
}

fn differs(symptom: &str, detail: String) -> Option<Difference> {
    Some(Difference { symptom: symptom.to_owned(), detail })
}

/// Whether the program ran out of memory, in a clean way, where it may.
pub fn is_exhausted(configuration: &Configuration, outcome: &Outcome) -> bool {
    configuration.is_small()
        && match outcome {
            Outcome::Ran { status, message, .. } => {
                let causes = ["out of memory", "stack overflow"];
                *status == FAILURE && causes.iter().any(|cause| message.ends_with(cause))
            }
            Outcome::NotRun(_) | Outcome::Hung => false,
        }
}

/// How `outcome` departs from the expectation of `case`.
pub fn against_evaluator(
    case: &Case,
    configuration: &Configuration,
    outcome: &Outcome,
) -> Option<Difference> {
    let (status, output, message) = match outcome {
        Outcome::Ran { status: status @ (0 | FAILURE), output, message } => {
            (*status, output, message)
        }
        Outcome::Ran { status, message, .. } => {
            return differs("crash", format!("the status is {status}: {message}"));
        }
        Outcome::NotRun(cause) => {
            let heading = cause.lines().next().unwrap_or_default();
            return differs(&heading.replace(char::is_numeric, ""), cause.clone());
        }
        // The evaluator has not seen the end of such a program, so it may be far off.
        Outcome::Hung if case.expectation == Expectation::Safety => return None,
        Outcome::Hung => return differs("hang", "it does not end".to_owned()),
    };
    let wrong_ending = |wanted: &str| {
        differs("wrong result", format!("it must {wanted}, but the status is {status}: {message}"))
    };
    let is_cut_short = is_exhausted(configuration, outcome);
    match &case.expectation {
        Expectation::Exact { output: wanted, .. } if is_cut_short => {
            wrong_output(wanted.get(..output.len()).unwrap_or(wanted), output)
        }
        _ if is_cut_short => None,
        Expectation::Exact { output: wanted, .. } if wanted != output => {
            let difference = wrong_output(wanted, output)?;
            Some(Difference { detail: format!("{}\n{message}", difference.detail), ..difference })
        }
        Expectation::Exact { ending: Ending::Error(line), .. } => {
            let place = format!("{FILE_STEM}.{}:{line}: ", case.extension);
            let is_right = status == FAILURE && message.starts_with(&place);
            wrong_ending(&format!("fail at line {line}")).filter(|_| !is_right)
        }
        Expectation::Exact { ending: Ending::SomeError, .. }
        | Expectation::Agreement { fails: true } => wrong_ending("fail").filter(|_| status == 0),
        Expectation::Safety => None,
        _ if status != 0 || !message.is_empty() => wrong_ending("end normally"),
        Expectation::Interleaved { output: wanted } if sorted(wanted) != sorted(output) => {
            differs("wrong result", "the processes write other characters than they must".into())
        }
        _ => None,
    }
}

/// How `outcome` departs from the one that the same program had on `first`.
pub fn against_other(first: &(Configuration, Outcome), outcome: &Outcome) -> Option<Difference> {
    let detail = match (&first.1, outcome) {
        (wanted, actual) if wanted == actual => return None,
        (
            Outcome::Ran { output: wanted, message: wanted_message, .. },
            Outcome::Ran { output, message, .. },
        ) => wrong_output(wanted, output).map_or_else(
            || format!("the error must be `{wanted_message}`, but is `{message}`"),
            |difference| difference.detail,
        ),
        (wanted, actual) => format!("{wanted:?} became {actual:?}"),
    };
    differs("disagreement", format!("going by {}, {detail}", first.0))
}

fn wrong_output(wanted: &str, actual: &str) -> Option<Difference> {
    let lines = |text| str::split(text, '\n').map(Some).chain([None]);
    let mut pairs = (1..).zip(lines(wanted).zip(lines(actual)));
    let (number, (wanted, actual)) = pairs.find(|(_, (wanted, actual))| wanted != actual)?;
    let [wanted, actual] = [wanted, actual].map(|line| line.unwrap_or("the end of the output"));
    differs("wrong result", format!("line {number} must be\n  {wanted}\nbut is\n  {actual}"))
}

fn sorted(text: &str) -> Vec<char> {
    let mut characters: Vec<char> = text.chars().collect();
    characters.sort_unstable();
    characters
}

#[cfg(test)]
mod tests {
    use super::*;

    fn symptom(expectation: Expectation, target: &str, ran: (u8, &str, &str)) -> Option<String> {
        let case = Case { extension: "tri", source: String::new(), expectation };
        let configuration =
            Configuration { target: target.to_owned(), level: '0', is_stressed: false };
        let outcome = Outcome::Ran { status: ran.0, output: ran.1.into(), message: ran.2.into() };
        against_evaluator(&case, &configuration, &outcome).map(|difference| difference.symptom)
    }

    fn exact(ending: Ending) -> Expectation {
        Expectation::Exact { output: "1\n2\n".to_owned(), ending }
    }

    #[test]
    fn output_status_and_line_all_count() {
        let judge = |ran| symptom(exact(Ending::Error(7)), "bytecode", ran);
        assert_eq!(judge((3, "1\n2\n", "program.tri:7: division by zero")), None);
        assert!(judge((3, "1\n2", "program.tri:7: division by zero")).is_some());
        assert!(judge((3, "1\n2\n", "program.tri:70: division by zero")).is_some());
        assert!(judge((0, "1\n2\n", "")).is_some());
    }

    #[test]
    fn only_a_small_board_may_run_out_and_only_after_right_output() {
        let judge = |target, output| {
            symptom(exact(Ending::Normal), target, (3, output, "program.tri:4: out of memory"))
        };
        assert_eq!(judge("rv32-hifive1", "1\n"), None);
        assert!(judge("rv32-hifive1", "5\n").is_some());
        assert!(judge("rv32-virt", "1\n").is_some());
    }

    #[test]
    fn an_outlived_name_excuses_all_but_a_crash() {
        assert_eq!(symptom(Expectation::Safety, "native", (3, "?", "anything")), None);
        assert_eq!(symptom(Expectation::Safety, "native", (139, "", "")), Some("crash".into()));
    }

    #[test]
    fn processes_may_write_in_any_order() {
        let judge = |output| {
            symptom(Expectation::Interleaved { output: "aab".into() }, "native", (0, output, ""))
        };
        assert_eq!(judge("aba"), None);
        assert!(judge("abb").is_some());
    }
}
