//! A study in its HDF5 file: one dataset a column.

use super::{CaseColumn, CaseStatus, CaseTable, Role, Study};
use crate::Error;
use crate::results::{Dataset, Hdf5Writer, ResultFile};
use serde_json::json;
use std::path::Path;

const SEARCH: &str = "search/";

impl CaseColumn {
    /// Its dataset.
    pub fn path(&self) -> String {
        let group = match self.role {
            Role::Parameter => "parameters",
            Role::Metric => "metrics",
            Role::Verdict => "requirements",
            Role::Margin => "margins",
        };
        format!("{group}/{}", self.name)
    }
}

impl CaseTable {
    /// Returns the scale of its rows.
    fn write(&self, file: &mut Hdf5Writer, under: &str) -> Result<Dataset, Error> {
        let numbers: Vec<i64> = self.numbers.iter().map(|&number| number as i64).collect();
        let rows = if under.is_empty() {
            let cases = file.column("case", &numbers, &[])?;
            file.make_scale(cases, "case")?
        } else {
            // In xarray, an axis cannot have the name of another one above it.
            let trials = file.counter(&format!("{under}trial"), numbers.len())?;
            file.column(&format!("{under}case"), &numbers, &[&trials])?;
            trials
        };
        let statuses: Vec<i64> = self.statuses.iter().map(|&status| status as i64).collect();
        file.column(&format!("{under}status"), &statuses, &[&rows])?;
        file.group(&format!("{under}metrics"))?;
        for column in &self.columns {
            let path = format!("{under}{}", column.path());
            file.numbers(&path, &column.unit, &column.values, &[&rows])?;
        }
        file.texts(&format!("{under}reason"), &self.reasons, &rows)?;
        file.texts(&format!("{under}warnings"), &self.warnings, &rows)?;
        Ok(rows)
    }

    fn read(file: &ResultFile, under: &str) -> Result<Self, Error> {
        let mut table = Self::with_columns(&file.json::<Vec<CaseColumn>>("columns")?);
        let numbers = file.integers(&format!("{under}case"))?;
        table.numbers = numbers.into_iter().filter_map(|number| number.try_into().ok()).collect();
        let known =
            [CaseStatus::Done, CaseStatus::Refused, CaseStatus::Stopped, CaseStatus::Pending];
        let status = |code: i64| known.into_iter().find(|&status| status as i64 == code);
        let codes = file.integers(&format!("{under}status"))?;
        table.statuses = codes.into_iter().filter_map(status).collect();
        for column in &mut table.columns {
            column.values = file.numbers(&format!("{under}{}", column.path()))?;
        }
        table.reasons = file.texts(&format!("{under}reason"))?;
        table.warnings = file.texts(&format!("{under}warnings"))?;
        let lengths = [table.statuses.len(), table.reasons.len(), table.warnings.len()];
        let mut lengths = table.columns.iter().map(|column| column.values.len()).chain(lengths);
        match lengths.all(|length| length == table.numbers.len()) {
            true => Ok(table),
            false => Err(damaged(file, "its columns differ in length")),
        }
    }
}

fn damaged(file: &ResultFile, cause: &str) -> Error {
    Error::new(format!("{} is damaged: {cause}", file.path.display()), "make it again")
}

impl Study {
    /// The dataset of a stored channel: one row a case, one column a sample.
    pub fn channel_path(name: &str) -> String {
        format!("channels/{}", name.replace('.', "/"))
    }

    /// Begins the file, with the scale of its cases; the caller adds any channels, and finishes it.
    pub fn write(&self, path: &Path) -> Result<(Hdf5Writer, Dataset), Error> {
        let mut file = Hdf5Writer::create(path, &self.header)?;
        file.attribute("study", &json!(self.outline).to_string())?;
        file.attribute("columns", &json!(self.cases.columns).to_string())?;
        let cases = self.cases.write(&mut file, "")?;
        if self.is_optimisation() {
            self.search.write(&mut file, SEARCH)?;
        }
        Ok((file, cases))
    }

    pub fn read(file: &ResultFile) -> Result<Self, Error> {
        let mut study = Self {
            header: file.header.clone(),
            outline: file.json("study")?,
            cases: CaseTable::read(file, "")?,
            search: CaseTable::default(),
        };
        if study.is_optimisation() {
            study.search = CaseTable::read(file, SEARCH)?;
        }
        match study.outline.best.is_none_or(|row| study.cases.rows().contains(&row)) {
            true => Ok(study),
            false => Err(damaged(file, "its best design is not in it")),
        }
    }
}
