//! Fits the optimal wedge to a file and prints the model: `fit FILE LABEL BLUE FEATURE...`.

use redblue_read::classify::{Problem, Shape};
use redblue_read::{Columns, Reader};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, label, blue, features @ ..] = &arguments[..] else {
        return Err("usage: fit FILE LABEL BLUE [FEATURE...]".into());
    };
    let (data, notes) =
        Reader::new(file).dataset(&Columns::new(label).blue(blue).features(features))?;
    notes.iter().for_each(|note| eprintln!("note: {note}"));
    print!("{}", data.fit(&Problem::new(Shape::Wedge))?.model().to_json());
    Ok(())
}
