//! The machines that this back end serves, one row each.

use uncol_ir::{Target, WordSize};

/// A processor with Linux and the GNU C library.
#[derive(Debug, PartialEq, Eq)]
pub struct Triple {
    /// The name that `--target` takes, which also names the folders of its C library.
    pub name: &'static str,
    /// A few words on what it is.
    pub description: &'static str,
    /// What Rust calls the processor, by which a host finds its own row.
    pub architecture: &'static str,
    /// The width of an address.
    pub word: WordSize,
    /// The argument registers that a tail call may use. Past them LLVM fails on ARM, and on
    /// s390x silently makes an ordinary call.
    pub tail_call_words: u32,
    /// What LLVM calls the machine.
    pub llvm_triple: &'static str,
    /// The oldest processor that the code must run on.
    pub cpu: &'static str,
    /// The extensions that the code may use, in LLVM's notation.
    pub features: &'static str,
    /// What LLVM calls the stack pointer.
    pub stack_pointer: &'static str,
    /// The processor's number in an ELF header.
    pub elf_machine: u16,
    /// The linker's name for the format, as its option `-m` takes it.
    pub linker_emulation: &'static str,
    /// The dynamic loader, on a machine of this kind.
    pub loader: &'static str,
    /// The program that runs its executables on another machine.
    pub emulator: &'static str,
    /// The Debian packages with the libraries that linking on another machine needs.
    pub cross_libraries: [&'static str; 2],
}

impl Triple {
    /// Every triple.
    pub const ALL: &[Self] = &[
        Self {
            name: "x86_64-linux-gnu",
            description: "Linux on x86-64",
            architecture: "x86_64",
            word: WordSize::Bits64,
            tail_call_words: 6,
            llvm_triple: "x86_64-unknown-linux-gnu",
            cpu: "x86-64",
            features: "",
            stack_pointer: "rsp",
            elf_machine: 62,
            linker_emulation: "elf_x86_64",
            loader: "/lib64/ld-linux-x86-64.so.2",
            emulator: "qemu-x86_64",
            cross_libraries: ["libc6-dev-amd64-cross", "libgcc-12-dev-amd64-cross"],
        },
        Self {
            name: "aarch64-linux-gnu",
            description: "Linux on 64-bit ARM",
            architecture: "aarch64",
            word: WordSize::Bits64,
            tail_call_words: 8,
            llvm_triple: "aarch64-unknown-linux-gnu",
            cpu: "generic",
            features: "",
            stack_pointer: "sp",
            elf_machine: 183,
            linker_emulation: "aarch64linux",
            loader: "/lib/ld-linux-aarch64.so.1",
            emulator: "qemu-aarch64",
            cross_libraries: ["libc6-dev-arm64-cross", "libgcc-12-dev-arm64-cross"],
        },
        Self {
            name: "arm-linux-gnueabihf",
            description: "Linux on 32-bit ARMv7",
            architecture: "arm",
            word: WordSize::Bits32,
            tail_call_words: 4,
            llvm_triple: "armv7-unknown-linux-gnueabihf",
            cpu: "generic",
            features: "+vfp3d16,-d32,-neon",
            stack_pointer: "sp",
            elf_machine: 40,
            linker_emulation: "armelf_linux_eabi",
            loader: "/lib/ld-linux-armhf.so.3",
            emulator: "qemu-arm",
            cross_libraries: ["libc6-dev-armhf-cross", "libgcc-12-dev-armhf-cross"],
        },
        Self {
            name: "s390x-linux-gnu",
            description: "Linux on IBM Z, which is big-endian",
            architecture: "s390x",
            word: WordSize::Bits64,
            tail_call_words: 4,
            llvm_triple: "s390x-unknown-linux-gnu",
            cpu: "z196",
            features: "",
            stack_pointer: "r15",
            elf_machine: 22,
            linker_emulation: "elf64_s390",
            loader: "/lib/ld64.so.1",
            emulator: "qemu-s390x",
            cross_libraries: ["libc6-dev-s390x-cross", "libgcc-12-dev-s390x-cross"],
        },
        Self {
            name: "riscv64-linux-gnu",
            description: "Linux on 64-bit RISC-V",
            architecture: "riscv64",
            word: WordSize::Bits64,
            tail_call_words: 8,
            llvm_triple: "riscv64-unknown-linux-gnu",
            cpu: "generic-rv64",
            features: "+m,+a,+f,+d,+c",
            stack_pointer: "sp",
            elf_machine: 243,
            linker_emulation: "elf64lriscv",
            loader: "/lib/ld-linux-riscv64-lp64d.so.1",
            emulator: "qemu-riscv64",
            cross_libraries: ["libc6-dev-riscv64-cross", "libgcc-12-dev-riscv64-cross"],
        },
    ];

    /// The triple called `name`.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|triple| triple.name == name)
    }

    /// The triple of the machine that runs this code, if it has one.
    pub fn host() -> Option<&'static Self> {
        Self::ALL.iter().find(|triple| triple.is_host())
    }

    /// Whether its executables run here without an emulator.
    pub fn is_host(&self) -> bool {
        cfg!(target_os = "linux") && self.architecture == std::env::consts::ARCH
    }

    /// What the middle must know of it.
    pub fn target(&self) -> Target {
        Target {
            word: self.word,
            has_float: true,
            has_wide_division: true,
            tail_call_words: self.tail_call_words,
            is_hosted: true,
        }
    }
}
