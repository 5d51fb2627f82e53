//! What the driver asks of the back end, in a form that passes through a pipe.

use serde::{Deserialize, Serialize};
use uncol_ir::Module;

use crate::{Error, Result};

/// Starts an encoded job, so that executables of two releases do not misread each other.
const MARK: &str = concat!("uncol-llvm job ", env!("CARGO_PKG_VERSION"), "\n");

/// How hard LLVM works.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Effort {
    /// No optimisation.
    None,
    /// LLVM's `-O1`.
    Some,
    /// LLVM's `-O2`.
    Full,
    /// LLVM's `-Os`.
    Small,
}

/// What a job makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Output {
    /// LLVM IR as text, after the optimiser.
    LlvmIr,
    /// Assembly text.
    Assembly,
    /// An ELF object that defines `main`, and needs only the C library.
    Object,
}

/// The address space that a program reserves. A page costs nothing until it is touched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Memory {
    /// The size of the heap.
    pub heap_bytes: u64,
    /// The size of the stack.
    pub stack_bytes: u64,
}

impl Default for Memory {
    fn default() -> Self {
        Self { heap_bytes: 2 << 30, stack_bytes: 512 << 20 }
    }
}

/// How to compile a module.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Job {
    /// The name of a [`Triple`](crate::Triple).
    pub triple: String,
    /// How hard LLVM works.
    pub effort: Effort,
    /// What to make.
    pub output: Output,
    /// What the program reserves when it starts.
    pub memory: Memory,
}

impl Job {
    /// This job and its module as bytes.
    pub fn encode(&self, module: &Module) -> Result<Vec<u8>> {
        postcard::to_extend(&(self, module), Vec::from(MARK))
            .map_err(|error| Error::Internal(error.to_string()))
    }

    /// Reads what [`Self::encode`] wrote.
    pub fn decode(bytes: &[u8]) -> Result<(Self, Module)> {
        let bytes = bytes.strip_prefix(MARK.as_bytes()).ok_or(Error::ForeignJob)?;
        postcard::from_bytes(bytes).map_err(|_| Error::ForeignJob)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_job_of_this_version_is_read() {
        let job = Job {
            triple: "s390x-linux-gnu".to_owned(),
            effort: Effort::Some,
            output: Output::Assembly,
            memory: Memory::default(),
        };
        let mut bytes = job.encode(&Module::default()).unwrap();
        assert_eq!(Job::decode(&bytes).unwrap().0, job);
        assert!(matches!(Job::decode(&bytes[..bytes.len() - 1]), Err(Error::ForeignJob)));
        bytes[MARK.len() - 2] ^= 1;
        assert!(matches!(Job::decode(&bytes), Err(Error::ForeignJob)));
    }
}
