//! The input as distinct integer points, each with a red and a blue weight.

use geom_exact::Grid;

use crate::{Colour, Integer, Points, Rational};

#[derive(Clone, Debug)]
pub(crate) struct WeightedPoint {
    pub location: [Integer; 3],
    red_weight: Integer,
    blue_weight: Integer,
}

impl WeightedPoint {
    pub fn weight(&self, colour: Colour) -> &Integer {
        match colour {
            Colour::Red => &self.red_weight,
            Colour::Blue => &self.blue_weight,
        }
    }

    pub fn has_colour(&self, colour: Colour) -> bool {
        !self.weight(colour).is_zero()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct DistinctPoints {
    /// Sorted by location, so that no result depends on the input order.
    pub list: Vec<WeightedPoint>,
    /// The size of one integer unit of each coordinate, in the caller's units.
    pub grid_steps: [Rational; 3],
}

impl DistinctPoints {
    pub fn new(points: &Points) -> DistinctPoints {
        let points = points.iter().filter(|(_, _, weight)| !weight.is_zero());
        let build_grid =
            |axis: usize| Grid::from_values(points.clone().map(|(_, p, _)| &p.coordinates()[axis]));
        let grids = [0, 1, 2].map(build_grid);
        let weighted_points = points.map(|(colour, point, weight)| {
            let location =
                [0, 1, 2].map(|axis| grids[axis].count_steps(&point.coordinates()[axis]));
            match colour {
                Colour::Red => WeightedPoint {
                    location,
                    red_weight: weight.clone(),
                    blue_weight: Integer::ZERO,
                },
                Colour::Blue => WeightedPoint {
                    location,
                    red_weight: Integer::ZERO,
                    blue_weight: weight.clone(),
                },
            }
        });
        let mut list: Vec<WeightedPoint> = weighted_points.collect();
        list.sort_unstable_by(|a, b| a.location.cmp(&b.location));
        list.dedup_by(|duplicate, first| {
            let is_duplicate = duplicate.location == first.location;
            if is_duplicate {
                first.red_weight += &duplicate.red_weight;
                first.blue_weight += &duplicate.blue_weight;
            }
            is_duplicate
        });
        DistinctPoints { list, grid_steps: grids.each_ref().map(Grid::step) }
    }

    pub fn total_weight(&self, colour: Colour) -> Integer {
        self.list.iter().map(|point| point.weight(colour).clone()).sum()
    }
}
