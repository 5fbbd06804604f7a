// Sorts and filters the tables. Without it, the page still shows every row.
"use strict";

const collator = new Intl.Collator(undefined, { numeric: true });
const number = (text) => (text === "" ? NaN : Number(text.replaceAll(",", "")));
const made = (tag, properties) => Object.assign(document.createElement(tag), properties);

// A click on a header sorts by it, a second reverses that, and a third restores the order. Empty cells stay last.
function sortable(table, rows) {
  const headers = [...table.tHead.rows[0].cells];
  headers.forEach((header, j) => {
    const numeric = header.classList.contains("n");
    const turns = numeric ? ["descending", "ascending"] : ["ascending", "descending"];
    header.replaceChildren(made("button", { type: "button", textContent: header.textContent }));
    header.addEventListener("click", () => {
      const order = turns[turns.indexOf(header.getAttribute("aria-sort")) + 1];
      headers.forEach((each) => each.removeAttribute("aria-sort"));
      const sorted = [...rows];
      if (order) {
        header.setAttribute("aria-sort", order);
        const sign = order === "ascending" ? 1 : -1;
        const compare = (a, b) => (numeric && number(a) - number(b)) || collator.compare(a, b);
        sorted.sort(({ texts: a }, { texts: b }) => !a[j] - !b[j] || sign * compare(a[j], b[j]));
      }
      const body = table.tBodies[0];
      body.replaceChildren();
      body.append(...sorted.map((row) => row.element));
    });
  });
}

// A row stays if it holds every word that is typed, in any column or in the one that is chosen.
function filterable(table, rows) {
  const box = made("input", { type: "search", placeholder: "Filter the rows", ariaLabel: "Filter the rows" });
  const column = made("select", { ariaLabel: "Column to filter by" });
  column.add(new Option("in any column", -1));
  [...table.tHead.rows[0].cells].forEach((header, j) => column.add(new Option(`in ${header.textContent}`, j)));
  const count = made("output", { className: "caption" });
  const tools = made("p", { className: "tools" });
  tools.append(box, column, count);
  table.parentElement.before(tools);
  const subtotal = table.tFoot && subtotalRow(table.tFoot);

  const plain = (text) => text.toLowerCase().replaceAll(",", "");
  const filter = () => {
    const words = plain(box.value).split(/\s+/).filter(Boolean);
    const kept = rows.filter(({ element, texts }) => {
      const text = plain(texts[column.value] ?? texts.join(" "));
      element.hidden = !words.every((word) => text.includes(word));
      return !element.hidden;
    });
    count.value = words.length ? `${kept.length.toLocaleString("en")} of ${rows.length.toLocaleString("en")} rows` : "";
    subtotal?.(words.length ? kept : null);
  };
  box.addEventListener("input", filter);
  column.addEventListener("change", filter);
}

// While a filter is on, a row above the totals adds up the rows that are shown.
function subtotalRow(foot) {
  const row = foot.rows[0].cloneNode(true);
  const filled = [...row.cells].filter((cell) => cell.textContent);
  row.hidden = true;
  foot.prepend(row);
  filled.shift().textContent = "Rows shown";
  return (kept) => {
    row.hidden = !kept;
    for (const cell of kept ? filled : []) {
      const sum = kept.reduce((total, { texts }) => total + (number(texts[cell.cellIndex]) || 0), 0);
      cell.textContent = sum.toLocaleString("en", { maximumFractionDigits: Math.abs(sum) < 10 ? 4 : 2 });
    }
  };
}

for (const table of document.querySelectorAll("table")) {
  const rows = [...table.tBodies[0].rows].map((element) => ({
    element,
    texts: [...element.cells].map((cell) => cell.textContent),
  }));
  if (rows.length > 1) sortable(table, rows);
  if (rows.length > 10) filterable(table, rows);
}
