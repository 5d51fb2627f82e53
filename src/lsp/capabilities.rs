//! What the server tells an editor that it can do, and the protocol's words for our roles.

use serde_json::{Value, json};
use uncol_trine::editor::Role;

/// Each role with its type of semantic token, its kind of symbol and its kind of completion.
const ROLES: [(Role, &str, u8, u8); 14] = [
    (Role::Box, "namespace", 2, 9),
    (Role::Channel, "event", 24, 23),
    (Role::Field, "property", 8, 5),
    (Role::Parameter, "parameter", 13, 6),
    (Role::Procedure, "function", 12, 3),
    (Role::Process, "method", 6, 2),
    (Role::Type, "type", 23, 22),
    (Role::Variable, "variable", 13, 6),
    (Role::Variant, "enumMember", 22, 20),
    (Role::Comment, "comment", 15, 1),
    (Role::Hole, "macro", 15, 1),
    (Role::Keyword, "keyword", 15, 14),
    (Role::Number, "number", 16, 12),
    (Role::Text, "string", 15, 1),
];

pub fn all() -> Value {
    let legend = json!({ "tokenTypes": ROLES.map(|it| it.1), "tokenModifiers": ["declaration"] });
    json!({
        "serverInfo": { "name": "uncol", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": 1, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "documentSymbolProvider": true,
            "completionProvider": { "triggerCharacters": ["'", "."] },
            "semanticTokensProvider": { "legend": legend, "full": true },
        },
    })
}

pub fn token_type(role: Role) -> usize {
    ROLES.iter().position(|it| it.0 == role).unwrap_or_default()
}

pub fn symbol_kind(role: Role) -> u8 {
    ROLES[token_type(role)].2
}

pub fn completion_kind(role: Role) -> u8 {
    ROLES[token_type(role)].3
}
