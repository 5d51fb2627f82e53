//! Keeps a run's default heap and stack within what a small machine or a container can bear.

use uncol::RunOptions;

/// With this much memory, the targets' own 2 GiB and 512 MiB leave a third for everything else.
const AMPLE: u64 = 4 << 30;

/// `options`, with sizes of its own where they have none and the memory is not ample.
pub fn fit(options: RunOptions) -> RunOptions {
    fit_into(options, [physical_memory(), container_limit()].into_iter().flatten().min())
}

fn fit_into(options: RunOptions, memory: Option<u64>) -> RunOptions {
    let scarce = memory.filter(|&bytes| bytes < AMPLE);
    RunOptions {
        heap: options.heap.or(scarce.map(|bytes| bytes / 2)),
        stack: options.stack.or(scarce.map(|bytes| bytes / 8)),
        ..options
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn physical_memory() -> Option<u64> {
    // SAFETY: The call takes no pointer.
    let ask = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    ask(libc::_SC_PHYS_PAGES)?.checked_mul(ask(libc::_SC_PAGESIZE)?)
}

#[cfg(not(unix))]
fn physical_memory() -> Option<u64> {
    None
}

/// A container sees its own control group as the root.
fn container_limit() -> Option<u64> {
    let files = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
    files.into_iter().find_map(|file| std::fs::read_to_string(file).ok())?.trim().parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_sizes_that_are_not_given_shrink_and_only_on_a_small_machine() {
        let sizes = |heap, memory| {
            let fitted = fit_into(RunOptions { heap, ..RunOptions::default() }, memory);
            (fitted.heap, fitted.stack)
        };
        assert_eq!(sizes(None, Some(1 << 30)), (Some(512 << 20), Some(128 << 20)));
        assert_eq!(sizes(Some(7), Some(1 << 30)), (Some(7), Some(128 << 20)));
        assert_eq!(sizes(None, Some(8 << 30)), (None, None));
    }
}
