//! The rows of an automation file, as spreadsheets and scripts save them.

use std::io::Read;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};

use super::columns::{Columns, names_a_setting, names_the_time};
use super::logs;
use super::values::Values;
use crate::number::{DecimalMark, evident_mark};
use crate::{Error, Result};

/// The most values in all lanes together: two hours of six lanes at 180 rows a second.
const MAX_POINTS: usize = 8_000_000;
/// The header is among this many lines.
const MAX_TITLE_LINES: usize = 100;
const MAX_LINE_BYTES: usize = 1 << 16;
/// The decimal mark is told from this many rows.
const ROWS_THAT_SHOW_THE_MARK: usize = 10_000;
const SEPARATORS: [u8; 5] = *b",;\t| ";

/// How much a line looks like a header. Earlier fields count for more.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct HeaderScore {
    is_complete: bool,
    is_tabular: bool,
    has_time: bool,
    has_several_cells: bool,
    has_setting: bool,
}

impl HeaderScore {
    /// `None` if the cells name neither the time nor a setting.
    fn of(cells: &[&str], separator: u8) -> Option<Self> {
        let has_time = cells.iter().any(|cell| names_the_time(cell));
        let quaternion = logs::quaternion_columns(cells).map_or(0, |columns| columns.len());
        let settings = quaternion + cells.iter().filter(|cell| names_a_setting(cell)).count();
        let has_setting = settings > 0;
        // A title such as "Azimuth over time" is no header, so spaces count for less.
        let is_prose = separator == b' ' && settings + 1 < cells.len();
        (has_time || has_setting).then_some(Self {
            is_complete: has_time && has_setting && !is_prose,
            is_tabular: !is_prose,
            has_time,
            has_several_cells: cells.len() > 1,
            has_setting,
        })
    }
}

/// The lines from the header on.
#[derive(Clone, Copy)]
struct Table<'a> {
    text: &'a str,
    /// The header's line in the file, from 1.
    first_line: usize,
    separator: u8,
}

impl<'a> Table<'a> {
    /// The first line that, with some separator, names the time and a setting; failing that, either.
    fn find(text: &'a str) -> Option<Self> {
        let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(end, _)| end + 1));
        let mut best: Option<(HeaderScore, Self)> = None;
        for (index, start) in starts.take(MAX_TITLE_LINES).enumerate() {
            for separator in SEPARATORS {
                let table = Self { text: &text[start..], first_line: index + 1, separator };
                let line = Self { text: table.text.lines().next().unwrap_or(""), ..table };
                let Some((_, Some(record))) = line.records().next() else { continue };
                let cells = line.cells(&record);
                if logs::is_opentracks(&cells) {
                    return Some(table);
                }
                if let Some(score) = HeaderScore::of(&cells, separator)
                    && best.is_none_or(|(best, _)| score > best)
                {
                    best = Some((score, table));
                }
            }
        }
        best.map(|(_, table)| table)
    }

    /// Each record with the line on which it starts. One that runs on past the limit is `None`, and the last.
    fn records(self) -> impl Iterator<Item = (usize, Option<StringRecord>)> {
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(self.separator);
        let (mut reader, mut ran_on) = (builder.from_reader(self.text.as_bytes().take(0)), false);
        std::iter::from_fn(move || {
            // The reader stands in front of any blank lines that precede the record.
            let (line, byte) = (reader.position().line() as usize, reader.position().byte() as usize);
            let blank = self.text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
            reader.get_mut().set_limit((blank + 2 * MAX_LINE_BYTES) as u64);
            let mut record = StringRecord::new();
            if ran_on || !reader.read_record(&mut record).unwrap_or(false) {
                return None;
            }
            ran_on = reader.get_ref().limit() == 0;
            Some((self.first_line + line - 1 + blank, (!ran_on).then_some(record)))
        })
    }

    fn cells(self, record: &StringRecord) -> Vec<&str> {
        let cells = record.iter().map(|cell| cell.trim().trim_matches('"'));
        cells.filter(|cell| self.separator != b' ' || !matches!(*cell, "" | "#" | "%")).collect()
    }

    /// The mark that the numbers show, or else the one that goes with the separator.
    fn decimal_mark(self, columns: &Columns) -> Option<DecimalMark> {
        let shown = self.records().skip(1).take(ROWS_THAT_SHOW_THE_MARK).find_map(|(_, record)| {
            let cells = self.cells(record.as_ref()?);
            let mut read = columns.values().chain([&columns.time]);
            read.find_map(|column| evident_mark(cells.get(column.index)?))
        });
        let has_commas = || self.text.split_once('\n').is_some_and(|(_, rows)| rows.contains(','));
        shown.or_else(|| (self.separator == b';' && has_commas()).then_some(DecimalMark::Comma))
    }

    fn is_comment(self, line: usize, record: &StringRecord) -> bool {
        line > self.first_line && record.get(0).is_some_and(|first| first.starts_with("# ") || first == "#")
    }
}

/// The values, in order of time and with no empty lane, and what was passed over.
pub(super) fn read(text: &str, path: &Path) -> Result<(Values, Vec<Error>)> {
    let at = |line: usize| move |cause: String| Error::new(path, cause).at_line(line);
    if let Some(index) = text.lines().position(|line| line.len() > MAX_LINE_BYTES) {
        return Err(at(index + 1)(format!(
            "the line is longer than the limit of {} kB",
            MAX_LINE_BYTES >> 10
        )));
    }
    let no_header = || Error::new(path, "there is no header; start with a line such as \"time,azimuth\"");
    let table = Table::find(text).ok_or_else(no_header)?;
    let mut records = table.records();
    let (_, header) = records.next().ok_or_else(no_header)?;
    let unclosed = |line| at(line)("a quotation mark opens here and is not closed".to_owned());
    let header = header.ok_or_else(|| unclosed(table.first_line))?;
    let mut columns = Columns::of(&table.cells(&header)).map_err(at(table.first_line))?;
    let mark = table.decimal_mark(&columns);
    for column in columns.all_mut() {
        column.expected.mark = mark;
    }

    let mut values = Values::new(columns);
    let quotes_pair_up = table.text.matches('"').count().is_multiple_of(2);
    for (line, record) in records {
        let record = record.ok_or_else(|| unclosed(line))?;
        // An open quotation mark in a column that is not read would swallow the rows below it unnoticed.
        if !quotes_pair_up && record.as_slice().trim_end().contains('\n') {
            return Err(unclosed(line));
        }
        if record != header && !table.is_comment(line, &record) {
            values.add_row(&table.cells(&record), line).map_err(at(line))?;
        }
        if values.points > MAX_POINTS {
            return Err(at(line)(format!("the file has more than the limit of {MAX_POINTS} values")));
        }
    }
    if values.points == 0 {
        return Err(at(table.first_line)("there are no values under the header".to_owned()));
    }

    let mut warnings = Vec::new();
    if !values.columns.ignored.is_empty() {
        let names = values.columns.ignored.join(", ");
        warnings.push(at(table.first_line)(format!("columns that name no setting are ignored: {names}")));
    }
    for lane in &mut values.lanes {
        lane.sort().map_err(|(line, cause)| at(line)(cause))?;
        if lane.points.is_empty() {
            warnings.push(at(table.first_line)(format!("{}: its column is empty", lane.setting.spec().name)));
        }
    }
    values.lanes.retain(|lane| !lane.points.is_empty());
    Ok((values, warnings))
}
