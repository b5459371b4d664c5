//! Cells that are split on demand, for searches that visit a small part of an arrangement.
//!
//! This is the arrangement in homogeneous form. The plane `ax + by + cz + d = 0` is the hyperplane
//! through the origin of R⁴ with the normal `[a, b, c, d]`, and a cell is a pointed cone, stored as
//! its extreme rays. Unbounded cells and vertical planes need no special case. `N` may be up to 7.
//!
//! A hyperplane crosses a cone's interior if and only if the cone has rays on both of its sides. A
//! split is one step of the double description method, and costs O(pq) for p and q such rays.
//!
//! ```
//! use arrangement3d::cone::{Cone, Hyperplanes};
//! use arrangement3d::{Integer, Sign};
//!
//! // The octant x, y, z ≥ 0 with the homogenising constraint w ≥ 0, and the plane x + y + z = 1.
//! let rows = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [1, 1, 1, -1]];
//! let hyperplanes = Hyperplanes::new(rows.map(|row| row.map(Integer::from)).to_vec(), [0; 4]);
//! let octant = Cone::new(&hyperplanes, [0, 1, 2, 3].map(|i| (i, Sign::Positive))).unwrap();
//!
//! let [outer, tetrahedron] = octant.split(&hyperplanes, 4).unwrap();
//! assert_eq!((outer.rays().len(), tetrahedron.rays().len()), (6, 4));
//! assert!(tetrahedron.split(&hyperplanes, 4).is_none());
//! ```

mod hyperplanes;
mod ray;
mod split;

pub use geom_exact::Rounded;
pub use hyperplanes::Hyperplanes;
pub use ray::Ray;
pub use split::Cone;
