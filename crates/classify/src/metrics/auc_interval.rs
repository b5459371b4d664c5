//! A 95% score interval for the AUC.
//!
//! A Wald interval around DeLong's variance collapses as the AUC nears 1, because the sample then
//! has few discordant pairs. This one inverts a test instead, as the Wilson interval does: it holds
//! each θ with |AUC − θ| − c ≤ z·√V(θ).
//!
//! - V(θ) is the variance of Hanley and McNeil (1982), with the larger of its two terms assigned to
//!   the smaller class. It is scaled up if the variance of DeLong, DeLong and Clarke-Pearson (1988)
//!   exceeds V(AUC).
//! - c is a continuity correction: half of the most that one row of the smaller class can change
//!   the AUC.

use super::confidence::Z_95;

/// `sample_sizes` has the effective size of each class, which must be above 1.
pub(super) fn compute_auc_interval(
    auc: f64,
    delong_variance: f64,
    sample_sizes: [f64; 2],
) -> [f64; 2] {
    let min_size = sample_sizes[0].min(sample_sizes[1]);
    let max_size = sample_sizes[0].max(sample_sizes[1]);
    let model_variance = |theta: f64| {
        let [a, b] = [(1.0 - theta) / (2.0 - theta), theta / (1.0 + theta)];
        let factor = 1.0 + (max_size - 1.0) * a.max(b) + (min_size - 1.0) * a.min(b);
        theta * (1.0 - theta) * factor / (min_size * max_size)
    };
    let scale = match model_variance(auc) {
        0.0 => 1.0,
        variance => (delong_variance / variance).max(1.0),
    };
    let is_accepted = |theta: f64| {
        (auc - theta).abs() - 0.5 / min_size <= Z_95 * (scale * model_variance(theta)).sqrt()
    };
    [0.0, 1.0].map(|mut outer| {
        let mut inner = auc;
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = f64::midpoint(inner, outer);
            *(if is_accepted(middle) { &mut inner } else { &mut outer }) = middle;
        }
        outer
    })
}
