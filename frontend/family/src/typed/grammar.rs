//! The rules for types and functions.

use super::tree::{Form, Fun, TypeExpr, TypeKind};
use crate::syntax::{Grammar, Parsed, Parser};

const FUN_FORM: &str = "a function is written `fun f (x : int) : int is ...`";

pub(crate) trait TypedGrammar<'s>: Grammar<'s, Form = Form<'s>> {
    /// The advice for a place where a type is due and none starts.
    const TYPE_ADVICE: &'static str;

    /// A type that only this language has, if one starts here.
    fn own_type(parser: &mut Parser<'s>) -> Parsed<Option<TypeKind<'s>>>;

    fn type_expr(parser: &mut Parser<'s>) -> Parsed<TypeExpr<'s>> {
        parser.nested(|parser| {
            let left = Self::type_atom(parser)?;
            if parser.accept("->").is_none() {
                return Ok(left);
            }
            let right = Self::type_expr(parser)?;
            let span = left.span.to(right.span);
            Ok(TypeExpr { kind: TypeKind::Arrow(Box::new(left), Box::new(right)), span })
        })
    }

    fn type_atom(parser: &mut Parser<'s>) -> Parsed<TypeExpr<'s>> {
        let first = parser.peek().span;
        let kind = if parser.accept("int").is_some() {
            TypeKind::Int
        } else if parser.accept("bool").is_some() {
            TypeKind::Bool
        } else if parser.accept("(").is_some() {
            let inner = Self::type_expr(parser)?;
            parser.close(")", first)?;
            inner.kind
        } else {
            let own = Self::own_type(parser)?;
            own.ok_or_else(|| parser.expected_word("a type", &["int", "bool"], Self::TYPE_ADVICE))?
        };
        Ok(TypeExpr { kind, span: parser.since(first) })
    }

    /// What follows `fun` in a function that can call itself.
    fn named_function(parser: &mut Parser<'s>) -> Parsed<Form<'s>> {
        let annotation = |parser: &mut Parser<'s>, what| {
            parser.accept(":").ok_or_else(|| parser.expected(what, FUN_FORM))?;
            Self::type_expr(parser)
        };
        let name = parser.name("the function's name", FUN_FORM)?;
        parser.expect("(", FUN_FORM)?;
        let parameter = parser.name("the parameter's name", FUN_FORM)?;
        let parameter_type = annotation(parser, "`:` and the parameter's type")?;
        parser.expect(")", "a function has one parameter; nest functions for more")?;
        let name_and_result = Some((name, annotation(parser, "`:` and the result's type")?));
        parser.expect("is", FUN_FORM)?;
        let body = Self::expression(parser)?;
        Ok(Form::Fun(Box::new(Fun { name_and_result, parameter, parameter_type, body })))
    }
}
