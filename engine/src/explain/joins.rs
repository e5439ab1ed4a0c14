//! Joins, with their kind and their condition.

use datafusion::arrow::datatypes::SchemaRef;
use datafusion::common::{JoinSide, JoinType, NullEquality};
use datafusion::physical_expr::Distribution;
use datafusion::physical_plan::ExecutionPlan;
use datafusion::physical_plan::coalesce_partitions::CoalescePartitionsExec;
use datafusion::physical_plan::joins::utils::JoinFilter;
use datafusion::physical_plan::joins::{
    CrossJoinExec, HashJoinExec, NestedLoopJoinExec, PartitionMode, SortMergeJoinExec,
};
use embr_proto::plan_line::Kind;
use embr_sql::explain::{Names, Term};

use super::rows::{Expr, Rows};
use super::tree::Node;

/// What any join consists of.
pub(super) struct Join<'a> {
    pub name: &'static str,
    pub join_type: JoinType,
    /// The pairs that must be equal, each side over its own input.
    pub keys: &'a [(Expr, Expr)],
    pub null_equality: NullEquality,
    /// A further condition, and for each column that it reads, the side and the position there.
    pub condition: Option<(Expr, Vec<(JoinSide, usize)>)>,
    /// The columns that it gives, if not all.
    pub projection: Option<&'a [usize]>,
    /// Whether to show the second input first.
    pub is_turned: bool,
}

impl<'a> Join<'a> {
    /// The join that a physical operator is, if it is one.
    pub fn of(operator: &'a dyn ExecutionPlan) -> Option<Self> {
        let condition = |filter: Option<&JoinFilter>| {
            let columns = filter?.column_indices().iter().map(|at| (at.side, at.index));
            Some((filter?.expression().clone(), columns.collect()))
        };
        let plain = |name, join_type| Self {
            name,
            join_type,
            keys: &[],
            null_equality: NullEquality::NullEqualsNothing,
            condition: None,
            projection: None,
            is_turned: false,
        };
        let join = if let Some(join) = operator.downcast_ref::<HashJoinExec>() {
            let is_broadcast = *join.partition_mode() == PartitionMode::CollectLeft;
            Self {
                keys: join.on(),
                null_equality: join.null_equality(),
                condition: condition(join.filter()),
                projection: join.projection.as_deref(),
                ..plain(
                    if is_broadcast { "Broadcast hash join" } else { "Hash join" },
                    *join.join_type(),
                )
            }
        } else if let Some(join) = operator.downcast_ref::<SortMergeJoinExec>() {
            Self {
                keys: join.on(),
                null_equality: join.null_equality(),
                condition: condition(join.filter().as_ref()),
                ..plain("Sort-merge join", join.join_type())
            }
        } else if let Some(join) = operator.downcast_ref::<NestedLoopJoinExec>() {
            Self {
                condition: condition(join.filter()),
                projection: join.projection().as_deref(),
                ..plain("Nested loop join", *join.join_type())
            }
        } else {
            operator.is::<CrossJoinExec>().then(|| plain("Cross join", JoinType::Inner))?
        };
        // The optimiser puts the smaller side first, and so makes a right join of most left ones.
        use JoinType::{Right, RightAnti, RightMark, RightSemi};
        let is_turned = matches!(join.join_type, Right | RightSemi | RightAnti | RightMark);
        Some(Self { is_turned, ..join })
    }

    pub fn describe(self, mut sides: [Rows; 2], schemas: [SchemaRef; 2], names: &Names) -> Rows {
        let words = if self.is_turned { ["right", "left"] } else { ["left", "right"] };
        // A condition such as `v < v` needs its sides, even where they have no aliases.
        let sided = told_apart(&sides, |side, index| {
            let alias = names.qualifier(schemas[side].fields().get(index)?.name());
            Some(alias.unwrap_or(words[side]))
        });
        let aliased =
            told_apart(&sides, |side, at| names.qualifier(schemas[side].fields().get(at)?.name()));
        [sides[0].columns, sides[1].columns] = aliased;
        let detail = self.detail(&sides, &sided);
        let [left, right] = sides;
        let columns = match self.join_type {
            JoinType::LeftSemi | JoinType::LeftAnti => left.columns,
            JoinType::RightSemi | JoinType::RightAnti => right.columns,
            JoinType::LeftMark => [left.columns, vec![Term::name("has_match")]].concat(),
            JoinType::RightMark => [right.columns, vec![Term::name("has_match")]].concat(),
            _ => [left.columns, right.columns].concat(),
        };
        let inputs =
            if self.is_turned { vec![right.top, left.top] } else { vec![left.top, right.top] };
        let top = Node { inputs, ..Node::new(Kind::Join, self.name, detail) };
        Rows::leaf(top, columns).keeping(self.projection)
    }

    fn detail(&self, [left, right]: &[Rows; 2], sided: &[Vec<Term>; 2]) -> String {
        let equals = if self.null_equality == NullEquality::NullEqualsNull { "<=>" } else { "=" };
        let keys = self.keys.iter().map(|(a, b)| match self.is_turned {
            true => Term::infix(&right.term(b), equals, &left.term(a)),
            false => Term::infix(&left.term(a), equals, &right.term(b)),
        });
        let further = self.condition.iter().map(|(test, read)| {
            let column = |&(side, index): &(JoinSide, usize)| {
                let columns = &sided[usize::from(side == JoinSide::Right)];
                columns.get(index).cloned().unwrap_or_else(|| Term::name("has_match"))
            };
            Term::of(test, &read.iter().map(column).collect::<Vec<_>>())
        });
        let kind = match if self.is_turned { self.join_type.swap() } else { self.join_type } {
            JoinType::Inner => "inner",
            JoinType::Left => "left outer",
            JoinType::Right => "right outer",
            JoinType::Full => "full outer",
            JoinType::LeftSemi => "left semi",
            JoinType::RightSemi => "right semi",
            JoinType::LeftAnti => "left anti",
            JoinType::RightAnti => "right anti",
            JoinType::LeftMark | JoinType::RightMark => "marking the rows that have a match",
        };
        match keys.chain(further).reduce(|all, test| Term::infix(&all, "AND", &test)) {
            Some(condition) => format!("{kind}, on {condition}"),
            None if self.join_type == JoinType::Inner => "every pair of rows".into(),
            None => format!("{kind}, on true"),
        }
    }
}

/// The columns of both sides, where those whose name the other side has too are qualified.
fn told_apart<'a>(
    sides: &[Rows; 2],
    qualifier: impl Fn(usize, usize) -> Option<&'a str>,
) -> [Vec<Term>; 2] {
    [0, 1].map(|side| {
        let others: std::collections::HashSet<_> =
            sides[1 - side].columns.iter().filter_map(Term::as_name).collect();
        let column = |(index, term): (usize, &Term)| {
            let is_shared = term.as_name().is_some_and(|name| others.contains(name));
            let table = qualifier(side, index).filter(|_| is_shared);
            table.map_or_else(|| term.clone(), |table| term.qualified(table))
        };
        sides[side].columns.iter().enumerate().map(column).collect()
    })
}

/// Marks the first input of a physical join, if every task of the join fetches all its rows.
pub(super) fn mark_broadcast(mut side: Rows, join: &dyn ExecutionPlan) -> Rows {
    let required = join.input_distribution_requirements();
    if !matches!(required.child_distribution(0), Some(Distribution::SinglePartition)) {
        return side;
    }
    if side.top.stage.is_some() {
        side.top.kind = Kind::Broadcast;
        side.top.name = "Read broadcast".into();
    } else if join.children()[0].is::<CoalescePartitionsExec>() {
        side = side.then(Kind::Broadcast, "Broadcast", "to every task of the join");
    }
    side
}
