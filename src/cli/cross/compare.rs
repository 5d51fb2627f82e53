//! Compares two runs of a program.

use super::runs::Outcome;

/// Whether two runs printed the same and ended in the same way.
pub fn agree(left: &Outcome, right: &Outcome) -> bool {
    first_difference(left, right).is_none()
}

/// The first thing in which the runs on two targets differ, in words.
pub fn difference(left: &(&str, Outcome), right: &(&str, Outcome)) -> Option<String> {
    let (what, [first, second]) = first_difference(&left.1, &right.1)?;
    let width = left.0.len().max(right.0.len());
    Some(format!("{what} differs:\n  {:width$}  {first}\n  {:width$}  {second}", left.0, right.0))
}

fn first_difference(left: &Outcome, right: &Outcome) -> Option<(String, [String; 2])> {
    let runs = [left, right];
    if left.output != right.output {
        let same =
            lines(&left.output).zip(lines(&right.output)).take_while(|(a, b)| a == b).count();
        let shown = runs.map(|run| quote(lines(&run.output).nth(same)));
        return Some((format!("Line {} of the output", same + 1), shown));
    }
    if left.status != right.status {
        return Some(("The end".to_owned(), runs.map(|run| run.status.to_string())));
    }
    if left.picture != right.picture {
        return Some((
            "The picture".to_owned(),
            runs.map(|run| format!("{} B", run.picture.len())),
        ));
    }
    // Only hosts add a chain of calls to the first line.
    let errors = runs.map(|run| lines(&run.errors).next());
    (errors[0] != errors[1]).then(|| ("The error".to_owned(), errors.map(quote)))
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

fn quote(line: Option<&[u8]>) -> String {
    line.map_or("(nothing)".to_owned(), |line| format!("{:?}", String::from_utf8_lossy(line)))
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::ExitStatusExt;
    use std::process::ExitStatus;

    use super::*;

    fn compare(left: (&str, i32, &str), right: (&str, i32, &str)) -> Option<String> {
        let outcome = |(output, status, errors): (&str, i32, &str)| Outcome {
            status: ExitStatus::from_raw(status << 8),
            output: output.into(),
            errors: errors.into(),
            ..Outcome::default()
        };
        difference(&("a", outcome(left)), &("b", outcome(right)))
    }

    #[test]
    fn the_first_differing_line_is_shown() {
        let shown = compare(("1\n2\n3\n", 0, ""), ("1\n2", 0, "")).unwrap();
        assert_eq!(shown, "Line 2 of the output differs:\n  a  \"2\\n\"\n  b  \"2\"");
        assert!(compare(("1\n", 0, ""), ("1\n2\n", 0, "")).unwrap().contains("a  (nothing)"));
    }

    #[test]
    fn the_status_and_the_error_count_but_not_the_chain_of_calls() {
        assert!(compare(("", 0, ""), ("", 3, "")).unwrap().starts_with("The end"));
        assert!(
            compare(("", 3, "p:1: x\n"), ("", 3, "p:2: x\n")).unwrap().starts_with("The error")
        );
        assert_eq!(compare(("", 3, "p:1: x\n  in P\n"), ("", 3, "p:1: x\n")), None);
    }
}
