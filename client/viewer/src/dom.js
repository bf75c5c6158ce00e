// Elements and numbers for display. Children are appended as text, never parsed.

export function h(tag, attributes = {}, ...children) {
  const svg = tag === "svg" || tag === "path";
  const element = svg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value != null) element.setAttribute(key, value);
  }
  return fill(element, children);
}

/** Replaces the children. The focus passes to the new element that has the old one's data-key. */
export function fill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  if (key) [...element.querySelectorAll("[data-key]")].find((child) => child.dataset.key === key)?.focus();
  return element;
}

export const button = (text, onclick, attributes = {}) =>
  h("button", { type: "button", "data-key": text, onclick, ...attributes }, text);

export const iconButton = (label, d, onclick) =>
  h("button", { type: "button", class: "icon", title: label, "aria-label": label, onclick },
    h("svg", { viewBox: "0 0 16 16", "aria-hidden": true }, h("path", { d })));

const grouped = new Intl.NumberFormat("en");

export function number(value) {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 0.001)) return value.toExponential(1);
  if (size >= 10000) return grouped.format(Math.round(value));
  return String(Number.isInteger(value) || size >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
}

export const display = (value, type) =>
  value == null ? "" : type === "number" && typeof value === "number" ? number(value) : String(value);

export const count = (n, noun) => `${grouped.format(n)} ${noun}${n === 1 ? "" : "s"}`;

export const shorten = (text, most) =>
  (text.length > most ? text.slice(0, most - 1).replace(/[\ud800-\udbff]$/, "") + "…" : text);

const collator = new Intl.Collator("en", { numeric: true });

export const compare = (a, b) =>
  typeof a === "number" && typeof b === "number" ? a - b : collator.compare(String(a), String(b));

/** Text as a search compares it. */
export const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
