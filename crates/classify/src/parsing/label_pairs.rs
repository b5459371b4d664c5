//! Pairs of labels in which the positive one is fixed by convention.

use super::value_key::ValueKey;

/// Each negative label, with its positive label. The positive one is last in sorted order.
const CONVENTIONAL_PAIRS: [[&str; 2]; 10] = [
    ["0", "1"],
    ["-1", "1"],
    ["no", "yes"],
    ["n", "y"],
    ["false", "true"],
    ["f", "t"],
    ["negative", "positive"],
    ["neg", "pos"],
    ["absent", "present"],
    ["off", "on"],
];

/// Returns whether `negative` and `positive` are a pair such as 0 and 1, or `no` and `yes`.
pub fn is_conventional_pair(negative: &str, positive: &str) -> bool {
    let keys = [negative, positive].map(to_key);
    CONVENTIONAL_PAIRS.iter().any(|pair| pair.map(to_key) == keys)
}

/// Returns whether `label` is the positive label of a [conventional pair](is_conventional_pair).
pub fn is_affirmative(label: &str) -> bool {
    let key = to_key(label);
    CONVENTIONAL_PAIRS.iter().any(|[_, positive]| to_key(positive) == key)
}

fn to_key(label: &str) -> ValueKey {
    ValueKey::new(label, false)
}
