//! Hands one reader to libFuzzer. `cargo xtask fuzz-readers` builds and starts this.
//!
//! The variable `UNCOL_READER` names the reader, as the arguments are libFuzzer's. Without it, this
//! writes each reader's seeds to a folder of that name within the one that is given.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int};
use std::path::Path;
use std::sync::OnceLock;
use std::{env, fs, io, panic, process};

use uncol_readers::Reader;

static READER: OnceLock<Reader> = OnceLock::new();

#[link(name = "Fuzzer", kind = "static")]
#[link(name = "stdc++")]
unsafe extern "C" {
    fn LLVMFuzzerRunDriver(
        count: *mut c_int,
        arguments: *mut *mut *mut c_char,
        test: unsafe extern "C" fn(*const u8, usize) -> c_int,
    ) -> c_int;
}

fn main() -> io::Result<()> {
    let Ok(name) = env::var("UNCOL_READER") else {
        return sow(env::args().nth(1).ok_or(io::ErrorKind::InvalidInput)?.as_ref());
    };
    let reader = Reader::all().find(|reader| reader.name() == name);
    let reader = reader.ok_or_else(|| io::Error::other(format!("there is no reader `{name}`")))?;
    READER.get_or_init(|| reader);
    // libFuzzer keeps the input when it sees the signal.
    panic::set_hook(Box::new(|panic| {
        eprintln!("{panic}");
        process::abort();
    }));

    let texts = env::args().map(CString::new).collect::<Result<Vec<_>, _>>()?;
    let mut count = texts.len() as c_int;
    let pointers = texts.into_iter().map(CString::into_raw).chain([std::ptr::null_mut()]);
    let mut pointers = pointers.collect::<Vec<_>>().leak().as_mut_ptr();
    // SAFETY: These are a count and arguments as C's `main` gets them, and are never freed.
    process::exit(unsafe { LLVMFuzzerRunDriver(&raw mut count, &raw mut pointers, test) })
}

unsafe extern "C" fn test(start: *const u8, size: usize) -> c_int {
    // SAFETY: libFuzzer passes an allocation of that size.
    let bytes = unsafe { std::slice::from_raw_parts(start, size) };
    READER.wait().read(bytes);
    0
}

fn sow(corpus: &Path) -> io::Result<()> {
    for reader in Reader::all() {
        let folder = corpus.join(reader.name());
        fs::create_dir_all(&folder)?;
        for (number, seed) in reader.seeds().iter().enumerate() {
            fs::write(folder.join(format!("seed-{number}")), seed)?;
        }
    }
    Ok(())
}
