//! Frames that stream their lines through a program, and what is shipped for it.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use embr_engine::plan::Step;
use embr_engine::{AddedFile, Pipe};
use embr_sql::Frame;
use embr_sql::ast::Expr;
use serde::Deserialize;

use crate::Result;
use crate::driver::Driver;
use crate::error::invalid;

const WRAPPER: &str = "wrapper.R";
/// An argument is shipped only if it looks like a script: any word could be some file's name.
const SCRIPT_ENDINGS: [&str; 9] = ["r", "py", "sh", "pl", "rb", "js", "awk", "sed", "jq"];

/// A program with its arguments, for [`Rdd::pipe`](crate::Rdd::pipe). No shell is involved.
///
/// The program is shipped to the workers if it is a file of yours, and so is an argument that is the
/// relative path of a script. `wrapper.R` is built in: `["wrapper.R", "clean.R", "clean"]` applies the
/// function `clean` of that file to each line.
#[derive(Debug, Clone, Default, Deserialize)]
pub struct Command {
    words: Vec<String>,
    files: Vec<String>,
    variables: BTreeMap<String, String>,
}

impl Command {
    /// The program, and then its arguments.
    pub fn new(words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { words: words.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Puts a file or folder in the program's working folder, with its modes.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        self.files.push(path.as_ref().to_string_lossy().into());
        self
    }

    /// Sets an environment variable for the program.
    pub fn env(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.variables.insert(name.into(), value.into());
        self
    }
}

impl<S: Into<String>, const N: usize> From<[S; N]> for Command {
    fn from(words: [S; N]) -> Self {
        Self::new(words)
    }
}

fn on_path(program: &str) -> bool {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&folders).any(|folder| match Path::new(program).parent() {
        Some(parent) if program.contains('/') => parent == folder && folder.is_absolute(),
        _ => folder.join(program).is_file(),
    })
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// The path that a file keeps in the working folder.
fn shipped_name(word: &str) -> String {
    let path = Path::new(word);
    let stays_inside =
        path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    if stays_inside { word.trim_start_matches("./").into() } else { file_name(path) }
}

/// The frame's one column as strings.
pub(crate) fn lines_of(driver: &Driver, frame: &Frame) -> Result<Frame> {
    let [column] = frame.columns() else {
        invalid!(
            "lines come from one column, but there are {}; join them with concat_ws or to_json",
            frame.columns().len()
        );
    };
    driver.project(frame, vec![Expr::call("string", [Expr::Column(column.id)]).alias("value")])
}

pub(crate) fn pipe(
    driver: &Driver,
    frame: &Frame,
    Command { mut words, files, variables }: Command,
) -> Result<Frame> {
    let Some(program) = words.first().filter(|program| !program.is_empty()).cloned() else {
        invalid!("a command needs a program")
    };
    let mut shipped = driver.files.shipped();
    let mut add = |files: Vec<AddedFile>| {
        for file in files {
            if shipped
                .insert(file.name.clone(), file.clone())
                .is_some_and(|other| other.blob != file.blob)
            {
                invalid!("two different files would be {} in the command's folder", file.name);
            }
        }
        Ok(())
    };
    for path in &files {
        let path = driver.environment.own_path(path)?;
        add(driver.files.ship(&path, &file_name(&path))?)?;
    }
    let folder = driver.environment.own_path(".")?;
    for (index, word) in words.iter_mut().enumerate() {
        let ending =
            Path::new(word).extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_script = Path::new(word).is_relative() && SCRIPT_ENDINGS.contains(&ending.as_str());
        if (if index == 0 { !on_path(word) } else { is_script }) && folder.join(&*word).is_file() {
            add(driver.files.ship(&folder.join(&*word), &shipped_name(word))?)?;
            if index == 0 || word.contains("..") {
                *word = format!("./{}", shipped_name(word));
            }
        }
    }
    if shipped_name(&program) == WRAPPER && !shipped.contains_key(WRAPPER) {
        let blob = driver.connection.blob(include_bytes!("../r/wrapper.R").to_vec());
        shipped.insert(WRAPPER.into(), AddedFile { name: WRAPPER.into(), blob, mode: 0o755 });
    }
    if shipped.contains_key(&words[0]) {
        words[0].insert_str(0, "./");
    }
    let variables = (!variables.is_empty()).then(|| serde_json::to_vec(&variables)).transpose()?;
    let variables = variables.map(|json| driver.connection.blob(json));
    let pipe = Pipe { command: words, files: shipped.into_values().collect(), variables };
    Ok(Step::Pipe(pipe).over(&lines_of(driver, frame)?, Vec::new())?)
}
