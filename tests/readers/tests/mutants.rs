//! Each reader withstands seeded mutants of its files.

use std::path::Path;
use std::{fs, panic};

use fastrand::Rng;
use uncol_readers::Reader;

const MUTANTS: usize = 150;
/// A mutant that is accepted costs a whole compilation.
const MAX_ACCEPTED_SOURCES: usize = 3;

fn mutant(seeds: &[Vec<u8>], dice: &mut Rng) -> Vec<u8> {
    let mut bytes = seeds[dice.usize(..seeds.len())].clone();
    for _ in 0..dice.usize(1..4) {
        let start = dice.usize(..=bytes.len());
        let part = start..bytes.len().min(start + dice.usize(1..9));
        match dice.u8(..8) {
            0 => drop(bytes.drain(part)),
            1 => {
                let donor = &seeds[dice.usize(..seeds.len())];
                let graft = donor.iter().skip(dice.usize(..=donor.len())).take(dice.usize(1..40));
                bytes.splice(part, graft.copied());
            }
            2 | 3 => bytes[part].fill([0, 0x7F, 0x80, 0xFF, b'9', b'('][dice.usize(..6)]),
            _ => bytes[part].iter_mut().take(1).for_each(|byte| *byte ^= 1 << dice.u8(..8)),
        }
    }
    bytes
}

/// As [`Reader::read`], but it keeps a file that shows a fault.
fn read(reader: Reader, bytes: &[u8]) -> bool {
    panic::catch_unwind(|| reader.read(bytes)).unwrap_or_else(|_| {
        let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("mutant.{}", reader.name()));
        fs::write(&kept, bytes).unwrap();
        panic!("{} shows a fault", kept.display());
    })
}

fn withstands_mutants(reader: Reader) {
    let seeds = reader.seeds();
    assert!(seeds.iter().any(|seed| read(reader, seed)), "{reader:?} accepts none of its seeds");
    let dice = &mut Rng::with_seed(1);
    let (mut accepted, mut refused) = (0, 0);
    let compiles = matches!(reader, Reader::Language(_) | Reader::Board);
    while accepted + refused < MUTANTS
        && !(compiles && accepted >= MAX_ACCEPTED_SOURCES && refused > 0)
    {
        *if read(reader, &mutant(&seeds, dice)) { &mut accepted } else { &mut refused } += 1;
    }
    assert!(refused > 0, "{reader:?} notices no damage");
}

#[test]
fn texts_withstand_mutants() {
    Reader::all().filter(|it| matches!(it, Reader::Language(_))).for_each(withstands_mutants);
}

#[test]
fn other_files_withstand_mutants() {
    Reader::all().filter(|it| !matches!(it, Reader::Language(_))).for_each(withstands_mutants);
}
