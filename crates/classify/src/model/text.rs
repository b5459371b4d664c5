//! Formats a rule as text, with exact coefficients.

use std::fmt;

use itertools::Itertools;

use crate::{Boundary, Colour, Feature, Fit, Formula, Hyperplane, Model};
use crate::{Rational, Region, Relation, Rule, Shape, Sign};

const DEFAULT_FEATURE_NAMES: [&str; Rule::MAX_FEATURES] = ["x", "y", "z", "u", "v", "w"];

impl Rule {
    /// Formats the rule, with `class` as the name of the class inside the region.
    ///
    /// The numbers are exact, and the comparisons are those that [`predict`](Rule::predict)
    /// applies. Each sum starts with its largest coefficient, made positive. Features beyond those
    /// named in `features` are x, y, z, u, v and w, as in `Display`.
    ///
    /// ```
    /// use redblue_classify::{Hyperplane, Rational, Rule, Shape};
    ///
    /// let plane = Hyperplane::new([2, -9].map(Rational::from).into(), 110)?;
    /// let rule = Rule::new(Shape::Halfspace, vec![plane])?;
    /// assert_eq!(rule.describe("well", &["age", "dose"]), "well if 9·dose − 2·age ≤ 110");
    /// assert_eq!(rule.to_string(), "blue if 9·y − 2·x ≤ 110");
    /// # Ok::<(), redblue_classify::Error>(())
    /// ```
    pub fn describe(&self, class: &str, features: &[impl AsRef<str>]) -> String {
        RuleFormatter::new(
            build_numeric_feature_texts(features),
            LeadingTerm::MostInfluential,
            INCLUSIVE_OPERATORS,
        )
        .format_rule(class, self)
    }
}

impl Model {
    /// Formats the rule with the model's names, as [`Rule::describe`] does.
    ///
    /// Each sum starts with the term that maximises |coefficient| · standard deviation. `std_devs`
    /// comes from [`Table::compute_std_devs`](crate::Table::compute_std_devs); `Display` treats all as equal.
    pub fn describe(&self, std_devs: &[f64]) -> String {
        let std_devs = std_devs.iter().copied().chain(std::iter::repeat(1.0));
        let to_feature_text =
            |(feature, std_dev)| FeatureText { std_dev, ..FeatureText::from_feature(feature) };
        let feature_texts = self.features().iter().zip(std_devs).map(to_feature_text).collect();
        let class = self.label().describe(Colour::Blue);
        RuleFormatter::new(feature_texts, LeadingTerm::MostInfluential, INCLUSIVE_OPERATORS)
            .format_rule(&class, self.rule())
    }
}

impl Region {
    /// Formats the region, with `blue` as the name of the class inside it.
    ///
    /// The numbers are exact. The comparisons are `<` and `>`, or `≤` and `≥` under the [lenient
    /// boundary](Region::with_boundary). Features beyond those named in `features` are x, y and z,
    /// as in `Display`. For the comparisons that [`predict`](Region::predict) applies under either
    /// boundary, see [`Rule::describe`].
    ///
    /// ```
    /// use redblue_classify::{Plane, Region, Shape};
    ///
    /// let planes = vec![Plane::new([3, -2, 0], -4)?, Plane::new([-3, 2, 0], 12)?];
    /// let region = Region::new(Shape::Slice, 2, planes)?;
    /// let text = region.describe("good", &["length", "width"]);
    /// assert_eq!(text, "good if 4 < 3·length − 2·width < 12");
    /// assert_eq!(region.to_string(), "blue if 4 < 3·x − 2·y < 12");
    /// # Ok::<(), redblue_classify::Error>(())
    /// ```
    pub fn describe(&self, blue: &str, features: &[impl AsRef<str>]) -> String {
        let operators = match self.as_rule().boundary() {
            Boundary::Strict => STRICT_OPERATORS,
            Boundary::Lenient => INCLUSIVE_OPERATORS,
        };
        RuleFormatter::new(build_numeric_feature_texts(features), LeadingTerm::First, operators)
            .format_rule(blue, self.as_rule())
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.describe(&[]))
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.describe("blue", &DEFAULT_FEATURE_NAMES))
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.describe("blue", &DEFAULT_FEATURE_NAMES))
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.region().fmt(f)
    }
}

impl fmt::Display for Fit<Rule> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rule().fmt(f)
    }
}

/// The text of one feature in a rule.
struct FeatureText {
    /// The text in a sum.
    text: String,
    /// For a 0/1 feature, the condition under which it is 0 and that under which it is 1.
    indicator_conditions: Option<[String; 2]>,
    std_dev: f64,
}

impl FeatureText {
    fn from_name(name: &str) -> FeatureText {
        FeatureText { text: quote_name(name), indicator_conditions: None, std_dev: 1.0 }
    }

    fn from_feature(feature: &Feature) -> FeatureText {
        if let Some(formula) = feature.formula() {
            return FeatureText::from_formula(
                formula,
                feature.operands().map(|source| quote_operand(source.column())),
            );
        }
        let Some(value) = feature.one() else { return FeatureText::from_name(feature.name()) };
        let format_condition = |operator, category| {
            format!("{} {operator} {}", quote_name(feature.column()), quote_value(category))
        };
        let zero = feature
            .zero()
            .map_or_else(|| format_condition('≠', value), |zero| format_condition('=', zero));
        FeatureText::from_indicator_conditions(zero, format_condition('=', value))
    }

    fn from_formula(formula: &Formula, [a, b]: [String; 2]) -> FeatureText {
        let text = match formula {
            Formula::Logarithm { base, added } => match added.sign() {
                Sign::Zero => format!("{}({a})", base.name()),
                Sign::Positive => format!("{}({a} + {added})", base.name()),
                Sign::Negative => format!("{}({a} − {})", base.name(), added.abs()),
            },
            Formula::Quotient { .. } => format!("{a}/{b}"),
            Formula::Product => format!("{a}·{b}"),
            Formula::Threshold { relation, limit } => {
                let format_condition = |relation: Relation| {
                    format!("{a} {} {}", relation.unicode_symbol(), format_number(limit))
                };
                return FeatureText::from_indicator_conditions(
                    format_condition(relation.negated()),
                    format_condition(*relation),
                );
            }
        };
        FeatureText { text, indicator_conditions: None, std_dev: 1.0 }
    }

    fn from_indicator_conditions(zero: String, one: String) -> FeatureText {
        FeatureText {
            text: format!("({one})"),
            indicator_conditions: Some([zero, one]),
            std_dev: 1.0,
        }
    }
}

/// Which term starts a sum.
#[derive(Clone, Copy)]
enum LeadingTerm {
    First,
    MostInfluential,
}

struct ComparisonOperators {
    less: char,
    greater: char,
}

const STRICT_OPERATORS: ComparisonOperators = ComparisonOperators { less: '<', greater: '>' };
const INCLUSIVE_OPERATORS: ComparisonOperators =
    ComparisonOperators { less: '≤', greater: '≥' };

struct RuleFormatter {
    /// Padded with default names to the maximum feature count.
    feature_texts: Vec<FeatureText>,
    leading_term: LeadingTerm,
    operators: ComparisonOperators,
}

impl RuleFormatter {
    fn new(
        mut feature_texts: Vec<FeatureText>,
        leading_term: LeadingTerm,
        operators: ComparisonOperators,
    ) -> RuleFormatter {
        feature_texts.extend(
            DEFAULT_FEATURE_NAMES.into_iter().skip(feature_texts.len()).map(FeatureText::from_name),
        );
        RuleFormatter { feature_texts, leading_term, operators }
    }

    fn format_rule(&self, class: &str, rule: &Rule) -> String {
        let condition = match (rule.shape(), rule.planes()) {
            (Shape::Slice, [a, b]) => {
                self.format_category_test(rule.planes()).unwrap_or_else(|| self.format_slice(a, b))
            }
            (Shape::Diwedge, [a, b]) => {
                let opposite = self.format_conjunction(&[a.reversed(), b.reversed()]);
                format!("({}) or ({opposite})", self.format_conjunction(rule.planes()))
            }
            (_, planes) => self.format_conjunction(planes),
        };
        format!("{class} if {condition}")
    }

    fn format_conjunction(&self, planes: &[Hyperplane]) -> String {
        let format_plane = |plane| {
            self.format_category_test(std::slice::from_ref(plane))
                .unwrap_or_else(|| self.format_inequality(plane))
        };
        planes.iter().map(format_plane).join(" and ")
    }

    /// Formats parallel `planes` as a condition such as `sex = male`, if they use only one 0/1
    /// feature and separate its two values.
    fn format_category_test(&self, planes: &[Hyperplane]) -> Option<String> {
        let [feature] = self.order_features(&planes[0])[..] else { return None };
        let [zero, one] = self.feature_texts[feature].indicator_conditions.as_ref()?;
        let is_satisfied_at = |value: Rational| {
            let plane_value =
                |plane: &Hyperplane| &plane.normal()[feature] * &value + plane.offset();
            planes.iter().all(|plane| plane_value(plane).sign() != Sign::Negative)
        };
        match (is_satisfied_at(Rational::ZERO), is_satisfied_at(Rational::ONE)) {
            (true, false) => Some(zero.clone()),
            (false, true) => Some(one.clone()),
            _ => None,
        }
    }

    fn format_inequality(&self, plane: &Hyperplane) -> String {
        let ComparisonOperators { less, greater } = self.operators;
        if self.has_positive_leading_term(plane) {
            format!("{} {greater} {}", self.format_sum(plane), format_number(&-plane.offset()))
        } else {
            format!(
                "{} {less} {}",
                self.format_sum(&plane.reversed()),
                format_number(plane.offset())
            )
        }
    }

    fn format_slice(&self, a: &Hyperplane, b: &Hyperplane) -> String {
        let (lower, upper) = if self.has_positive_leading_term(a) { (a, b) } else { (b, a) };
        let lower_limit = format_number(&-lower.offset());
        let upper_limit = format_number(upper.offset());
        let less = self.operators.less;
        format!("{lower_limit} {less} {} {less} {upper_limit}", self.format_sum(lower))
    }

    /// Returns the indices of `plane`'s nonzero coefficients, in display order. Only the leading
    /// term is moved, so that small changes in the standard deviations seldom change the text.
    fn order_features(&self, plane: &Hyperplane) -> Vec<usize> {
        let normal = plane.normal();
        let mut features: Vec<usize> =
            (0..normal.len()).filter(|&index| !normal[index].is_zero()).collect();
        let influence =
            |feature: usize| normal[feature].abs().to_f64() * self.feature_texts[feature].std_dev;
        let pick_more_influential = |a: usize, b: usize| {
            if influence(features[b]) > influence(features[a]) { b } else { a }
        };
        if let (LeadingTerm::MostInfluential, Some(position)) =
            (self.leading_term, (0..features.len()).reduce(pick_more_influential))
        {
            features[..=position].rotate_right(1);
        }
        features
    }

    fn has_positive_leading_term(&self, plane: &Hyperplane) -> bool {
        self.order_features(plane)
            .first()
            .is_some_and(|&index| plane.normal()[index].sign() == Sign::Positive)
    }

    /// Requires a positive leading term.
    fn format_sum(&self, plane: &Hyperplane) -> String {
        let mut text = String::new();
        for feature in self.order_features(plane) {
            let coefficient = &plane.normal()[feature];
            let name = &self.feature_texts[feature].text;
            if !text.is_empty() {
                text += if coefficient.sign() == Sign::Negative { " − " } else { " + " };
            }
            text += &match coefficient.abs().to_string() {
                magnitude if magnitude == "1" => name.clone(),
                magnitude if magnitude.contains('/') => format!("({magnitude})·{name}"),
                magnitude => format!("{magnitude}·{name}"),
            };
        }
        text
    }
}

fn build_numeric_feature_texts(names: &[impl AsRef<str>]) -> Vec<FeatureText> {
    names.iter().map(|name| FeatureText::from_name(name.as_ref())).collect()
}

fn format_number(number: &Rational) -> String {
    number.to_string().replace('-', "−")
}

/// Quotes `name` if it could be mistaken for arithmetic.
fn quote_name(name: &str) -> String {
    let is_operator = |c: char| "+-−·*<>≤≥=".contains(c) || c.is_control();
    if name.chars().next().is_none_or(|c| c.is_ascii_digit()) || name.contains(is_operator) {
        format!("{name:?}")
    } else {
        name.to_owned()
    }
}

/// Like `quote_name`, but also quotes a name with a slash, which is ambiguous in a formula.
fn quote_operand(name: &str) -> String {
    if name.contains('/') { format!("{name:?}") } else { quote_name(name) }
}

/// Quotes a category unless it is a single word or number.
fn quote_value(value: &str) -> String {
    let is_single_token = value.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
    if is_single_token && !value.is_empty() { value.to_owned() } else { format!("{value:?}") }
}
