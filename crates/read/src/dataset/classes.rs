//! Assigns a colour to each label variant. The result does not depend on the row order.

use std::collections::BTreeMap;

use itertools::Itertools;
use redblue_classify::RowOrigin;
use redblue_classify::parsing::{ValueKey, VariantCounts};
use redblue_classify::{Colour, Label};

use super::labels::{LabelColumn, LabelRole, NamedLabel};
use super::request::Request;
use super::stray_labels::{LabelCount, find_stray_labels};
use super::summary_rows::MAX_ROWS_PER_SUMMARY_KEYWORD;
use crate::error::{Error, Result, convert_classifier_error};
use crate::message::{format_count, format_suggestion, quote_list, quote_text};
use crate::table::{SummaryKind, Table};
use crate::{ErrorKind, NoteKind};

pub struct Classes {
    pub label: Label,
    /// The colour and class name of each variant. Unused variants are red and have an empty name.
    pub variants: Vec<(Colour, String)>,
}

/// One label with all its variants.
#[derive(Default)]
struct Class {
    /// The user's spelling if the file contains it, and otherwise the most frequent variant.
    name: String,
    /// The variants and their row counts, including skipped rows.
    variants: VariantCounts,
    used_row_count: usize,
    is_excluded: bool,
    /// See `Variant::first_data_row`.
    first_data_row: Option<usize>,
}

/// The classes of the label column with their row counts, sorted by key.
struct LabelCounts<'a> {
    classes: BTreeMap<&'a ValueKey, Class>,
    labels: &'a LabelColumn,
    table: &'a Table,
}

impl Classes {
    pub fn new(
        labels: &LabelColumn,
        rows: &[RowOrigin],
        table: &Table,
        request: &Request,
    ) -> Result<Classes> {
        let counts = LabelCounts::new(labels, rows, table);
        let blue = match request.model {
            Some(model) => {
                counts.find_model_blue_keys(model.label(), request.allows_unknown.labels)?
            }
            None => counts.find_training_blue_keys()?,
        };
        if request.is_training() && !request.columns.one_vs_rest {
            counts.check_stray_labels()?;
        }
        counts.report_merged_variants(request);
        counts.report_excluded_labels();
        let get_class_names = |labels: &[NamedLabel]| -> Vec<String> {
            let get_class_name =
                |named: &NamedLabel| counts.classes.get(&named.key).map(|class| &class.name);
            labels
                .iter()
                .map(|named| get_class_name(named).unwrap_or(&named.text).clone())
                .collect()
        };
        let blue_names = match labels.blue[..] {
            [] => vec![counts.classes[blue[0]].name.clone()],
            _ => get_class_names(&labels.blue),
        };
        let column = table.columns.name(labels.column);
        let label = Label::pooled(column, &blue_names, &get_class_names(&labels.red))
            .map_err(convert_classifier_error)?;
        let variants = labels.variants.iter().map(|variant| {
            let colour = if blue.contains(&&variant.key) { Colour::Blue } else { Colour::Red };
            let name = counts.classes.get(&variant.key).map(|class| class.name.clone());
            (colour, name.unwrap_or_default())
        });
        let classes = counts.classes.values().filter(|class| !class.is_probable_summary());
        let label = label.exact(labels.exact).with_other_values(classes.map(|class| &class.name));
        Ok(Classes { label, variants: variants.collect() })
    }
}

impl Class {
    /// Excluded rows are not tested as summaries, so a keyword such as `Total` is the only evidence.
    fn is_probable_summary(&self) -> bool {
        self.is_excluded
            && self.first_data_row.is_none()
            && self.variants.row_count() <= MAX_ROWS_PER_SUMMARY_KEYWORD
    }
}

impl<'a> LabelCounts<'a> {
    fn new(labels: &'a LabelColumn, rows: &[RowOrigin], table: &'a Table) -> LabelCounts<'a> {
        let mut used_counts = vec![0; labels.variants.len()];
        rows.iter().for_each(|row| used_counts[row.variant_index as usize] += 1);
        let mut classes = BTreeMap::<_, Class>::new();
        for (variant, used_count) in labels.variants.iter().zip(used_counts) {
            if matches!(variant.role, LabelRole::Used | LabelRole::Excluded) {
                let class = classes.entry(&variant.key).or_default();
                class.variants.add(&variant.text, variant.row_count);
                class.used_row_count += used_count;
                class.first_data_row =
                    class.first_data_row.into_iter().chain(variant.first_data_row).min();
                class.is_excluded = variant.role == LabelRole::Excluded;
            }
        }
        let is_named =
            |text: &str| labels.blue.iter().chain(&labels.red).any(|named| named.text == text);
        classes.values_mut().for_each(|class| class.name = class.variants.choose_name(is_named));
        LabelCounts { classes, labels, table }
    }

    fn used_classes(&self) -> impl Iterator<Item = (&'a ValueKey, &Class)> {
        self.classes
            .iter()
            .filter(|(_, class)| class.used_row_count > 0)
            .map(|(key, class)| (*key, class))
    }

    /// Returns the keys of the blue labels. Fails unless both colours have rows.
    fn find_training_blue_keys(&self) -> Result<Vec<&'a ValueKey>> {
        let LabelColumn { blue, red, .. } = self.labels;
        blue.iter().chain(red).try_for_each(|named| self.check_label_has_rows(named))?;
        let used_classes: Vec<_> = self.used_classes().collect();
        match (&blue[..], &used_classes[..]) {
            (_, []) => Err(self.make_error("has no label in any row that can be used.")),
            (_, [(_, only_class)]) => Err(self.make_error(&format!(
                "has only one class, {}, in the rows that can be used, and a rule needs two.",
                quote_text(&only_class.name)
            ))),
            ([_, ..], _) if blue.len() == used_classes.len() => Err(self.make_error(
                "has no red row, because every label is named as blue, and a rule needs two classes.",
            )),
            ([_, ..], _) => Ok(blue.iter().map(|named| &named.key).collect()),
            ([], [_, (key, class)]) if red.is_empty() => {
                let name = quote_text(&class.name);
                self.table.add_note(NoteKind::Blue, format!("took {name} as blue"));
                Ok(vec![key])
            }
            ([], _) if red.len() == used_classes.len() => Err(self.make_error(
                "has no blue row, because every label is named as red, and a rule needs two classes.",
            )),
            ([], _) if red.len() + 1 == used_classes.len() => {
                let keys = used_classes.iter().map(|(key, _)| *key);
                Ok(keys.filter(|key| red.iter().all(|red| red.key != **key)).collect())
            }
            ([], _) => {
                let message = format!("has {} labels, and none is named as blue.", used_classes.len());
                Err(self.make_error_of_kind(ErrorKind::UnsureBlue, &message))
            }
        }
    }

    fn check_label_has_rows(&self, named: &NamedLabel) -> Result<()> {
        let name = quote_text(&named.text);
        match self.classes.get(&named.key) {
            Some(class) if class.used_row_count > 0 => Ok(()),
            Some(_) => {
                Err(self.make_error(&format!("has {name} only in rows that cannot be used.")))
            }
            None => {
                let hint = format_suggestion(&named.text, self.names());
                Err(self.make_error(&format!("has no label {name}{hint}")))
            }
        }
    }

    /// Returns the keys of a model's blue labels. Rows of one colour are sufficient.
    fn find_model_blue_keys(
        &self,
        label: &Label,
        allows_unknown_labels: bool,
    ) -> Result<Vec<&'a ValueKey>> {
        let LabelColumn { blue, red, .. } = self.labels;
        if self.used_classes().next().is_none() {
            let names = quote_list(blue.iter().chain(red).map(|named| &named.text));
            let message = format!("has no usable row with a label of the model ({names}).");
            return Err(self.make_error_of_kind(ErrorKind::OtherLabels, &message));
        }
        let has_blue = blue.iter().any(|named| self.classes.contains_key(&named.key));
        let blue_names = quote_list(blue.iter().map(|named| &named.text));
        let classes = self.classes.values().filter(|class| !class.is_probable_summary());
        let mut unverified =
            classes.clone().filter(|class| label.is_known(&class.name) != Some(true));
        if !allows_unknown_labels {
            let unknown = classes.filter(|class| label.is_known(&class.name) == Some(false));
            if let Some(class) =
                unknown.min_by_key(|class| class.first_data_row.unwrap_or(usize::MAX))
            {
                return Err(self.make_unknown_label_error(class, label));
            }
            if label.other_values().is_empty() {
                self.check_stray_labels()?;
            }
        }
        if !has_blue {
            // Any label that the model does not know may be the blue one under another name.
            if unverified.any(|class| class.is_excluded || !allows_unknown_labels) {
                let message = format!("has no row with the blue label {blue_names}.");
                return Err(self.make_error_of_kind(ErrorKind::UnknownLabel, &message));
            }
            self.table
                .add_note(NoteKind::NoBlue, format!("no row has the blue label {blue_names}"));
        }
        Ok(blue.iter().map(|named| &named.key).collect())
    }

    fn make_unknown_label_error(&self, class: &Class, label: &Label) -> Error {
        let known = [label.values(Colour::Blue), label.values(Colour::Red), label.other_values()];
        let message = format!(
            "the label {} ({}) is unknown to the model, which has only {}",
            quote_text(&class.name),
            format_count(class.variants.row_count(), "row"),
            quote_list(known.into_iter().flatten())
        );
        let column = self.table.columns.name(self.labels.column);
        match class.first_data_row {
            Some(row) => self.table.make_error_at(row, column, ErrorKind::UnknownLabel, message),
            None => self.table.make_error(ErrorKind::UnknownLabel, message),
        }
    }

    /// Fails if a label that is red only by default looks like a typo or a missing-value code.
    fn check_stray_labels(&self) -> Result<()> {
        if !self.labels.red.is_empty() {
            return Ok(());
        }
        let [blue, red] = [true, false].map(|is_blue| {
            let has_colour =
                |key: &ValueKey| self.labels.blue.iter().any(|named| named.key == *key) == is_blue;
            let classes = self.used_classes().filter(|(key, _)| has_colour(key));
            Vec::from_iter(classes.map(|(_, class)| LabelCount {
                name: &class.name,
                row_count: class.used_row_count,
            }))
        });
        let mut strays = find_stray_labels(&blue, &red);
        // The options `exact_labels` and `keep_rows` declare such labels to be classes.
        strays.retain(|stray| {
            let key = ValueKey::new(stray.name, false);
            let is_variant = |name: &str| name != stray.name && ValueKey::new(name, false) == key;
            !(self.labels.exact && self.names().any(is_variant))
                && !(self.table.keeps_every_row() && SummaryKind::from_cell(stray.name).is_some())
        });
        if strays.is_empty() {
            return Ok(());
        }
        let format_stray = |label: &LabelCount| {
            format!("{} ({})", quote_text(label.name), format_count(label.row_count, "row"))
        };
        let strays = strays.iter().take(20).map(format_stray).join(", ");
        let message = format!(
            "has labels that would count as red, but look like typos or missing values: {strays}."
        );
        Err(self.make_error_of_kind(ErrorKind::StrayLabels, &message))
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.classes.values().map(|class| class.name.as_str())
    }

    fn make_error(&self, message: &str) -> Error {
        self.make_error_of_kind(ErrorKind::Classes, message)
    }

    /// Formats `column "NAME" {message}`, followed by the list of labels.
    fn make_error_of_kind(&self, kind: ErrorKind, message: &str) -> Error {
        let column = quote_text(self.table.columns.name(self.labels.column));
        let label_list = match self.classes.is_empty() {
            true => "All its values are missing".into(),
            false => format!("The labels found are {}", quote_list(self.names())),
        };
        self.table.make_error(kind, format!("column {column} {message} {label_list}"))
    }

    fn report_merged_variants(&self, request: &Request) {
        let kind = if request.is_training() { NoteKind::MergedLabels } else { NoteKind::Other };
        let mut variants_by_key = BTreeMap::<_, Vec<_>>::new();
        for variant in self.labels.variants.iter().filter(|variant| variant.role == LabelRole::Used)
        {
            variants_by_key.entry(&variant.key).or_default().push(&variant.text);
        }
        for (key, mut texts) in
            variants_by_key.into_iter().filter(|(_, texts)| texts.len() > 1).take(20)
        {
            texts.sort();
            let texts = quote_list(texts);
            let name = quote_text(&self.classes[key].name);
            self.table.add_note(
                kind.clone(),
                format!("merged the spellings {texts} into the label {name}"),
            );
        }
    }

    fn report_excluded_labels(&self) {
        let excluded = self.classes.values().filter(|class| class.is_excluded);
        let rows = excluded.clone().map(|class| class.variants.row_count()).sum();
        if rows > 0 {
            let rows = format_count(rows, "row");
            let names = quote_list(excluded.map(|class| &class.name));
            self.table.add_note(
                NoteKind::Other,
                format!("left out {rows} whose label is neither blue nor red: {names}"),
            );
        }
    }
}
