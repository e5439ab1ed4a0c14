//! Frames over files.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use datafusion::arrow::array::AsArray;
use embr_engine::sources::*;
use embr_engine::storage::{Location, Storage};
use embr_engine::{Options, Pipe};
use embr_sql::{Frame, Layout, SqlType, StructField};
use serde::Deserialize;

use crate::driver::{Driver, blocking};
use crate::error::invalid;
use crate::{Result, settings};

/// What to read, as the user says it.
#[derive(Debug, Clone, Default, Deserialize)]
pub(crate) struct Read {
    pub format: Option<String>,
    pub paths: Vec<String>,
    pub fields: Option<Vec<StructField>>,
    pub options: BTreeMap<String, String>,
    /// For a database: the condition of each partition.
    #[serde(default)]
    pub predicates: Vec<String>,
    /// Set for rows that are costly to process: cuts even a small file into this many partitions.
    pub parts: Option<usize>,
}

/// Files that have been found, and how to read them.
#[derive(Clone)]
pub(crate) struct Found {
    pub storage: Arc<Storage>,
    pub format: FileFormat,
    pub listing: Arc<Listing>,
    pub parts: Option<usize>,
    pub merges_schemas: bool,
    pub may_rename: bool,
}

fn same_name(field: &StructField, name: &str) -> bool {
    field.name.to_lowercase() == name.to_lowercase()
}

impl Driver {
    pub fn format_or_default(&self, format: Option<String>) -> String {
        format.or(self.setting("spark.sql.sources.default")).unwrap_or("parquet".into())
    }

    pub async fn read(&self, read: Read) -> Result<Frame> {
        let source = self.format_or_default(read.format.clone());
        let mut options = Options::new(source_name(&source)?, &read.options);
        if source_name(&source)? == "jdbc" {
            return self.read_database(read, options).await;
        }
        let storage = self.storage()?;
        let paths = read.paths.iter().cloned().chain(options.text("path"));
        let paths = paths.map(|path| self.locate(&storage, &path)).collect::<Result<Vec<_>>>()?;
        if paths.is_empty() {
            invalid!("reading {source} needs a path");
        }
        let zone = options.peek("timeZone").unwrap_or(self.zone());
        let (mut lookup, format) = self.reading_options(&source, &mut options)?;
        lookup.base =
            options.text("basePath").map(|path| self.locate(&storage, &path)).transpose()?;
        let by_default = self.setting(&format!("spark.sql.{}.mergeSchema", source_name(&source)?));
        options.set_default("mergeSchema", by_default);
        let merges_schemas = options.flag("mergeSchema")?.unwrap_or(false);
        self.warn(options.finish_for_files()?);
        let only_path = (paths.len() == 1).then(|| paths[0].url());
        let lister = storage.clone();
        let listing = blocking(move || Ok(lookup.list(&lister, &paths)?)).await?;
        self.warn(listing.warning());
        let found = Found {
            storage,
            format,
            listing: Arc::new(listing),
            parts: read.parts,
            merges_schemas,
            may_rename: read.fields.is_some(),
        };
        let partition_by = found.listing.keys.clone();
        let frame = self.frame_in_zone(found, read.fields, zone).await?;
        let Some(path) = only_path else { return Ok(frame) };
        // With its layout, a view of this frame can be refreshed and can take rows.
        let mut options = read.options;
        options.retain(|name, _| !name.eq_ignore_ascii_case("path"));
        options.insert("path".into(), path);
        Ok(frame.with_layout(Layout { columns: None, format: Some(source), options, partition_by }))
    }

    /// Takes the options that say which files to read, and how. Settings give their defaults.
    pub fn reading_options(
        &self,
        source: &str,
        options: &mut Options,
    ) -> Result<(Lookup, FileFormat)> {
        let corrupt_column = self.setting("spark.sql.columnNameOfCorruptRecord");
        options.set_default("columnNameOfCorruptRecord", corrupt_column);
        if source_name(source).is_ok_and(|name| name == "parquet") {
            for name in ["datetimeRebaseMode", "int96RebaseMode"] {
                let setting = |family| self.setting(&format!("spark.sql.{family}.{name}InRead"));
                options.set_default(name, setting("parquet").or(setting("legacy.parquet")));
            }
        }
        let zone = options.peek("timeZone").unwrap_or(self.zone());
        let period = Period::parse(options, &zone)?;
        let mut lookup = Lookup::parse(options)?;
        lookup.period = period;
        Ok((lookup, FileFormat::parse(source, options, &self.zone())?))
    }

    /// What the settings say about files that are damaged or gone.
    pub fn default_skips(&self) -> Result<Skips> {
        let mut options = Options::new("spark.sql.files", &BTreeMap::new());
        for name in ["ignoreCorruptFiles", "ignoreMissingFiles"] {
            options.set_default(name, self.setting(&format!("spark.sql.files.{name}")));
        }
        Ok(Skips::parse(&mut options)?)
    }

    /// The files, for the driver's own look at them.
    fn files_to_inspect(&self, found: &Found) -> Result<Vec<FileRange>> {
        let defaults = self.default_skips()?;
        Ok(found.listing.files.iter().map(|file| file.with_default_skips(defaults)).collect())
    }

    /// The partition columns come last, with the types of `given` if it has them.
    pub async fn frame_of_files(
        &self,
        found: Found,
        given: Option<Vec<StructField>>,
    ) -> Result<Frame> {
        self.frame_in_zone(found, given, self.zone()).await
    }

    /// `zone` is that of the times in the names of partition folders.
    async fn frame_in_zone(
        &self,
        mut found: Found,
        given: Option<Vec<StructField>>,
        zone: String,
    ) -> Result<Frame> {
        let keeps_strings = self
            .setting("spark.sql.sources.partitionColumnTypeInference.enabled")
            .is_some_and(|value| value.trim().eq_ignore_ascii_case("false"));
        let mut keys = found.listing.infer_keys(&zone)?;
        for key in &mut keys {
            if keeps_strings {
                key.data_type = SqlType::String;
            }
            if let Some(field) = given.iter().flatten().find(|field| same_name(field, &key.name)) {
                *key = field.clone();
            }
        }
        let is_data = |field: &StructField| !keys.iter().any(|key| same_name(field, &key.name));
        let given = given.map(|fields| fields.into_iter().filter(is_data).collect());
        let (mut fields, splits) = self.columns_and_splits(&mut found, given).await?;
        if !matches!(found.format, FileFormat::Csv(_)) {
            fields.retain(is_data);
        }
        let origin = Origin::Files(Files { zone, ..self.files_of(&found, keys.len())? });
        fields.extend(keys);
        fields.iter_mut().for_each(|field| field.nullable = true);
        let columns = fields.clone();
        let size = move || {
            Ok(Size::of_files(&found.format, &found.storage, &found.listing.files, &columns))
        };
        let size = blocking(size).await?;
        Ok(Source { fields, splits, origin, size }.into_frame()?)
    }

    fn files_of(&self, found: &Found, keys: usize) -> Result<Files> {
        let access =
            self.access_for(&found.storage, found.listing.files.iter().map(|file| &file.path))?;
        Ok(Files {
            format: found.format.clone(),
            access,
            keys,
            zone: self.zone(),
            may_rename: found.may_rename,
        })
    }

    async fn split(&self, found: &Found, uncuttable: BTreeSet<Location>) -> Result<Vec<Split>> {
        let for_slots = SplitSize::ForSlots(
            self.tuning().await?.slots,
            settings::largest_split(&self.settings())?,
        );
        let Found { storage, format, listing, parts, .. } = found.clone();
        let can_cut = move |file: &FileRange| {
            Ok(!uncuttable.contains(&file.path) && format.can_cut(&storage, file)?)
        };
        blocking(move || {
            Ok(split_files(&listing.files, parts.map_or(for_slots, SplitSize::Parts), can_cut)?)
        })
        .await
    }

    async fn survey(&self, found: &Found, splits: &[Split]) -> Result<Vec<Survey>> {
        let (origin, splits) = (Origin::Surveys(self.files_of(found, 0)?), splits.to_vec());
        let frame = Source { fields: Pipe::fields(), splits, origin, size: Size::default() }
            .into_frame()?;
        let rows = self.collect(&frame).await?;
        rows.iter()
            .flat_map(|rows| rows.column(0).as_string::<i32>())
            .flatten()
            .map(|json| Ok(serde_json::from_str(json)?))
            .collect()
    }

    async fn columns_and_splits(
        &self,
        found: &mut Found,
        given: Option<Vec<StructField>>,
    ) -> Result<(Vec<StructField>, Vec<Split>)> {
        let splits = self.split(found, BTreeSet::new()).await?;
        let fields = match (found.format.clone(), given) {
            (
                FileFormat::Csv(_)
                | FileFormat::Json(_)
                | FileFormat::Parquet(_)
                | FileFormat::Orc(_),
                None,
            ) if found.listing.files.is_empty() => {
                invalid!("there are no files to take the columns from; give a schema")
            }
            (FileFormat::Csv(csv), given) => {
                return self.csv_columns(found, *csv, given, splits).await;
            }
            (FileFormat::Text(_), given) => fixed_columns(Pipe::fields(), given)?,
            (FileFormat::Libsvm(mut libsvm), given) => {
                if libsvm.features.is_none() {
                    let highest =
                        |survey| if let Survey::Libsvm(index) = survey { index } else { 0 };
                    libsvm.features =
                        self.survey(found, &splits).await?.into_iter().map(highest).max();
                    found.format = FileFormat::Libsvm(libsvm);
                }
                fixed_columns(LibsvmOptions::fields(), given)?
            }
            (_, Some(given)) => given,
            (FileFormat::Json(json), None) => {
                let surveys = self.survey(found, &splits).await?.into_iter();
                if found.listing.files.iter().all(|file| file.file_size == 0) {
                    self.warn([format!(
                        "{}, so the table has no columns",
                        emptiness(&found.listing.files)
                    )]);
                }
                json.fields(surveys.filter_map(|survey| {
                    if let Survey::Json(row) = survey { Some(row) } else { None }
                }))
            }
            (_, None) => {
                let files = self.files_to_inspect(found)?;
                let found = found.clone();
                blocking(move || stored_columns(&found, &files)).await?
            }
        };
        Ok((fields, splits))
    }

    async fn csv_columns(
        &self,
        found: &mut Found,
        mut csv: CsvOptions,
        given: Option<Vec<StructField>>,
        mut splits: Vec<Split>,
    ) -> Result<(Vec<StructField>, Vec<Split>)> {
        given.as_deref().map(CsvOptions::check_schema).transpose()?;
        csv.infers_schema &= given.is_none();
        let options = csv.clone();
        let storage = found.storage.clone();
        let files = self.files_to_inspect(found)?;
        let top = blocking(move || Ok(options.top(&storage, &files)?)).await?;
        if top.file.is_none() && given.is_none() {
            self.warn([format!(
                "{}, so the table has no columns",
                emptiness(&found.listing.files)
            )]);
        }
        csv.first_header = top.file.clone().map(|file| (file, top.names.clone()));
        found.format = FileFormat::Csv(Box::new(csv.clone()));
        let mut uncuttable = BTreeSet::new();
        let surveys = loop {
            let is_cut = |split: &Split| matches!(split, Split::Files(ranges) if ranges.iter().any(FileRange::is_cut));
            if !(csv.infers_schema
                || (csv.may_span_lines() && uncuttable.is_empty() && splits.iter().any(is_cut)))
            {
                break Vec::new();
            }
            let surveys = self.survey(found, &splits).await?.into_iter();
            let surveys: Vec<_> = surveys
                .filter_map(|survey| if let Survey::Csv(csv) = survey { Some(csv) } else { None })
                .collect();
            let known = uncuttable.len();
            uncuttable.extend(surveys.iter().filter_map(|survey| survey.uncuttable.clone()));
            if uncuttable.len() == known {
                break surveys;
            }
            splits = self.split(found, uncuttable.clone()).await?;
        };
        let field = |(index, (name, advice)): (usize, (String, Option<String>))| {
            let data_type = CsvSurvey::column_type(&surveys, index);
            self.warn(advice.filter(|_| csv.infers_schema && data_type == SqlType::String));
            StructField::new(name, data_type)
        };
        Ok((
            given.unwrap_or_else(|| {
                top.names.into_iter().zip(top.advice).enumerate().map(field).collect()
            }),
            splits,
        ))
    }
}

/// Says that these files are empty.
fn emptiness(files: &[FileRange]) -> String {
    match files {
        [only] => format!("the file {} is empty", only.path),
        _ => format!("all {} files are empty", files.len()),
    }
}

/// The columns of a format that has its own, under the names that the user gives.
fn fixed_columns(
    own: Vec<StructField>,
    given: Option<Vec<StructField>>,
) -> Result<Vec<StructField>> {
    let types = |fields: &[StructField]| {
        fields.iter().map(|field| field.data_type.to_string()).collect::<Vec<_>>().join(", ")
    };
    match given {
        Some(given) if types(&given) != types(&own) => invalid!(
            "the columns of this format have the types {}; cast them afterwards",
            types(&own)
        ),
        given => Ok(given.unwrap_or(own)),
    }
}

/// The columns of the first file, or of all.
fn stored_columns(found: &Found, files: &[FileRange]) -> Result<Vec<StructField>> {
    let mut merged: Vec<StructField> = Vec::new();
    for file in files.iter().filter(|file| file.file_size > 0) {
        let read = || found.format.stored_fields(&found.storage, file);
        let Attempt::Read(fields) = file.attempt(&found.storage, read)? else { continue };
        let mut names = BTreeMap::new();
        for field in &fields {
            if let Some(other) = names.insert(field.name.to_lowercase(), &field.name) {
                invalid!(
                    "{} has the columns {other} and {}, which SQL cannot tell apart; give a schema that names one of them",
                    file.path,
                    field.name
                );
            }
        }
        for field in fields {
            let Some(known) = merged.iter_mut().find(|known| same_name(known, &field.name)) else {
                merged.push(field);
                continue;
            };
            if !merge_type(&mut known.data_type, &field.data_type) {
                invalid!(
                    "the column {} is {} in {}, but {} in other files",
                    field.name,
                    field.data_type,
                    file.path,
                    known.data_type
                );
            }
        }
        if !found.merges_schemas {
            break;
        }
    }
    if files.iter().all(|file| file.file_size == 0) {
        invalid!("{}, so the table's columns are not known; give a schema", emptiness(files));
    } else if merged.is_empty() {
        invalid!(
            "the files are empty or corrupt, so they do not show their columns; give a schema"
        );
    }
    Ok(merged)
}

/// Adds the members that `other` has more, and gives whether the rest agrees.
fn merge_type(known: &mut SqlType, other: &SqlType) -> bool {
    match (known, other) {
        (SqlType::Struct(members), SqlType::Struct(others)) => others.iter().all(|other| {
            match members.iter_mut().find(|member| same_name(member, &other.name)) {
                Some(member) => merge_type(&mut member.data_type, &other.data_type),
                None => {
                    members.push(other.clone());
                    true
                }
            }
        }),
        (SqlType::Array { element, .. }, SqlType::Array { element: other, .. }) => {
            merge_type(element, other)
        }
        (known, other) => known == other,
    }
}
