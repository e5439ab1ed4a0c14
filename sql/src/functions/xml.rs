//! XPath 1.0 on XML text.

use sxd_document::dom::{Document, Element};
use sxd_xpath::nodeset::Node;
use sxd_xpath::{Context, Factory, XPath};

use super::{Function, Row, Value, strict};
use crate::error::bail;
use crate::{Result, SqlType};

/// The library recurses into elements, and into the terms of a path.
const DEEPEST: usize = 200;
const MOST_OPERATORS: usize = 200;
/// They are counted wherever they stand, in names and strings too.
const OPERATORS: &str = "( [ - + * | = < > and or div mod";

pub(super) const TABLE: &[Function] = &[
    strict("xpath", "string, string -> strings?", select),
    strict("xpath_string", "string, string -> string?", select),
    strict("xpath_boolean", "string, string -> boolean?", select),
    strict("xpath_short", "string, string -> smallint?", select),
    strict("xpath_int", "string, string -> int?", select),
    strict("xpath_long", "string, string -> bigint?", select),
    strict("xpath_float", "string, string -> float?", select),
    strict("xpath_double xpath_number", "string, string -> double?", select),
];

fn compile(path: &str) -> Result<XPath> {
    let operators: usize = OPERATORS.split(' ').map(|sign| path.matches(sign).count()).sum();
    if operators > MOST_OPERATORS {
        bail!("an XPath cannot have over {MOST_OPERATORS} operators");
    }
    match Factory::new().build(path) {
        Ok(Some(compiled)) => Ok(compiled),
        _ => bail!("'{path}' is not a valid XPath"),
    }
}

/// Spark reads XML without namespaces: a name matches by its local part, and never with a prefix.
fn forget_namespaces(document: Document<'_>) -> Result<()> {
    let roots = document.root().children().into_iter().filter_map(|child| child.element());
    let mut pending: Vec<(Element<'_>, usize)> = roots.map(|root| (root, 1)).collect();
    while let Some((element, depth)) = pending.pop() {
        if depth > DEEPEST {
            bail!("the XML is nested over {DEEPEST} levels deep");
        }
        element.set_name(element.name().local_part());
        for attribute in element.attributes() {
            if attribute.name().namespace_uri().is_some() {
                element.remove_attribute(attribute.name());
                element.set_attribute_value(attribute.name().local_part(), attribute.value());
            }
        }
        // The parser starts a new text at each entity, where XPath sees one.
        let mut open_text: Option<sxd_document::dom::Text<'_>> = None;
        for child in element.children() {
            match (open_text, child.text()) {
                (Some(open), Some(text)) => {
                    open.set_text(&[open.text(), text.text()].concat());
                    element.remove_child(text);
                }
                (_, text) => open_text = text,
            }
            pending.extend(child.element().map(|inner| (inner, depth + 1)));
        }
    }
    Ok(())
}

/// The library panics at a prefix that it has not been told of.
fn context_for<'d>(path: &str) -> Context<'d> {
    let mut context = Context::new();
    for (colon, _) in path.match_indices(':') {
        let is_in_name = |c: char| !c.is_ascii() || c.is_ascii_alphanumeric() || "_-.".contains(c);
        let name = path[..colon].rsplit(|c| !is_in_name(c)).next().unwrap_or_default();
        name.char_indices().for_each(|(start, _)| context.set_namespace(&name[start..], "unbound"));
    }
    context
}

fn select(row: &Row<'_>) -> Result<Value> {
    let path = row.text(1);
    if row.text(0).is_empty() || path.is_empty() {
        return Ok(Value::Null);
    }
    let compiled = row.compiled(path, compile)?;
    let Ok(package) = sxd_document::parser::parse(row.text(0)) else {
        bail!("'{:.60}' is not valid XML", row.text(0));
    };
    let document = package.as_document();
    forget_namespaces(document)?;
    let found = match compiled.evaluate(&context_for(path), document.root()) {
        Ok(found) => found,
        Err(error) => bail!("the XPath '{path}' cannot be evaluated: {error}"),
    };
    Ok(match (row.output(), &found) {
        (SqlType::String, _) => found.string().into(),
        (SqlType::Boolean, _) => found.boolean().into(),
        (SqlType::Short | SqlType::Integer, _) => (found.number() as i32).into(),
        (SqlType::Long, _) => (found.number() as i64).into(),
        (SqlType::Float | SqlType::Double, _) => found.number().into(),
        (_, sxd_xpath::Value::Nodeset(nodes)) => {
            let own_text = |node: Node<'_>| match node {
                Node::Root(_) | Node::Element(_) => None,
                other => Some(other.string_value()),
            };
            nodes.document_order().into_iter().map(own_text).collect()
        }
        _ => bail!("the XPath '{path}' gives no nodes; use xpath_string or one of its kin"),
    })
}
