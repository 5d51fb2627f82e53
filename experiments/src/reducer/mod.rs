//! A graph reducer for the combinator code of SASL, which the experiment `combinators` measures.
//!
//! It walks down the left spine, applies the rule that it finds there, and overwrites the root of
//! the redex. For speed a cell is 8 bytes, small integers need none, a rule goes on at the head of
//! its result without walking the spine again, and the collector removes indirections.

mod graph;
mod primitives;

use std::io::Write;

use anyhow::{Result, anyhow};
use uncol::combinators::{Code, Combinator, Node, Primitive};

use self::graph::{FAIL, FIRST_PRIMITIVE, FORWARD, Graph, Word, tag};

/// The stack on which strict primitives nest, and how much of it is kept in reserve.
const STACK_BYTES: usize = 1 << 30;
const RESERVE_BYTES: usize = 1 << 20;

const RULES: usize = 64;

/// How often each combinator and primitive of the code was reduced, by name.
pub type Reductions = Vec<(String, u64)>;

/// Why the program has failed.
type Stop = &'static &'static str;

/// Prints the value of each expression of `code`, as SASL does.
pub fn run(code: &Code, output: &mut (dyn Write + Send)) -> Result<Reductions> {
    let (mut primitives, mut names) = ([None; RULES], [const { None }; RULES]);
    let implied = [Primitive::Hd, Primitive::Tl].map(Node::Primitive);
    for node in code.nodes.iter().chain(&implied) {
        match *node {
            Node::Combinator(it) => _ = names[it as usize].get_or_insert_with(|| it.to_string()),
            Node::Primitive(it) => {
                let rule = FIRST_PRIMITIVE as usize + it as usize;
                primitives[rule] = Some((it, it.arity()));
                names[rule].get_or_insert_with(|| it.name().to_owned());
            }
            _ => {}
        }
    }
    let (graph, mut spine) = Graph::load(code);
    spine.reverse();
    let mut reducer = Reducer { graph, spine, primitives, counts: [0; RULES], stack_start: 0 };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let printing = thread.spawn_scoped(scope, || reducer.print_all(output))?;
        printing.join().map_err(|_| anyhow!("the reducer has a fault"))?
    })?;
    let counts = names.into_iter().zip(reducer.counts);
    Ok(counts.filter_map(|(name, count)| Some((name?, count))).collect())
}

struct Reducer {
    graph: Graph,
    /// The applications on the way down, and all else that the collector must keep.
    spine: Vec<Word>,
    /// By the number of their rules, with their arities.
    primitives: [Option<(Primitive, usize)>; RULES],
    counts: [u64; RULES],
    stack_start: usize,
}

const I: u32 = Combinator::I as u32;
const K: u32 = Combinator::K as u32;
const S: u32 = Combinator::S as u32;
const B: u32 = Combinator::B as u32;
const C: u32 = Combinator::C as u32;
const S_PRIME: u32 = Combinator::SPrime as u32;
const B_PRIME: u32 = Combinator::BPrime as u32;
const C_PRIME: u32 = Combinator::CPrime as u32;
const Y: u32 = Combinator::Y as u32;
const U_PRIME: u32 = Combinator::UPrime as u32;
const P: u32 = Combinator::P as u32;

impl Reducer {
    /// Prints the expressions on the spine, from the top.
    fn print_all(&mut self, output: &mut dyn Write) -> Result<()> {
        self.stack_start = stack_address();
        while let Some(others) = self.spine.len().checked_sub(1) {
            let mut ends_line = false;
            while self.spine.len() > others
                && let Some(piece) = self.spine.pop()
            {
                let value = self.reduce(piece).map_err(|cause| anyhow!(*cause))?;
                match (value.tag(), value, self.graph.integer_of(value)) {
                    (tag::PAIR, ..) => {
                        self.spine.extend(self.graph.parts(value).into_iter().rev());
                        continue;
                    }
                    (_, Word::NIL, _) => continue,
                    (_, _, Some(number)) => write!(output, "{number}")?,
                    (tag::CHAR, ..) => output.write_all(&[value.payload() as u8])?,
                    (_, Word::TRUE, _) => write!(output, "TRUE")?,
                    (_, Word::FALSE, _) => write!(output, "FALSE")?,
                    _ => write!(output, "function")?,
                }
                ends_line = value == Word::new(tag::CHAR, b'\n'.into());
            }
            if !ends_line {
                writeln!(output)?;
            }
        }
        Ok(())
    }

    /// Reduces `node` to a constant, a pair, or a function that lacks arguments.
    fn reduce(&mut self, mut node: Word) -> Result<Word, Stop> {
        let base = self.spine.len();
        loop {
            while node.tag() == tag::APPLICATION {
                match self.graph.parts(node) {
                    [Word::FORWARD, result] => node = result,
                    [function, _] => {
                        self.spine.push(node);
                        node = function;
                    }
                }
            }
            let given = self.spine.len() - base;
            if node.tag() != tag::RULE {
                if given == 0 {
                    return Ok(node);
                }
                node = self.select(node)?;
                continue;
            }
            if self.graph.is_full() && !self.graph.collect(&mut self.spine) {
                return Err(&"out of memory");
            }
            let rule = node.payload();
            let Some(next) = self.rewrite(rule, given)? else {
                let function = self.spine.get(base).copied().unwrap_or(node);
                self.spine.truncate(base);
                return Ok(function);
            };
            self.counts[rule as usize % RULES] += 1;
            node = next;
        }
    }

    /// Applies `rule`, unless it needs more than the `given` arguments. Gives the node to go on with.
    #[inline(always)]
    fn rewrite(&mut self, rule: u32, given: usize) -> Result<Option<Word>, Stop> {
        Ok(Some(match (rule, given) {
            (I, 1..) => {
                let (root, [x]) = self.take();
                self.forward(root, x)
            }
            (K, 2..) => {
                let (root, [a, _]) = self.take();
                self.forward(root, a)
            }
            (S, 3..) => {
                let (root, [f, g, x]) = self.take();
                let right = self.graph.apply(g, x);
                self.replace_twice(root, [f, x, right])
            }
            (B, 3..) => {
                let (root, [f, g, x]) = self.take();
                let right = self.graph.apply(g, x);
                self.replace(root, [f, right])
            }
            (C, 3..) => {
                let (root, [f, g, x]) = self.take();
                self.replace_twice(root, [f, x, g])
            }
            (S_PRIME, 4..) => {
                let (root, [k, f, g, x]) = self.take();
                let (left, right) = (self.graph.apply(f, x), self.graph.apply(g, x));
                self.replace_twice(root, [k, left, right])
            }
            (B_PRIME, 4..) => {
                let (root, [k, f, g, x]) = self.take();
                let right = self.graph.apply(g, x);
                self.replace_twice(root, [k, f, right])
            }
            (C_PRIME, 4..) => {
                let (root, [k, f, g, x]) = self.take();
                let left = self.graph.apply(f, x);
                self.replace_twice(root, [k, left, g])
            }
            (Y, 1..) => {
                let (root, [f]) = self.take();
                self.replace(root, [f, root])
            }
            (U_PRIME, 2..) => {
                let (root, [f, pair]) = self.take();
                let [head, tail] = [Primitive::Hd, Primitive::Tl].map(|part| {
                    self.graph.apply(Word::new(tag::RULE, FIRST_PRIMITIVE + part as u32), pair)
                });
                self.replace_twice(root, [f, head, tail])
            }
            (P, 2..) => {
                let (root, parts) = self.take();
                let pair = self.graph.allocate(tag::PAIR, parts);
                self.forward(root, pair)
            }
            (..=FORWARD, _) => return Ok(None),
            (FAIL, _) => return Err(&"no clause or pattern matches, or a name is not defined"),
            _ => match self.primitives[rule as usize % RULES] {
                Some((primitive, arity)) if given >= arity => {
                    let result = self.compute(primitive)?;
                    self.finish(arity, result)
                }
                _ => return Ok(None),
            },
        }))
    }

    /// Takes a redex off the spine: its root and its arguments.
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> (Word, [Word; N]) {
        let start = self.spine.len() - N;
        let redex = &self.spine[start..][..N];
        let (root, mut arguments) = (redex[0], [Word::NIL; N]);
        for (argument, &application) in arguments.iter_mut().zip(redex.iter().rev()) {
            *argument = self.graph.parts(application)[1];
        }
        self.spine.truncate(start);
        (root, arguments)
    }

    /// Takes a redex with so many arguments off the spine, and gives it its `result`.
    #[inline(always)]
    fn finish(&mut self, arity: usize, result: Word) -> Word {
        let start = self.spine.len() - arity;
        let root = self.spine[start];
        self.spine.truncate(start);
        self.forward(root, result)
    }

    #[inline(always)]
    fn forward(&mut self, root: Word, result: Word) -> Word {
        let result = self.graph.resolved(result);
        // A value that is itself would never be found.
        let result = if result == root { Word::new(tag::RULE, FAIL) } else { result };
        *self.graph.parts_mut(root) = [Word::FORWARD, result];
        result
    }

    #[inline(always)]
    fn replace(&mut self, root: Word, [function, argument]: [Word; 2]) -> Word {
        *self.graph.parts_mut(root) = [function, argument];
        self.spine.push(root);
        function
    }

    #[inline(always)]
    fn replace_twice(&mut self, root: Word, [function, first, second]: [Word; 3]) -> Word {
        let inner = self.graph.apply(function, first);
        *self.graph.parts_mut(root) = [inner, second];
        self.spine.push(root);
        self.spine.push(inner);
        function
    }

    /// The value of `node`, for a strict primitive.
    #[inline(always)]
    fn value_of(&mut self, node: Word) -> Result<Word, Stop> {
        let node = self.graph.resolved(node);
        if node.tag() != tag::APPLICATION && node != Word::new(tag::RULE, FAIL) {
            return Ok(node);
        }
        if stack_address().abs_diff(self.stack_start) > STACK_BYTES - RESERVE_BYTES {
            return Err(&"stack overflow");
        }
        self.reduce(node)
    }
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    (&raw const marker).addr()
}
