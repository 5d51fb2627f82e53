//! A server of the Language Server Protocol. `docs/editors.md` says what it offers.
//!
//! It keeps only the texts of the open documents, and compiles anew for each question.

mod capabilities;
mod diagnostics;
mod documents;
mod navigation;
mod positions;
mod trine;

use std::path::PathBuf;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::Value;

use self::diagnostics::Publisher;
use self::documents::Documents;
use crate::{Error, Result, stage};

/// Serves an editor on the standard streams, and gives the status to exit with.
pub fn serve(include_folders: &[PathBuf]) -> Result<u8> {
    let (connection, threads) = Connection::stdio();
    let documents = Documents::new(include_folders);
    let mut server =
        Server { connection, documents, publisher: Publisher::default(), is_shut_down: false };
    let status = stage::run("language server", move || server.run())?;
    threads.join().map_err(no_editor)?;
    Ok(status)
}

fn no_editor(cause: impl std::fmt::Display) -> Error {
    let cause = format!("the other end does not speak the Language Server Protocol: {cause}");
    Error::usage(cause, "let an editor start `uncol lsp`")
}

struct Server {
    connection: Connection,
    documents: Documents,
    publisher: Publisher,
    is_shut_down: bool,
}

impl Server {
    fn run(&mut self) -> Result<u8> {
        let (id, _) = self.connection.initialize_start().map_err(no_editor)?;
        self.send(Response::new_ok(id, capabilities::all()));
        while let Ok(message) = self.connection.receiver.recv() {
            match message {
                Message::Request(request) => {
                    self.publish();
                    let response = self.answer(request);
                    self.send(response);
                }
                Message::Notification(it) if it.method == "exit" => break,
                Message::Notification(it) => self.documents.note(&it.method, &it.params),
                Message::Response(_) => {}
            }
            // Typing may go faster than checking, and only the latest text matters.
            if self.connection.receiver.is_empty() {
                self.publish();
            }
        }
        Ok(u8::from(!self.is_shut_down))
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let refuse = |code: ErrorCode, why: String| Response::new_err(id.clone(), code as i32, why);
        let feature = match method.as_str() {
            _ if self.is_shut_down => {
                return refuse(ErrorCode::InvalidRequest, "the server is shut down".into());
            }
            "shutdown" => {
                self.is_shut_down = true;
                return Response::new_ok(id, Value::Null);
            }
            "textDocument/hover" => navigation::hover,
            "textDocument/definition" => navigation::definition,
            "textDocument/references" => navigation::references,
            "textDocument/documentHighlight" => navigation::highlights,
            "textDocument/completion" => trine::completions,
            "textDocument/documentSymbol" => trine::outline,
            "textDocument/semanticTokens/full" => trine::colours,
            _ => {
                return refuse(
                    ErrorCode::MethodNotFound,
                    format!("uncol has no method `{method}`"),
                );
            }
        };
        Response::new_ok(id, feature(&self.documents, &params))
    }

    fn publish(&mut self) {
        for params in self.publisher.update(&mut self.documents) {
            self.send(Notification::new("textDocument/publishDiagnostics".to_owned(), params));
        }
    }

    /// If the editor has gone, the next wait for a message tells.
    fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }
}
