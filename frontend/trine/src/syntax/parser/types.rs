//! Types, and the groups of names that declarations give one.

use super::{Parse, Parser};
use crate::syntax::Keyword;
use crate::syntax::ast::{Group, Type, TypeKind};
use crate::syntax::token::Kind;

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parse<Type> {
        self.nested(|parser| {
            let start = parser.span();
            let kind = match parser.kind() {
                Kind::Hole(text) => match parser.hole(text, "a type", Self::ty)? {
                    Some(filling) => return Ok(filling),
                    None => TypeKind::Unfilled(text),
                },
                Kind::Name(_) => TypeKind::Named(parser.path()?),
                _ => parser.builtin_type()?,
            };
            Ok(Type { kind, span: parser.since(start) })
        })
    }

    fn builtin_type(&mut self) -> Parse<TypeKind> {
        let parse: fn(&mut Self) -> Parse<TypeKind> = match self.kind() {
            Kind::Word(Keyword::Int) => |_| Ok(TypeKind::Int),
            Kind::Word(Keyword::Bool) => |_| Ok(TypeKind::Bool),
            Kind::Word(Keyword::Char) => |_| Ok(TypeKind::Char),
            Kind::Word(Keyword::Real) => |_| Ok(TypeKind::Real),
            Kind::Word(Keyword::List) => |it| it.part("List(Type)").map(TypeKind::List),
            Kind::Word(Keyword::Pointer) => |it| it.part("Pointer(Type)").map(TypeKind::Pointer),
            Kind::Word(Keyword::Prod) => |it| it.fields("Prod(a, b: Type)").map(TypeKind::Prod),
            Kind::Word(Keyword::Sum) => |it| it.fields("Sum(a: Type, b: Type)").map(TypeKind::Sum),
            _ => {
                let note = "types are written as `Int`, `Text`, `List(Real)` or `Prod(x, y: Int)`";
                return Err(self.expected("a type", note));
            }
        };
        self.bump();
        parse(self)
    }

    fn part(&mut self, form: &str) -> Parse<Box<Type>> {
        self.enclosed(Kind::Open, form, Self::ty).map(Box::new)
    }

    fn fields(&mut self, form: &str) -> Parse<Vec<Group>> {
        self.enclosed_list(Kind::Open, form, Self::group)
    }

    pub(super) fn group(&mut self) -> Parse<Group> {
        const FORM: &str = "name, name: Type";
        let names = self.separated(|parser| parser.name(FORM))?;
        self.expect(Kind::Colon, FORM)?;
        Ok(Group { names, ty: self.ty()? })
    }

    /// The group after `word`, which is `Var` or `Chan`.
    pub(super) fn declaration(&mut self, word: &str) -> Parse<Group> {
        let group = self.group()?;
        let note = match (self.kind(), self.ahead(1).kind) {
            (Kind::Assign | Kind::Equal, _) => {
                "a declaration gives no value: assign one after the definitions".to_owned()
            }
            (Kind::Comma, _) | (Kind::Name(_), Kind::Colon) => {
                format!("each type needs its own `{word}`: `{word} a, b: Int  {word} c: Bool`")
            }
            _ => return Ok(group),
        };
        Err(self.expected("a definition or a statement", note))
    }
}
