//! Programs to bytes and back, and bytes that are no program.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use uncol_bytecode::*;

use crate::sample;

/// The body of [`sample`], by the manual.
#[rustfmt::skip]
const SAMPLE_BODY: &[u8] = &[
    1, 5, b'a', b'.', b't', b'r', b'i',          // files
    2, 0, 0xC8, 0x01, 0, 0, 3, 1,                // places
    2, 14, 0,                                    // constants
    2, b'h', b'i', 6,                            // data and zeros
    2,                                           // functions
    4, b'm', b'a', b'i', b'n', 0, 0, 0, 1, 8,
    4, 0x09, 0, 1, 0x60, 0, 3, 4, 0x03, 0, 1, 1, 0, 0x07, 1, 0,
    1, 2, 1, 2, 2, 3,
    4, b's', b't', b'o', b'p', 0, 1, 1, 1, 0,
    2, 0x08, 0, 3, 1, 0, 0x00,
    2, 0,
    0, 2, 0,                                     // entry, overflow handler and notes
];

fn file_of(body: &[u8]) -> Vec<u8> {
    let header = [1, body.len() as u32, crc32fast::hash(body)].map(u32::to_le_bytes);
    [b"\x7fUBC", header.as_flattened(), body].concat()
}

#[test]
fn version_1_is_as_the_manual_says() {
    assert_eq!(decode(&file_of(SAMPLE_BODY)), Ok(sample()));
    assert_eq!(encode(&sample()), file_of(SAMPLE_BODY));
}

#[test]
fn notes_are_skipped() {
    let body = [&SAMPLE_BODY[..SAMPLE_BODY.len() - 1], &[1, 99, 2, 0xFF, 0xFF]].concat();
    assert_eq!(decode(&file_of(&body)), Ok(sample()));
}

#[test]
fn foreign_and_newer_files_are_named_as_such() {
    assert_eq!(decode(b""), Err(DecodeError::NotBytecode));
    assert_eq!(decode(b"\x7fELF\x01\0\0\0"), Err(DecodeError::NotBytecode));
    assert_eq!(decode(b"\x7fUBC\x02\0\0\0"), Err(DecodeError::NewerVersion(2)));
}

#[test]
fn every_cut_addition_and_changed_bit_is_noticed() {
    let file = encode(&sample());
    for length in MAGIC.len()..file.len() {
        assert_eq!(decode(&file[..length]), Err(DecodeError::Truncated));
    }
    assert_eq!(decode(&[&file[..], b"\n"].concat()), Err(DecodeError::Damaged));
    for bit in 0..8 * file.len() {
        let mut damaged = file.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(decode(&damaged).is_err(), "bit {bit}");
    }
}

#[test]
fn a_malformed_body_is_refused_with_its_cause() {
    let changed = |index: usize, bytes: &[u8]| {
        [&SAMPLE_BODY[..index], bytes, &SAMPLE_BODY[index + 1..]].concat()
    };
    for (body, expected) in [
        (changed(0, &[0xFF, 0xFF, 0xFF, 0xFF, 0x0F]), "a length reaches past the end"),
        (changed(0, &[0xFF, 0xFF, 0xFF, 0xFF, 0x1F]), "a number is out of range"),
        (changed(16, &[0xFF; 11]), "a number is out of range"),
        (changed(2, &[0xFF]), "a name is not UTF-8"),
        (changed(29, &[2]), "a function has an unknown flag"),
        (changed(34, &[0xFF]), "an opcode is unknown"),
        (changed(36, &[5]), "a constant is not in the pool"),
        (changed(40, &[3]), "a number is out of range"),
        (changed(49, &[0]), "a line table does not fit its code"),
        (changed(49, &[5]), "a line table does not fit its code"),
        (changed(SAMPLE_BODY.len() - 1, &[]), "it ends too early"),
        (changed(SAMPLE_BODY.len() - 1, &[0, 0]), "bytes follow the program"),
    ] {
        match decode(&file_of(&body)) {
            Err(DecodeError::Malformed { problem, .. }) => assert_eq!(problem, expected),
            other => panic!("{other:?} in the place of {expected:?}"),
        }
    }
}

#[test]
fn the_disassembly_shows_data_names_and_lines() {
    let expected = "\
entry main
stack_overflow stop
data 2 bytes, then 6 zeros
   16  68 69                                            |hi|

function main: params 0, registers 1, frame 8
       ; a.tri:200
    0  move r0, 7
       ; a.tri:3, inlined at a.tri:200
    1  if_eq.i32 r0, 0, @3
       ; no source
    2  call r0, stop(r0)
    3  trap stop()

function stop: params 1, registers 1, frame 0, recursive
    0  primitive r0, exit(r0)
    1  unreachable
";
    assert_eq!(sample().to_string(), expected);
}

/// Numbers of every length.
fn number() -> impl Strategy<Value = u32> {
    (any::<u32>(), 0..32).prop_map(|(bits, shift)| bits >> shift)
}

fn place() -> impl Strategy<Value = Option<PlaceId>> {
    prop_oneof![0..3_u32, number()].prop_map(PlaceId::from_number)
}

fn operand() -> impl Strategy<Value = Operand> {
    prop_oneof![
        number().prop_map(|number| Register(number).into()),
        (any::<i64>(), 0..64).prop_map(|(bits, shift)| Operand::Constant((bits >> shift) as u64)),
    ]
}

prop_compose! {
    fn instruction()(
        opcode in select(Opcode::ALL),
        (d, target, callee) in (number(), number(), number()),
        (a, b, args) in (operand(), operand(), vec(operand(), 0..4)),
        offset in any::<i32>(),
        place in place(),
    ) -> Instruction {
        let mut instruction = Instruction { place, ..Instruction::new(opcode) };
        for field in opcode.fields() {
            match field {
                Field::D => instruction.d = Register(d),
                Field::A => instruction.a = a,
                Field::B => instruction.b = b,
                Field::Offset => instruction.offset = offset,
                Field::Target => instruction.target = target,
                Field::Function | Field::Primitive => instruction.callee = callee,
                Field::Args => instruction.args = args.as_slice().into(),
            }
        }
        instruction
    }
}

prop_compose! {
    fn function()(
        name in "\\PC{0,5}",
        place in place(),
        (params, registers, frame_size) in (number(), number(), number()),
        is_recursive in any::<bool>(),
        code in vec(instruction(), 0..12),
    ) -> Function {
        Function { name, place, params, registers, frame_size, is_recursive, code }
    }
}

prop_compose! {
    fn program()(
        files in vec("\\PC{0,5}", 0..3),
        places in vec((number(), number(), place()), 0..4),
        data in vec(any::<u8>(), 0..200),
        functions in vec(function(), 0..4),
        (zeros, entry, stack_overflow) in (number(), number(), proptest::option::of(0..1000_u32)),
    ) -> Program {
        let places = places.into_iter().map(|(file, line, caller)| Place { file, line, caller });
        Program { files, places: places.collect(), data, zeros, functions, entry, stack_overflow }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_program_is_written_read_back_and_shown(program in program()) {
        let listing = program.to_string();
        prop_assert_eq!(listing.matches("\nfunction ").count(), program.functions.len());
        prop_assert_eq!(decode(&encode(&program)), Ok(program));
    }
}
