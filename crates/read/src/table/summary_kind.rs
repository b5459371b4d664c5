//! The keywords that mark a summary row, such as a total or a mean.

use redblue_classify::parsing::case_fold;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SummaryKind {
    /// A keyword that can only mean a total of some rows.
    Subtotal,
    Total,
    /// A keyword for a mean or median, which may also be a class name, like `Average`.
    Mean,
    /// A keyword that is often a name or a class, like `Max` and `SD`.
    Other,
}

const SUBTOTAL_KEYWORDS: &[&str] = &[
    "subtotal",
    "sub-total",
    "sub total",
    "grand total",
    "zwischensumme",
    "gesamtergebnis",
    "sous-total",
    "total général",
];
const TOTAL_KEYWORDS: &[&str] = &[
    "total",
    "totals",
    "sum",
    "summe",
    "gesamt",
    "insgesamt",
    "somme",
    "totale",
    "totaal",
    "totalt",
    "suma",
    "summa",
    "razem",
    "итого",
    "всего",
    "合计",
    "总计",
    "合計",
    "합계",
];
const MEAN_KEYWORDS: &[&str] = &[
    "mean",
    "means",
    "average",
    "avg",
    "median",
    "overall",
    "mittelwert",
    "durchschnitt",
    "moyenne",
    "promedio",
    "média",
    "gemiddelde",
    "среднее",
    "平均",
];
const AMBIGUOUS_KEYWORDS: &[&str] = &[
    "min",
    "max",
    "minimum",
    "maximum",
    "sd",
    "std",
    "stdev",
    "stddev",
    "std dev",
    "std. dev",
    "std deviation",
    "std. deviation",
    "standard deviation",
    "standard error",
    "se",
    "sem",
    "var",
    "variance",
    "range",
    "count",
    "n",
    "all",
    "mode",
    "media",
    "ø",
];

impl SummaryKind {
    /// Classifies `cell`, ignoring suffixes such as those of `Total:` and `Mean (n = 8)`.
    pub fn from_cell(cell: &str) -> Option<SummaryKind> {
        let name = case_fold(cell.split('(').next().unwrap_or(cell));
        let name = name.trim_end_matches([':', '.', ' ']);
        let kinds = [
            (SUBTOTAL_KEYWORDS, SummaryKind::Subtotal),
            (TOTAL_KEYWORDS, SummaryKind::Total),
            (MEAN_KEYWORDS, SummaryKind::Mean),
            (AMBIGUOUS_KEYWORDS, SummaryKind::Other),
        ];
        let exact_kind =
            kinds.iter().find(|(words, _)| words.contains(&name)).map(|&(_, kind)| kind);
        // Excel labels subtotals like `North Total`.
        let outer_words = name.split_once(' ').zip(name.rsplit_once(' '));
        let is_statistic = |word| {
            [SUBTOTAL_KEYWORDS, TOTAL_KEYWORDS, MEAN_KEYWORDS]
                .iter()
                .any(|words| words.contains(&word))
        };
        let in_phrase = outer_words
            .is_some_and(|((first, _), (_, last))| is_statistic(first) || is_statistic(last));
        exact_kind.or(in_phrase.then_some(SummaryKind::Other))
    }

    /// Recognises only the most common keywords, which is fast enough to do for every row.
    #[inline(always)]
    pub fn from_common_keyword(cell: &str) -> Option<SummaryKind> {
        cell.bytes().next().filter(|first| matches!(first | 0x20, b't' | b's' | b'm' | b'a'))?;
        let word = cell.trim_suffix(':');
        let matches_any =
            |words: &[&str]| words.iter().any(|known| word.eq_ignore_ascii_case(known));
        let total = matches_any(&["total", "sum"]).then_some(SummaryKind::Total);
        total.or_else(|| matches_any(&["mean", "average", "median"]).then_some(SummaryKind::Mean))
    }

    pub fn is_total(self) -> bool {
        matches!(self, SummaryKind::Subtotal | SummaryKind::Total)
    }
}
