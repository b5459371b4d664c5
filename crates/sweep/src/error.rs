/// An invalid point or an exceeded limit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A point's weight is below zero.
    #[error("point {point} (counting from 0) has a negative weight")]
    #[non_exhaustive]
    NegativeWeight {
        /// The number of points that were added before it.
        point: usize,
    },
    /// The sweep would need more memory than the limit allows.
    #[error(
        "the sweep would need up to {} MiB, above the memory limit of {} MiB",
        needed.div_ceil(1 << 20),
        limit >> 20
    )]
    #[non_exhaustive]
    MemoryLimit {
        /// The estimate, in bytes.
        needed: u64,
        /// The limit, in bytes.
        limit: u64,
    },
}
