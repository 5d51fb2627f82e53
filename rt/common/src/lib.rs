//! The runtime that all targets share, written in TRINE, and the library that programs include.

use uncol_ir::{Archive, Module};

/// The runtime as high IR, which was compiled when this crate was built.
pub fn library() -> Result<Module, postcard::Error> {
    postcard::from_bytes(include_bytes!(concat!(env!("OUT_DIR"), "/runtime.ir")))
}

/// The same as [`library`], of which a linker decodes only the functions that it takes.
pub fn archive() -> Result<Archive<'static>, postcard::Error> {
    Archive::open(include_bytes!(concat!(env!("OUT_DIR"), "/runtime.archive")))
}

/// The files of the bundled library, each with the name by which a program includes it.
pub const BUNDLED: &[(&str, &str)] = &[
    ("board.tri", include_str!("../library/board.tri")),
    ("catalog.tri", include_str!("../library/catalog.tri")),
    ("choice.tri", include_str!("../library/choice.tri")),
    ("dialog.tri", include_str!("../library/dialog.tri")),
    ("graphics.tri", include_str!("../library/graphics.tri")),
    ("menu.tri", include_str!("../library/menu.tri")),
    ("prompt.tri", include_str!("../library/prompt.tri")),
    ("sequence.tri", include_str!("../library/sequence.tri")),
    ("set.tri", include_str!("../library/set.tri")),
];

/// The text of the bundled file called `name`.
pub fn bundled(name: &str) -> Option<&'static str> {
    BUNDLED.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}

/// The variable that a unit of a prompt polls, to see whether it is interrupted.
pub const INTERRUPT_FLAG: &str = "rt.Interrupt.Poll.reserved";

/// Whether the variable called `name` keeps its value from one unit of a prompt to the next: those
/// of the heap and of chance do. The others start afresh, as an error may have left them anyhow.
pub fn outlasts_unit(name: &str) -> bool {
    let lasting =
        ["rt.Heap.", "rt.Blocks.", "rt.class.", "rt.Cells.", "rt.Chance.", "rt.Report.seed"];
    name.starts_with(uncol_ir::Unit::KEPT) || lasting.iter().any(|start| name.starts_with(start))
}

#[cfg(test)]
mod tests {
    use uncol_ir::{Library, Primitive, Type};

    #[test]
    fn the_archive_holds_every_function_of_the_library() {
        let (library, archive) = (super::library().unwrap(), super::archive().unwrap());
        for (id, function) in &library.functions {
            assert_eq!(archive.head(id), library.head(id));
            assert_eq!(archive.definition(&function.name), function.body.as_ref().map(|_| id));
            let code = |from: &dyn Library| from.body(id).map(|body| format!("{:?}", body.blocks));
            assert_eq!(code(&archive), code(&library), "{}", function.name);
        }
    }

    #[test]
    fn the_primitives_are_declared_as_targets_define_them() {
        let library = super::library().unwrap();
        for primitive in Primitive::ALL {
            let declared = &library.functions[library.function_named(primitive.name()).unwrap()];
            assert_eq!(declared.signature, primitive.signature(Type::WORD), "{primitive:?}");
        }
    }
}
