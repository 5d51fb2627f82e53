//! The worst case for the stack: the heaviest path through the graph of calls.
//!
//! A tail call holds none of its caller's frame, so a cycle of only those has a bound too.

use std::collections::VecDeque;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use crate::report::Stack;

/// What a call may reach.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    /// The node of this number.
    Function(usize),
    /// Any function whose address is taken.
    Indirect,
    /// Code that is not at hand.
    Unknown,
}

#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub target: Target,
    pub is_tail: bool,
}

/// A function.
pub(crate) struct Node {
    pub name: String,
    /// The bytes of its frame, if they are known.
    pub frame: Option<u64>,
    pub is_address_taken: bool,
    pub calls: Vec<Call>,
}

pub(crate) struct CallGraph {
    pub nodes: Vec<Node>,
    /// The functions that are called from outside.
    pub starts: Vec<usize>,
}

/// How deep the stack gets below some function. Later variants are worse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Depth {
    Bytes(u64),
    Unknown,
    Unbounded,
}

/// The worst case below a function.
#[derive(Clone, Copy)]
struct Worst {
    depth: Depth,
    /// The function of its cycle of calls where the worst case goes on, and the call made there.
    by: NodeIndex,
    next: Option<NodeIndex>,
}

/// The functions, and after them one node for all indirect calls. An edge tells if it is a tail call.
type Graph = DiGraph<(), bool>;

impl CallGraph {
    pub(crate) fn worst_case(&self) -> Option<Stack> {
        let graph = self.graph();
        let mut worst = FxHashMap::<NodeIndex, Worst>::default();
        // Callees come first, so an edge to a node without a result stays within the component.
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let cases = component.iter().flat_map(|&node| self.cases(&graph, node, &worst));
            let found = cases.max_by_key(|case| case.depth)?;
            worst.extend(component.into_iter().map(|node| (node, found)));
        }

        let mut node = self
            .starts
            .iter()
            .map(|&start| NodeIndex::new(start))
            .max_by_key(|start| worst[start].depth)?;
        let depth = worst[&node].depth;
        let mut chain = Vec::new();
        loop {
            let Worst { by, next, .. } = worst[&node];
            chain.extend(path(&graph, node, by));
            let Some(next) = next else { break };
            if worst[&next].by == by {
                let cycle = [vec![by], path(&graph, next, by)].concat();
                return Some(Stack::Unbounded {
                    chain: self.names(&chain),
                    cycle: self.cycle_names(&cycle),
                });
            }
            node = next;
        }
        let chain = self.names(&chain);
        Some(match depth {
            Depth::Bytes(bytes) => Stack::Bounded { bytes, chain },
            _ => Stack::Unknown { chain },
        })
    }

    fn graph(&self) -> Graph {
        let mut graph = Graph::new();
        let nodes: Vec<NodeIndex> = self.nodes.iter().map(|_| graph.add_node(())).collect();
        let indirect = graph.add_node(());
        for (&from, node) in nodes.iter().zip(&self.nodes) {
            graph.extend_with_edges(node.is_address_taken.then_some((indirect, from, true)));
            graph.extend_with_edges(node.calls.iter().filter_map(|call| match call.target {
                Target::Function(callee) => Some((from, *nodes.get(callee)?, call.is_tail)),
                Target::Indirect => Some((from, indirect, call.is_tail)),
                Target::Unknown => None,
            }));
        }
        graph
    }

    /// What the stack can take from `node` on: its own frame, or that and each call.
    fn cases(
        &self,
        graph: &Graph,
        node: NodeIndex,
        known: &FxHashMap<NodeIndex, Worst>,
    ) -> Vec<Worst> {
        let own = self.nodes.get(node.index()).map_or(Depth::Bytes(0), |function| {
            let calls_unknown =
                function.calls.iter().any(|call| matches!(call.target, Target::Unknown));
            function.frame.filter(|_| !calls_unknown).map_or(Depth::Unknown, Depth::Bytes)
        });
        let calls = graph.edges(node).filter_map(|edge| {
            let depth =
                match (known.get(&edge.target()).map(|below| below.depth), *edge.weight(), own) {
                    (None, true, _) => return None,
                    (None, false, _) => Depth::Unbounded,
                    (Some(Depth::Bytes(below)), false, Depth::Bytes(own)) => {
                        Depth::Bytes(own.saturating_add(below))
                    }
                    (Some(below), ..) => below,
                };
            Some(Worst { depth, by: node, next: Some(edge.target()) })
        });
        // Last, so that a call which adds nothing is left out of the chain.
        calls.chain([Worst { depth: own, by: node, next: None }]).collect()
    }

    fn names(&self, nodes: &[NodeIndex]) -> Vec<String> {
        nodes.iter().filter_map(|node| Some(self.nodes.get(node.index())?.name.clone())).collect()
    }

    fn cycle_names(&self, cycle: &[NodeIndex]) -> Vec<String> {
        let mut names = self.names(&cycle[1..]);
        names.splice(0..0, names.last().cloned());
        names
    }
}

/// The nodes of a shortest path, with both its ends.
fn path(graph: &Graph, from: NodeIndex, to: NodeIndex) -> Vec<NodeIndex> {
    let mut came_from = FxHashMap::from_iter([(from, None)]);
    let mut pending = VecDeque::from([from]);
    while let Some(node) = pending.pop_front().filter(|&node| node != to) {
        for next in graph.neighbors(node) {
            came_from.entry(next).or_insert_with(|| {
                pending.push_back(next);
                Some(node)
            });
        }
    }
    let mut path: Vec<_> = std::iter::successors(Some(to), |node| *came_from.get(node)?).collect();
    path.reverse();
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Functions `a`, `b`, ... with a frame and calls each; a capital is a tail call, and `*` indirect.
    fn worst(functions: &[(u64, &str)]) -> String {
        let call = |letter: char| Call {
            target: match letter {
                '*' => Target::Indirect,
                '?' => Target::Unknown,
                _ => Target::Function(letter.to_ascii_lowercase() as usize - 'a' as usize),
            },
            is_tail: letter.is_uppercase(),
        };
        let node = |(name, (frame, calls)): (char, &(u64, &str))| Node {
            name: name.to_string(),
            frame: Some(*frame),
            is_address_taken: name == 'c',
            calls: calls.chars().map(call).collect(),
        };
        match (CallGraph { nodes: ('a'..).zip(functions).map(node).collect(), starts: vec![0] })
            .worst_case()
            .unwrap()
        {
            Stack::Bounded { bytes, chain } => format!("{bytes} {}", chain.concat()),
            Stack::Unbounded { chain, cycle } => {
                format!("{} then {}", chain.concat(), cycle.concat())
            }
            Stack::Unknown { chain } => format!("unknown {}", chain.concat()),
        }
    }

    #[test]
    fn the_heaviest_path_counts() {
        assert_eq!(worst(&[(16, "bc"), (8, "d"), (32, ""), (48, "")]), "72 abd");
        assert_eq!(worst(&[(16, "*"), (99, ""), (32, "")]), "48 ac");
        assert_eq!(worst(&[(16, "b"), (8, "?")]), "unknown ab");
    }

    #[test]
    fn tail_calls_hold_no_frame() {
        assert_eq!(worst(&[(16, "b"), (8, "C"), (32, "Bd"), (4, "")]), "52 abcd");
    }

    #[test]
    fn recursion_is_named() {
        assert_eq!(worst(&[(16, "b"), (8, "b")]), "ab then bb");
        assert_eq!(worst(&[(16, "b"), (8, "c"), (8, "B")]), "ab then bcb");
        assert_eq!(worst(&[(16, "*"), (0, ""), (8, "*")]), "ac then cc");
    }
}
