//! Estimates the work left in a search tree from a random sample of each level: Knuth's estimator,
//! with many paths at once. It is seeded, and affects only speed.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Scheduler;
use crate::space::{OpenNode, ThreadContext};

const MIN_SAMPLE_SIZE: usize = 3;
/// More work for a level would hardly change a decision, and could fill the cache.
const MAX_LEVEL_WORK: u64 = 1 << 21;
/// Roots have no `expansion_work` of their own.
const MIN_EXPANSION_WORK: u64 = 1000;
/// Added to each node's relative gap to the cutoff, so that every node can be sampled.
const MIN_RELATIVE_GAP: f64 = 0.002;

/// A node, preceded by the number of nodes that it represents.
type WeightedNode<Node> = (f64, OpenNode<Node>);

impl<Node: Clone + Send + Sync> Scheduler<'_, Node> {
    /// Returns the estimated work to exhaust `nodes`, and the work used, about `level_work` a level.
    /// The estimate is `None` if the deadline expires or the cache fills.
    pub(super) fn estimate_remaining_work(
        &self,
        nodes: impl Iterator<Item = OpenNode<Node>>,
        level_work: u64,
    ) -> (Option<f64>, u64) {
        let mut rng = ChaCha8Rng::seed_from_u64(self.epoch.into());
        let mut context = ThreadContext::new(self.instance, self.cutoff, false, self.work_used);
        let mut level: Vec<_> = nodes.map(|open| (1.0, open)).collect();
        let mut total_work = 0.0;
        while !level.is_empty() {
            let mut next_level = Vec::new();
            for (count, open) in self.sample_level(level, level_work.min(MAX_LEVEL_WORK), &mut rng)
            {
                if self.instance.task.control.should_stop() || self.space.is_cache_full() {
                    return (None, context.work);
                }
                let previous_work = context.work;
                let mut children = Vec::new();
                self.space.expand(open, &mut context, &mut children);
                total_work += count * (context.work - previous_work) as f64;
                next_level.extend(children.into_iter().map(|child| (count, child)));
            }
            level = next_level;
        }
        (Some(total_work), context.work)
    }

    /// Selects about `level_work` of `level` by priority sampling (Duffield, Lund and Thorup). Nodes
    /// far below the cutoff have nearly all the remaining work, so they get the highest importance.
    fn sample_level(
        &self,
        level: Vec<WeightedNode<Node>>,
        level_work: u64,
        rng: &mut impl RngExt,
    ) -> Vec<WeightedNode<Node>> {
        let importance = |open: &OpenNode<_>| {
            let gap = (self.cutoff - open.bound) as f64 / self.cutoff as f64 + MIN_RELATIVE_GAP;
            (gap * gap) * (gap * gap)
        };
        let mut ranked: Vec<_> = (level.into_iter())
            .filter(|(_, open)| open.bound < self.cutoff)
            .map(|(count, open)| {
                (count * importance(&open) / (1.0 - rng.random::<f64>()), count, open)
            })
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut sample_size = 0;
        let mut total_work = 0;
        while let Some((_, _, open)) = ranked.get(sample_size)
            && (sample_size < MIN_SAMPLE_SIZE || total_work < level_work)
        {
            total_work += open.expansion_work.max(MIN_EXPANSION_WORK);
            sample_size += 1;
        }
        let threshold = ranked.get(sample_size).map_or(0.0, |(priority, ..)| *priority);
        let sample = ranked.into_iter().take(sample_size);
        sample.map(|(_, count, open)| (count.max(threshold / importance(&open)), open)).collect()
    }
}
