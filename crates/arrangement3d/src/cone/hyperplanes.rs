use geom_exact::{Estimate, Integer, Rounded, Rounding, Sign, ring};

/// The hyperplanes through the origin that bound cones, indexed from 0.
///
/// A [`Cone`](super::Cone) stores only their indices, so that threads can share them at no cost:
/// pass the same hyperplanes to each call. An index that is out of range panics.
#[derive(Clone, Debug)]
pub struct Hyperplanes<const N: usize> {
    exact: Vec<[Integer; N]>,
    rounded: Vec<Rounded<N>>,
    pub(super) rounding: Rounding<N>,
    pub(super) exponents: [i32; N],
}

impl<const N: usize> Hyperplanes<N> {
    /// Creates the hyperplanes with these `normals`, of which there must be fewer than 2³¹.
    ///
    /// `exponents` affect only speed: the floating-point filter decides the most signs if
    /// coordinate `j` of a typical normal, times 2^`exponents[j]`, is near 1.
    pub fn new(normals: Vec<[Integer; N]>, exponents: [i32; N]) -> Hyperplanes<N> {
        let rounding = Rounding::new(exponents);
        let rounded = normals.iter().map(|normal| rounding.round(normal)).collect();
        Hyperplanes { exact: normals, rounded, rounding, exponents }
    }

    /// Returns the exact normals.
    #[inline]
    pub fn exact(&self) -> &[[Integer; N]] {
        &self.exact
    }

    /// Returns the exact side of each hyperplane on which `direction` lies.
    pub fn sides(&self, direction: &[Integer; N]) -> impl Iterator<Item = Sign> {
        let rounded = self.rounding.round_dual(direction);
        let normals = self.rounded.iter().zip(&self.exact);
        normals.map(move |(normal, exact)| {
            normal.dot_sign(&rounded).unwrap_or_else(|| ring::dot(exact, direction).sign())
        })
    }

    /// Returns a positive multiple of the scaled normal, with an error bound for each coordinate.
    #[inline]
    pub(super) fn estimates(&self, hyperplane: usize) -> [Estimate; N] {
        // Each coordinate is rounded separately from its integer, so its relative error is small.
        self.rounded[hyperplane].entries().map(Estimate::from_rounded)
    }

    /// Returns the normals in floating point, for dot products with
    /// [`Ray::rounded`](super::Ray::rounded).
    #[inline]
    pub fn rounded(&self) -> &[Rounded<N>] {
        &self.rounded
    }
}
