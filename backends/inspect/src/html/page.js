// Lights up everything on the page that comes from one source line.
"use strict";

/**
 * @param {ParentNode} parent
 * @param {string} selector
 * @returns {HTMLElement[]}
 */
function all(parent, selector) {
  return Array.from(parent.querySelectorAll(selector));
}

const source = all(document, "#source .lines")[0];
const sourceLines = all(source, "[data-line]");

/** The key of the line that is lit. */
let current = "";

/**
 * Scrolls a pane to its first lit line, unless one is in view.
 * @param {HTMLElement} pane
 * @param {HTMLElement[]} lit
 * @returns {void}
 */
function reveal(pane, lit) {
  const bottom = pane.scrollTop + pane.clientHeight;
  const isInView = lit.some((line) => line.offsetTop >= pane.scrollTop && line.offsetTop + line.offsetHeight <= bottom);
  if (lit.length > 0 && !isInView) {
    pane.scrollTop = lit[0].offsetTop - pane.clientHeight / 4;
  }
}

/**
 * @param {string} key
 * @returns {void}
 */
function light(key) {
  current = key;
  all(document, ".lit").forEach((element) => element.classList.remove("lit"));
  all(document, `[data-line~="${key}"]`).forEach((element) => element.classList.add("lit"));
  source.setAttribute("aria-activedescendant", `line-${key.replace(":", "-")}`);
  for (const article of all(document, "article")) {
    const lit = all(article, ".lit");
    reveal(all(article, ".lines")[0], lit);
    for (const output of all(article, "output")) {
      output.textContent = lit.length === 1 ? "1 line" : `${lit.length} lines`;
    }
  }
}

/**
 * @param {Event} event
 * @returns {string} the first key of what the event is about, or nothing
 */
function keyOf(event) {
  const element = event.target instanceof Element ? event.target.closest("[data-line]") : null;
  return element ? (element.getAttribute("data-line") || "").split(" ")[0] : "";
}

// Not `mouseover`, which also fires when a pane scrolls under a resting pointer.
document.addEventListener("mousemove", (event) => {
  const key = keyOf(event);
  if (key && key !== current && !document.body.classList.contains("held")) {
    light(key);
  }
});

document.addEventListener("click", (event) => {
  const key = keyOf(event);
  const releases = key === current && document.body.classList.contains("held");
  document.body.classList.toggle("held", Boolean(key) && !releases);
  if (key) {
    light(key);
  }
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    document.body.classList.remove("held");
  }
});

source.addEventListener("keydown", (event) => {
  const last = sourceLines.length - 1;
  const index = sourceLines.findIndex((line) => line.dataset.line === current);
  /** @type {Record<string, number>} */
  const moves = { ArrowUp: index - 1, ArrowDown: index + 1, PageUp: index - 10, PageDown: index + 10, Home: 0, End: last };
  if (event.key in moves && last >= 0) {
    event.preventDefault();
    light(sourceLines[Math.max(0, Math.min(last, moves[event.key]))].dataset.line || "");
  }
});

source.focus({ preventScroll: true });
