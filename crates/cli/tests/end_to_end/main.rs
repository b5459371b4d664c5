//! End-to-end tests, which run the binary.

mod ambiguous_tables;
mod ambiguous_values;
mod arff;
mod budgets;
mod columns;
mod constraints;
mod cross_validation;
mod csv_dialects;
mod derived_features;
mod errors;
mod export;
mod fit;
mod harness;
mod headers;
mod high_dimensions;
mod input_limits;
mod labels_and_levels;
mod model_files;
mod model_selection;
mod non_data_rows;
mod numeric_cells;
mod optimistic_estimates;
#[cfg(target_os = "linux")]
mod output_links;
mod outputs;
mod parse_options;
mod predict;
mod replaced_files;
mod roc;
mod rounded_features;
mod scores;
#[cfg(target_os = "linux")]
mod signals;
mod standardized_scores;
mod weights;
mod workbook_structure;
mod workbooks;
