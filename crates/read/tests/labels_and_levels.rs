//! Stored levels and labels, and the default blue label, through the public API.

use redblue_read::classify::{self, Colour, Dataset, Label, Problem, Shape};
use redblue_read::{Columns, ErrorKind, Reader};

fn make_reader(text: &'static str) -> Reader {
    Reader::from_stream("table", text.as_bytes())
}

#[test]
fn sign_constraint_rejects_default_blue_label() {
    let problem = Problem::new(Shape::Halfspace).rising([0]);
    let fit = |columns| {
        make_reader("x,y\n1,control\n2,case\n").dataset(&columns).unwrap().0.fit(&problem)
    };
    assert!(matches!(fit(Columns::new("y")), Err(classify::Error::UnsureBlue { .. })));
    assert_eq!(fit(Columns::new("y").blue("case")).unwrap().outliers().total(), 0);
}

#[test]
fn unknown_level_is_rejected_unless_allowed() {
    let columns = Columns::new("y").features(["site=b"]);
    let (data, _) = make_reader("site,y\nb,1\nC,0\na,0\n").dataset(&columns).unwrap();
    let model = data.fit(&Problem::new(Shape::Halfspace)).unwrap().into_model();
    assert_eq!(model.features()[0].levels().unwrap(), ["a", "b", "C"]);
    let predict = |is_allowed| {
        let reader = make_reader("site\nd\n").allow_unknown_levels(is_allowed);
        let prediction = reader.predict(&model).unwrap().next().unwrap();
        prediction.map(|row| row.colour).map_err(|error| error.kind())
    };
    assert_eq!(predict(false), Err(ErrorKind::UnknownLevel));
    assert_eq!(predict(true), Ok(Some(Colour::Red)));
}

#[test]
fn float_rows_and_csv_store_same_other_labels() {
    let columns = Columns::new("y").blue("b");
    let (from_file, _) = make_reader("x,y\n1,c\n2,b\n3,a\n").dataset(&columns).unwrap();
    let rows = [("c", [1.0]), ("b", [2.0]), ("a", [3.0])];
    let from_floats = Dataset::from_f64(["x"], Label::new("y", "b"), rows).unwrap();
    assert_eq!(from_file.label().other_values(), ["a", "c"]);
    assert_eq!(from_floats.label(), from_file.label());
}
