//! Exact operations on homogeneous vectors.

use geom_exact::ring::{cross3, det3};

use crate::{Homogeneous, Integer, Sign};

/// Returns the unit vector of `axis`, from 0 for x to 3 for w.
#[inline]
pub(crate) fn unit_vector(axis: usize) -> Homogeneous {
    Homogeneous::new([0, 1, 2, 3].map(|entry| u8::from(entry == axis)))
}

/// Returns the intersection of three planes, with a positive `w`, if it is a single point.
#[inline]
pub(crate) fn intersect_planes([a, b, c]: [&Homogeneous; 3]) -> Option<Homogeneous> {
    let point = Homogeneous::cross(a, b, c);
    match point.exact()[3].sign() {
        Sign::Negative => Some(-&point),
        Sign::Zero => None,
        Sign::Positive => Some(point),
    }
}

/// Returns `plane` or its negation, whichever has a positive first non-zero coefficient.
pub(crate) fn normalize_orientation(plane: &Homogeneous) -> Homogeneous {
    let leading = plane.exact().iter().map(|entry| entry.sign()).find(|&sign| sign != Sign::Zero);
    if leading == Some(Sign::Negative) { -plane } else { plane.clone() }
}

/// Returns the sum of `rays`, which is in the relative interior of their cone.
pub(crate) fn sum_vectors<'a>(rays: impl Iterator<Item = &'a Homogeneous>) -> Homogeneous {
    let mut sum = [const { Integer::ZERO }; 4];
    for ray in rays {
        sum.iter_mut().zip(ray.exact()).for_each(|(sum, entry)| *sum += entry);
    }
    Homogeneous::new(sum)
}

/// Returns the keys of the `normals` that are independent of all earlier ones. None may be zero.
pub(crate) fn select_basis<'a, Key>(
    mut normals: impl Iterator<Item = (Key, &'a [Integer; 3])>,
) -> impl Iterator<Item = Key> {
    let first = normals.next();
    let second = first
        .as_ref()
        .and_then(|(_, a)| normals.find(|(_, b)| !cross3(a, b).iter().all(Integer::is_zero)));
    let third = (first.as_ref().zip(second.as_ref()))
        .and_then(|((_, a), (_, b))| normals.find(|(_, c)| !det3(a, b, c).is_zero()));
    [first, second, third].into_iter().flatten().map(|(key, _)| key)
}

/// Serialises `point` in lowest terms, so that equal points have equal representations.
#[cfg(feature = "serde")]
pub(crate) fn serialize_as_point<S: serde::Serializer>(
    point: &Homogeneous,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serde::Serialize::serialize(&point.to_point(), serializer)
}
