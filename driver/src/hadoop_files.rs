//! Reads Hadoop's XML files of settings, with their includes and variables.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use roxmltree::{Document, Node, ParsingOptions};

use crate::{Error, Result};

/// Hadoop's limit on the variables that lead from one to the next. It also ends a circle of includes.
const DEEPEST: usize = 20;

#[derive(Default)]
pub(crate) struct Properties {
    values: BTreeMap<String, String>,
    /// Those that no later file may change.
    finals: BTreeSet<String>,
}

type Variables = BTreeMap<String, String>;

impl Properties {
    pub fn read(&mut self, path: &Path) -> Result<()> {
        self.read_file(path, 0).map_err(Error::Invalid)
    }

    /// A setting of the session, which wins over every file.
    pub fn set(&mut self, name: &str, value: &str) {
        self.values.insert(name.into(), value.into());
    }

    fn read_file(&mut self, path: &Path, depth: usize) -> Result<(), String> {
        let unreadable = |cause: String| format!("cannot read {}: {cause}", path.display());
        if depth > DEEPEST {
            return Err(unreadable("it includes itself".into()));
        }
        let text = std::fs::read_to_string(path).map_err(|error| unreadable(error.to_string()))?;
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let document = Document::parse_with_options(text.trim_start(), options);
        let document = document.map_err(|error| unreadable(error.to_string()))?;
        self.read_element(document.root_element(), path, depth)
    }

    fn read_element(
        &mut self,
        element: Node<'_, '_>,
        file: &Path,
        depth: usize,
    ) -> Result<(), String> {
        match element.tag_name().name() {
            "property" => self.read_property(element),
            "include" => {
                let included = included_path(element.attribute("href").unwrap_or_default(), file)?;
                match child(element, "fallback").filter(|_| !included.exists()) {
                    Some(fallback) => self.read_element(fallback, file, depth)?,
                    None => self.read_file(&included, depth + 1)?,
                }
            }
            _ => {
                for child in element.children().filter(Node::is_element) {
                    self.read_element(child, file, depth)?;
                }
            }
        }
        Ok(())
    }

    fn read_property(&mut self, property: Node<'_, '_>) {
        let field = |name: &str| {
            let texts = |element: Node<'_, '_>| {
                element
                    .children()
                    .filter(Node::is_text)
                    .filter_map(|part| part.text())
                    .collect::<String>()
            };
            let text =
                child(property, name).map(texts).or(property.attribute(name).map(String::from));
            text.unwrap_or_default().trim().to_owned()
        };
        let name = field("name");
        if !self.finals.contains(&name) {
            self.values.insert(name.clone(), field("value"));
        }
        if field("final") == "true" {
            self.finals.insert(name);
        }
    }

    /// All values. As in Hadoop, a variable without a value stays as it is written; whatever uses
    /// such a setting refuses it.
    pub fn expanded(&self, environment: &Variables) -> BTreeMap<String, String> {
        let expand =
            |(name, value): (&String, &String)| (name.clone(), self.expand(value, environment));
        self.values.iter().map(expand).collect()
    }

    fn expand(&self, value: &str, environment: &Variables) -> String {
        let mut text = value.to_owned();
        for _ in 0..DEEPEST {
            // The innermost first, since a variable's name may hold another.
            let Some(start) = text.rfind("${") else { break };
            let Some(end) = text[start..].find('}').map(|length| start + length) else { break };
            let Some(value) = self.variable(&text[start + 2..end], environment) else { break };
            text.replace_range(start..=end, &value);
        }
        text
    }

    fn variable(&self, name: &str, environment: &Variables) -> Option<String> {
        // Hadoop writes `env.NAME`, perhaps with a default as a shell would, and Hive `env:NAME`.
        if let Some(written) = name.strip_prefix("env.").or(name.strip_prefix("env:")) {
            let (name, default) = match written.split_once('-') {
                Some((name, default)) => (name.trim_end_matches(':'), Some(default.to_owned())),
                None => (written, None),
            };
            return environment.get(name).cloned().or(default);
        }
        match name.trim_start_matches("system:").trim_start_matches("hiveconf:") {
            "user.name" => Some(embr_connectors::storage::user_name()),
            "user.home" => environment.get("HOME").cloned(),
            "java.io.tmpdir" => Some("/tmp".into()),
            name => self.values.get(name).cloned(),
        }
    }
}

fn child<'a, 'text>(element: Node<'a, 'text>, name: &str) -> Option<Node<'a, 'text>> {
    element.children().find(|child| child.tag_name().name() == name)
}

fn included_path(reference: &str, file: &Path) -> Result<PathBuf, String> {
    match reference.strip_prefix("file:").unwrap_or(reference) {
        path if path.is_empty() || (path == reference && path.contains("://")) => {
            Err(format!("{} includes '{reference}', which is not a local file", file.display()))
        }
        path => Ok(file.with_file_name("").join(path)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

    fn read(files: &[(&str, &str)]) -> Result<BTreeMap<String, String>> {
        let folder = tempfile::tempdir()?;
        for (name, body) in files {
            let namespace = "xmlns:xi='http://www.w3.org/2001/XInclude'";
            std::fs::write(
                folder.path().join(name),
                format!("<configuration {namespace}>{body}</configuration>"),
            )?;
        }
        let mut properties = Properties::default();
        properties.read(&folder.path().join(files[0].0))?;
        Ok(properties.expanded(&[("PORT".into(), "9000".into())].into()))
    }

    #[test]
    fn variables_come_from_other_properties_and_from_the_environment() -> Result<()> {
        let found = read(&[(
            "site.xml",
            "<property name='url' value='hdfs://${host.${site}}:${env.PORT}/${env.TOP:-data}'/>
             <property><name> host.a </name><value>he<!-- not this -->ad</value></property>
             <property name='site' value='a'/>
             <property name='open' value='${absent}'/> <property name='circle' value='${circle}'/>",
        )])?;
        assert_eq!(found["url"], "hdfs://head:9000/data");
        assert_eq!(found["open"], "${absent}");
        assert_eq!(found["circle"], "${circle}");
        Ok(())
    }

    #[test]
    fn includes_count_in_their_place_and_a_final_value_stays() -> Result<()> {
        let found = read(&[
            (
                "site.xml",
                "<property name='a' value='1'/> <xi:include href='more.xml'/> <property name='b' value='3'/>
                 <xi:include href='absent.xml'><xi:fallback><property name='c' value='4'/></xi:fallback></xi:include>",
            ),
            ("more.xml", "<property name='a' value='2'/> <property name='b' value='2' final='true'/>"),
        ])?;
        assert_eq!(found.into_values().collect::<Vec<_>>(), ["2", "2", "4"]);
        Ok(())
    }

    #[test]
    fn an_include_that_cannot_be_read_is_named() {
        for (reference, named) in
            [("absent.xml", "absent.xml"), ("site.xml", "itself"), ("http://127.0.0.1/a", "local")]
        {
            let outcome = read(&[("site.xml", &format!("<xi:include href='{reference}'/>"))]);
            assert!(outcome.is_err_and(|error| error.to_string().contains(named)), "{reference}");
        }
    }
}
