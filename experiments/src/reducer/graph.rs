//! The graph: cells of two words, and a copying collector.

use std::collections::VecDeque;

use uncol::combinators::{Code, Combinator, Node};

/// The fewest cells in a half of the heap: 1 MiB, so that a small graph stays in the cache.
const LEAST_CELLS: usize = 1 << 17;
/// The most, which is 1 GiB.
const MOST_CELLS: usize = 1 << 27;

/// A tag in the low three bits, and above it a cell's number or a small value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word(u32);

pub mod tag {
    pub const APPLICATION: u32 = 0;
    pub const PAIR: u32 = 1;
    /// An integer that needs a cell.
    pub const LARGE: u32 = 2;
    pub const SMALL: u32 = 3;
    pub const CHAR: u32 = 4;
    pub const CONSTANT: u32 = 5;
    /// A combinator, a primitive, or one of the marks below.
    pub const RULE: u32 = 6;
    /// Left behind by the collector, with the cell's new number.
    pub const MOVED: u32 = 7;
}

/// The numbers of rules: the combinators, then these, then the primitives.
pub const FORWARD: u32 = Combinator::P as u32 + 1;
pub const FAIL: u32 = FORWARD + 1;
pub const FIRST_PRIMITIVE: u32 = FAIL + 1;

impl Word {
    pub const FALSE: Self = Self::new(tag::CONSTANT, 0);
    pub const TRUE: Self = Self::new(tag::CONSTANT, 1);
    pub const NIL: Self = Self::new(tag::CONSTANT, 2);
    /// Applied to a result, it takes the place of a redex. Passing it is no reduction.
    pub const FORWARD: Self = Self::new(tag::RULE, FORWARD);

    pub const fn new(tag: u32, payload: u32) -> Self {
        Self(payload << 3 | tag)
    }

    pub fn truth(holds: bool) -> Self {
        Self::new(tag::CONSTANT, holds.into())
    }

    pub fn tag(self) -> u32 {
        self.0 & 7
    }

    pub fn payload(self) -> u32 {
        self.0 >> 3
    }
}

pub struct Graph {
    cells: Vec<[Word; 2]>,
    spare: Vec<[Word; 2]>,
    /// How many cells there may be before the next collection.
    limit: usize,
}

impl Graph {
    /// The graph of `code`, and the roots of its expressions.
    pub fn load(code: &Code) -> (Self, Vec<Word>) {
        let identity = Word::new(tag::RULE, Combinator::I as u32);
        let cells = vec![[identity; 2]; code.globals.len()];
        let mut graph = Self { cells, spare: Vec::new(), limit: LEAST_CELLS };
        let mut words = Vec::with_capacity(code.nodes.len());
        for node in &code.nodes {
            words.push(match *node {
                Node::Apply(f, x) => graph.apply(words[f as usize], words[x as usize]),
                Node::Combinator(combinator) => Word::new(tag::RULE, combinator as u32),
                Node::Primitive(it) => Word::new(tag::RULE, FIRST_PRIMITIVE + it as u32),
                Node::Global(number) => Word::new(tag::APPLICATION, number),
                Node::Int(number) => graph.integer(number),
                Node::Bool(holds) => Word::truth(holds),
                Node::Char(code) => Word::new(tag::CHAR, code.into()),
                Node::Nil => Word::NIL,
                Node::Fail => Word::new(tag::RULE, FAIL),
            });
        }
        for (number, global) in code.globals.iter().enumerate() {
            let root = words[global.root as usize];
            graph.cells[number] = match code.nodes[global.root as usize] {
                Node::Apply(..) => graph.parts(root),
                _ => [identity, root],
            };
        }
        (graph, code.expressions.iter().map(|&root| words[root as usize]).collect())
    }

    #[inline(always)]
    pub fn parts(&self, cell: Word) -> [Word; 2] {
        self.cells[cell.payload() as usize]
    }

    #[inline(always)]
    pub fn parts_mut(&mut self, cell: Word) -> &mut [Word; 2] {
        &mut self.cells[cell.payload() as usize]
    }

    /// What `word` stands for, past all indirections.
    #[inline(always)]
    pub fn resolved(&self, mut word: Word) -> Word {
        while word.tag() == tag::APPLICATION
            && let [Word::FORWARD, result] = self.parts(word)
        {
            word = result;
        }
        word
    }

    #[inline(always)]
    pub fn allocate(&mut self, tag: u32, parts: [Word; 2]) -> Word {
        let number = self.cells.len() as u32;
        self.cells.push(parts);
        Word::new(tag, number)
    }

    #[inline(always)]
    pub fn apply(&mut self, function: Word, argument: Word) -> Word {
        self.allocate(tag::APPLICATION, [function, argument])
    }

    #[inline]
    pub fn integer(&mut self, number: i64) -> Word {
        match (-1 << 28..1 << 28).contains(&number) {
            true => Word::new(tag::SMALL, number as u32),
            false => self.allocate(tag::LARGE, [Word(number as u32), Word((number >> 32) as u32)]),
        }
    }

    #[inline]
    pub fn integer_of(&self, word: Word) -> Option<i64> {
        match word.tag() {
            tag::SMALL => Some((word.0 as i32 >> 3).into()),
            tag::LARGE => {
                let [low, high] = self.parts(word);
                Some(i64::from(high.0) << 32 | i64::from(low.0))
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.cells.len() >= self.limit
    }

    /// Keeps what `roots` reach, and tells whether that leaves room.
    #[cold]
    pub fn collect(&mut self, roots: &mut [Word]) -> bool {
        std::mem::swap(&mut self.cells, &mut self.spare);
        self.cells.clear();
        // The halves of a large integer are no words, so such cells are passed over.
        let mut large = VecDeque::new();
        roots.iter_mut().for_each(|root| *root = self.moved(*root, &mut large));
        let mut scanned = 0;
        while let Some(&[left, right]) = self.cells.get(scanned) {
            if large.pop_front_if(|number| *number == scanned).is_none() {
                self.cells[scanned] = [self.moved(left, &mut large), self.moved(right, &mut large)];
            }
            scanned += 1;
        }
        self.limit = LEAST_CELLS.max(4 * (self.cells.len() + roots.len())).min(MOST_CELLS);
        self.cells.len() < MOST_CELLS / 2
    }

    #[inline(always)]
    fn moved(&mut self, mut word: Word, large: &mut VecDeque<usize>) -> Word {
        while word.tag() <= tag::LARGE {
            let old = word.payload() as usize;
            let [left, right] = self.spare[old];
            if word.tag() == tag::LARGE {
                // Any bits may stand in it, so it cannot be marked, and each use gets a copy.
                large.push_back(self.cells.len());
                return self.allocate(tag::LARGE, [left, right]);
            }
            if left.tag() == tag::MOVED {
                return Word::new(word.tag(), left.payload());
            }
            if left != Word::FORWARD {
                let new = self.allocate(word.tag(), [left, right]);
                self.spare[old][0] = Word::new(tag::MOVED, new.payload());
                return new;
            }
            word = right;
        }
        word
    }
}
