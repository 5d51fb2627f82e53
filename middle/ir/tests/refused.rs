//! The parser and the verifier refuse what is wrong, and say where.
//!
//! The files hold many modules, each from its `level` line on. A comment `; error: MESSAGE` stands
//! on the line at fault.

use uncol_ir::text::{parse, parse_verified};
use uncol_ir::{Block, Edge, FuncId, Op, Terminator, Type, Value, verify};

fn check_cases(file: &str, is_well_formed: bool) {
    for case in file.split("\nlevel ").skip(1) {
        let text = format!("uncol-ir 1\nlevel {case}");
        let marked = |(line, number): (&str, u32)| {
            Some((number, line.split_once("; error: ")?.1.to_owned()))
        };
        let expected = text.lines().zip(1..).find_map(marked);
        let found = parse_verified(&text).err().map(|error| (error.line, error.message));
        assert_eq!(found, expected, "in\n{text}");
        assert_eq!(parse(&text).is_ok(), is_well_formed, "in\n{text}");
    }
}

#[test]
fn malformed_text() {
    check_cases(include_str!("refused/syntax.uir"), false);
}

#[test]
fn broken_rules() {
    check_cases(include_str!("refused/rules.uir"), true);
}

#[test]
fn a_newer_version_is_refused_by_name_whatever_follows() {
    let error = parse("; made later\nuncol-ir 3\nlevel ~?").unwrap_err();
    let expected = "2:10: this is version 3 of the IR's text form, \
                    but this uncol reads versions from 1 up to 2";
    assert_eq!((error.to_string(), error.span), (expected.to_owned(), 22..23));
}

#[test]
fn columns_count_characters() {
    let error = parse("uncol-ir 1\nlevel high\nfile 0 \"éé\" x").unwrap_err();
    assert_eq!((error.line, error.column, error.span), (3, 13, 36..37));
}

#[test]
fn a_deeply_nested_type_is_refused_without_deep_recursion() {
    let text = format!("uncol-ir 1\nlevel high\nvariable @x: {}", "list(".repeat(100_000));
    assert!(parse(&text).unwrap_err().message.contains("nests too deeply"));
}

#[test]
fn indices_out_of_range_are_found_before_they_are_followed() {
    let text = "uncol-ir 1\nlevel high\nfunction @f() {\n%x: i32 = add 1, 2\nreturn\n}";
    let broken = |change: fn(&mut uncol_ir::BlockData)| {
        let mut module = parse(text).unwrap();
        let body = module.functions[FuncId::from_u32(0)].body.as_mut().unwrap();
        change(&mut body.blocks[Block::ENTRY]);
        verify(&module).unwrap_err().to_string()
    };
    assert_eq!(
        broken(|data| data.terminator = Terminator::Jump(Edge::from(Block::from_u32(7)))),
        "in function `f`, block b0, instruction 2: there is no block number 7"
    );
    assert_eq!(
        broken(|data| data.insts[0].op.for_each_operand_mut(|value| *value = Value::from_u32(9))),
        "in function `f`, block b0, instruction 1: there is no value number 9"
    );
    assert_eq!(
        broken(|data| {
            let access = uncol_ir::Access::of(Type::from_u32(99));
            data.insts[0].op = Op::Load(access, Value::from_u32(1));
        }),
        "in function `f`, block b0, instruction 1: there is no type number 99"
    );
    assert_eq!(
        broken(|data| data.insts.push(data.insts[0].clone())),
        "in function `f`, block b0, instruction 2 (`%1: i32 = add 1, 2`): a value is defined twice"
    );
}
