//! Statements that make and fill tables.

use super::{Parser, Token};
use crate::ast::{Statement, TableName};
use crate::error::unsupported;
use crate::{Layout, Result};

impl Parser<'_> {
    pub(super) fn create_table(&mut self) -> Result<Statement> {
        let (if_absent, name) = (self.eat("if not exists"), self.dotted_name()?);
        let layout = self.layout()?;
        let query = if self.eat("as") || self.sees_query(0) { Some(self.query()?) } else { None };
        Ok(Statement::CreateTable { name, layout, query, if_absent })
    }

    /// The columns and clauses between a table's name and its query.
    pub(super) fn layout(&mut self) -> Result<Layout> {
        let mut layout = Layout::default();
        if self.sees("(") && !self.sees_query(0) {
            layout.columns = Some(self.tuple(Self::field)?);
        }
        let clauses = ["using", "stored as", "options", "location", "partitioned by", "comment"];
        while let Some(clause) = self.eat_any(&clauses) {
            match clause {
                "using" | "stored as" => layout.format = Some(self.dotted_name()?.join(".")),
                "options" => layout.options.extend(self.tuple(Self::property)?),
                "location" => drop(layout.options.insert("path".into(), self.string()?)),
                "comment" => drop(self.string()?),
                _ => self.partitioned_by(&mut layout)?,
            }
        }
        match ["clustered by", "row format", "tblproperties", "like"].iter().find(|c| self.sees(c))
        {
            Some(clause) => unsupported(format!("{} for a table", clause.to_uppercase())),
            None => Ok(layout),
        }
    }

    /// Names of columns, or in Hive's style further columns with their types.
    fn partitioned_by(&mut self, layout: &mut Layout) -> Result<()> {
        if self.is(2, ",") || self.is(2, ")") {
            layout.partition_by = self.tuple(Self::name)?;
        } else {
            let fields = self.tuple(Self::field)?;
            layout.partition_by = fields.iter().map(|field| field.name.clone()).collect();
            layout.columns.get_or_insert_default().extend(fields);
        }
        Ok(())
    }

    fn property(&mut self) -> Result<(String, String)> {
        let is_quoted = matches!(self.peek(0), Token::Text(_));
        let key = if is_quoted { self.plain_value()? } else { self.dotted_name()?.join(".") };
        self.eat("=");
        Ok((key, self.plain_value()?))
    }

    fn plain_value(&mut self) -> Result<String> {
        let sign = if self.eat("-") { "-" } else { "" };
        let text = match self.peek(0) {
            Token::Text(text) | Token::Number(text) => format!("{sign}{text}"),
            Token::Word(word) if self.sees("true") || self.sees("false") => word.to_lowercase(),
            _ => return self.fail("expected a string, a number or a boolean"),
        };
        self.position += 1;
        Ok(text)
    }

    pub(super) fn insert(&mut self) -> Result<Statement> {
        let overwrite = self.eat("overwrite") || self.expect("into").map(|()| false)?;
        if self.sees("directory") || self.sees("local directory") {
            return unsupported("INSERT OVERWRITE DIRECTORY (use write.df)");
        }
        self.eat("table");
        let name: TableName = self.dotted_name()?;
        let key = |parser: &mut Self| Ok((parser.name()?, parser.after("=", Self::plain_value)?));
        let keys = self.after("partition", |parser| parser.tuple(key))?.unwrap_or_default();
        let fixed = keys.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
        let has_columns = self.sees("(") && !self.sees_query(0);
        let columns = has_columns.then(|| self.tuple(Self::name)).transpose()?;
        Ok(Statement::Insert { name, query: self.query()?, columns, fixed, overwrite })
    }
}
