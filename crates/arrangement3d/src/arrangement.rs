//! The list of planes, with its memory limit and stop condition.

use std::fmt;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use crate::duplicates::DuplicateGroups;
use crate::vectors::intersect_planes;
use crate::{Error, Homogeneous, Integer, NumberError, Plane, PlaneId, Rational, Sign};

/// A list of planes, from which vertices, cells, envelopes and cross-sections are computed.
///
/// Construction takes linear time. Planes may be vertical, parallel, duplicated or reversed.
///
/// ```
/// use arrangement3d::Arrangement;
///
/// let planes = Arrangement::from_coefficients([[1, 0, 0, -1], [0, 1, 0, 0], [-2, 0, 0, 2]])?;
/// assert_eq!((planes.len(), planes.distinct().len()), (3, 2));
/// # Ok::<(), arrangement3d::Error>(())
/// ```
#[derive(Clone)]
pub struct Arrangement {
    planes: Vec<Plane>,
    coefficients: Vec<Homogeneous>,
    /// Computed lazily, because envelopes do not need it.
    duplicates: OnceLock<DuplicateGroups>,
    pub(crate) memory_limit: u64,
    stop_condition: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Arrangement {
    /// The memory limit unless [`memory_limit`](Arrangement::memory_limit) sets another: 4 GiB.
    pub const DEFAULT_MEMORY_LIMIT: u64 = 4 << 30;

    /// Creates the arrangement of `planes`.
    pub fn new(planes: impl IntoIterator<Item = Plane>) -> Arrangement {
        let planes: Vec<Plane> = planes.into_iter().collect();
        let coefficients: Vec<Homogeneous> = planes.iter().map(Homogeneous::from).collect();
        let memory_limit = Arrangement::DEFAULT_MEMORY_LIMIT;
        Arrangement {
            planes,
            coefficients,
            duplicates: OnceLock::new(),
            memory_limit,
            stop_condition: None,
        }
    }

    /// Creates the arrangement of the planes `ax + by + cz + d = 0`, each given as `[a, b, c, d]`.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroNormal`], with the first such plane.
    pub fn from_coefficients(
        rows: impl IntoIterator<Item = [impl Into<Rational>; 4]>,
    ) -> Result<Arrangement, Error> {
        let planes = rows.into_iter().enumerate().map(|(plane, [a, b, c, d])| {
            Plane::new([a, b, c], d).map_err(|_| Error::ZeroNormal { plane })
        });
        Arrangement::try_from_planes(planes)
    }

    /// Like [`from_coefficients`](Arrangement::from_coefficients), for floats. Each is taken at its
    /// exact binary value, so planes that were concurrent before rounding may no longer be.
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`] and [`Error::ZeroNormal`], with the first such plane.
    pub fn from_f64(rows: impl IntoIterator<Item = [f64; 4]>) -> Result<Arrangement, Error> {
        Arrangement::try_from_planes(rows.into_iter().enumerate().map(|(plane, row)| {
            Plane::from_f64(row).map_err(|error| match error {
                NumberError::ZeroNormal => Error::ZeroNormal { plane },
                _ => Error::NotFinite { plane },
            })
        }))
    }

    fn try_from_planes(
        results: impl Iterator<Item = Result<Plane, Error>>,
    ) -> Result<Arrangement, Error> {
        // Collecting into a `Result` would lose the size hint and reallocate.
        let mut planes = Vec::with_capacity(results.size_hint().0);
        for result in results {
            planes.push(result?);
        }
        Ok(Arrangement::new(planes))
    }

    /// Limits each computation to `bytes`. One that needs more fails with [`Error::MemoryLimit`]:
    /// immediately if its estimate is clearly too large, and otherwise on reaching the limit.
    #[must_use]
    pub fn memory_limit(mut self, bytes: u64) -> Arrangement {
        self.memory_limit = bytes;
        self
    }

    /// Makes long computations poll `condition` and fail with [`Error::Stopped`] once it returns
    /// true. It is polled often, so it should cost no more than reading a clock.
    #[must_use]
    pub fn stop_when(mut self, condition: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.stop_condition = Some(Arc::new(condition));
        self
    }

    /// Returns the number of planes, including duplicates.
    pub fn len(&self) -> usize {
        self.planes.len()
    }

    /// Returns whether there are no planes.
    pub fn is_empty(&self) -> bool {
        self.planes.is_empty()
    }

    /// Returns the handles of all planes, in input order.
    pub fn plane_ids(&self) -> impl ExactSizeIterator<Item = PlaneId> + Clone + use<> {
        (0..self.len()).map(PlaneId::new)
    }

    /// Returns the handle of the plane at `index` in the input, or `None` if it is out of range.
    pub fn plane_id(&self, index: usize) -> Option<PlaneId> {
        (index < self.len()).then(|| PlaneId::new(index))
    }

    /// Returns `plane` as it was given.
    #[inline]
    pub fn plane(&self, plane: PlaneId) -> &Plane {
        &self.planes[plane.index()]
    }

    /// Returns the coefficients of `plane` as coprime integers with the same positive side.
    #[inline]
    pub fn coefficients(&self, plane: PlaneId) -> &Homogeneous {
        &self.coefficients[plane.index()]
    }

    /// Returns the planes that do not duplicate an earlier one in either orientation.
    #[inline]
    pub fn distinct(&self) -> &[PlaneId] {
        &self.duplicates().distinct
    }

    /// Returns the planes that coincide with `plane`, including itself, in input order.
    #[inline]
    pub fn copies(&self, plane: PlaneId) -> &[PlaneId] {
        self.duplicates().copies(plane)
    }

    #[inline]
    fn duplicates(&self) -> &DuplicateGroups {
        self.duplicates.get_or_init(|| DuplicateGroups::new(&self.coefficients))
    }

    #[inline]
    pub(crate) fn normal(&self, plane: PlaneId) -> &[Integer; 3] {
        let [normal @ .., _] = self.coefficients(plane).exact();
        normal
    }

    /// Returns the intersection of `planes`, with a positive `w`, if it is a single point.
    pub(crate) fn intersect_planes(&self, planes: [PlaneId; 3]) -> Option<Homogeneous> {
        intersect_planes(planes.map(|plane| self.coefficients(plane)))
    }

    /// Bounds the bit length of any 3 × 3 determinant of the coefficients, a sum of six products.
    pub(crate) fn max_determinant_bits(&self) -> u64 {
        let entries = self.coefficients.iter().flat_map(Homogeneous::exact);
        3 * entries.map(Integer::bits).max().unwrap_or(0) + 3
    }

    /// Returns the planes in `distinct` and their duplicates, sorted.
    #[inline]
    pub(crate) fn expand_duplicates(
        &self,
        distinct: impl IntoIterator<Item = PlaneId>,
    ) -> SmallVec<PlaneId, 4> {
        let mut planes = SmallVec::new();
        for plane in distinct {
            planes.push(plane);
            if self.distinct().len() < self.planes.len() {
                planes.extend(&self.copies(plane)[1..]);
            }
        }
        planes.sort_unstable();
        planes
    }

    pub(crate) fn check_sign_count(&self, signs: &[Sign]) -> Result<(), Error> {
        let (signs, planes) = (signs.len(), self.len());
        if signs == planes { Ok(()) } else { Err(Error::SignCount { signs, planes }) }
    }

    /// Returns [`Error::Stopped`] if the stop condition is true.
    pub(crate) fn check_stop(&self) -> Result<(), Error> {
        if self.stop_condition.as_ref().is_some_and(|stop_condition| stop_condition()) {
            Err(Error::Stopped)
        } else {
            Ok(())
        }
    }
}

impl fmt::Debug for Arrangement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Arrangement").field("planes", &self.planes).finish_non_exhaustive()
    }
}
