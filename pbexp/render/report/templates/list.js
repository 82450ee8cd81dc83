// Search and sort each long price list. Without scripts the page shows every row.
"use strict";
const AT_FIRST = 200;  // rows; a browser takes seconds to lay out many thousands

for (const list of document.querySelectorAll(".long")) {
  const [search, count, more, filtered] = ["input", "output", ".more", ".filtered"].map(part => list.querySelector(part));
  const body = list.querySelector("tbody"), headings = [...list.querySelectorAll("thead th")];
  const original = [...body.rows];
  const names = new Map(original.map(row => [row, text(row.cells[0]).toLowerCase()]));
  let rows = original, most = AT_FIRST;

  function show() {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = rows.filter(row => words.every(word => names.get(row).includes(word)));
    const fragment = new DocumentFragment();
    found.slice(0, most).forEach(row => fragment.append(row));
    body.replaceChildren(fragment);
    count.value = `${found.length.toLocaleString("en")} of ${rows.length.toLocaleString("en")} items`;
    more.hidden = found.length <= most;
    // Paper has no search box, so it must say that rows are missing.
    filtered.textContent = `This list shows only the ${count.value} that match “${search.value.trim()}”.`;
    filtered.hidden = found.length === rows.length;
  }

  // A heading sorts upwards, then downwards, and then as at first.
  function sortBy(heading, column) {
    const order = { ascending: "descending", descending: null }[heading.ariaSort];
    headings.forEach(each => { each.ariaSort = null; });
    heading.ariaSort = order === undefined ? "ascending" : order;
    rows = heading.ariaSort ? sorted(original, column, heading.ariaSort === "ascending" ? 1 : -1) : original;
    show();
    list.querySelector(".scroll").scrollTop = 0;
  }

  // A button inside a heading would be left blank where the headings repeat in print.
  headings.forEach((heading, column) => {
    heading.tabIndex = 0;
    heading.addEventListener("click", () => sortBy(heading, column));
    heading.addEventListener("keydown", event => { if (event.key === "Enter") sortBy(heading, column); });
  });
  search.addEventListener("input", () => { most = AT_FIRST; show(); });
  more.addEventListener("click", () => { most *= 5; show(); });
  addEventListener("beforeprint", () => { most = Infinity; show(); });
  list.querySelector(".search").hidden = false;
  show();
}

function text(cell) {
  return cell.textContent.trim();
}

// Cells without a number come last in either direction.
function sorted(rows, column, sign) {
  const isText = rows[0].cells[column].matches("th, .why"), collator = new Intl.Collator(undefined, { numeric: true });
  const key = cell => isText ? text(cell) : parseFloat(text(cell).replaceAll(",", "").replace("none", "0"));
  const compare = isText ? (a, b) => sign * collator.compare(a, b) : (a, b) => isNaN(a) - isNaN(b) || sign * (a - b) || 0;
  return rows.map(row => [key(row.cells[column]), row]).sort((a, b) => compare(a[0], b[0])).map(pair => pair[1]);
}
