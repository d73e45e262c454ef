//! `handhold stress`.

use crate::output::{self, Failure};
use crate::progress::Progress;
use handhold::Error;
use handhold_lab::stress::{Stress, Verdict};

#[derive(clap::Args)]
pub struct Args {
    /// How many stances to check
    #[arg(long, default_value_t = 1_000_000)]
    stances: u64,
    /// The first stance's seed. The others follow it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

pub fn run(Args { stances, seed, json }: Args) -> Result<(), Failure> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let progress = Progress::new("checking", Some(stances));
    let share = |first: usize| -> Result<Verdict, Error> {
        let mut stress = Stress::new()?;
        for index in (first as u64..stances).step_by(threads) {
            stress.check(seed.wrapping_add(index))?;
            progress.add(1);
        }
        Ok(stress.verdict)
    };
    let mut verdict = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|first| scope.spawn(move || share(first))).collect();
        workers.into_iter().try_fold(Verdict::default(), |all, worker| {
            let share = worker.join().map_err(|_| Failure::Other("the solver panicked".into()))?;
            Ok::<_, Failure>(all.merge(share?))
        })
    })?;
    drop(progress);
    verdict.failed.sort_unstable();
    verdict.undecided.sort_unstable();
    let Verdict { polygons, degenerate, empty, worst_fault, undecided, failed } = &verdict;
    if json {
        output::print_json(&verdict)?;
    } else {
        output::print(format_args!(
            "Certified {polygons} polygons, {degenerate} points and segments and {empty} empty regions.\n\
             The largest fault in a certificate is {worst_fault:.1e}. For {} stances the solver said that it has no answer.",
            undecided.len()
        ))?;
    }
    match failed.first() {
        Some(first) => Err(Failure::Other(format!("{} answers are wrong, the first at seed {first}", failed.len()))),
        None => Ok(()),
    }
}
