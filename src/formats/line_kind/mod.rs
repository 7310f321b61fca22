//! Decides whether a line is a title, a heading or data. The readers ask here, and have no such rules of their own.
//!
//! - *Data* is a row of numbers, or a line of a formula. A row with a mistyped or missing number is still data, so
//!   that it is refused and not skipped.
//! - A *caption* is a line of words above the data. It is either a heading or a title.
//! - A *heading* names the columns below it, as `re,im` does.
//! - A *title* says nothing about the columns, as `Filter 3` and `order = 3` do.
//!
//! The rules come in two groups, by what is known when they are asked. Those of [`uncut`] see plain lines, before the
//! text is known to be a table. Those of [`table`] see rows that are cut into cells.

mod table;
mod uncut;

pub use table::{
    KnownHeading, Purpose, could_be_title, is_caption, is_heading, is_lost_value,
    is_pandas_heading, known_heading, omits_index_name,
};
pub use uncut::{are_table_rows, is_formula_line, is_setting_above_numbers, starts_with_title};
