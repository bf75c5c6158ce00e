// Saving a file from the page.
import { h } from "./dom.js";

export function save(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** A spreadsheet runs text that starts like a formula, unless an apostrophe comes first. */
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const live = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/.test(value) && !/^-(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(value);
  // Where the separator is a semicolon or a tab, a cell can also start inside the text.
  const safe = (live ? `'${value}` : value).replace(/([;\t\r\n])(?=[ "]*[=+\-@])/g, "$1'");
  return `"${safe.replaceAll('"', '""')}"`;
}

export function saveRows(name, rows) {
  const text = rows.map((cells) => cells.map(csvCell).join(",") + "\r\n").join("");
  save(name, new Blob(["\ufeff", text], { type: "text/csv" }));
}
