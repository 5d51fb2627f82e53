//! Files that earlier releases wrote.

use uncol_bytecode::{decode, verify};
use uncol_vm::{Settings, Streams};

#[test]
fn a_file_of_version_1_runs() {
    let program = verify(decode(include_bytes!("../stored/version-1.ubc")).unwrap()).unwrap();
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    let streams =
        Streams::Given { input: &mut &b"12\n"[..], output: &mut output, errors: &mut errors };
    let status =
        uncol_vm::run(&program, &Settings { seed: Some(1), ..Settings::default() }, streams);
    assert_eq!(status.unwrap(), 3);
    assert_eq!(String::from_utf8(output).unwrap(), "4095 3.4641016151377544 566 blåbær\n");
    assert_eq!(
        String::from_utf8(errors).unwrap(),
        "version-1.tri:15: division by zero\n  \
           in Share, called at version-1.tri:20\n  \
           --seed 1 repeats this run\n"
    );
}
