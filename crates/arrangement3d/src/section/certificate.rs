//! The certificates of the kinetic data structure: an edge of the section at x = t has a positive
//! length, or two adjacent parallel lines are distinct.
//!
//! Each certificate has a slot in the event queue. An edge's slot is the index of its pair of
//! half-edges. Edges from infinity never shrink, so their slots hold the pairs of parallel lines.

use geom_exact::ring::det2;
use geom_exact::{Homogeneous, Ring};

use super::Fraction;
use super::dcel::{HalfEdgeId, Section};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Certificate {
    /// The sorted indices of an edge's line and of one other line at each of its endpoints.
    Edge([usize; 3]),
    ParallelPair([usize; 2]),
}

impl Certificate {
    /// Returns the current certificate in `slot`, or `None` if it can never fail.
    #[inline]
    pub fn for_slot(section: &Section, slot: usize) -> Option<Certificate> {
        if slot < section.lines.len() {
            let lines = [section.line_order[slot], *section.line_order.get(slot + 1)?];
            let [right, left] = lines.map(|line| section.lines[line].direction);
            return (right == left).then_some(Certificate::ParallelPair(lines));
        }
        let edge = HalfEdgeId::forward(slot);
        section.destination(edge)?;
        let crossing = |end| section.line(section.half_edge(end).clockwise);
        let (a, b, c) = (section.line(edge), crossing(edge), crossing(section.twin(edge)));
        let (min_line, max_line) = (a.min(b).min(c), a.max(b).max(c));
        Some(Certificate::Edge([min_line, a + b + c - min_line - max_line, max_line]))
    }

    /// Returns the x at which the certificate fails, which may be in the past.
    pub fn failure_time(self, section: &Section) -> Option<Fraction> {
        let [numerator, denominator] = self.failure_time_ratio(section, Homogeneous::exact);
        Fraction::new(numerator, denominator)
    }

    /// Returns a lower bound on the failure time, or `None` if that time is not after `now`.
    #[inline]
    pub fn failure_time_lower_bound(self, section: &Section, now: &Fraction) -> Option<f64> {
        match Fraction::bound_quotient(self.failure_time_ratio(section, Homogeneous::estimates)) {
            Some([low, _]) if low > now.bounds()[1] => Some(low),
            Some([_, high]) if high < now.bounds()[0] => None,
            _ => self.failure_time(section).filter(|time| time > now).map(|time| time.bounds()[0]),
        }
    }

    /// Returns the numerator and the denominator of the failure time, by Cramer's rule.
    #[inline]
    fn failure_time_ratio<T: Ring>(
        self,
        section: &Section,
        entries: impl Fn(&Homogeneous) -> &[T; 4],
    ) -> [T; 2] {
        let plane = |line: usize| entries(section.line_plane(line));
        match self {
            Certificate::Edge([p, q, r]) => {
                let (p, q, r) = (plane(p), plane(q), plane(r));
                let minor = |a: &[T; 4], b: &[T; 4]| det2(&a[1], &a[2], &b[1], &b[2]);
                let (qr, pr, pq) = (minor(q, r), minor(p, r), minor(p, q));
                let determinant = |i: usize| det2(&p[i], &q[i], &pr, &qr).plus(&r[i].times(&pq));
                [determinant(3).negated(), determinant(0)]
            }
            Certificate::ParallelPair([right, left]) => {
                let (p, q) = (plane(right), plane(left));
                let axis = if section.line_plane(right).exact()[2].is_zero() { 1 } else { 2 };
                let minor = |i: usize| det2(&p[i], &p[axis], &q[i], &q[axis]);
                [minor(3).negated(), minor(0)]
            }
        }
    }
}
