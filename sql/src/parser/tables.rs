//! Statements that make and fill tables.

use std::collections::BTreeMap;

use super::{Parser, Token};
use crate::ast::{Relation, Statement};
use crate::error::{bail, unsupported};
use crate::{Buckets, Column, Definition, Insertion, PartitionSpec, Remarks, Result, SqlSession};

impl SqlSession {
    /// A column of the type in `text`, which may give lengths as in `char(2)`.
    pub fn parse_column(name: &str, text: &str) -> Result<Column> {
        Parser::whole(text, |parser| parser.column_type(name.into()))
    }

    /// Parses the name of a database.
    pub fn parse_database(text: &str) -> Result<String> {
        Parser::whole(text, Parser::database_name)
    }
}

impl Parser<'_> {
    pub(super) fn create_table(&mut self) -> Result<Statement> {
        let if_absent = self.eat("if not exists");
        let name = self.dotted_name()?;
        if let Some(model) = self.after("like", Self::dotted_name)? {
            let definition = self.table_clauses(Definition::default())?;
            if definition.layout.columns.is_some() || !definition.layout.partition_by.is_empty() {
                return self.fail("LIKE gives a table its columns and partitions");
            }
            return Ok(Statement::CreateLike { name, model, definition, if_absent });
        }
        let definition = self.table_definition()?;
        let query = if self.eat("as") || self.sees_query(0) { Some(self.query()?) } else { None };
        Ok(Statement::CreateTable { name, definition, query, if_absent })
    }

    /// The columns and clauses between a table's name and its query.
    pub(super) fn table_definition(&mut self) -> Result<Definition> {
        let mut definition = Definition::default();
        if self.sees("(") && !self.sees_query(0) {
            definition.add_columns(self.tuple(Self::table_column)?);
        }
        self.table_clauses(definition)
    }

    fn table_clauses(&mut self, mut definition: Definition) -> Result<Definition> {
        let clauses = [
            "using",
            "stored as",
            "options",
            "location",
            "partitioned by",
            "clustered by",
            "comment",
            "tblproperties",
        ];
        while let Some(clause) = self.eat_any(&clauses) {
            let layout = &mut definition.layout;
            match clause {
                "using" | "stored as" => layout.format = Some(self.dotted_name()?.join(".")),
                "options" => layout.options.extend(self.properties()?),
                "location" => drop(layout.options.insert("path".into(), self.string()?)),
                "partitioned by" => self.partitioned_by(&mut definition)?,
                "clustered by" => definition.buckets = Some(self.buckets()?),
                _ => definition.remarks.update(self.remark(clause)?),
            }
        }
        match ["row format", "skewed by", "stored by"].iter().find(|clause| self.sees(clause)) {
            Some(clause) => unsupported(format!("{} for a table", clause.to_uppercase())),
            None => Ok(definition),
        }
    }

    pub(super) fn table_column(&mut self) -> Result<Column> {
        let name = self.name()?;
        self.eat(":");
        let mut column = self.column_type(name)?;
        while let Some(option) = self.eat_any(&["not null", "comment", "default", "generated"]) {
            match option {
                "not null" => column.field.nullable = false,
                "comment" => column.notes.comment = Some(self.string()?),
                "default" => column.notes.default = Some(self.written(Self::value)?.1),
                _ => return unsupported("a generated column"),
            }
        }
        Ok(column)
    }

    /// Names of columns, or in Hive's style further columns with their types.
    fn partitioned_by(&mut self, definition: &mut Definition) -> Result<()> {
        if self.is(2, ",") || self.is(2, ")") {
            definition.layout.partition_by = self.tuple(Self::name)?;
        } else {
            let columns = self.tuple(Self::table_column)?;
            let names = columns.iter().map(|column| column.field.name.clone());
            definition.layout.partition_by = names.collect();
            definition.add_columns(columns);
        }
        Ok(())
    }

    fn buckets(&mut self) -> Result<Buckets> {
        let columns = self.tuple(Self::name)?;
        let ascending = |parser: &mut Self| parser.name().inspect(|_| _ = parser.eat("asc"));
        let sorted_by = self.after("sorted by", |parser| parser.tuple(ascending))?;
        self.expect("into")?;
        let count = self.number()?;
        self.expect("buckets")?;
        Ok(Buckets { count, columns, sorted_by: sorted_by.unwrap_or_default() })
    }

    /// What follows the word `clause`: a comment, or else properties.
    pub(super) fn remark(&mut self, clause: &str) -> Result<Remarks> {
        if clause == "comment" {
            return Ok(Remarks { comment: Some(self.string()?), ..Remarks::default() });
        }
        let mut properties = self.properties()?;
        let reserved = ["provider", "location", "owner", "external"];
        if let Some(key) = reserved.iter().find(|key| properties.contains_key(**key)) {
            bail!("the property {key} is reserved");
        }
        Ok(Remarks { comment: properties.remove("comment"), properties })
    }

    pub(super) fn properties(&mut self) -> Result<BTreeMap<String, String>> {
        let property = |parser: &mut Self| {
            let key = parser.property_key()?;
            parser.eat("=");
            Ok((key, parser.plain_value()?))
        };
        let mut properties = BTreeMap::new();
        for (key, value) in self.tuple(property)? {
            if properties.insert(key.clone(), value).is_some() {
                bail!("the key {key} is given twice");
            }
        }
        Ok(properties)
    }

    pub(super) fn property_key(&mut self) -> Result<String> {
        if self.sees_string() { self.plain_value() } else { Ok(self.dotted_name()?.join(".")) }
    }

    fn plain_value(&mut self) -> Result<String> {
        let sign = if self.eat("-") { "-" } else { "" };
        let text = match self.peek(0) {
            Token::Text(text) => format!("{sign}{text}"),
            Token::Number(digits) => {
                format!("{sign}{}", digits.trim_end_matches(char::is_alphabetic))
            }
            Token::Word(word) if self.sees("true") || self.sees("false") => word.to_lowercase(),
            _ => return self.fail("expected a string, a number or a boolean"),
        };
        self.position += 1;
        Ok(text)
    }

    /// What follows the word `PARTITION`.
    pub(super) fn partition_spec(&mut self) -> Result<PartitionSpec> {
        let value = |parser: &mut Self| {
            parser.eat_any(&["date", "timestamp", "timestamp_ltz", "timestamp_ntz"]);
            if parser.eat("null") { Ok(None) } else { parser.plain_value().map(Some) }
        };
        let mut spec = PartitionSpec::default();
        for (name, value) in self.tuple(|parser| Ok((parser.name()?, parser.after("=", value)?)))? {
            match value {
                Some(value) => spec.values.push((name, value)),
                None => spec.open.push(name),
            }
        }
        Ok(spec)
    }

    /// What follows the word `INSERT`.
    pub(super) fn insert(&mut self) -> Result<Statement> {
        self.insert_with(Self::query)
    }

    /// A query, unless `INSERT` stands after its `WITH` or `FROM` clause.
    pub(super) fn query_or_insert(&mut self) -> Result<Statement> {
        let start = self.position;
        let is_insert = |&ahead: &usize| {
            self.is(ahead, "insert")
                && (self.is(ahead + 1, "into") || self.is(ahead + 1, "overwrite"))
        };
        let may_insert = self.sees("with") || self.sees("from");
        let inserts: Vec<_> = (0..self.tokens.len() - start).filter(is_insert).collect();
        match inserts[..] {
            [ahead] if may_insert => {
                self.position += ahead + 1;
                // Without the words about the table, what is left is the query.
                self.insert_with(|parser| {
                    parser.tokens.drain(start + ahead..parser.position);
                    parser.position = start;
                    parser.query()
                })
            }
            [_, _, ..] if may_insert => unsupported("several INSERTs in one statement"),
            _ => Ok(Statement::Query(self.query()?)),
        }
    }

    fn insert_with(
        &mut self,
        query: impl FnOnce(&mut Self) -> Result<Relation>,
    ) -> Result<Statement> {
        let overwrite = self.eat("overwrite") || self.expect("into").map(|()| false)?;
        if self.sees("directory") || self.sees("local directory") {
            return unsupported("INSERT OVERWRITE DIRECTORY (use write.df)");
        }
        self.eat("table");
        let name = self.dotted_name()?;
        let partition = self.after("partition", Self::partition_spec)?.unwrap_or_default();
        let if_absent = self.eat("if not exists");
        if if_absent && (!overwrite || partition.values.is_empty() || !partition.open.is_empty()) {
            return self.fail("IF NOT EXISTS goes with OVERWRITE of one given partition");
        }
        let by_name = self.eat("by name");
        let has_columns = !by_name && self.sees("(") && !self.sees_query(0);
        let columns = has_columns.then(|| self.tuple(Self::name)).transpose()?;
        let insertion = Insertion { columns, by_name, partition, overwrite, if_absent };
        Ok(Statement::Insert { name, query: query(self)?, insertion })
    }
}
