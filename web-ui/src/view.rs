//! The parts that pages are made of. Only templates write HTML, and they escape all text.

use askama::Template;
use embr_proto::{Amount, Page, State};

use crate::charts::Charts;
use crate::dag::Dag;
use crate::format;
use crate::query::Query;
use crate::table::Table;
use crate::timeline::Timeline;

/// What stands around a page's content.
pub(crate) struct Frame {
    /// Whose pages these are.
    pub owner: String,
    pub tabs: Vec<Tab>,
    /// Whether the page can still change.
    pub is_live: bool,
}

pub(crate) struct Tab {
    pub name: &'static str,
    pub link: String,
    pub is_current: bool,
}

pub(crate) struct Content {
    pub title: String,
    pub state: Option<Badge>,
    pub action: Option<Action>,
    pub blocks: Vec<Block>,
}

impl Content {
    pub fn new(title: impl Into<String>, blocks: impl IntoIterator<Item = Block>) -> Self {
        Self {
            title: title.into(),
            state: None,
            action: None,
            blocks: blocks.into_iter().collect(),
        }
    }

    pub fn render(mut self, status: u32, frame: Frame, query: &Query) -> Page {
        for block in &mut self.blocks {
            if let Block::Table(table) = block {
                table.arrange(query);
            }
        }
        match (Document { root: query.root(), frame, content: self }).render() {
            Ok(html) => crate::page(status, "text/html", html),
            Err(error) => crate::plain(500, &error.to_string()),
        }
    }
}

#[derive(Template)]
#[template(path = "page.html")]
struct Document {
    root: String,
    frame: Frame,
    content: Content,
}

pub(crate) enum Block {
    Facts(Vec<(&'static str, Cell)>),
    Failure(Box<embr_proto::Failure>),
    Note(String),
    /// A title, and text that keeps its layout.
    Text(&'static str, String),
    Table(Table),
    Dag(Dag),
    Timeline(Timeline),
    Charts(Charts),
}

impl Block {
    /// Leaves out the facts that are empty.
    pub fn facts(facts: impl IntoIterator<Item = (&'static str, Cell)>) -> Self {
        Self::Facts(facts.into_iter().filter(|(_, cell)| !cell.is_empty()).collect())
    }

    pub fn text(title: &'static str, text: &str) -> Option<Self> {
        (!text.is_empty()).then(|| Self::Text(title, text.into()))
    }
}

/// A state by colour, sign and word.
#[derive(Clone, Copy)]
pub(crate) struct Badge {
    pub class: &'static str,
    pub sign: char,
    pub word: &'static str,
}

impl From<State> for Badge {
    fn from(state: State) -> Self {
        let (class, sign, word) = match state {
            State::Pending => ("pending", '○', "Pending"),
            State::Running => ("running", '►', "Running"),
            State::Succeeded => ("succeeded", '✓', "Succeeded"),
            State::Failed => ("failed", '✕', "Failed"),
            State::Cancelled => ("cancelled", '■', "Cancelled"),
            State::Lost => ("failed", '?', "Lost"),
        };
        Self { class, sign, word }
    }
}

impl Badge {
    pub fn named(state: State, word: &'static str) -> Self {
        Self { word, ..state.into() }
    }
}

/// A button that posts to `link`, once the user has said yes to `question`.
pub(crate) struct Action {
    pub name: &'static str,
    pub link: String,
    pub question: String,
}

#[derive(Default, Template)]
#[template(path = "cell.html")]
pub(crate) struct Cell {
    pub text: String,
    /// A second, smaller line.
    pub note: String,
    pub link: String,
    /// What a figure sorts by.
    pub figure: Option<u64>,
    pub time: Option<u64>,
    pub badge: Option<Badge>,
    /// How much is done, out of how much, and the class that colours the bar.
    pub progress: Option<(u64, u64, &'static str)>,
    pub action: Option<Action>,
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

impl Cell {
    pub fn figure(value: u64, format: fn(u64) -> String) -> Self {
        Self { figure: Some(value), ..format(value).into() }
    }

    pub fn id(id: u64) -> Self {
        Self::figure(id, |id| id.to_string())
    }

    pub fn count(count: u64) -> Self {
        Self::figure(count, format::count)
    }

    pub fn duration(ms: u64) -> Self {
        Self::figure(ms, format::duration)
    }

    /// Empty for 0.
    pub fn bytes(size: u64) -> Self {
        Self::figure(size, |size| if size == 0 { String::new() } else { format::bytes(size) })
    }

    pub fn amount(amount: Amount) -> Self {
        let rows = (amount.rows > 0).then(|| format::counted(amount.rows, "row"));
        Self::bytes(amount.bytes).noted(rows.unwrap_or_default())
    }

    /// In UTC, which the script turns into the reader's time zone.
    pub fn time(ms: u64) -> Self {
        if ms == 0 {
            Self::default()
        } else {
            Self { time: Some(ms), ..format::time(ms, "%F %T UTC").into() }
        }
    }

    pub fn state(badge: impl Into<Badge>) -> Self {
        Self { badge: Some(badge.into()), ..Self::default() }
    }

    pub fn progress(done: u64, total: u64, state: State) -> Self {
        Self {
            progress: Some((done, total.max(1), Badge::from(state).class)),
            ..format!("{} / {}", format::count(done), format::count(total)).into()
        }
    }

    pub fn action(action: Option<Action>) -> Self {
        Self { action, ..Self::default() }
    }

    pub fn linked(self, link: impl Into<String>) -> Self {
        Self { link: link.into(), ..self }
    }

    pub fn noted(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
            && self.note.is_empty()
            && self.badge.is_none()
            && self.action.is_none()
    }
}
