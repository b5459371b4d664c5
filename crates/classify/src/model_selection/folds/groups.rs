//! Stratified group k-fold: each group stays in one fold, and the folds' class counts are balanced.
//!
//! The optimal assignment is a multiway partition problem. This heuristic assigns the groups
//! greedily from large to small, and then swaps pairs of groups while that lowers the sum of the
//! folds' squared class counts.

use rand::RngExt;

use crate::{Colour, Error, Table};
use redblue_search::Deadline;

/// Swapping takes quadratic time, and with more groups the greedy assignment is already balanced.
const MAX_GROUPS_TO_SWAP: usize = 1000;

/// The row counts of a group or a fold, indexed by colour.
type ColourCounts = [i64; 2];

#[derive(Clone, Copy)]
struct Group {
    index: usize,
    counts: ColourCounts,
}

pub(super) struct GroupSplitter<'a> {
    group_by_row: &'a [u32],
    fold_count: usize,
    /// The non-empty groups, by ascending index.
    groups: Vec<Group>,
    /// The weights of the inner product, which make both colours matter equally.
    colour_scales: [i128; 2],
}

impl<'a> GroupSplitter<'a> {
    pub fn new(table: &Table, group_by_row: &'a [u32], fold_count: usize) -> Result<Self, Error> {
        let index_count = group_by_row.iter().max().map_or(0, |&max| max as usize + 1);
        let mut groups =
            Vec::from_iter((0..index_count).map(|index| Group { index, counts: [0; 2] }));
        for ((colour, ..), &index) in table.iter().zip(group_by_row) {
            groups[index as usize].counts[colour] += 1;
        }
        groups.retain(|group| group.counts != [0; 2]);
        let is_in_one_group =
            |&colour: &Colour| groups.iter().filter(|group| group.counts[colour] > 0).count() == 1;
        let reason = if groups.len() < fold_count {
            format!("there are {} groups, which is too few for {fold_count} folds", groups.len())
        } else if let Some(colour) = [Colour::Red, Colour::Blue].into_iter().find(is_in_one_group) {
            format!("all {colour} rows are in one group, so one training set would have none")
        } else {
            let totals = table.counts();
            let colour_scales =
                [totals.blue, totals.red].map(|total| (total.max(1) as i128).pow(2));
            return Ok(Self { group_by_row, fold_count, groups, colour_scales });
        };
        Err(Error::Groups { reason })
    }

    /// Returns each row's fold, or `None` if `deadline` expires.
    pub fn assign_folds(&self, rng: &mut impl RngExt, deadline: &Deadline) -> Option<Vec<u32>> {
        // Without the random factor, groups of distinct sizes would get the same folds for every
        // seed.
        let mut order = Vec::from_iter(self.groups.iter().map(|&group| {
            (-(group.counts[0] + group.counts[1]) * rng.random_range(1000..3000), group)
        }));
        order.sort_unstable_by_key(|&(priority, group)| (priority, group.index));
        let mut loads = vec![[0; 2]; self.fold_count];
        let mut assignments = Vec::new();
        for (_, group) in order {
            if assignments.len() % 256 == 0 && deadline.is_expired() {
                return None;
            }
            let fold = (0..self.fold_count).min_by_key(|&fold| {
                let load = loads[fold];
                (self.inner_product(group.counts, load), load[0] + load[1])
            })?;
            loads[fold] = add_counts(loads[fold], group.counts);
            assignments.push((group, fold));
        }
        if assignments.len() <= MAX_GROUPS_TO_SWAP {
            while self.swap_groups(&mut assignments, &mut loads) {}
        }
        let mut fold_by_group = vec![0; self.groups.last().map_or(0, |last| last.index + 1)];
        for (group, fold) in assignments {
            fold_by_group[group.index] = fold as u32;
        }
        Some(self.group_by_row.iter().map(|&index| fold_by_group[index as usize]).collect())
    }

    /// Makes each swap that lowers the sum of the squared `loads`. Returns whether there was one.
    fn swap_groups(&self, assignments: &mut [(Group, usize)], loads: &mut [ColourCounts]) -> bool {
        let mut has_swapped = false;
        for (a, b) in (0..assignments.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (group_a, fold_a) = assignments[a];
            let (group_b, fold_b) = assignments[b];
            let transfer = subtract_counts(group_a.counts, group_b.counts);
            let load_difference = subtract_counts(loads[fold_b], loads[fold_a]);
            if fold_a != fold_b
                && self.inner_product(transfer, add_counts(load_difference, transfer)) < 0
            {
                loads[fold_a] = subtract_counts(loads[fold_a], transfer);
                loads[fold_b] = add_counts(loads[fold_b], transfer);
                (assignments[a].1, assignments[b].1) = (fold_b, fold_a);
                has_swapped = true;
            }
        }
        has_swapped
    }

    fn inner_product(&self, a: ColourCounts, b: ColourCounts) -> i128 {
        (0..2).map(|colour| i128::from(a[colour] * b[colour]) * self.colour_scales[colour]).sum()
    }
}

fn add_counts(a: ColourCounts, b: ColourCounts) -> ColourCounts {
    [a[0] + b[0], a[1] + b[1]]
}

fn subtract_counts(a: ColourCounts, b: ColourCounts) -> ColourCounts {
    [a[0] - b[0], a[1] - b[1]]
}
