//! Tests of the reader and the dataset through the public API.

use redblue_read::classify::{self, Colour, Comparer, Dataset, Feature, Label, Model};
use redblue_read::classify::{Problem, Selector, Shape, Table};
use redblue_read::{Columns, ErrorKind, NoteKind, Purpose, Reader, Separator};

fn make_reader(text: &str) -> Reader {
    Reader::from_stream("table", std::io::Cursor::new(text.to_owned()))
}

fn fit_halfspace(data: &Dataset) -> Model {
    data.fit(&Problem::new(Shape::Halfspace)).unwrap().into_model()
}

/// These points are collinear as decimals, but not as binary floating-point numbers.
const COLLINEAR_ROWS: [(&str, [f64; 2]); 3] =
    [("a", [0.1, 0.3]), ("b", [0.2, 0.6]), ("A", [0.3, 0.9])];

#[test]
fn float_rows_and_csv_give_same_model() {
    let text = "x,y,kind\n0.1,0.3,a\n0.2,0.6,b\n0.3,0.9,A\n";
    let (from_file, _) = make_reader(text).dataset(&Columns::new("kind")).unwrap();
    let from_floats =
        Dataset::from_f64(["x", "y"], Label::new("kind", "b"), COLLINEAR_ROWS).unwrap();
    assert_eq!(fit_halfspace(&from_floats).to_json(), fit_halfspace(&from_file).to_json());
    assert_eq!(fit_halfspace(&from_floats).training().outliers().total(), 1);

    let table =
        Table::from_f64(&[COLLINEAR_ROWS[1].1], &[COLLINEAR_ROWS[0].1, COLLINEAR_ROWS[2].1])
            .unwrap();
    assert_eq!(Problem::new(Shape::Halfspace).fit(&table).unwrap().outliers().total(), 1);
}

#[test]
fn float_weights_and_weight_column_give_same_model() {
    let text = "x,kind,w\n1,a,0.1\n2,b,0.7\n3,a,0.2\n9,b,0\n";
    let (from_file, _) = make_reader(text).dataset(&Columns::new("kind").weight("w")).unwrap();
    let rows = [("a", [1.0]), ("b", [2.0]), ("a", [3.0]), ("b", [9.0])];
    let from_floats = Dataset::from_f64(["x"], Label::new("kind", "b"), rows).unwrap();
    let from_floats = from_floats.with_weights("w", &[0.1, 0.7, 0.2, 0.0]).unwrap();
    assert_eq!(fit_halfspace(&from_floats).to_json(), fit_halfspace(&from_file).to_json());
    assert_eq!(fit_halfspace(&from_floats).training().cost().to_string(), "0.1");
    assert_eq!(Vec::from_iter(from_floats.origins()), [(1, "a"), (2, "b"), (3, "a")]);
}

#[test]
fn predict_f64_uses_shortest_decimal_on_boundary() {
    let (data, _) = make_reader("x,kind\n0.05,b\n0.15,a\n").dataset(&Columns::new("kind")).unwrap();
    let mut fields: serde_json::Value =
        serde_json::from_str(&fit_halfspace(&data).to_json()).unwrap();
    fields["planes"] = serde_json::json!([{"normal": ["-1"], "offset": "0.1"}]);
    let model = Model::from_json(&fields.to_string()).unwrap();
    // The `f64` nearest to 0.1 is greater than 0.1.
    assert_eq!(model.predict_f64(&[0.1]), Ok(Colour::Blue));
    assert_eq!(model.predict_f64(&[0.1_f64.next_up()]), Ok(Colour::Red));
    assert!(model.predict_f64(&[f64::NAN]).is_err() && model.predict_f64(&[]).is_err());
}

#[test]
fn invalid_float_row_error_gives_row_and_column() {
    let get_error = |rows: &[(&str, &[f64])]| {
        Dataset::from_f64(["x"], Label::new("kind", "b"), rows.iter().copied()).unwrap_err()
    };
    let message = get_error(&[("a", &[1.0]), ("b", &[f64::INFINITY])]).to_string();
    assert!(message.starts_with("row 2, column \"x\": "), "{message}");
    let message = get_error(&[("#REF!", &[1.0])]).to_string();
    assert!(message.starts_with("row 1, column \"kind\": "), "{message}");
    assert!(matches!(get_error(&[("a", &[1.0, 2.0])]), classify::Error::Length { .. }));
    assert!(Dataset::new(Table::new(2), ["x", "x"], Label::new("kind", "b")).is_err());
}

#[test]
fn select_compare_and_roc_models_predict_original_labels() {
    let rows = (0..12).map(|k| format!("{},{k},{}\n", k * 5 % 7, ["low", "mid", "top"][k / 4]));
    let text = format!("noise,x,level\n{}", rows.collect::<String>());
    let columns = Columns::new("level").blue("mid").purpose(Purpose::Select);
    let (data, _) = make_reader(&text).dataset(&columns).unwrap();
    let problem = Problem::new(Shape::Slice);

    let selection = data.select(&Selector::new(problem.clone()).size(1)).unwrap();
    let best = selection.best().fit().model();
    assert_eq!(best.features(), [Feature::from("x")]);
    assert_eq!(data.describe(best), "mid if 3.5 ≤ x ≤ 7.5");

    let comparison = data.compare(&Comparer::new(problem.clone()).size(1)).unwrap();
    let is_expected = |shape, colour| (shape, colour) == (Some(Shape::Diwedge), Colour::Red);
    let red_diwedge =
        comparison.entries().iter().find(|entry| is_expected(entry.shape(), entry.colour()));
    let model = red_diwedge.and_then(|entry| entry.fit()).unwrap().model();
    let names = [0.0, 5.0].map(|x| model.label().name(model.predict_f64(&[x]).unwrap()));
    assert_eq!(names, ["low or top", "mid"]);

    let curve = data.roc(&problem).unwrap();
    let (reread, _) = make_reader(&text).dataset_for(curve.fits()[0].model()).unwrap();
    assert_eq!(
        curve.fits()[0].model().rule().evaluate(reread.table()).unwrap().accuracy(),
        Some(1.0)
    );
}

#[test]
fn error_has_kind_location_and_earlier_notes() {
    let error = make_reader("Doses\n\nx,y,kind\n1,1,a\n2,oops,b\n3,3,b\n4,4,b\n")
        .dataset(&Columns::new("kind"));
    let error = error.unwrap_err();
    assert_eq!(
        (error.kind(), error.row(), error.column()),
        (ErrorKind::NotANumber, Some(5), Some("y"))
    );
    assert_eq!(
        error.to_string(),
        "table, row 5, column \"y\": \"oops\" is not a number; correct it"
    );
    assert_eq!(Vec::from_iter(error.notes().iter().map(|note| note.kind())), [&NoteKind::Titles]);

    let get_error_kind = |reader: Reader| reader.dataset(&Columns::new("kind")).unwrap_err().kind();
    assert_eq!(get_error_kind(Reader::new("no such file")), ErrorKind::Unreadable);
    assert_eq!(
        get_error_kind(make_reader("x;kind\n1;a\n").separator(Separator::TAB)),
        ErrorKind::OneColumn
    );
    assert_eq!(get_error_kind(make_reader("x,kind\n1,a\n2,b\n3,c\n")), ErrorKind::UnsureBlue);
    assert_eq!(get_error_kind(make_reader("x,kind\n1,a\n2,\"b\n")), ErrorKind::OpenQuote);
    assert_eq!(get_error_kind(make_reader("x,kind\n1,a\n").sheet("1")), ErrorKind::NotAWorkbook);
    let bytes = Reader::from_stream("table", &b"x,kind\n1,\xe9\n"[..]);
    assert_eq!(get_error_kind(bytes.encoding("utf-8".parse().unwrap())), ErrorKind::Encoding);
}

#[test]
fn predictions_end_at_first_invalid_row() {
    let (data, _) = make_reader("x,kind\n1,a\n5,b\n").dataset(&Columns::new("kind")).unwrap();
    let model = fit_halfspace(&data);
    let rows: Vec<_> =
        make_reader("x,y\n9,1\n1,1\n5kg,1\n9,1\n").predict(&model).unwrap().collect();
    let colours = rows.iter().map(|row| row.as_ref().map(|row| row.colour).map_err(|e| e.row()));
    assert!(colours.eq([Ok(Some(Colour::Blue)), Ok(Some(Colour::Red)), Err(Some(4))]), "{rows:?}");
}
