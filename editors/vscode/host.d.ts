// What VS Code and Node.js supply. Their own declarations would have to be downloaded.
declare module "vscode";
declare module "child_process";
declare module "buffer";
