//! The page of `uncol inspect --html`, in headless Chromium.

use crate::folder;
use crate::inspect::PROGRAM;
use crate::support::Scratch;

/// Opens `page` with `script` after its own, and gives what the script passes to `answer`.
fn ask_browser(scratch: &Scratch, page: &str, script: &str) -> String {
    let probe = format!(
        "<script>const answer = (text) => {{ document.title = `[[${{text}}]]`; }};\n{script}</script>"
    );
    scratch.write("probe.html", page.replace("</body>", &probe));
    let url = format!("file://{}", scratch.path("probe.html").display());
    let profile = format!("--user-data-dir={}", scratch.path("profile").display());
    let mut flags = vec![
        "--headless",
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
    ];
    // Chromium cannot use its sandbox as root.
    flags.extend((scratch.run("id", &["-u"], b"").output == b"0\n").then_some("--no-sandbox"));
    flags.extend(["--no-first-run", "--window-size=1400,900", &profile, "--dump-dom", &url]);
    let outcome = scratch.run("chromium", &flags, b"");
    let dom = String::from_utf8_lossy(&outcome.output);
    let answer = dom.split_once("<title>[[").and_then(|(_, rest)| rest.split_once("]]</title>"));
    answer.unwrap_or_else(|| panic!("no answer: {}", outcome.errors)).0.to_owned()
}

/// The headings of the panes that show a lit line.
const LIT_PANES: &str = "const litPanes = () => [...document.querySelectorAll('article')]
    .filter((pane) => [...pane.querySelectorAll('.lit')].some((line) => {
        const [inner, outer] = [line, pane].map((element) => element.getBoundingClientRect());
        return inner.top >= outer.top && inner.bottom <= outer.bottom;
    }))
    .map((pane) => pane.querySelector('h2').firstChild.textContent.trim()).join();";

#[test]
fn a_source_line_lights_up_its_code_in_every_pane() {
    let scratch = folder(&[("søg.tri", PROGRAM)]);
    scratch.command("inspect søg.tri -O0 --html page.html").prints("");
    let page = String::from_utf8(scratch.read("page.html")).unwrap();
    let script = format!(
        "{LIT_PANES}
         document.getElementById('line-0-2').dispatchEvent(new MouseEvent('mousemove', {{ bubbles: true }}));
         const pointed = `${{litPanes()}}; ${{document.querySelectorAll('.graph .lit').length > 0}}`;
         const press = (key) => document.activeElement.dispatchEvent(new KeyboardEvent('keydown', {{ key, bubbles: true }}));
         ['End', 'ArrowUp'].forEach(press);
         answer(`${{pointed}}; ${{document.querySelector('#source .lit').id}}; ${{litPanes()}}`);"
    );
    let llvm = if cfg!(feature = "llvm") { "LLVM IR," } else { "" };
    let panes = format!("Source,High IR,Low IR for bytecode,Bytecode,{llvm}RV32");
    assert_eq!(ask_browser(&scratch, &page, &script), format!("{panes}; true; line-0-7; {panes}"));
}

#[test]
fn source_text_stays_text_and_nothing_is_fetched() {
    let hostile = "write(\"</script><script>window.ran = 1</script><img src=x onerror='window.ran = 1'> &amp;\")";
    let scratch = folder(&[("<b>&.tri", hostile)]);
    let page = scratch.text("inspect <b>&.tri --html -");
    let script = format!(
        "const line = document.getElementById('line-0-1').lastChild.textContent;
         answer([window.ran, line === {}, document.querySelector('h1').textContent.length,
                 document.querySelectorAll('[src], link, [href]:not([href^=\"#\"])').length].join());",
        serde_json::to_string(hostile).unwrap().replace('<', "\\u003c")
    );
    assert_eq!(ask_browser(&scratch, &page, &script), ",true,8,0");
    assert!(!page.contains("url(") && !page.contains("@import"));
    scratch.command("inspect <b>&.tri --html <b>&.tri").stops(2, &["overwrite an input"]);
}
