//! Our objects and images, as binutils and LLVM see them.

use uncol_rv32::isa::{Format, Instruction};

use crate::{BOARDS, Scratch};

/// A program with Reals, lists and recursion, so that its code has most instructions.
fn example() -> (Scratch, String) {
    let scratch =
        Scratch::with(&["examples/orbit.tri", "examples/orbit.out", "examples/hanoi.tri"]);
    let expected = String::from_utf8(scratch.read("orbit.out")).unwrap();
    (scratch, expected)
}

#[test]
fn readelf_has_no_complaint() {
    let (scratch, _) = example();
    for form in ["obj", "exe"] {
        scratch
            .ok(&format!("uncol build hanoi.tri --target rv32-hifive1 --emit {form} -g -o file"));
        let report = scratch
            .ok("riscv64-unknown-elf-readelf --all --lint --debug-dump=info,line,frames file");
        assert!(report.contains("RISC-V") && report.contains("DW_TAG_subprogram"), "{report}");
        scratch.ok("llvm-readelf-19 --all file");
    }
    assert!(scratch.ok("llvm-dwarfdump-19 --verify file").contains("No errors"));
}

/// Asserts that we read each instruction of `file` as `llvm-objdump` does, and counts them.
fn compare_disassembly(scratch: &Scratch, file: &str) -> usize {
    let options = "-d -M no-aliases --mattr=+m --no-print-imm-hex";
    let listing = scratch.ok(&format!("llvm-objdump-19 {options} {file}"));
    let mut count = 0;
    for line in listing.lines() {
        let hex = |text: &str| u32::from_str_radix(text.trim(), 16).ok();
        let Some((address, rest)) = line.split_once(": ") else { continue };
        let Some((word, text)) = rest.split_once('\t') else { continue };
        let (Some(address), Some(word), 8) = (hex(address), hex(word), word.trim().len()) else {
            continue;
        };
        let text = text.split(" <").next().unwrap().replace('\t', " ");
        let ours =
            Instruction::decode(word).map_or("<unknown>".to_owned(), |it| match it.op.format() {
                Format::Branch | Format::Jump => {
                    it.spell(&format!("{:#x}", address.wrapping_add_signed(it.imm)))
                }
                _ => it.to_string(),
            });
        let text =
            text.replace(" mie,", " 772,").replace(" mtvec,", " 773,").replace(" mcause,", " 834,");
        assert_eq!(ours, text.trim_end(), "{line}");
        count += 1;
    }
    count
}

/// Adds the programs under `folder` that a board can run.
fn find_programs(folder: &std::path::Path, found: &mut Vec<std::path::PathBuf>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let has = |extension| path.with_extension(extension).exists();
        let is_source =
            path.extension().is_some_and(|it| it == "tri" || it == "miniml" || it == "uir");
        if path.is_dir() {
            find_programs(&path, found);
        } else if is_source && (has("out") || has("err")) && !has("host") {
            found.push(path);
        }
    }
}

#[test]
fn the_disassembly_of_every_test_program_agrees_with_llvm() {
    let (scratch, _) = example();
    let mut programs = Vec::new();
    find_programs(
        &std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs"),
        &mut programs,
    );
    assert!(programs.len() > 50);
    let board = uncol::targets::named("rv32-virt").unwrap();
    for path in programs {
        let program = uncol::Input::load(&path).unwrap().check(&[]).unwrap();
        scratch
            .write("p.elf", program.emit(&*board, uncol::Emit::Exe, uncol::OptLevel::O2).unwrap());
        // The settings block, which is not code, takes the 36 bytes after the first instruction.
        assert!(compare_disassembly(&scratch, "--start-address=0x80000028 p.elf") > 50);
    }
}

#[test]
fn every_opcode_agrees_with_llvm() {
    use uncol_rv32::isa::{Opcode, Reg};
    let mut source = String::new();
    for &op in Opcode::ALL {
        let fits = |imm: &i32| op.format().holds(*imm);
        let is_csr = matches!(op.format(), Format::Csr | Format::CsrImmediate);
        let candidates = [0, 21, 0x55, -2, 0x554, -0x556, 0xAAA, 0x5_5554, -0xA_AAAA, 0xF_FFFF];
        for imm in if is_csr { vec![0x305] } else { candidates.into_iter().filter(fits).collect() }
        {
            let [rd, rs1, rs2] = [21, 10, 31].map(Reg::new);
            source += &format!(".insn {:#x}\n", Instruction { op, rd, rs1, rs2, imm }.encode());
        }
    }
    let scratch = Scratch::new();
    scratch.write("all.s", &source);
    scratch.ok("llvm-mc-19 -triple=riscv32 -filetype=obj all.s -o all.o");
    assert_eq!(compare_disassembly(&scratch, "all.o"), source.lines().count());
}

#[test]
fn the_listing_assembles_to_the_same_program() {
    let (scratch, expected) = example();
    scratch.ok("uncol build orbit.tri --target rv32-virt --emit asm");
    for assembler in [
        "llvm-mc-19 -triple=riscv32 -mattr=+relax -filetype=obj",
        "riscv64-unknown-elf-as -march=rv32im -mabi=ilp32",
    ] {
        scratch.ok(&format!("{assembler} orbit.s -o orbit.o"));
        scratch.ok("uncol link orbit.o --target rv32-virt -o orbit.elf");
        assert_eq!(scratch.ok("uncol run orbit.elf"), expected, "{assembler}");
    }
}

#[test]
fn other_linkers_take_our_objects_and_script() {
    let (scratch, expected) = example();
    for board in BOARDS {
        scratch.ok(&format!("uncol build orbit.tri --target {board} --emit obj"));
        scratch.ok(&format!("uncol build orbit.tri --target {board} --emit linker-script"));
        for linker in ["ld.lld-19", "riscv64-unknown-elf-ld -m elf32lriscv"] {
            scratch.ok(&format!("{linker} -T orbit.ld --gc-sections orbit.o -o orbit.elf"));
            scratch.boots("orbit.elf", &expected);
        }
    }
}

#[test]
fn the_forms_for_flashing_hold_the_bytes_of_the_image() {
    let scratch = Scratch::new();
    // Long enough to cross into a second 64 KiB page of Intel HEX.
    scratch.write("p.tri", format!("write(\"{}\")", "long ".repeat(8000)));
    for form in ["exe", "bin", "hex"] {
        scratch.ok(&format!("uncol build p.tri --target rv32-hifive1 --emit {form}"));
    }
    scratch.ok("llvm-objcopy-19 -O binary p.elf from-elf");
    scratch.ok("llvm-objcopy-19 -I ihex -O binary p.hex from-hex");
    let binary = scratch.read("p.bin");
    assert!(binary.len() > 1 << 16);
    assert!(binary == scratch.read("from-elf") && binary == scratch.read("from-hex"));
    assert!(scratch.read("p.hex").starts_with(b":0200000420409A\n"));
}
