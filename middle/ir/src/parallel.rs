//! Shares the work on independent functions among the machine's cores.

use std::num::NonZero;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::{panic, thread};

/// The instructions that make a thread worth its start.
const SIZE_FOR_A_THREAD: usize = 2000;
/// More would mostly wait for the stages that are not shared.
const MAX_THREADS: usize = 8;

static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS));

/// The result of `work` for each of `items`, in their order however many threads take part.
/// `size` tells about how many instructions an item has. `work` gets only a thread's usual stack.
pub fn map<T: Send, R: Send>(
    items: Vec<T>,
    size: impl Fn(&T) -> usize,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let wanted = items.len().min(items.iter().map(size).sum::<usize>() / SIZE_FOR_A_THREAD);
    if wanted < 2 || *CORES < 2 {
        return items.into_iter().map(work).collect();
    }
    let queue = Mutex::new(items.into_iter().enumerate());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let serve = || Vec::from_iter(std::iter::from_fn(next).map(|(at, item)| (at, work(item))));
    let mut results = thread::scope(|scope| {
        // A fault is reported with its thread's name. A thread that is refused is done without.
        let name = thread::current().name().unwrap_or_default().to_owned();
        let start = |_| thread::Builder::new().name(name.clone()).spawn_scoped(scope, serve).ok();
        let others: Vec<_> = (1..wanted.min(*CORES)).filter_map(start).collect();
        let mut results = serve();
        for other in others {
            results.extend(other.join().unwrap_or_else(|fault| panic::resume_unwind(fault)));
        }
        results
    });
    results.sort_by_key(|&(at, _)| at);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_keep_the_order_of_their_items() {
        for size in [0, super::SIZE_FOR_A_THREAD] {
            let squares = super::map((0..20_000u64).collect(), |_| size, |number| number * number);
            assert!(squares.into_iter().eq((0..20_000).map(|number| number * number)));
        }
    }
}
