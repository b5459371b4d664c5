//! The options of a cross-validation.

use std::sync::Arc;

/// Each row's group index. The numbering of the groups does not depend on the row order.
pub(crate) type GroupIndices = Arc<[u32]>;

#[derive(Clone, Debug)]
pub(crate) struct FoldConfig {
    /// The number of folds in each repeat, or `None` for no cross-validation.
    pub fold_count: Option<usize>,
    /// At least 1.
    pub repeat_count: usize,
    pub seed: u64,
    pub groups: Option<GroupIndices>,
}

impl FoldConfig {
    pub const DISABLED: Self = Self { fold_count: None, repeat_count: 1, seed: 0, groups: None };
}
