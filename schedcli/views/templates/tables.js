// Sorts and filters the tables. Without it, the page still shows every row.
"use strict";

const AT_ONCE = 200; // rows that are laid out at a time: a browser takes seconds over thousands
const collator = new Intl.Collator(undefined, { numeric: true });
const number = (text) => Number(text.replaceAll(",", ""));
const plain = (text) => text.toLowerCase().replaceAll(",", "").trim();
const made = (tag, properties) => Object.assign(document.createElement(tag), properties);

function figure(value) {
  const small = Math.abs(value) < 10;
  const whole = Math.abs(value - Math.round(value)) < 1e-6;
  const least = whole || Math.abs(value) < 1000 ? 0 : 2;
  return value.toLocaleString("en", { minimumFractionDigits: least, maximumFractionDigits: small ? 4 : 2 });
}

class Table {
  constructor(table) {
    this.body = table.tBodies[0];
    this.headers = [...table.tHead.rows[0].cells];
    this.rows = [...this.body.rows].map((element) => ({
      element,
      texts: [...element.cells].map((cell) => cell.textContent),
    }));
    this.sorted = this.rows;
    this.box = made("input", { type: "search", placeholder: "Filter the rows", ariaLabel: "Filter the rows" });
    this.column = made("select", { ariaLabel: "Column to filter by" });
    this.count = made("output", { className: "caption" });
    this.more = made("button", { type: "button", className: "more" });
    this.subtotal = table.tFoot?.rows[0].cloneNode(true);

    this.column.add(new Option("in any column", -1));
    this.headers.forEach((header, j) => {
      this.column.add(new Option(`in ${header.textContent}`, j));
      header.tabIndex = 0; // not a button, which Chromium leaves blank where a header repeats in print
      header.addEventListener("keydown", (event) => event.key === "Enter" && this.sort(j));
      header.addEventListener("click", () => this.sort(j));
    });
    const frame = table.parentElement;
    if (this.rows.length > 10) {
      const tools = made("p", { className: "tools" });
      tools.append(this.box, this.column, this.count);
      frame.before(tools);
    }
    frame.after(this.more);
    table.tFoot?.prepend(this.subtotal);

    this.box.addEventListener("input", () => this.refresh());
    this.column.addEventListener("change", () => this.refresh());
    this.more.addEventListener("click", () => this.extend(Infinity));
    addEventListener("beforeprint", () => this.extend(Infinity));
    frame.addEventListener("scroll", () => {
      if (frame.scrollTop + 2 * frame.clientHeight > frame.scrollHeight) this.extend(AT_ONCE);
    });
    this.refresh();
  }

  // A click on a header sorts by it, a second reverses that, and a third restores the order. Empty cells stay last.
  sort(j) {
    const header = this.headers[j];
    const numeric = header.classList.contains("n");
    const turns = numeric ? ["descending", "ascending"] : ["ascending", "descending"];
    const order = turns[turns.indexOf(header.getAttribute("aria-sort")) + 1];
    this.headers.forEach((each) => each.removeAttribute("aria-sort"));
    this.sorted = [...this.rows];
    if (order) {
      header.setAttribute("aria-sort", order);
      const sign = order === "ascending" ? 1 : -1;
      const compare = (a, b) => (numeric && number(a) - number(b)) || collator.compare(a, b);
      this.sorted.sort(({ texts: a }, { texts: b }) => !a[j] - !b[j] || sign * compare(a[j], b[j]));
    }
    this.refresh();
  }

  // A row must hold every word. In a chosen column a whole value wins, so that ward 1 does not bring in ward 12.
  matching(wanted) {
    const j = Number(this.column.value);
    const equal = j < 0 ? [] : this.sorted.filter(({ texts }) => plain(texts[j]) === wanted);
    if (equal.length) return equal;
    const words = wanted.split(/\s+/);
    return this.sorted.filter(({ texts }) => {
      const text = plain(j < 0 ? texts.join(" ") : texts[j]);
      return words.every((word) => text.includes(word));
    });
  }

  refresh() {
    const wanted = plain(this.box.value);
    this.kept = wanted ? this.matching(wanted) : this.sorted;
    this.count.value = `${wanted ? `${figure(this.kept.length)} of ` : ""}${figure(this.rows.length)} rows`;
    this.body.replaceChildren();
    this.body.closest(".scroll").scrollTop = 0;
    this.extend(AT_ONCE);
    if (this.subtotal) this.addUp(Boolean(wanted));
  }

  extend(count) {
    const from = this.body.rows.length;
    this.body.append(...this.kept.slice(from, from + count).map((row) => row.element));
    this.more.hidden = this.body.rows.length === this.kept.length;
    this.more.textContent = `More rows appear as you scroll. Show all ${figure(this.kept.length)} now`;
  }

  // While a filter is on, a row above the totals adds up the rows that it keeps.
  addUp(filtered) {
    const [title, ...sums] = [...this.subtotal.cells].filter((cell) => cell.textContent);
    this.subtotal.hidden = !filtered;
    title.textContent = "These rows";
    for (const cell of sums) {
      cell.textContent = figure(this.kept.reduce((sum, { texts }) => sum + number(texts[cell.cellIndex]), 0));
    }
  }
}

document.documentElement.classList.add("loading");
addEventListener("DOMContentLoaded", () => {
  for (const table of document.querySelectorAll("table")) new Table(table);
  document.documentElement.classList.remove("loading");
});
