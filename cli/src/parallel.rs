//! Works on many files with every core, and hands the results over in order.

use crate::failure::Result;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

/// How many results are held at a time, which keeps memory flat however many files there are.
const BATCH: usize = 512;

/// Gives the result of `work` on each item to `deliver`, in the items' order.
pub fn in_order<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    mut deliver: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    // Where threads cannot be started, as under a limit on processes, one does the work.
    let pool = (items.len() > 1)
        .then(|| ThreadPoolBuilder::new().build().ok())
        .flatten();
    let Some(pool) = pool.filter(|pool| pool.current_num_threads() > 1) else {
        return items.iter().map(work).try_for_each(deliver);
    };
    for batch in items.chunks(BATCH) {
        let results: Vec<R> =
            pool.install(|| batch.par_iter().with_max_len(1).map(&work).collect());
        results.into_iter().try_for_each(&mut deliver)?;
    }
    Ok(())
}
