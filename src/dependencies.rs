//! Writes a rule that tells Make which files an output is made from.

use std::path::Path;

use crate::{Error, Result};

/// The rule for `output`. Each input but the first also gets an empty rule, so that Make carries on
/// when a file is no longer included and has been removed.
pub(crate) fn rule<'a>(output: &Path, inputs: impl Iterator<Item = &'a Path>) -> Result<Vec<u8>> {
    let inputs = inputs.map(escape).collect::<Result<Vec<_>>>()?;
    let mut text = escape(output)?;
    text.push(b':');
    for input in &inputs {
        text.extend([b" ", &input[..]].concat());
    }
    for input in inputs.iter().skip(1) {
        text.extend([b"\n\n", &input[..], b":"].concat());
    }
    text.push(b'\n');
    Ok(text)
}

fn escape(path: &Path) -> Result<Vec<u8>> {
    let mut escaped = Vec::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b'\n' | b'\r' | b'\t' | b';' | b'=' => {
                let cause = format!("Make cannot name the file {path:?}");
                return Err(Error::usage(cause, "rename it, or do without `--deps`"));
            }
            b'$' => escaped.push(b'$'),
            b' ' | b'#' | b':' => escaped.push(b'\\'),
            _ => {}
        }
        escaped.push(byte);
    }
    Ok(escaped)
}
