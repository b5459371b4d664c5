//! Welding: removes the features of a mesh that are smaller than a distance.
//!
//! After rounding, a plane that should only touch a solid cuts a tiny face from a vertex or a
//! sliver from an edge. The sliver may end anywhere along that edge, so merging nearby points is
//! not enough. A face whose plane is given twice splits into two nearly coplanar faces.
//!
//! Invariant: each step replaces an edge by the same path in all its faces, or removes it from all,
//! so a closed mesh stays closed. Distances are computed in floats; the result is checked exactly.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::regions::{self, Region};
use super::scaled_points::{ScaledPoints, Vector, dot, length};
use super::{Mesh, ear_clipping, manifold};
use crate::polygon::cycle_edges;
use crate::{Error, Sign};

/// The largest face for which a triangulation without slivers is attempted, which can take cubic
/// time.
const MAX_VERTICES_FOR_SLIVER_AVOIDANCE: usize = 100;

impl Mesh {
    /// Returns the mesh without the tiny edges and slivers that rounded input causes. The result is
    /// a closed manifold with outward faces.
    ///
    /// - Each point is merged into the nearest earlier retained point within `distance`, if any. So
    ///   no point moves further than `distance`, and no new coordinates are created.
    /// - A face that is then within `distance` of a line is removed, and its neighbours are joined.
    /// - Neighbours within `distance` of a larger face's plane are merged into that face. If any
    ///   merged face would fold over, this step is skipped for all faces.
    /// - A vertex of degree 2 is removed if it is within `distance` of the line through its
    ///   neighbours.
    ///
    /// Separate cells are welded independently. A cell that collapses is left with no faces.
    ///
    /// ```
    /// use arrangement3d::Arrangement;
    ///
    /// // The four sides of this pyramid miss its tip, since 0.1 · 3 is not 0.3.
    /// let mesh = Arrangement::from_f64([
    ///     [1.0, 0.0, -0.1, 0.3], [-1.0, 0.0, -0.1, 0.3],
    ///     [0.0, 1.0, -1.0, 3.0], [0.0, -1.0, -1.0, 3.0], [0.0, 0.0, 1.0, 0.0],
    /// ])?.intersection()?.mesh().ok_or("unbounded")?;
    /// assert_eq!((mesh.points().len(), mesh.weld(1e-9)?.points().len()), (6, 5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::WeldDistance`] and [`Error::PointNotFinite`]. If the result would not be a solid,
    /// [`Error::Collapsed`], [`Error::FoldedFace`], [`Error::InsideOut`] or an error of
    /// [`check_manifold`](Mesh::check_manifold). Their indices refer to the input mesh.
    pub fn weld(&self, distance: f64) -> Result<Mesh, Error> {
        if !(0.0..f64::INFINITY).contains(&distance) {
            return Err(Error::WeldDistance);
        }
        let scaled_points = ScaledPoints::new(&self.points)?;
        let welder = Welder {
            mesh: self,
            scaled_distance: (distance * scaled_points.scale).min(1e100),
            scaled_points,
        };
        let mut welded = Mesh::default();
        if self.cells.is_empty() {
            welder.weld_solid(0..self.faces.len(), &mut welded)?;
        }
        for cell in &self.cells {
            match welder.weld_solid(cell.clone(), &mut welded) {
                Ok(()) | Err(Error::Collapsed) => welded.end_cell(),
                Err(error) => return Err(error),
            }
        }
        if welded.faces.is_empty() {
            return Err(Error::Collapsed);
        }
        Ok(welded.with_used_points(|point| self.points[point]))
    }
}

/// A face of the input mesh, or a part of one, during welding.
struct Polygon {
    face: usize,
    vertices: Vec<usize>,
}

struct Welder<'a> {
    mesh: &'a Mesh,
    scaled_points: ScaledPoints,
    /// Multiplied by `scaled_points.scale`.
    scaled_distance: f64,
}

impl Welder<'_> {
    /// Welds the solid made of `faces` and appends it to `welded`, keeping the point indices.
    fn weld_solid(&self, faces: Range<usize>, welded: &mut Mesh) -> Result<(), Error> {
        let representatives = self.cluster_points(faces.clone());
        let mut polygons = Vec::new();
        for face in faces {
            push_simple_cycles(
                face,
                self.mesh.face(face).iter().map(|point| representatives[point]),
                &mut polygons,
            );
        }
        let polygons =
            remove_opposite_pairs(self.remove_collinear_vertices(self.remove_slivers(polygons)));
        self.check_solid(&polygons)?;
        // A large distance can give a merged face that is too far from planar to triangulate.
        let merged = self.remove_collinear_vertices(self.merge_coplanar(&polygons));
        (self.check_solid(&merged).and_then(|()| self.push_solid(&merged, welded)))
            .or_else(|_| self.push_solid(&polygons, welded))
    }

    fn check_solid(&self, polygons: &[Polygon]) -> Result<(), Error> {
        match manifold::check_faces(polygons.iter().map(|polygon| &polygon.vertices[..])) {
            // A collapsed solid can fail any of the other checks, but it stays closed.
            Err(open @ Error::OpenEdge { .. }) => Err(open),
            _ if self.are_coplanar(polygons) => Err(Error::Collapsed),
            checked => checked,
        }
    }

    /// Appends `polygons` to `welded` if their triangles form a solid, and otherwise appends
    /// nothing.
    fn push_solid(&self, polygons: &[Polygon], welded: &mut Mesh) -> Result<(), Error> {
        let triangulations = polygons.iter().map(|polygon| self.triangulate(polygon));
        let triangulations: Vec<Vec<[usize; 3]>> = triangulations.collect::<Result<_, _>>()?;
        let triangles = triangulations.concat();
        manifold::check_faces(triangles.iter().map(|triangle| &triangle[..]))?;
        if self.scaled_points.volume_sign(&triangles) != Sign::Positive {
            return Err(Error::InsideOut);
        }
        for (polygon, triangles) in polygons.iter().zip(triangulations) {
            welded.push_face(self.mesh.planes[polygon.face], polygon.vertices.iter().copied());
            welded.set_last_face_triangles(triangles);
        }
        Ok(())
    }

    /// Maps each point of `faces` to its representative, using a spatial hash. Representatives are
    /// more than `distance` apart, so each grid cell contains few of them.
    fn cluster_points(&self, faces: Range<usize>) -> FxHashMap<usize, usize> {
        let mut points: Vec<usize> = faces.flat_map(|face| self.mesh.face(face)).copied().collect();
        points.sort_unstable();
        points.dedup();
        let mut grid: FxHashMap<[i64; 3], SmallVec<usize, 2>> = FxHashMap::default();
        let assign_representative = |point: usize| {
            let [low, centre, high] = [-self.scaled_distance, 0.0, self.scaled_distance]
                .map(|shift| self.grid_cell(point, shift));
            let range = |axis: usize| low[axis]..=high[axis];
            let cells =
                range(0).flat_map(|x| range(1).flat_map(move |y| range(2).map(move |z| [x, y, z])));
            let others = cells.filter_map(|cell| grid.get(&cell)).flatten();
            let nearest = (others.map(|&other| (self.scaled_points.distance(point, other), other)))
                .filter(|&(distance, _)| distance <= self.scaled_distance)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            if nearest.is_none() {
                grid.entry(centre).or_default().push(point);
            }
            (point, nearest.map_or(point, |(_, other)| other))
        };
        points.into_iter().map(assign_representative).collect()
    }

    fn grid_cell(&self, point: usize, shift: f64) -> [i64; 3] {
        let width = (4.0 * self.scaled_distance).max(f64::EPSILON);
        self.scaled_points.points[point]
            .map(|coordinate| ((coordinate + shift) / width).floor() as i64)
    }

    /// Each pass removes a set of edge-disjoint slivers, by splitting each of their edges at all
    /// their vertices that lie between its endpoints.
    fn remove_slivers(&self, mut polygons: Vec<Polygon>) -> Vec<Polygon> {
        // Splitting edges can divide a face in two, so the number of passes needs an explicit
        // bound.
        for _ in 0..polygons.len() {
            let mut edge_splits: FxHashMap<[usize; 2], Vec<usize>> = FxHashMap::default();
            for Polygon { vertices, .. } in &polygons {
                if !cycle_edges(vertices).any(|edge| edge_splits.contains_key(&edge))
                    && let Some(sorted_vertices) = self.sort_if_collinear(vertices)
                {
                    add_edge_splits(vertices, &sorted_vertices, &mut edge_splits);
                }
            }
            if edge_splits.is_empty() {
                break;
            }
            for Polygon { face, vertices } in std::mem::take(&mut polygons) {
                let path = |edge: [usize; 2]| {
                    [edge[0]]
                        .into_iter()
                        .chain(edge_splits.get(&edge).into_iter().flatten().copied())
                };
                push_simple_cycles(face, cycle_edges(&vertices).flat_map(path), &mut polygons);
            }
        }
        polygons
    }

    /// Returns `vertices` sorted along a line, if all are within `distance` of it.
    fn sort_if_collinear(&self, vertices: &[usize]) -> Option<Vec<usize>> {
        let furthest_from = |from: usize| {
            let distance = |to: &usize| self.scaled_points.distance(from, *to);
            vertices.iter().copied().max_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        let start = furthest_from(vertices[0])?;
        let end = furthest_from(start)?;
        vertices.iter().all(|&vertex| self.is_near_line([start, end], vertex)).then(|| {
            let projection = |vertex: &usize| {
                dot(
                    self.scaled_points.difference(start, *vertex),
                    self.scaled_points.difference(start, end),
                )
            };
            let mut sorted = vertices.to_vec();
            sorted.sort_by(|a, b| projection(a).total_cmp(&projection(b)));
            sorted
        })
    }

    fn is_near_line(&self, [a, b]: [usize; 2], point: usize) -> bool {
        // Sort the endpoints so that both faces of an edge get the same rounding.
        self.scaled_points.distance_from_line([a.min(b), a.max(b)], point) <= self.scaled_distance
    }

    /// Removes each path of degree-2 vertices that is near the line through its endpoints.
    fn remove_collinear_vertices(&self, mut polygons: Vec<Polygon>) -> Vec<Polygon> {
        let mut degrees: FxHashMap<usize, u32> = FxHashMap::default();
        for &vertex in polygons.iter().flat_map(|polygon| &polygon.vertices) {
            *degrees.entry(vertex).or_default() += 1;
        }
        let mut removed_vertices = FxHashSet::default();
        for Polygon { vertices, .. } in &polygons {
            let junctions: Vec<usize> =
                (0..vertices.len()).filter(|&i| degrees[&vertices[i]] != 2).collect();
            for [from, to] in cycle_edges(&junctions).filter(|[from, to]| from != to) {
                let run = (from + 1..).map(|i| i % vertices.len()).take_while(|&i| i != to);
                let run = run.map(|i| vertices[i]);
                if run
                    .clone()
                    .all(|vertex| self.is_near_line([vertices[from], vertices[to]], vertex))
                {
                    removed_vertices.extend(run);
                }
            }
        }
        polygons.iter_mut().for_each(|polygon| {
            polygon.vertices.retain(|vertex| !removed_vertices.contains(vertex))
        });
        polygons.retain(|polygon| polygon.vertices.len() >= 3);
        polygons
    }

    /// Merges neighbours into the largest polygons, whose planes are least affected by rounding.
    /// Each is compared with the seed's plane, so that errors cannot accumulate on a curved
    /// surface.
    fn merge_coplanar(&self, polygons: &[Polygon]) -> Vec<Polygon> {
        let cycles: Vec<&[usize]> = polygons.iter().map(|polygon| &polygon.vertices[..]).collect();
        let normals: Vec<Vector> =
            cycles.iter().map(|polygon| self.scaled_points.normal(polygon)).collect();
        let areas: Vec<f64> = normals.iter().copied().map(length).collect();
        let mut seeds: Vec<usize> = (0..polygons.len()).collect();
        seeds.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
        let mut regions = regions::grow_regions(&cycles, seeds, |seed, other| {
            dot(normals[seed], normals[other]) > 0.0
                && self.are_near_plane(cycles[other], cycles[seed][0], normals[seed])
        });
        regions.sort_unstable_by_key(|region| region.seed);
        let polygon =
            |Region { seed, boundary }| Polygon { face: polygons[seed].face, vertices: boundary };
        regions.into_iter().map(polygon).collect()
    }

    /// Returns whether all vertices are within `distance` of the plane of the largest polygon.
    fn are_coplanar(&self, polygons: &[Polygon]) -> bool {
        let normals = polygons
            .iter()
            .map(|polygon| (self.scaled_points.normal(&polygon.vertices), polygon.vertices[0]));
        let largest = normals.max_by(|a, b| length(a.0).total_cmp(&length(b.0)));
        largest.is_none_or(|(normal, anchor)| {
            polygons.iter().all(|polygon| self.are_near_plane(&polygon.vertices, anchor, normal))
        })
    }

    fn are_near_plane(&self, vertices: &[usize], anchor: usize, normal: Vector) -> bool {
        let tolerance = self.scaled_distance * length(normal);
        vertices.iter().all(|&vertex| {
            dot(self.scaled_points.difference(anchor, vertex), normal).abs() <= tolerance
        })
    }

    /// Triangulates a polygon with the orientation of its original face, avoiding slivers if
    /// possible.
    fn triangulate(&self, Polygon { face, vertices }: &Polygon) -> Result<Vec<[usize; 3]>, Error> {
        let normal = self.scaled_points.normal(self.mesh.face(*face));
        let orientation = |triangle| self.scaled_points.orientation(triangle, normal);
        let strict_orientation = |triangle: [usize; 3]| {
            let longest = cycle_edges(&triangle)
                .map(|[a, b]| self.scaled_points.distance(a, b))
                .fold(0.0, f64::max);
            let is_sliver =
                length(self.scaled_points.normal(&triangle)) <= self.scaled_distance * longest;
            if is_sliver { Sign::Zero } else { orientation(triangle) }
        };
        let is_small = vertices.len() <= MAX_VERTICES_FOR_SLIVER_AVOIDANCE;
        (is_small.then(|| ear_clipping::triangulate(vertices, strict_orientation)).flatten())
            .or_else(|| ear_clipping::triangulate(vertices, orientation))
            .ok_or(Error::FoldedFace { face: *face })
    }
}

/// Maps each edge of `sliver`, in both directions, to the `sorted_vertices` between its endpoints.
fn add_edge_splits(
    sliver: &[usize],
    sorted_vertices: &[usize],
    edge_splits: &mut FxHashMap<[usize; 2], Vec<usize>>,
) {
    let indices: FxHashMap<usize, usize> = sorted_vertices.iter().copied().zip(0..).collect();
    for edge in cycle_edges(sliver) {
        let [from, to] = edge.map(|end| indices[&end]);
        let (first, last) = (from.min(to), from.max(to));
        let intermediate_vertices = &sorted_vertices[first + 1..last];
        edge_splits.insert(
            [sorted_vertices[first], sorted_vertices[last]],
            intermediate_vertices.to_vec(),
        );
        edge_splits.insert(
            [sorted_vertices[last], sorted_vertices[first]],
            intermediate_vertices.iter().rev().copied().collect(),
        );
    }
}

/// Splits the closed `walk` into simple cycles, and appends those with at least three vertices.
fn push_simple_cycles(face: usize, walk: impl Iterator<Item = usize>, polygons: &mut Vec<Polygon>) {
    let mut path = Vec::new();
    let mut indices = FxHashMap::default();
    let mut push_cycle = |vertices: Vec<usize>| {
        polygons.extend((vertices.len() >= 3).then_some(Polygon { face, vertices }));
    };
    for vertex in walk {
        if let Some(&index) = indices.get(&vertex) {
            let cycle = path.split_off(index);
            cycle.iter().for_each(|vertex| _ = indices.remove(vertex));
            push_cycle(cycle);
        }
        indices.insert(vertex, path.len());
        path.push(vertex);
    }
    push_cycle(path);
}

/// Removes pairs of equal polygons with opposite orientations, which remain of a collapsed part.
fn remove_opposite_pairs(polygons: Vec<Polygon>) -> Vec<Polygon> {
    let mut is_paired = vec![false; polygons.len()];
    let mut unpaired: FxHashMap<Vec<usize>, usize> = FxHashMap::default();
    for (index, Polygon { vertices, .. }) in polygons.iter().enumerate() {
        let mut key = vertices.clone();
        key.rotate_left((0..vertices.len()).min_by_key(|&i| vertices[i]).unwrap_or(0));
        let mut opposite = key.clone();
        opposite[1..].reverse();
        match unpaired.remove(&opposite) {
            Some(other) => (is_paired[index], is_paired[other]) = (true, true),
            None => _ = unpaired.insert(key, index),
        }
    }
    polygons
        .into_iter()
        .zip(is_paired)
        .filter(|(_, paired)| !paired)
        .map(|(polygon, _)| polygon)
        .collect()
}
