// Connects VS Code to `uncol lsp`. It uses no package, so that it can be packed without a network.
"use strict";

const vscode = require("vscode");
const { Connection } = require("./connection");

/** @typedef {{line: number, character: number}} Position */

/** @param {{start: Position, end: Position}} range */
const toRange = ({ start, end }) =>
  new vscode.Range(start.line, start.character, end.line, end.character);

/** @param {any} location */
const toLocation = ({ uri, range }) => new vscode.Location(vscode.Uri.parse(uri), toRange(range));

// VS Code counts severities and kinds from 0, and the protocol from 1.

/** @param {any} found */
function toDiagnostic({ range, message, severity, source, relatedInformation = [] }) {
  const related = relatedInformation.map(
    (/** @type {any} */ it) => new vscode.DiagnosticRelatedInformation(toLocation(it.location), it.message),
  );
  const diagnostic = new vscode.Diagnostic(toRange(range), message, severity - 1);
  return Object.assign(diagnostic, { source, relatedInformation: related });
}

/** @param {any} item */
function toCompletion({ label, kind, detail, sortText }) {
  return Object.assign(new vscode.CompletionItem(label, kind - 1), { detail, sortText });
}

/** @param {any} symbol */
function toSymbol({ name, kind, range, selectionRange, children }) {
  const symbol = new vscode.DocumentSymbol(name, "", kind - 1, toRange(range), toRange(selectionRange));
  return Object.assign(symbol, { children: children.map(toSymbol) });
}

/**
 * Sends the server each open document in one of the `languages`, and each change to it.
 * @param {Connection} server
 * @param {string[]} languages
 */
function synchronise(server, languages) {
  const tell = (/** @type {string} */ event) => (/** @type {any} */ document) => {
    const { languageId, version, uri } = document;
    if (!languages.includes(languageId) || !["file", "untitled"].includes(uri.scheme)) return;
    const text = document.getText();
    const textDocument = { uri: uri.toString(), languageId, version, text: event === "didOpen" ? text : undefined };
    const contentChanges = event === "didChange" ? [{ text }] : undefined;
    server.notify(`textDocument/${event}`, { textDocument, contentChanges });
  };
  vscode.workspace.textDocuments.forEach(tell("didOpen"));
  return [
    vscode.workspace.onDidOpenTextDocument(tell("didOpen")),
    vscode.workspace.onDidChangeTextDocument((/** @type {any} */ it) => tell("didChange")(it.document)),
    vscode.workspace.onDidSaveTextDocument(tell("didSave")),
    vscode.workspace.onDidCloseTextDocument(tell("didClose")),
  ];
}

/**
 * Registers what the server offers for TRINE.
 * @param {Connection} server
 * @param {any} capabilities
 */
function provide(server, { completionProvider, semanticTokensProvider }) {
  /** @type {(method: string, convert: (result: any) => any) => Function} */
  const ask = (method, convert) => async (/** @type {any[]} */ ...[document, place, context]) => {
    const result = await server.request(`textDocument/${method}`, {
      textDocument: { uri: document.uri.toString() },
      position: { line: place.line, character: place.character },
      context: { includeDeclaration: !context || context.includeDeclaration },
    });
    return result && convert(result);
  };
  const { tokenTypes, tokenModifiers } = semanticTokensProvider.legend;
  const { languages } = vscode;
  return [
    languages.registerHoverProvider("trine", {
      provideHover: ask("hover", (it) => new vscode.Hover(new vscode.MarkdownString(it.contents.value), toRange(it.range))),
    }),
    languages.registerDefinitionProvider("trine", { provideDefinition: ask("definition", toLocation) }),
    languages.registerReferenceProvider("trine", { provideReferences: ask("references", (all) => all.map(toLocation)) }),
    languages.registerDocumentSymbolProvider("trine", {
      provideDocumentSymbols: ask("documentSymbol", (all) => all.map(toSymbol)),
    }),
    languages.registerCompletionItemProvider(
      "trine",
      { provideCompletionItems: ask("completion", (all) => all.map(toCompletion)) },
      ...completionProvider.triggerCharacters,
    ),
    languages.registerDocumentSemanticTokensProvider(
      "trine",
      { provideDocumentSemanticTokens: ask("semanticTokens/full", (it) => new vscode.SemanticTokens(Uint32Array.from(it.data))) },
      new vscode.SemanticTokensLegend(tokenTypes, tokenModifiers),
    ),
  ];
}

/** @param {any} context */
async function activate(context) {
  const program = vscode.workspace.getConfiguration("uncol").get("path");
  const problems = vscode.languages.createDiagnosticCollection("uncol");
  const server = new Connection(
    program,
    (method, params) => {
      if (method !== "textDocument/publishDiagnostics") return;
      problems.set(vscode.Uri.parse(params.uri), params.diagnostics.map(toDiagnostic));
    },
    (why) => vscode.window.showErrorMessage(`Cannot use "${program} lsp": ${why}. Check the setting uncol.path.`),
  );
  const greeting = await server.request("initialize", { processId: null, rootUri: null, capabilities: {} });
  if (!greeting) return;
  server.notify("initialized", {});
  const languages = context.extension.packageJSON.contributes.languages.map((/** @type {any} */ it) => it.id);
  context.subscriptions.push(problems, { dispose: () => server.close() });
  context.subscriptions.push(...synchronise(server, languages), ...provide(server, greeting.capabilities));
}

module.exports = { activate };
