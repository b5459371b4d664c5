//! The plane of `--section`.

use std::str::FromStr;

use arrangement3d::{Plane, Rational, Sign};

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

#[derive(Clone, Debug)]
pub struct SectionPlane {
    pub plane: Plane,
}

impl SectionPlane {
    /// Returns a title such as `Cross-section at 2x − z = 0.5`.
    pub fn format_title(&self) -> String {
        let mut terms = String::new();
        for (coefficient, axis) in self.plane.normal().iter().zip(AXIS_NAMES) {
            terms += match (coefficient.sign(), terms.is_empty()) {
                (Sign::Zero, _) => continue,
                (Sign::Positive, true) => "",
                (Sign::Negative, true) => "−",
                (Sign::Positive, false) => " + ",
                (Sign::Negative, false) => " − ",
            };
            if coefficient.abs() != Rational::ONE {
                terms += &format!("{}·", coefficient.abs());
            }
            terms += axis;
        }
        let value = (-self.plane.offset()).to_string().replace('-', "−");
        format!("Cross-section at {terms} = {value}")
    }
}

impl FromStr for SectionPlane {
    type Err = String;

    fn from_str(text: &str) -> Result<SectionPlane, String> {
        let build_syntax_error =
            || "write x=VALUE, y=VALUE, z=VALUE, or A,B,C,D for Ax + By + Cz + D = 0".to_owned();
        let plane = match (text.split_once('='), &text.split(',').collect::<Vec<_>>()[..]) {
            (Some((name, value)), _) => {
                let normal =
                    AXIS_NAMES.map(|axis| i32::from(name.trim().eq_ignore_ascii_case(axis)));
                Plane::new(normal, -parse_number(value)?).map_err(|_| build_syntax_error())?
            }
            (None, [a, b, c, d]) => {
                Plane::new([parse_number(a)?, parse_number(b)?, parse_number(c)?], parse_number(d)?)
                    .map_err(|error| error.to_string())?
            }
            _ => return Err(build_syntax_error()),
        };
        Ok(SectionPlane { plane })
    }
}

pub fn parse_number(text: &str) -> Result<Rational, String> {
    text.trim().parse().map_err(|error| format!("{:?}: {error}", text.trim()))
}
