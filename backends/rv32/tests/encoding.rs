//! The encoder and the decoder agree with each other, and with words from the specification.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uncol_rv32::isa::{Format, Instruction, Opcode, Reg, split};

/// An instruction with each operand anywhere in the range that the specification gives it.
fn instruction() -> impl Strategy<Value = Instruction> {
    let reg = || (0..32_u32).prop_map(Reg::new);
    (proptest::sample::select(Opcode::ALL), reg(), reg(), reg(), any::<i32>()).prop_map(
        |(op, rd, rs1, rs2, bits)| match op.format() {
            Format::Register => Instruction::register(op, rd, rs1, rs2),
            Format::Immediate | Format::Load => Instruction::immediate(op, rd, rs1, bits >> 20),
            Format::Shift => Instruction::immediate(op, rd, rs1, bits & 31),
            Format::Store => Instruction::store(op, rs2, rs1, bits >> 20),
            Format::Branch => Instruction::branch(op, rs1, rs2, bits >> 20 << 1),
            Format::Upper => Instruction::wide(op, rd, bits & 0xF_FFFF),
            Format::Jump => Instruction::wide(op, rd, bits >> 12 << 1),
            Format::Csr | Format::CsrImmediate => Instruction::immediate(op, rd, rs1, bits & 0xFFF),
            Format::Fence => Instruction { imm: bits & 0xFF, ..Instruction::bare(op) },
            Format::Bare => Instruction::bare(op),
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 5000,
        rng_seed: RngSeed::Fixed(32),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_instruction_decodes_as_itself(instruction in instruction()) {
        prop_assert_eq!(Instruction::decode(instruction.encode()), Some(instruction));
    }

    #[test]
    fn a_changed_bit_never_goes_unnoticed(instruction in instruction(), bit in 0..32) {
        let word = instruction.encode() ^ 1_u32 << bit;
        let decoded = Instruction::decode(word);
        prop_assert!(decoded.is_none_or(|other| other != instruction && other.encode() == word));
    }

    #[test]
    fn a_number_is_the_sum_of_its_halves(number: i32) {
        let (high, low) = split(number);
        prop_assert!(Format::Upper.holds(high) && Format::Immediate.holds(low));
        prop_assert_eq!((high << 12).wrapping_add(low), number);
    }
}

#[test]
fn known_words_disassemble() {
    for (word, text) in [
        (0x0000_0013, "addi zero, zero, 0"),
        (0x0000_8067, "jalr zero, 0(ra)"),
        (0xFF01_0113, "addi sp, sp, -16"),
        (0x0011_2623, "sw ra, 12(sp)"),
        (0x02B5_0533, "mul a0, a0, a1"),
        (0xFE05_1EE3, "bne a0, zero, -4"),
        (0x0FF0_000F, "fence iorw, iorw"),
    ] {
        assert_eq!(Instruction::decode(word).unwrap().to_string(), text);
    }
    assert_eq!(Instruction::decode(0), None);
}
