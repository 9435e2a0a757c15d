// Makes a table one stop for the Tab key, with the arrow keys moving inside it.

/** @type {Record<string, [rows: number, columns: number]>} */
const MOVES = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-10, 0],
  PageDown: [10, 0],
  Home: [0, -Infinity],
  End: [0, Infinity],
};

/**
 * @param {HTMLTableElement} table
 * @param {HTMLTableCellElement} cell
 */
export function makeTabStop(table, cell) {
  table.querySelector('[tabindex="0"]')?.setAttribute("tabindex", "-1");
  cell.tabIndex = 0;
}

/** @param {Event} event */
const cellOf = (event) => /** @type {HTMLTableCellElement | null} */ (/** @type {Element} */ (event.target).closest("td, th"));

/**
 * @template {Element} T
 * @param {HTMLCollectionOf<T>} items
 * @param {number} index
 */
const nearest = (items, index) => items[Math.max(0, Math.min(index, items.length - 1))];

/**
 * @param {HTMLTableElement} table
 * @param {(cell: HTMLTableCellElement) => void} activate Called on a click, Enter or Space.
 */
export function navigate(table, activate) {
  table.addEventListener("focusin", (event) => {
    const cell = cellOf(event);
    if (cell) makeTabStop(table, cell);
  });
  table.addEventListener("click", (event) => {
    const cell = cellOf(event);
    if (cell) activate(cell);
  });
  table.addEventListener("keydown", (event) => {
    const cell = cellOf(event);
    if (!cell || event.altKey || event.metaKey) return;
    if (event.key === "Enter" || event.key === " ") {
      activate(cell);
    } else if (event.key in MOVES) {
      const [down, right] = MOVES[event.key];
      const row = /** @type {HTMLTableRowElement} */ (cell.parentElement);
      nearest(nearest(table.rows, row.rowIndex + down).cells, cell.cellIndex + right).focus();
    } else {
      return;
    }
    event.preventDefault();
  });
}
