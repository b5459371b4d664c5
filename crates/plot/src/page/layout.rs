//! The layout shared by all pages: the head, a header with title and proof, and a tooltip.

use crate::strings::escape_markup;

/// Plain text, which is escaped here.
pub struct Header {
    pub title: String,
    /// The paragraph below the title, and its element id.
    pub lead: String,
    pub lead_id: &'static str,
    pub proof: String,
    pub is_proved: bool,
    pub notes: Vec<String>,
}

/// HTML fragments, each of complete lines.
#[derive(Default)]
pub struct PageContent {
    /// Shown next to the header's text.
    pub header_aside: String,
    pub body: String,
    /// The elements that must be loaded before the script runs.
    pub dependencies: String,
    pub script: &'static str,
}

pub fn render(header: &Header, content: &PageContent) -> String {
    let notes = header.notes.iter().map(|note| format!("<li>{}</li>", escape_markup(note)));
    format!(
        include_str!("layout.html"),
        style = include_str!("page.css"),
        title = escape_markup(&header.title),
        lead = escape_markup(&header.lead),
        lead_id = header.lead_id,
        proof = escape_markup(&header.proof),
        proof_class = if header.is_proved { "proved" } else { "unproved" },
        notes = notes.collect::<String>(),
        header_aside = content.header_aside,
        body = content.body,
        dependencies = content.dependencies,
        tooltip = include_str!("tooltip.js"),
        script = content.script,
    )
}
