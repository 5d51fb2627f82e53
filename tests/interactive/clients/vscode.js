// Drives the extension's connection, which is the part that runs without VS Code.
/* eslint-env node */
"use strict";

const { Connection } = require("../../../editors/vscode/connection");

async function main() {
  const show = (_, params) => console.log(params.diagnostics[0].message.split("\n")[0]);
  const server = new Connection("uncol", show, console.log);
  await server.request("initialize", { capabilities: {} });
  const textDocument = { uri: "untitled:1", languageId: "trine", version: 1, text: "write(ø)" };
  server.notify("textDocument/didOpen", { textDocument });
  await server.close();
  await new Connection("no-such-uncol", show, console.log).request("initialize", {});
}

main();
