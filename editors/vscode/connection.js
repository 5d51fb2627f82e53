// JSON-RPC with a language server, over its standard streams.
"use strict";

const { Buffer } = require("buffer");
const { spawn } = require("child_process");

class Connection {
  /**
   * @param {string} program
   * @param {(method: string, params: any) => void} onNotification
   * @param {(why: string) => void} onEnd is called if the server cannot start, or ends by itself
   */
  constructor(program, onNotification, onEnd) {
    /** @type {Map<number, (result: any) => void>} */
    this.waiting = new Map();
    this.requests = 0;
    this.isOpen = true;
    this.onNotification = onNotification;
    this.unread = Buffer.alloc(0);
    let complaint = "";
    const end = (/** @type {string} */ why) => {
      if (this.isOpen) onEnd(why);
      this.isOpen = false;
      this.waiting.forEach((resolve) => resolve(null));
    };
    this.server = spawn(program, ["lsp"]);
    this.server.stdout.on("data", (/** @type {Uint8Array} */ bytes) => this.receive(bytes));
    this.server.stderr.on("data", (/** @type {Uint8Array} */ bytes) => (complaint += bytes));
    this.server.on("error", (/** @type {Error} */ error) => end(error.message));
    this.server.on("close", () => end(complaint || "it has ended"));
    // A write fails only after one of those two.
    this.server.stdin.on("error", () => {});
  }

  /**
   * Gives the result, or null if there is none.
   * @param {string} method
   * @param {any} params
   * @returns {Promise<any>}
   */
  request(method, params) {
    if (!this.isOpen) return Promise.resolve(null);
    const id = ++this.requests;
    this.send({ id, method, params });
    return new Promise((resolve) => this.waiting.set(id, resolve));
  }

  /**
   * @param {string} method
   * @param {any} params
   */
  notify(method, params) {
    if (this.isOpen) this.send({ method, params });
  }

  async close() {
    await this.request("shutdown", null);
    this.notify("exit", null);
    this.isOpen = false;
  }

  /** @param {object} message */
  send(message) {
    const body = JSON.stringify({ jsonrpc: "2.0", ...message });
    this.server.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }

  /** @param {Uint8Array} bytes */
  receive(bytes) {
    this.unread = Buffer.concat([this.unread, bytes]);
    for (;;) {
      const start = this.unread.indexOf("\r\n\r\n") + 4;
      const length = /Content-Length: (\d+)/.exec(this.unread.toString("latin1", 0, start));
      const end = start + Number(length && length[1]);
      if (!length || this.unread.length < end) return;
      const message = JSON.parse(this.unread.toString("utf8", start, end));
      this.unread = this.unread.subarray(end);
      const resolve = this.waiting.get(message.id);
      this.waiting.delete(message.id);
      if (resolve) resolve(message.result || null);
      else this.onNotification(message.method, message.params);
    }
  }
}

module.exports = { Connection };
