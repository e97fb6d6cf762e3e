// Shows only the rows that have every word of the search box. The page is complete without this.
"use strict";

const box = document.getElementById("search");
const found = document.getElementById("found");
const sections = [...document.querySelectorAll("main > section")];
let rows;

// The form in which text is compared, so that `output frequency` finds `output_frequency`.
const fold = (text) => text.toLowerCase().replace(/[\s_]+/g, " ").trim();

// An element's text, with a space between its cells, which `textContent` would run together.
function textOf(element) {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  let text = "";
  while (walker.nextNode()) text += ` ${walker.currentNode.data}`;
  return fold(text);
}

// Each row of a table, with its text and the headings above it. `data-addresses` holds runs of
// addresses, separated by commas. A run is its first and last address, a count and a stride.
function readRows() {
  return [...document.querySelectorAll("table.rows")].flatMap((table) => {
    const heading = table.closest("article")?.querySelector(".heading");
    const above = heading ? textOf(heading) : "";
    return [...table.tBodies[0].rows].map((element) => ({
      element,
      above,
      text: textOf(element),
      names: [...element.querySelectorAll(".name > code, .code")].map(textOf),
      runs: element.dataset.addresses?.split(",").map((run) => run.split(" ").map(Number)) ?? [],
    }));
  });
}

// Whether the word is an address in any repeat of the row: `6005`, `0x1775` or `1775h`.
function isAddressOf(row, word) {
  const address = /^[0-9a-f]+h$/.test(word) ? parseInt(word, 16) : Number(word);
  return Number.isInteger(address) && row.runs.some(([first, last, count, stride]) => {
    const index = stride ? Math.min(Math.floor((address - first) / stride), count - 1) : 0;
    return first <= address && address <= last + index * stride;
  });
}

// Whether the row has the word. A number must stand whole, so that `70` does not find `704`.
function finder(word) {
  const number = /^\d+$/.test(word) && new RegExp(`(^|\\D)${word}(\\D|$)`);
  const isIn = (text) => (number ? number.test(text) : text.includes(word));
  return (row) => isIn(row.text) || isIn(row.above) || isAddressOf(row, word);
}

// A link to the row of exactly that name or code, since the rows that mention it may come first.
function shortcut(query) {
  const row = rows.find(({ element, names }) => element.id && names.includes(query));
  if (!row) return [];
  const link = document.createElement("a");
  link.href = `#${row.element.id}`;
  link.textContent = `Go to ${row.element.querySelector(".name > code").textContent}`;
  return [" ", link];
}

function search() {
  rows ??= readRows();
  // The parts of `command_word_1` must stand together, and those of `command word 1` need not.
  const words = box.value.split(/\s+/).map(fold).filter(Boolean);
  const finders = words.map(finder);
  const isSearching = words.length > 0;
  let count = 0;
  for (const row of rows) {
    row.element.hidden = !finders.every((finds) => finds(row));
    if (!row.element.hidden) count += 1;
  }
  for (const part of document.querySelectorAll("main > section, article")) {
    part.hidden = isSearching && !part.querySelector("table.rows > tbody > tr:not([hidden])");
  }
  for (const section of sections) {
    document.querySelector(`nav a[href="#${section.id}"]`).classList.toggle("empty", section.hidden);
  }
  document.body.classList.toggle("searching", isSearching);
  const matches = count === 1 ? "1 row matches" : `${count || "No"} rows match`;
  found.replaceChildren();
  if (isSearching) found.append(`${matches} “${box.value.trim()}”.`, ...shortcut(words.join(" ")));
}

function clearSearch() {
  box.value = "";
  search();
}

box.addEventListener("input", () => {
  search();
  scrollTo(0, 0);
});

// A link must be able to show its target, so one that leads to a hidden part ends the search.
document.addEventListener("click", (event) => {
  const href = event.target.closest("a")?.getAttribute("href");
  if (href && document.getElementById(href.slice(1)).closest("[hidden]")) clearSearch();
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") clearSearch();
  if (event.key === "Enter" && event.target === box) found.querySelector("a")?.click();
  if (event.key === "/" && event.target !== box) {
    event.preventDefault();
    box.select();
    box.focus();
  }
});

document.getElementById("finder").hidden = false;
