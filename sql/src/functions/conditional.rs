//! Functions that choose among their arguments, or tell about the session.

use datafusion::arrow::array::{Array, ArrayRef};
use datafusion::arrow::compute::is_not_null;
use datafusion::arrow::compute::kernels::zip::zip;
use datafusion::logical_expr::{Case, Expr};

use super::{Body, Call, Function, Typed, Value, rewrite, row, ruled, with_body};
use crate::error::bail;
use crate::{Result, SqlType};

pub(super) const TABLE: &[Function] = &[
    rewrite("when", case),
    rewrite("if", |call| call.arity(3..=3).and_then(|()| case(call))),
    rewrite("coalesce", |mut call| {
        let Some(safe) = call.args.iter().skip(1).position(Typed::can_fail) else {
            return call.forward("_coalesce");
        };
        let context = call.context;
        let rest = context.call("coalesce", call.args.split_off(safe + 1))?;
        let first = call.forward("_coalesce")?;
        context.call("nvl2", [first.clone(), first, rest])
    }),
    ruled("_coalesce", any_of, Body::Arrays(coalesce)),
    rewrite(
        "decode",
        |call| if call.args.len() > 2 { look_up(call) } else { call.forward("_decode") },
    ),
    rewrite("nvl ifnull", |call| call.arity(2..=2).and_then(|()| call.forward("coalesce"))),
    rewrite("nvl2", |call| {
        let [value, present, absent] = call.exactly()?;
        let context = call.context;
        context.call("if", [context.call("isnotnull", [value])?, present, absent])
    }),
    rewrite("nullif", |call| {
        let [value, _] = call.exactly()?;
        let context = call.context;
        context
            .call("if", [call.forward("=")?, Typed::constant(Value::Null, SqlType::Null)?, value])
    }),
    ruled("greatest", extreme, Body::Lenient(row!(|r| r.values.iter().copied().max()))),
    ruled(
        "least",
        extreme,
        Body::Lenient(row!(|r| r.values.iter().copied().filter(|value| !value.is_null()).min())),
    ),
    ruled(
        "isnan",
        |call| {
            call.nullable = Some(false);
            call.signature("double -> boolean")
        },
        Body::Lenient(row!(|r| !r.get(0).is_null() && r.float(0).is_nan())),
    ),
    ruled(
        "nanvl",
        |call| {
            call.signature(
                if call.type_of(0) == SqlType::Float
                    && matches!(call.type_of(1), SqlType::Float | SqlType::Null)
                {
                    "float, float"
                } else {
                    "double, double"
                },
            )
        },
        Body::Lenient(row!(|r| r.get(usize::from(!r.get(0).is_null() && r.float(0).is_nan())))),
    ),
    with_body("raise_error", "string -> void", Body::Lenient(|r| bail!("{}", r.text(0)))),
    rewrite("assert_true", |mut call| {
        call.signature("boolean, string?")?;
        let fallback = Typed::string(&format!("'{}' is not true!", call.args[0].name));
        let failure =
            call.context.call("raise_error", [call.args.get(1).cloned().unwrap_or(fallback)])?;
        call.context.call(
            "if",
            [call.args.remove(0), Typed::constant(Value::Null, SqlType::Null)?, failure],
        )
    }),
    with_body(
        "_single",
        "any, bigint -> 0",
        Body::Lenient(|r| match r.int(1) {
            2.. => bail!("a subquery that is used as a value gave more than one row"),
            _ => Ok(r.get(0).clone()),
        }),
    ),
    with_body("typeof", "any -> string", Body::Lenient(row!(|r| r.type_of(0).to_string()))),
    rewrite("current_database current_schema", |call| {
        call.arity(0..=0).map(|()| Typed::string(&call.context.database))
    }),
    rewrite("current_catalog", |call| call.arity(0..=0).map(|()| Typed::string("spark_catalog"))),
    rewrite("current_user user", |call| {
        call.arity(0..=0)?;
        match std::env::var("SPARK_USER").or_else(|_| whoami::username()) {
            Ok(user) => Ok(Typed::string(&user)),
            Err(error) => bail!("the user's name is not known ({error}); set SPARK_USER"),
        }
    }),
    // The start or the length of the part of a file that a row is from, given the file's name.
    super::strict("_input_file_block", "string -> bigint", |r| match r.text(0) {
        "" => Ok(Value::Int(-1)),
        _ => crate::error::unsupported("the block of a file that a row was read from"),
    }),
    rewrite("current_timezone", |call| {
        call.arity(0..=0).map(|()| Typed::string(&call.context.zone_id))
    }),
    rewrite("version", |call| {
        call.arity(0..=0).map(|()| Typed::string(concat!("3.5.0 embr-", env!("CARGO_PKG_VERSION"))))
    }),
];

/// Conditions and values in turn, and then perhaps the value for all other rows.
fn case(mut call: Call<'_>) -> Result<Typed> {
    call.arity(2..)?;
    let count = call.args.len();
    (0..count - 1).step_by(2).try_for_each(|index| call.expect(index, "boolean"))?;
    let values = (0..count).filter(|index| index % 2 == 1 || *index == count - 1);
    let data_type = call.unify(values.clone())?;
    // DataFusion turns a choice among booleans into AND and OR, which compute every branch.
    if data_type == SqlType::Boolean && values.clone().any(|index| call.args[index].can_fail()) {
        let context = call.context;
        values.into_iter().try_for_each(|index| call.cast(index, &SqlType::Byte))?;
        return context.convert(case(call)?, &data_type);
    }
    let nullable =
        count.is_multiple_of(2) || values.into_iter().any(|index| call.args[index].nullable);
    let mut exprs = call.args.into_iter().map(|arg| Box::new(arg.expr));
    let branches = (0..count / 2).filter_map(|_| exprs.next().zip(exprs.next())).collect();
    Ok(Typed::new(Expr::Case(Case::new(None, branches, exprs.next())), data_type, nullable))
}

/// `decode(value, key, result, ..., otherwise)`, in which a null key matches a null value.
fn look_up(mut call: Call<'_>) -> Result<Typed> {
    let value = call.args.remove(0);
    for [key, _] in call.args.as_chunks_mut().0 {
        *key = call.context.call("<=>", [value.clone(), key.clone()])?;
    }
    if call.args.len().is_multiple_of(2) {
        call.args.push(Typed::constant(Value::Null, SqlType::String)?);
    }
    case(call)
}

fn any_of(call: &mut Call<'_>) -> Result<SqlType> {
    call.arity(1..)?;
    call.nullable = Some(call.args.iter().all(|arg| arg.nullable));
    call.unify(0..call.args.len())
}

fn extreme(call: &mut Call<'_>) -> Result<SqlType> {
    call.signature("orderable, orderable, orderable*")?;
    let is_string = |arg: &Typed| arg.data_type == SqlType::String;
    if call.args.iter().any(is_string)
        && !call.args.iter().all(|arg| is_string(arg) || arg.data_type == SqlType::Null)
    {
        return call.mismatch("values of one type");
    }
    any_of(call)
}

fn coalesce(args: &[ArrayRef]) -> Result<ArrayRef> {
    args[1..].iter().try_fold(args[0].clone(), |so_far, next| {
        Ok(if so_far.null_count() == 0 {
            so_far
        } else {
            zip(&is_not_null(&so_far)?, &so_far, next)?
        })
    })
}
