//! Text layout. SVG has no line wrapping and uses the viewer's fonts, so widths are estimated.

use svg::node::element::Text;

use crate::palette;

/// Rounds `length` to a hundredth of a pixel.
pub fn round_pixels(length: f64) -> f64 {
    (length * 100.0).round() / 100.0
}

#[derive(Clone, Copy, Debug)]
pub struct TextStyle {
    pub size: f64,
    pub colour: &'static str,
    pub is_bold: bool,
}

impl TextStyle {
    pub const HEADING: TextStyle = TextStyle { size: 16.0, is_bold: true, ..TextStyle::BODY };
    pub const BODY: TextStyle =
        TextStyle { size: 13.0, colour: palette::FOREGROUND_COLOUR, is_bold: false };
    pub const SMALL: TextStyle = TextStyle { size: 12.0, ..TextStyle::BODY };
    pub const MUTED: TextStyle = TextStyle { colour: palette::MUTED_COLOUR, ..TextStyle::SMALL };

    /// Renders one line, with its baseline starting at `[x, y]`.
    pub fn render(self, text: &str, [x, y]: [f64; 2]) -> Text {
        let element = Text::new(text).set("x", round_pixels(x)).set("y", round_pixels(y));
        let element = element.set("font-size", self.size).set("fill", self.colour);
        if self.is_bold { element.set("font-weight", "bold") } else { element }
    }

    pub fn render_centred(self, text: &str, position: [f64; 2]) -> Text {
        self.render(text, position).set("text-anchor", "middle")
    }

    pub fn line_height(self) -> f64 {
        self.size + 4.0
    }

    /// Returns a slight overestimate of the width of `text` in DejaVu Sans or Verdana. A viewer without
    /// Helvetica or Arial falls back to these, which are about 15% wider.
    pub fn width(self, text: &str) -> f64 {
        let em_width = |c: char| match c {
            ' ' | '.' | ',' | ':' | '·' | 'i' | 'j' | 'l' => 0.34,
            '(' | ')' | '-' | 'f' | 'r' | 't' => 0.42,
            'w' | '+' | '−' | '=' | '<' | '>' | '≤' | '≥' | '≈' | '#' | '&' | '^' | '~' => {
                0.84
            }
            'm' | 'M' | 'W' | '%' | '@' | '\u{2000}'..'\u{2e80}' => 1.0,
            '\u{2e80}'.. => 1.05,
            'A'..='Z' => 0.79,
            _ if c.is_ascii() => 0.64,
            _ if c.is_uppercase() => 0.9,
            _ => 0.72,
        };
        text.chars().map(em_width).sum::<f64>() * self.size * if self.is_bold { 1.15 } else { 1.0 }
    }

    /// Wraps `text` to `width`. Breaks at spaces outside terms such as `3·(age − 40)`, and within a word
    /// only if it is longer than a line.
    pub fn wrap(self, text: &str, width: f64) -> Vec<String> {
        let mut lines = Vec::new();
        let mut line = String::new();
        for c in text.chars() {
            line.push(c);
            if self.width(&line) > width {
                let open_term = line.rfind("·(").filter(|&start| !line[start..].contains(") "));
                let space = open_term.and_then(|start| line[..start].rfind(' '));
                let split_index = space
                    .or(line.rfind(' '))
                    .map_or(line.len() - c.len_utf8(), |split_index| split_index + 1);
                let rest = line.split_off(split_index);
                lines.push(std::mem::replace(&mut line, rest).trim_end().to_owned());
            }
        }
        lines.extend((!line.is_empty()).then_some(line));
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_between_terms() {
        let width = TextStyle::BODY.width("mass + 3·(age − 40) + 2·(sex =");
        let lines = TextStyle::BODY.wrap("mass + 3·(age − 40) + 2·(sex = male) ≤ 7", width);
        assert_eq!(lines, ["mass + 3·(age − 40) +", "2·(sex = male) ≤ 7"]);
    }
}
