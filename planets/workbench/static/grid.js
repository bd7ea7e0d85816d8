// An editor for one table at a time. A row is known by its number in the user's sheet, a column by its heading.

import { button, element, figure } from "./dom.js";
import { call } from "./server.js";

const PAGE_ROWS = 50;
const MOVES = { Enter: 1, ArrowDown: 1, ArrowUp: -1 };

function rowName({ number, cells }) {
  return cells.setting ?? (number ? `row ${number}` : "new row");
}

export class Grid {
  #first = 0;
  #problems = [];

  /** `change(path, body)` sends an edit, and brings the rest of the page up to date. */
  constructor(root, change) {
    this.change = change;
    this.part = (name) => root.querySelector(`.grid-${name}`);
    this.table = root.querySelector("table");
    this.part("filter").oninput = () => this.#turnTo(0);
    this.part("all").onchange = () => this.#draw();
    this.part("back").onclick = () => this.#turnTo(this.#first - PAGE_ROWS);
    this.part("on").onclick = () => this.#turnTo(this.#first + PAGE_ROWS);
    this.part("add").onclick = () => this.#addRow();
  }

  async open(view) {
    const data = await call(`tables/${view}`);
    if (view !== this.view)
      [this.#first, this.part("filter").value, this.part("note").textContent] = [0, "", data.note];
    Object.assign(this, { view, data });
    this.part("add").hidden = !data.grows;
    this.#draw();
  }

  showProblems(problems = this.#problems) {
    this.#problems = problems;
    for (const note of this.table.querySelectorAll(".problem")) note.remove();
    for (const input of this.table.querySelectorAll("[aria-invalid]")) input.ariaInvalid = null;
    for (const { table, row, column, text } of problems) {
      const input = table === this.data?.table && this.#input(this.#numbered(row), column);
      if (!input) continue;
      input.ariaInvalid = "true";
      input.after(element("p", { className: "problem" }, text));
    }
  }

  focus(number, column) {
    this.#focus(this.#numbered(number), column);
  }

  #numbered(number) {
    return this.data.rows.find((row) => number && row.number === number);
  }

  #focus(row, column) {
    this.part("filter").value = "";
    const position = this.data.rows.indexOf(row);
    this.#turnTo(Math.max(position - (position % PAGE_ROWS), 0));
    this.#input(row, column)?.focus();
  }

  /** The cell at a row and column; the row's first if that column is not shown. */
  #input(row, column) {
    const inputs = row?.element?.isConnected ? [...row.element.querySelectorAll("input")] : [];
    return inputs.find((input) => input.name === column) ?? inputs[0];
  }

  #turnTo(first) {
    this.#first = first;
    this.#draw();
  }

  #draw() {
    const wanted = this.part("filter").value.trim().toLowerCase();
    const holds = (row) => Object.values(row.cells).some((text) => text.toLowerCase().includes(wanted));
    this.rows = wanted ? this.data.rows.filter(holds) : this.data.rows;
    this.columns = this.data.columns.filter((column) => column.used || this.part("all").checked);
    if (this.#first >= this.rows.length) this.#first = 0;
    const shown = this.rows.slice(this.#first, this.#first + PAGE_ROWS);

    const headings = this.columns.map(({ name, note }) => element("th", { title: note }, name));
    this.table.replaceChildren(
      element("thead", {}, element("tr", {}, element("th", {}, "row"), ...headings, element("th"))),
      element("tbody", {}, ...shown.map((row) => this.#row(row))),
    );
    const range = shown.length ? `${figure(this.#first + 1)} to ${figure(this.#first + shown.length)}` : "0";
    this.part("count").textContent = `${range} of ${figure(this.rows.length)}`;
    this.part("back").disabled = !this.#first;
    this.part("on").disabled = this.#first + PAGE_ROWS >= this.rows.length;
    this.showProblems();
  }

  #row(row) {
    const remove = async () => {
      if (row.number) await this.change("rows/remove", { table: this.data.table, row: row.number });
      await this.open(this.view);
    };
    const last = this.data.grows ? button("×", remove, { ariaLabel: `Delete ${rowName(row)}` }) : row.note;
    const cells = this.columns.map((column) => element("td", {}, this.#cell(row, column)));
    row.element = element(
      "tr",
      {},
      element("th", {}, row.number),
      ...cells,
      element("td", { className: "muted" }, last),
    );
    return row.element;
  }

  #cell(row, column) {
    const input = element("input", {
      name: column.name,
      value: row.cells[column.name] ?? "",
      placeholder: column.name === "value" ? (row.default ?? "") : "",
      ariaLabel: `${column.name}, ${rowName(row)}`,
      size: column.width,
      autocomplete: "off",
      onchange: () => this.#set([[row, column, input.value]]),
      onfocus: () => this.#assist(input, column),
      onpaste: (event) => this.#paste(event, row, column),
      onkeydown: (event) => {
        if (event.key === "Escape") input.value = row.cells[column.name] ?? "";
        if (!MOVES[event.key] || (input.list && event.key !== "Enter")) return;
        event.preventDefault();
        input.blur();
        (this.#input(this.rows[this.rows.indexOf(row) + MOVES[event.key]], column.name) ?? input).select();
      },
    });
    return input;
  }

  #assist(input, { name, note, choices }) {
    this.part("note").textContent = note ? `${name}: ${note}` : this.data.note;
    if (!choices.length) return;
    const options = choices.map((value) => element("option", { value }));
    this.part("choices").replaceChildren(element("datalist", { id: "choices" }, ...options));
    input.setAttribute("list", "choices");
  }

  #set(cells) {
    const changes = [];
    for (const [row, column, text] of cells) {
      row.cells[column.name] = text;
      const names = row.number ? [column.name] : Object.keys(row.cells);
      row.number ??= this.data.nextRow++;
      row.element?.firstChild.replaceChildren(row.number);
      changes.push(...names.map((name) => ({ row: row.number, column: name, text: row.cells[name] })));
    }
    return this.change("cells", { table: this.data.table, cells: changes });
  }

  /** A block copied from a spreadsheet fills the cells to the right and below, with new rows as needed. */
  async #paste(event, row, column) {
    const block = event.clipboardData
      .getData("text")
      .replace(/\r?\n$/, "")
      .split(/\r?\n/)
      .map((line) => line.split("\t"));
    if (block.length === 1 && block[0].length === 1) return;
    event.preventDefault();
    const [top, left] = [this.rows.indexOf(row), this.columns.indexOf(column)];
    const cells = block.flatMap((line, down) => {
      const target = this.rows[top + down] ?? (this.data.grows && { cells: {} });
      return line.map((text, across) => [target, this.columns[left + across], text]);
    });
    await this.#set(cells.filter(([row, column]) => row && column));
    await this.open(this.view);
  }

  /** A new row has no number, and exists only here, until something is typed in it. */
  #addRow() {
    this.data.rows.push({ cells: {} });
    this.#focus(this.data.rows.at(-1));
  }
}
