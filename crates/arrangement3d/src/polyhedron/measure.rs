//! Volume, area and centroid.
//!
//! A face is triangulated as a fan from its first vertex, and a solid as the tetrahedra joining
//! those triangles to vertex 0. By convexity they do not overlap, so no term of a sum is negative.

use geom_exact::Fraction;
use geom_exact::ring::{cross4, det3, dot};

use super::rounded::SimplexDecomposition;
use super::{Face, Polyhedron};
use crate::polygon::triangulate_fan;
use crate::{Homogeneous, Integer, Point, Rational};

type Simplex<'a, const VERTEX_COUNT: usize> = [&'a Homogeneous; VERTEX_COUNT];

impl Polyhedron {
    /// Returns the exact volume, or `None` if unbounded. It is 0 if the dimension is below 3.
    ///
    /// It can have as many digits as all vertices together, and the time is quadratic in that. For
    /// thousands of faces in general position, use [`volume_f64`](Polyhedron::volume_f64).
    pub fn volume(&self) -> Option<Rational> {
        let volumes =
            self.tetrahedra().map(|tetrahedron| tetrahedron_volume(tetrahedron).to_rational());
        self.is_bounded().then(|| sum_pairwise(volumes))
    }

    /// Returns the float nearest to [`volume`](Polyhedron::volume), in linear time.
    pub fn volume_f64(&self) -> Option<f64> {
        let solid = self.simplices().filter(|_| self.dimension == Some(3));
        solid
            .and_then(|solid| solid.round_measure_to_f64())
            .or_else(|| Some(self.volume()?.to_f64()))
    }

    /// Returns the exact surface area, or `None` if it is unbounded or irrational.
    pub fn area(&self) -> Option<Rational> {
        let faces = self.is_bounded().then_some(&self.faces)?;
        // A sum of square roots is rational only if each of them is.
        let area = |face| {
            let Projection { axis, squared_area_ratio } = self.projection(face)?;
            let area_ratio = exact_sqrt(squared_area_ratio.numerator())?;
            let area_ratio =
                Rational::new(area_ratio, exact_sqrt(squared_area_ratio.denominator())?).ok()?;
            let projected_areas =
                self.triangles(face).map(|vertex| projected_area(vertex, axis).to_rational());
            Some(sum_pairwise(projected_areas) * area_ratio)
        };
        Some(sum_pairwise(faces.iter().map(area).collect::<Option<Vec<_>>>()?.into_iter()))
    }

    /// Returns the surface area as the sum of [`face_area_f64`](Polyhedron::face_area_f64), or
    /// `None` if the polyhedron is unbounded.
    pub fn area_f64(&self) -> Option<f64> {
        let faces = self.is_bounded().then_some(&self.faces)?;
        faces.iter().try_fold(0.0, |sum, face| Some(sum + self.face_area_f64(face)?))
    }

    /// Returns the area of `face`, or `None` if it is unbounded. The relative error is below 2⁻⁵¹
    /// within the range of normal floats.
    pub fn face_area_f64(&self, face: &Face) -> Option<f64> {
        let vertices = face.vertices.iter().map(|&vertex| self.corner(vertex).homogeneous());
        face.is_bounded().then(|| polygon_area_f64(vertices.collect()))
    }

    /// Returns the exact centroid of the solid, polygon, segment or point, or `None` if it is empty
    /// or unbounded. It costs several times as much as [`volume`](Polyhedron::volume), and far more
    /// than [`centroid_f64`](Polyhedron::centroid_f64).
    pub fn centroid(&self) -> Option<Point> {
        match self.dimension.filter(|_| self.is_bounded())? {
            3 => {
                compute_centroid(self.tetrahedra().map(|tetrahedron| {
                    (tetrahedron, tetrahedron_volume(tetrahedron).to_rational())
                }))
            }
            2 => {
                let face = &self.faces[0];
                let axis = self.projection(face)?.axis;
                compute_centroid(
                    self.triangles(face)
                        .map(|triangle| (triangle, projected_area(triangle, axis).to_rational())),
                )
            }
            _ => compute_centroid(self.points().map(|point| ([point], Rational::ONE))),
        }
    }

    /// Returns the [`centroid`](Polyhedron::centroid) as floats, in linear time. Before the final
    /// rounding, each coordinate's error is below 2⁻⁶⁰ times its largest magnitude at any vertex.
    pub fn centroid_f64(&self) -> Option<[f64; 3]> {
        match self.simplices() {
            Some(simplices) => simplices.centroid(),
            None => Some(self.centroid()?.to_f64()),
        }
    }

    /// Returns the triangulation of a bounded solid or polygon, and otherwise `None`.
    fn simplices(&self) -> Option<SimplexDecomposition<'_>> {
        match self.dimension.filter(|_| self.is_bounded())? {
            3 => Some(SimplexDecomposition::from_solid(
                self.points().collect(),
                self.base_triangles(),
            )),
            2 => {
                let vertices =
                    self.faces[0].vertices.iter().map(|&vertex| self.corner(vertex).homogeneous());
                Some(SimplexDecomposition::from_polygon(
                    vertices.collect(),
                    self.projection(&self.faces[0])?.axis,
                ))
            }
            _ => None,
        }
    }

    fn triangles<'a>(&'a self, face: &'a Face) -> impl Iterator<Item = Simplex<'a, 3>> + Clone {
        triangulate_fan(&face.vertices)
            .map(|vertices| vertices.map(|vertex| self.corner(vertex).homogeneous()))
    }

    /// Returns the triangles that form a tetrahedron with vertex 0.
    fn base_triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        let faces =
            self.faces.iter().filter(|face| face.vertices.iter().all(|vertex| vertex.index() != 0));
        faces
            .flat_map(|face| triangulate_fan(&face.vertices))
            .map(|base| base.map(|vertex| vertex.index()))
    }

    fn tetrahedra(&self) -> impl Iterator<Item = Simplex<'_, 4>> {
        self.base_triangles()
            .map(|[a, b, c]| [a, b, c, 0].map(|vertex| self.points[vertex].homogeneous()))
    }

    /// Returns a projection of `face`, or `None` if it is unbounded.
    fn projection(&self, face: &Face) -> Option<Projection> {
        self.triangles(face).next().filter(|_| face.is_bounded()).map(Projection::from_triangle)
    }
}

impl Face {
    fn is_bounded(&self) -> bool {
        self.vertices.len() >= 3 && self.vertices.len() == self.edges.len()
    }
}

/// Returns the area of a strictly convex polygon, with a relative error below 2⁻⁵¹.
pub(crate) fn polygon_area_f64(vertices: Vec<&Homogeneous>) -> f64 {
    let Projection { axis, squared_area_ratio } =
        Projection::from_triangle([vertices[0], vertices[1], vertices[2]]);
    let exact_area = || {
        sum_pairwise(
            triangulate_fan(&vertices).map(|vertex| projected_area(vertex, axis).to_rational()),
        )
        .to_f64()
    };
    let projected_area = SimplexDecomposition::from_polygon(vertices.clone(), axis)
        .round_measure_to_f64()
        .unwrap_or_else(exact_area);
    projected_area * squared_area_ratio.to_f64().sqrt()
}

/// The projection of a face onto a coordinate plane.
struct Projection {
    /// The dropped axis, on which the face's normal is largest in bit length.
    axis: usize,
    /// The square of the face's area divided by its projected area.
    squared_area_ratio: Fraction,
}

impl Projection {
    fn from_triangle([a, b, c]: Simplex<3>) -> Projection {
        let [normal @ .., _] = cross4(a.exact(), b.exact(), c.exact());
        let axis = (0..3).max_by_key(|&axis| normal[axis].bits()).unwrap_or_default();
        let squared_area_ratio = Fraction::new(dot(&normal, &normal), normal[axis].pow(2));
        Projection {
            axis,
            squared_area_ratio: squared_area_ratio.expect("the vertices are not collinear"),
        }
    }
}

fn tetrahedron_volume(tetrahedron: Simplex<4>) -> Fraction {
    let [a, b, c, d] = tetrahedron.map(Homogeneous::exact);
    simplex_measure(dot(&cross4(a, b, c), d), 6, tetrahedron)
}

/// Returns the area of the projection of `triangle` along `axis`.
fn projected_area(triangle: Simplex<3>, axis: usize) -> Fraction {
    let kept_axes = [(axis + 1) % 3, (axis + 2) % 3, 3];
    let [a, b, c] = triangle.map(|vertex| kept_axes.map(|i| vertex.exact()[i].clone()));
    simplex_measure(det3(&a, &b, &c), 2, triangle)
}

fn simplex_measure<const N: usize>(
    determinant: Integer,
    factorial: u8,
    simplex: Simplex<N>,
) -> Fraction {
    let weights = simplex.iter().map(|vertex| &vertex.exact()[3]);
    let denominator = weights.fold(Integer::from(factorial), |product, weight| product * weight);
    Fraction::new(determinant.abs(), denominator).expect("a vertex has a positive w")
}

/// Returns the centroid of `simplices`, each given with its measure.
fn compute_centroid<'a, const N: usize>(
    simplices: impl Iterator<Item = (Simplex<'a, N>, Rational)>,
) -> Option<Point> {
    let with_points = |(simplex, mass): (Simplex<N>, _)| {
        Some((simplex.iter().map(|vertex| vertex.to_point()).collect::<Option<Vec<_>>>()?, mass))
    };
    let simplices: Vec<(Vec<Point>, Rational)> =
        simplices.map(with_points).collect::<Option<_>>()?;
    let total = sum_pairwise(simplices.iter().map(|(_, mass)| mass.clone())) * Rational::from(N);
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let moments = simplices.iter().map(|(vertices, mass)| {
            vertices.iter().map(|vertex| vertex.coordinates()[axis].clone()).sum::<Rational>()
                * mass
        });
        sum_pairwise(moments).checked_div(&total)
    });
    Some(Point::new([x?, y?, z?]))
}

/// Pairwise summation, so that few additions have long operands.
fn sum_pairwise(terms: impl Iterator<Item = Rational>) -> Rational {
    let mut partial_sums: Vec<Rational> = Vec::new();
    for (index, term) in terms.enumerate() {
        let merge_start = partial_sums.len() - index.trailing_ones() as usize;
        let sum = partial_sums.drain(merge_start..).rfold(term, |sum, earlier| sum + earlier);
        partial_sums.push(sum);
    }
    partial_sums.into_iter().rev().sum()
}

/// Returns the square root of a positive perfect `square`, or `None`, by Newton's method from
/// above.
fn exact_sqrt(square: &Integer) -> Option<Integer> {
    let mut root = &Integer::ONE << square.bits().div_ceil(2);
    loop {
        let next = &(&root + square / &root) >> 1;
        if next >= root {
            return (&root * &root == *square).then_some(root);
        }
        root = next;
    }
}
