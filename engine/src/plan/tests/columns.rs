use super::*;
use crate::plan::columns::{Key, append, column, keep_first, locate};

fn negated(input: &Plan) -> Key {
    let negated = datafusion::physical_expr::expressions::NegativeExpr::new;
    Arc::new(negated(column(&input.schema(), 0)))
}

#[tokio::test]
async fn keys_that_are_columns_stay_where_they_are() {
    let input = planned("SELECT * FROM small").await;
    let (plan, positions) = locate(input.clone(), vec![column(&input.schema(), 1)]).unwrap();
    assert!(Arc::ptr_eq(&plan, &input));
    assert_eq!(positions, [1]);
}

#[tokio::test]
async fn one_computed_key_has_all_keys_appended() {
    let input = planned("SELECT * FROM small").await;
    let keys = vec![column(&input.schema(), 1), negated(&input)];
    let (plan, positions) = locate(input, keys).unwrap();
    assert_eq!(positions, [2, 3]);
    assert_plan(
        &plan,
        "
        ProjectionExec: expr=[k@0 as k, v@1 as v, v@1 as key2, (- k@0) as key3]
          DataSourceExec: partitions=1",
    );
}

#[tokio::test]
async fn helper_columns_are_dropped_only_if_there_are_any() {
    let input = planned("SELECT * FROM small").await;
    let schema = input.schema();
    assert!(Arc::ptr_eq(&keep_first(input.clone(), &schema).unwrap(), &input));

    let (wider, _) = append(input.clone(), vec![negated(&input)]).unwrap();
    assert_plan(
        &keep_first(wider, &schema).unwrap(),
        "
        ProjectionExec: expr=[k@0 as k, v@1 as v]
          ProjectionExec: expr=[k@0 as k, v@1 as v, (- k@0) as key2]
            DataSourceExec: partitions=1",
    );
}
