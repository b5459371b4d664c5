//! The section at x = t as a kinetic data structure.
//!
//! Its vertices are the arrangement's lines, so they persist and only their order changes. An event
//! occurs when an edge shrinks to a point, or when adjacent parallel lines coincide.
//!
//! Invariant: the queue contains the failure time of every certificate that fails in the future.
//!
//! Cost: O(log n) per collapsing edge, so O(log n) at a vertex of three planes and O(n³ log n) in
//! total, with O(n²) memory. Each coincidence of parallel lines adds O(n).

use std::ops::Range;

use geom_exact::Integer;

use super::Fraction;
use super::certificate::Certificate;
use super::cutting_plane::CuttingPlane;
use super::dcel::{FaceId, HalfEdgeId, Section, VertexId};
use super::event_queue::EventQueue;
use super::relink::DirtySet;
use crate::memory::integer_heap_bytes;
use crate::{Arrangement, Error, PlaneId, Point, Rational};

/// The cross-section at x = t, which moves towards larger t by local updates.
///
/// At an event, the section has the topology of x + ε, so its newest edges have zero length. A
/// vertex always keeps its handle and its planes, a half-edge keeps its origin and its planes, and
/// a face keeps its handle while its cell intersects the section. Planes of constant x have no
/// effect.
///
/// ```
/// use arrangement3d::{Arrangement, Point};
///
/// // Four planes through the point (2, 0, 0).
/// let planes = [[1, 1, 1, -2], [1, -1, 1, -2], [0, 0, 1, 0], [1, 1, 0, -2]];
/// let mut moving = Arrangement::from_coefficients(planes)?.moving_section()?;
/// let meeting = moving.meetings().next().expect("a vertex lies ahead");
/// assert_eq!((meeting.point(), meeting.planes().len()), (Point::new([2, 0, 0]), 4));
///
/// moving.advance();
/// assert!(moving.next_x().is_none() && moving.section().validate().is_ok());
/// # Ok::<(), arrangement3d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MovingSection {
    section: Section,
    x: Fraction,
    queue: EventQueue,
    next_x: Option<Fraction>,
    /// The slots that fail at `next_x`, as a list and as a flag per slot.
    next_event_slots: Vec<usize>,
    is_next_event_slot: Vec<bool>,
    /// The vertices that meet at `next_x`, and the range of each meeting in that list.
    vertices: Vec<VertexId>,
    meetings: Vec<Range<usize>>,
    is_in_meeting: Vec<bool>,
    new_faces: Vec<FaceId>,
    /// Scratch buffers, reused to avoid allocation.
    dirty: DirtySet,
    collapsing_run: Vec<HalfEdgeId>,
    stale_slots: Vec<usize>,
}

/// A vertex of the arrangement that a [`MovingSection`] is about to pass.
#[derive(Clone, Copy, Debug)]
pub struct Meeting<'a> {
    section: &'a Section,
    x: &'a Fraction,
    vertices: &'a [VertexId],
}

impl<'a> Meeting<'a> {
    /// Returns the section's vertices that coincide here. There are at least two.
    #[inline]
    pub fn vertices(&self) -> &'a [VertexId] {
        self.vertices
    }

    /// Returns the position of the arrangement's vertex.
    pub fn point(&self) -> Point {
        self.section.position_on_plane(self.vertices[0], &CuttingPlane::at_x(self.x))
    }

    /// Returns the sorted planes through the point, except planes of constant x.
    pub fn planes(&self) -> Vec<PlaneId> {
        let edges = self.vertices.iter().flat_map(|&vertex| self.section.outgoing_forward(vertex));
        let mut planes: Vec<_> =
            edges.flat_map(|edge| self.section.planes(edge)).copied().collect();
        planes.sort_unstable();
        planes.dedup();
        planes
    }
}

impl Arrangement {
    /// Returns a moving cross-section that starts at an x below every vertex.
    ///
    /// # Errors
    ///
    /// [`Error::MemoryLimit`] and [`Error::Stopped`].
    pub fn moving_section(&self) -> Result<MovingSection, Error> {
        self.moving_section_at(&Rational::from(-self.determinant_bound()))
    }

    /// Returns a moving cross-section that starts at `x`, in O(n² log n) time.
    ///
    /// # Errors
    ///
    /// [`Error::MemoryLimit`] and [`Error::Stopped`].
    pub fn moving_section_at(&self, x: &Rational) -> Result<MovingSection, Error> {
        // An event time is a ratio of two determinants, so none lies in (x, x + step].
        let bound = self.determinant_bound();
        let step = Rational::ONE / Rational::from(x.to_fraction().1 * &bound);
        // Each edge has a slot in the queue, two flags, and the two integers of its time.
        let bytes_per_edge = EventQueue::BYTES_PER_SLOT + 2 + 2 * integer_heap_bytes(bound.bits());
        let cutting_plane = CuttingPlane::at_x(&Fraction::from(&(x + step)));
        let section = Section::build(self, cutting_plane, bytes_per_edge)?;
        MovingSection::new(section, x.into())
    }

    /// Returns a strict bound on the magnitude of every 3 × 3 determinant of the coefficients.
    fn determinant_bound(&self) -> Integer {
        &Integer::ONE << self.max_determinant_bits()
    }
}

impl MovingSection {
    fn new(section: Section, x: Fraction) -> Result<MovingSection, Error> {
        let slot_count = section.edges().len();
        let mut moving_section = MovingSection {
            is_next_event_slot: vec![false; slot_count],
            is_in_meeting: vec![false; section.vertices().len()],
            queue: EventQueue::new(slot_count),
            section,
            x,
            next_x: None,
            next_event_slots: Vec::new(),
            vertices: Vec::new(),
            meetings: Vec::new(),
            new_faces: Vec::new(),
            dirty: DirtySet::default(),
            collapsing_run: Vec::new(),
            stale_slots: Vec::new(),
        };
        for slot in 0..slot_count {
            moving_section.section.arrangement.check_stop()?;
            moving_section.schedule_slot(slot);
        }
        moving_section.move_to(moving_section.x.clone());
        moving_section.pop_next_event();
        Ok(moving_section)
    }

    /// Returns the current section.
    #[inline]
    pub fn section(&self) -> &Section {
        &self.section
    }

    /// Returns the current x.
    #[inline]
    pub fn x(&self) -> &Fraction {
        &self.x
    }

    /// Returns the x of the next event, or `None` if there are no more.
    #[inline]
    pub fn next_x(&self) -> Option<&Fraction> {
        self.next_x.as_ref()
    }

    /// Returns the arrangement's vertices at [`next_x`](MovingSection::next_x). There are none if
    /// all lines are parallel and the event only reorders them.
    #[inline]
    pub fn meetings(&self) -> impl Iterator<Item = Meeting<'_>> {
        self.next_x.iter().flat_map(move |x| {
            self.meetings.iter().map(move |range| {
                let vertices = &self.vertices[range.clone()];
                Meeting { section: &self.section, x, vertices }
            })
        })
    }

    /// Returns the faces created by the last event. They reuse the handles of those it removed.
    #[inline]
    pub fn new_faces(&self) -> &[FaceId] {
        &self.new_faces
    }

    /// Processes all events at [`next_x`](MovingSection::next_x), if there is one.
    pub fn advance(&mut self) {
        let Some(x) = self.next_x.take() else { return };
        self.move_to(x);
        self.reverse_collapsing_runs();
        self.reverse_parallel_groups();
        self.new_faces.clear();
        self.section.relabel_faces(&mut self.dirty, &mut self.new_faces);
        while let Some(slot) = self.stale_slots.pop() {
            self.schedule_slot(slot);
        }
        self.pop_next_event();
    }

    /// Processes all events up to and including `x`, and moves there. It never moves backwards.
    ///
    /// # Errors
    ///
    /// [`Error::Stopped`], which leaves a valid section at an intermediate x.
    pub fn advance_to(&mut self, x: &Rational) -> Result<(), Error> {
        let x = Fraction::from(x);
        while self.next_x().is_some_and(|next| *next <= x) {
            self.section.arrangement.check_stop()?;
            self.advance();
        }
        if x > self.x {
            self.move_to(x);
        }
        Ok(())
    }

    #[inline]
    fn schedule_slot(&mut self, slot: usize) {
        let certificate = Certificate::for_slot(&self.section, slot);
        self.queue.update_slot(
            slot,
            certificate.and_then(|certificate| {
                certificate.failure_time_lower_bound(&self.section, &self.x)
            }),
        );
    }

    fn move_to(&mut self, x: Fraction) {
        self.section.cutting_plane = CuttingPlane::at_x(&x);
        self.section.is_perturbed = true;
        self.x = x;
    }

    /// Pops the next event time, and groups the vertices that its collapsing edges connect.
    fn pop_next_event(&mut self) {
        self.vertices.drain(..).for_each(|vertex| self.is_in_meeting[vertex.index()] = false);
        self.meetings.clear();
        self.next_event_slots.clear();
        // The edges of a triangle have the same certificate, so cache the last failure time.
        let (mut last_certificate, mut last_time) = (None, None);
        self.next_x = self.queue.pop_earliest(&mut self.next_event_slots, |slot| {
            let certificate = Certificate::for_slot(&self.section, slot);
            if certificate != last_certificate {
                last_certificate = certificate;
                last_time =
                    certificate.and_then(|certificate| certificate.failure_time(&self.section));
            }
            last_time.clone().expect("a slot in the queue has a time")
        });
        self.next_event_slots.iter().for_each(|&slot| self.is_next_event_slot[slot] = true);
        for index in 0..self.next_event_slots.len() {
            let origin = self.section.origin(HalfEdgeId::forward(self.next_event_slots[index]));
            if let Some(vertex) = origin.filter(|vertex| !self.is_in_meeting[vertex.index()]) {
                self.collect_coincident_vertices(vertex);
            }
        }
    }

    fn collect_coincident_vertices(&mut self, first: VertexId) {
        let start = self.vertices.len();
        self.is_in_meeting[first.index()] = true;
        self.vertices.push(first);
        let mut visited = start;
        while let Some(&vertex) = self.vertices.get(visited) {
            for edge in self.section.outgoing(vertex) {
                let forward = if edge.is_forward() { edge } else { self.section.twin(edge) };
                if self.is_collapsing(forward)
                    && let Some(other) = self.section.destination(edge)
                    && !std::mem::replace(&mut self.is_in_meeting[other.index()], true)
                {
                    self.vertices.push(other);
                }
            }
            visited += 1;
        }
        self.meetings.push(start..visited);
    }

    #[inline]
    fn is_collapsing(&self, forward: HalfEdgeId) -> bool {
        forward.pair() >= self.section.lines.len() && self.is_next_event_slot[forward.pair()]
    }

    fn reverse_collapsing_runs(&mut self) {
        for &slot in &self.next_event_slots {
            let mut edge = HalfEdgeId::forward(slot);
            if !self.is_collapsing(edge) || self.is_collapsing(self.section.twin(edge.opposite())) {
                continue;
            }
            self.stale_slots.extend([self.section.twin(edge.opposite()).pair(), slot]);
            self.collapsing_run.clear();
            self.collapsing_run.push(edge);
            while self.is_collapsing(edge) {
                self.is_next_event_slot[edge.pair()] = false;
                edge = self.section.twin(edge).opposite();
                self.collapsing_run.push(edge);
            }
            self.queue.update_slot(edge.pair(), None);
            self.section.reverse_run(&self.collapsing_run, &mut self.dirty);
        }
    }

    fn reverse_parallel_groups(&mut self) {
        self.next_event_slots.retain(|&slot| std::mem::take(&mut self.is_next_event_slot[slot]));
        if self.next_event_slots.is_empty() {
            return;
        }
        self.next_event_slots.sort_unstable();
        for slots in self.next_event_slots.chunk_by(|a, b| a + 1 == *b) {
            let (first, last) = (slots[0], slots[0] + slots.len());
            self.section.reverse_parallel_group(first..=last, &mut self.dirty);
            self.stale_slots.extend([first.saturating_sub(1), last]);
        }
        self.section.link_ring_at_infinity();
    }
}
