//! An expression as text, with as much of its structure as folding it into another one takes.

use std::fmt;
use std::sync::Arc;

use datafusion::arrow::compute::SortOptions;
use itertools::Itertools;

use crate::column::backticked;
use crate::redacted;

/// Helper columns are written out where they are used, so a term could double with each step.
const LONGEST_TEXT: usize = 600;

/// How tightly a term holds together, from the loosest. It needs brackets inside a tighter one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    Or,
    And,
    Not,
    Comparison,
    Bits,
    Sum,
    Product,
    Sign,
    #[default]
    Whole,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Constant,
    #[default]
    Computed,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Parts {
    pub text: String,
    pub binding: Binding,
    pub kind: Kind,
    /// The function or operator, or a name without its quotes and qualifier.
    pub head: String,
    pub args: Vec<Term>,
    pub is_distinct: bool,
    /// What follows the brackets of an aggregate, such as `OVER (…)`.
    pub clauses: String,
    /// See [`Term::guard`].
    pub is_guard: bool,
}

/// An expression in SQL. Cloning is cheap.
#[derive(Debug, Clone)]
pub struct Term(pub(super) Arc<Parts>);

/// The items, with commas between them.
pub fn listed(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    items.into_iter().join(", ")
}

impl Term {
    pub(super) fn new(mut parts: Parts) -> Self {
        parts.is_guard |= parts.args.iter().any(Self::is_guard);
        if parts.text.len() > LONGEST_TEXT {
            parts.text.truncate(parts.text.floor_char_boundary(LONGEST_TEXT));
            parts.text.push('…');
            parts.head.clear();
            parts.args.clear();
        }
        Self(Arc::new(parts))
    }

    /// A column, in backticks if it needs them. A generated name loses any secret in it.
    pub fn name(name: &str) -> Self {
        let name = redacted("", name);
        let cipher = ["aes_encrypt(", "aes_decrypt("]
            .into_iter()
            .filter_map(|call| name.find(call).map(|start| start + call.len()));
        let name = &cipher.min().map_or(name.into(), |end| format!("{}…", &name[..end]));
        let is_plain = name.starts_with(|c: char| !c.is_ascii_digit())
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let text =
            if is_plain { name.into() } else { backticked(&name.replace(char::is_control, " ")) };
        Self::new(Parts { text, kind: Kind::Name, head: name.into(), ..Parts::default() })
    }

    /// Words for a value that SQL cannot say.
    pub fn words(text: &str) -> Self {
        Self::new(Parts { text: text.into(), ..Parts::default() })
    }

    /// A call of a function.
    pub fn call(function: &str, args: Vec<Self>) -> Self {
        let text = format!("{function}({})", listed(&args));
        Self::composed(function, text, Binding::Whole, args)
    }

    pub(super) fn composed(head: &str, text: String, binding: Binding, args: Vec<Self>) -> Self {
        Self::new(Parts { text, binding, head: head.into(), args, ..Parts::default() })
    }

    /// Two terms with an operator between them.
    pub fn infix(left: &Self, operator: &str, right: &Self) -> Self {
        let binding = match operator {
            "OR" => Binding::Or,
            "AND" => Binding::And,
            "&" | "|" | "^" => Binding::Bits,
            "+" | "-" => Binding::Sum,
            "*" | "/" | "%" | "DIV" => Binding::Product,
            _ => Binding::Comparison,
        };
        let is_chain = |side: &Self| side.0.head == operator && binding != Binding::Comparison;
        let reads_leftwards = left.0.binding == binding && binding >= Binding::Sum;
        let first =
            if is_chain(left) || reads_leftwards { left.to_string() } else { left.within(binding) };
        let is_logic = binding <= Binding::And;
        let second =
            if is_chain(right) && is_logic { right.to_string() } else { right.within(binding) };
        let text = format!("{first} {operator} {second}");
        Self::composed(operator, text, binding, vec![left.clone(), right.clone()])
    }

    pub(super) fn prefix(operator: &str, value: &Self) -> Self {
        let binding = if operator == "NOT " { Binding::Not } else { Binding::Sign };
        let text = format!("{operator}{}", value.within(Binding::Sign));
        Self::composed("", text, binding, vec![value.clone()])
    }

    /// A test such as `IS NULL`.
    pub(super) fn postfix(&self, test: &str) -> Self {
        let text = format!("{} {test}", self.within(Binding::Comparison));
        Self::composed("", text, Binding::Comparison, vec![self.clone()])
    }

    /// The text, in brackets unless it binds more tightly than `outer`.
    pub(super) fn within(&self, outer: Binding) -> String {
        if self.0.binding > outer { self.to_string() } else { format!("({self})") }
    }

    /// The same column, after the name of its table. Any other term stays as it is.
    pub fn qualified(&self, table: &str) -> Self {
        let Some(name) = self.as_name() else { return self.clone() };
        let text = format!("{}.{}", Self::name(table), Self::name(name));
        Self::new(Parts { text, ..Parts::clone(&self.0) })
    }

    /// Marks a value that only decides whether the resolver's own `CASE` gives null. A `CASE`
    /// that tests it is shown as its result alone.
    pub fn guard(&self, is_guard: bool) -> Self {
        Self(Arc::new(Parts { is_guard, ..Parts::clone(&self.0) }))
    }

    /// Whether the term is computed from a [guard](Self::guard).
    pub fn is_guard(&self) -> bool {
        self.0.is_guard
    }

    /// The name, if the term is a column.
    pub fn as_name(&self) -> Option<&str> {
        (self.0.kind == Kind::Name).then_some(self.0.head.as_str())
    }

    /// How often a row is repeated, if the term is the array that the resolver explodes for that.
    pub fn as_repetitions(&self) -> Option<&Self> {
        let [filler, times] = self.args_of("array_repeat")? else { return None };
        (filler.as_constant() == Some("0")).then_some(times)
    }

    /// Whether `name` says no more than the term does, as the name of a constant without an alias.
    pub fn is_called(&self, name: &str) -> bool {
        self.0.text == name || (self.0.kind != Kind::Computed && self.0.head == name)
    }

    /// The term as a key of `ORDER BY`, without what goes without saying.
    pub fn sorted(&self, options: SortOptions) -> String {
        let direction = match (options.descending, options.nulls_first) {
            (false, true) => "",
            (false, false) => " NULLS LAST",
            (true, false) => " DESC",
            (true, true) => " DESC NULLS FIRST",
        };
        format!("{self}{direction}")
    }

    /// The arguments, if the term applies this function or operator.
    pub(super) fn args_of(&self, head: &str) -> Option<&[Self]> {
        (self.0.kind == Kind::Computed && self.0.head == head).then_some(&self.0.args[..])
    }

    /// The text of a constant, without its quotes.
    pub(super) fn as_constant(&self) -> Option<&str> {
        (self.0.kind == Kind::Constant).then_some(self.0.head.as_str())
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.0.text == other.0.text
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text)
    }
}
