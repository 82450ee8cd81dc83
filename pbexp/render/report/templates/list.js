// Search and sort each long price list. Without scripts the page shows every row.
"use strict";
const AT_FIRST = 200;  // rows; a browser takes seconds to lay out many thousands

for (const list of document.querySelectorAll(".long")) {
  const [search, count, more] = ["input", "output", ".more"].map(part => list.querySelector(part));
  const body = list.querySelector("tbody"), headings = [...list.querySelectorAll("thead th")];
  const original = [...body.rows];
  const names = new Map(original.map(row => [row, [...row.querySelectorAll(".name")].map(text).join(" ").toLowerCase()]));
  let rows = original, most = AT_FIRST;

  function show() {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = rows.filter(row => words.every(word => names.get(row).includes(word)));
    const fragment = new DocumentFragment();
    found.slice(0, most).forEach(row => fragment.append(row));
    body.replaceChildren(fragment);
    count.value = `${found.length.toLocaleString("en")} of ${rows.length.toLocaleString("en")} items`;
    more.hidden = found.length <= most;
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

  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.addEventListener("click", () => sortBy(heading, column));
    heading.append(button);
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
  const isName = rows[0].cells[column].matches(".name"), collator = new Intl.Collator(undefined, { numeric: true });
  const key = cell => isName ? text(cell) : parseFloat(text(cell).replaceAll(",", "").replace("no change", "0"));
  const compare = isName ? (a, b) => sign * collator.compare(a, b) : (a, b) => isNaN(a) - isNaN(b) || sign * (a - b) || 0;
  return rows.map(row => [key(row.cells[column]), row]).sort((a, b) => compare(a[0], b[0])).map(pair => pair[1]);
}
