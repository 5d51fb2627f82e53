//! Holds `docs/bytecode.md` to the tables in the code.

use uncol_bytecode::{Opcode, Primitive};

const MANUAL: &str = include_str!("../../../../docs/bytecode.md");

#[test]
fn the_manual_lists_the_instruction_set() {
    let mut table = "| Byte | Instruction | Meaning |\n|---|---|---|\n".to_owned();
    for &opcode in Opcode::ALL {
        let fields: Vec<String> = opcode.fields().iter().map(|it| format!("{it:?}")).collect();
        let syntax = format!("{} {}", opcode.mnemonic(), fields.join(", ").to_lowercase());
        table +=
            &format!("| {:02X} | `{}` | {} |\n", opcode as u8, syntax.trim(), opcode.meaning());
    }
    assert!(MANUAL.contains(&format!("{table}\n")), "docs/bytecode.md must have:\n{table}");
}

#[test]
fn the_manual_lists_the_primitives() {
    for (number, &primitive) in Primitive::ALL.iter().enumerate() {
        assert_eq!(primitive as usize, number);
        let row =
            format!("\n| {number} | `{}({})` |", primitive.name(), primitive.params().join(", "));
        assert!(MANUAL.contains(&row), "docs/bytecode.md must have:{row}");
    }
}

#[test]
fn primitives_take_what_low_ir_passes() {
    for &declared in uncol_ir::Primitive::ALL {
        let params = declared.signature(uncol_ir::Type::I32).params.len();
        assert_eq!(Primitive::from(declared).params().len(), params, "{declared:?}");
    }
}
