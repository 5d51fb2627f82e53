//! `uncol lsp`, spoken to directly. In a text here, `‸` marks the cursor.

use std::collections::BTreeMap;
use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::support::{ROOT, Scratch, UNCOL};

struct Client {
    scratch: Scratch,
    server: Child,
    replies: BufReader<ChildStdout>,
    legend: Value,
    /// The latest diagnostics of each file.
    shown: BTreeMap<String, Value>,
    /// The document that was opened last, and its cursor.
    place: Value,
}

impl Client {
    fn start(files: &[(&str, &str)]) -> Self {
        let scratch = Scratch::with(files);
        let mut command = Command::new(UNCOL);
        command.arg("lsp").env("XDG_CACHE_HOME", scratch.path("cache"));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (replies, (legend, shown, place)) =
            (BufReader::new(server.stdout.take().unwrap()), Default::default());
        let mut client = Self { scratch, server, replies, legend, shown, place };
        let greeting = client.request("initialize", json!({ "capabilities": {} })).unwrap();
        client.legend =
            greeting["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"].clone();
        client.notify("initialized", json!({}));
        client
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.scratch.path(name).display())
            .replace(' ', "%20")
            .replace('æ', "%C3%A6")
    }

    fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value, i32> {
        Message::from(Request::new(1.into(), method.into(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
        loop {
            match Message::read(&mut self.replies).unwrap().expect("the server has ended") {
                Message::Notification(Notification { params, .. }) => {
                    self.shown.insert(
                        params["uri"].as_str().unwrap().to_owned(),
                        params["diagnostics"].clone(),
                    );
                }
                Message::Response(response) => {
                    return response.response_result.map_err(|it| it.code);
                }
                other => panic!("{other:?}"),
            }
        }
    }

    fn open(&mut self, name: &str, marked: &str) -> &mut Self {
        let (uri, before) = (self.uri(name), marked.split('‸').next().unwrap());
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": character });
        self.place = json!({ "textDocument": { "uri": uri }, "position": position });
        let document =
            json!({ "uri": uri, "languageId": "", "version": 1, "text": marked.replace('‸', "") });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self
    }

    fn ask(&mut self, what: &str) -> Value {
        self.request(&format!("textDocument/{what}"), self.place.clone()).unwrap()
    }

    /// The start and the first line of each diagnostic in a file.
    fn diagnostics(&mut self, name: &str) -> Vec<String> {
        self.ask("hover");
        let brief = |it: &Value| {
            format!(
                "{} {}",
                start(&it["range"]),
                it["message"].as_str().unwrap().lines().next().unwrap()
            )
        };
        list(&self.shown[&self.uri(name)], brief)
    }

    /// The completions but for reserved words.
    fn names(&mut self, marked: &str) -> String {
        let items = self.open("p.tri", marked).ask("completion");
        let own = items.as_array().unwrap().iter().filter(|item| item["kind"] != 14);
        own.map(|item| item["label"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        self.server.wait().unwrap();
    }
}

fn start(range: &Value) -> String {
    format!("{}:{}", range["start"]["line"], range["start"]["character"])
}

fn list(array: &Value, brief: impl Fn(&Value) -> String) -> Vec<String> {
    array.as_array().unwrap().iter().map(brief).collect()
}

fn place(location: &Value) -> String {
    format!(
        "{}:{}",
        location["uri"].as_str().unwrap().rsplit('/').next().unwrap(),
        start(&location["range"])
    )
}

#[test]
fn every_language_has_diagnostics() {
    let mut client = Client::start(&[]);
    for (_, extension) in uncol::languages() {
        let name = format!("min fæl.{extension}");
        let found = client.open(&name, "\r\n  )").diagnostics(&name);
        assert!(found[0].starts_with("1:2 "), "{name}: {found:?}");
    }
}

#[test]
fn diagnostics_follow_typing_and_count_utf_16() {
    let mut client = Client::start(&[]);
    assert_eq!(
        client.open("p.tri", "write(\"ø😀\", x)").diagnostics("p.tri"),
        ["0:13 `x` is not defined"]
    );
    let range =
        json!({ "start": { "line": 0, "character": 13 }, "end": { "line": 0, "character": 14 } });
    let document = json!({ "uri": client.uri("p.tri"), "version": 2 });
    let change =
        json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": "1" }] });
    client.notify("textDocument/didChange", change);
    assert_eq!(client.diagnostics("p.tri"), [""; 0]);
}

#[test]
fn an_included_file_is_a_part_of_its_program() {
    let mut client = Client::start(&[("part.tri", "Proc P(t: T) write(u) end P")]);
    client.open("main.tri", "(+ Type T = Int\n@\"part.tri\" P(1) +)");
    assert_eq!(client.diagnostics("main.tri"), ["1:1 part.tri:1: `u` is not defined"]);
    assert_eq!(client.diagnostics("part.tri"), ["0:19 `u` is not defined"]);
    client.open("part.tri", "Proc ‸P(t: T) write(t) end P");
    assert_eq!([client.diagnostics("main.tri"), client.diagnostics("part.tri")].concat(), [""; 0]);
    assert_eq!(
        list(&client.ask("references"), place),
        ["main.tri:1:12", "part.tri:0:5", "part.tri:0:26"]
    );
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("main.tri") } }),
    );
    assert_eq!(client.diagnostics("part.tri"), ["0:10 `T` is not defined"]);
}

const START: &str = "(+ @\"sequence.tri\" Box Q Sequence(Text) end Q
   Type Point = Prod(x, y: Int, next: Pointer(Point))
   (* Far, ``` and away. *)
   Proc Far[p: Point](a, b: Int) -> (List(Point)) return List(p) end Far
   Var første: Point
   ";

#[test]
fn hover_and_definition_work_in_broken_statements() {
    let mut client = Client::start(&[]);
    for (rest, description, definition) in [
        ("write(\"😀\", før‸ste) +)", "Var første: Point", "p.tri:4:7"),
        ("write(ref(første.next).‸y +", "y: Int", "p.tri:1:24"),
        (
            "if F‸ar[",
            "(* Far, ``` and away. *)\nProc Far[p: Point](a, b: Int) -> (List(Point))",
            "p.tri:3:8",
        ),
        ("Proc R(n: Poi‸nt", "Type Point = Prod(x, y: Int, next: Pointer(Point))", "p.tri:1:8"),
        ("Proc R(første: Bool) do første‸", "første: Bool", "p.tri:5:10"),
        ("Q'Rpu‸sh[", "Proc Rpush[s: Q'Seq](t: Text)", "sequence.tri:36:7"),
        ("Q‸", "Box Q Sequence(Text)", "p.tri:0:23"),
        ("(+ Var k: Real <<a>> +) +)\nwhere <<a>> is skip\n k‸ :=", "Var k: Real", "p.tri:5:10"),
    ] {
        let hover = client.open("p.tri", &format!("{START}{rest}")).ask("hover");
        let text = hover["contents"]["value"].as_str().expect(rest);
        assert_eq!(text.trim_matches('`'), format!("trine\n{description}\n"));
        assert_eq!(place(&client.ask("definition")), definition, "{rest}");
    }
    let included = client.open("p.tri", "(+ @\"men‸u.tri\" +)").ask("definition");
    assert_eq!(place(&included), "menu.tri:0:0");
    let library = client.scratch.path(concat!("cache/uncol/library-", env!("CARGO_PKG_VERSION")));
    assert!(library.join("sequence.tri").is_file());
}

#[test]
fn a_lone_word_does_not_swallow_the_definition_under_it() {
    let mut client = Client::start(&[]);
    let outline = client.open("p.tri", "(+ Proc‸\n Proc B skip end B\n B +)").ask("documentSymbol");
    assert_eq!(outline[0]["name"], "B");
}

#[test]
fn completion_knows_scopes_boxes_and_fields() {
    let mut client = Client::start(&[]);
    let outer = "Far Point Q Sequence Text Unit Vector";
    for (rest, expected) in [
        ("‸", format!("{outer} første")),
        (
            "Proc R(n: Int)\n (+ Var m: Int\n if ‸",
            "Far Point Q R Sequence Text Unit Vector m n".to_owned(),
        ),
        ("(+ Var gone: Int skip +) f‸ +)", format!("{outer} første")),
        ("write(Far[første](1, 2).(0).‸", "next x y".to_owned()),
        ("Var q: Q'Seq  q.‸", String::new()),
        ("write(\"a‸\")", String::new()),
    ] {
        assert_eq!(client.names(&format!("{START}{rest}")), expected, "{rest}");
    }
    assert!(client.names(&format!("{START}Q'‸ +)")).starts_with("Con Init Len"));
    assert!(
        list(&client.open("p.tri", "wr‸").ask("completion"), |it| it["label"].to_string())
            .contains(&"\"write\"".into())
    );
}

#[test]
fn the_outline_nests_and_the_colours_tell_names_apart() {
    fn brief(symbols: &Value) -> String {
        list(symbols, |it| format!("{}({})", it["name"].as_str().unwrap(), brief(&it["children"])))
            .join(" ")
    }
    let mut client = Client::start(&[]);
    let text =
        "Box B Type T = Sum(a: Int) (* ø\n😀 *) Proc P(n: T) (+ Var v: Int v := n.a + 1\nProc Q(";
    assert_eq!(brief(&client.open("p.tri", text).ask("documentSymbol")), "B(T(a()) P(v() Q()))");

    let data: Vec<usize> =
        serde_json::from_value(client.ask("semanticTokens/full")["data"].take()).unwrap();
    let (mut line, mut column, mut found) = (0, 0, Vec::new());
    for token in data.chunks(5) {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let units: Vec<u16> = text.lines().nth(line).unwrap().encode_utf16().collect();
        let word = String::from_utf16(&units[column..][..token[2]]).unwrap();
        found.push(format!("{word}={}", client.legend[token[3]].as_str().unwrap()));
    }
    found.retain(|it| !it.ends_with("keyword") && !it.ends_with("=type"));
    let expected = "B=namespace a=enumMember (* ø=comment 😀 *)=comment P=function n=parameter v=variable \
                    v=variable n=parameter a=enumMember 1=number Q=function";
    assert_eq!(found.join(" "), expected);
}

#[test]
fn no_half_written_program_and_no_odd_request_ends_it() {
    let mut client = Client::start(&[]);
    let whole = std::fs::read_to_string(format!("{ROOT}/examples/calculator.tri")).unwrap();
    for (at, _) in whole.char_indices().step_by(61) {
        let (before, after) = whole.split_at(at);
        for text in [
            format!("{before}‸"),
            format!("{before}‸{}", after.split_once('\n').unwrap_or_default().1),
        ] {
            client.open("p.tri", &text);
            client.ask("completion");
            client.ask("references");
            assert!(client.ask("semanticTokens/full")["data"].is_array());
        }
    }
    assert_eq!(
        client.request("textDocument/hover", json!({ "position": "here" })),
        Ok(Value::Null)
    );
    assert_eq!(client.request("textDocument/rename", json!({})), Err(-32601));
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    client.notify("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
}
