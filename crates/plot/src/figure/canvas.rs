//! An SVG document that is laid out from the top down.
//!
//! Styles are presentation attributes, which all editors and PDF converters support.

use svg::node::element::{Group, Rectangle, Title};
use svg::{Document, Node};

use super::text::TextStyle;

pub const CANVAS_WIDTH: f64 = 720.0;
pub const MARGIN: f64 = 16.0;

/// The elements added so far, and their total height.
pub struct Canvas {
    content: Group,
    pub height: f64,
}

impl Canvas {
    pub fn new() -> Canvas {
        Canvas { content: Group::new(), height: MARGIN / 2.0 }
    }

    pub fn add(&mut self, node: impl Into<Box<dyn Node>>) {
        self.content.append(node);
    }

    pub fn add_paragraph(&mut self, text: &str, style: TextStyle) {
        for line in text.lines().flat_map(|line| style.wrap(line, CANVAS_WIDTH - 2.0 * MARGIN)) {
            self.height += style.line_height();
            self.add(style.render(&line, [MARGIN, self.height]));
        }
        self.height += 4.0;
    }

    pub fn finish(self, title: &str) -> String {
        let height = (self.height + MARGIN / 2.0).ceil();
        let document = Document::new()
            .set("viewBox", (0, 0, CANVAS_WIDTH, height))
            .set("width", CANVAS_WIDTH)
            .set("height", height)
            .set("font-family", "Helvetica, Arial, sans-serif")
            .set("role", "img")
            .add(Title::new(title))
            .add(Rectangle::new().set("width", "100%").set("height", "100%").set("fill", "white"))
            .add(self.content);
        // XML forbids these two code points.
        format!("{document}\n").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
    }
}
