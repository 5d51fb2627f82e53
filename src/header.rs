//! The C header that declares what an object exports.

use uncol_ir::{Module, Type};
use uncol_source::Prototype;

/// The prototypes that the signatures of `module` give, for IR that has no source to tell more.
pub(crate) fn prototypes(module: &Module) -> Vec<Prototype> {
    let exported = module.functions.values().filter(|function| function.is_exported());
    let prototype = |function: &uncol_ir::Function| Prototype {
        symbol: function.symbol.clone().unwrap_or_default(),
        parameters: function.signature.params.iter().map(|&ty| (None, ty)).collect(),
        result: function.signature.result,
    };
    exported.map(prototype).collect()
}

/// The header for `exports`, with a guard made of `name`.
pub(crate) fn write(name: &str, exports: &[Prototype]) -> String {
    let guard = name.to_uppercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    let declarations: String = exports.iter().map(declaration).collect();
    format!(
        "\
/* Made by uncol. */
#ifndef UNCOL_{guard}_H
#define UNCOL_{guard}_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern \"C\" {{
#endif

{declarations}
#ifdef __cplusplus
}}
#endif

#endif
"
    )
}

fn declaration(Prototype { symbol, parameters, result }: &Prototype) -> String {
    let parameter = |(name, ty): &(Option<String>, Type)| match name {
        Some(name) => format!("{} {name}", c_type(*ty)),
        None => c_type(*ty).to_owned(),
    };
    let parameters: Vec<String> = parameters.iter().map(parameter).collect();
    let parameters = if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") };
    format!("{} {symbol}({parameters});\n", result.map_or("void", c_type))
}

fn c_type(ty: Type) -> &'static str {
    match ty {
        Type::I8 => "bool",
        Type::I16 => "uint16_t",
        Type::I32 => "int32_t",
        Type::I64 => "int64_t",
        Type::F64 => "double",
        _ => "uintptr_t",
    }
}
