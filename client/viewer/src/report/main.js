// The report's search, its download, and its links to the findings and the map.
import { button, fill, fold, h, number } from "../dom.js";
import { saveRows } from "../files.js";

const data = JSON.parse(document.getElementById("payload").textContent);
const [input, list, card] = ["#find input", "#matches", "#card"].map((selector) => document.querySelector(selector));
const map = document.querySelector("#map iframe"), places = new Map(data.names.map((name, i) => [name, i]));
let folded = null, found = [], active = 0;

const amount = (value) => (value >= 1000 ? value.toLocaleString("en") : number(value));

function ratio(lift) {
  if (lift < 0.01) return lift ? "rarely" : "never";
  return `${lift >= 10 ? number(Math.round(lift)) : lift.toFixed(lift < 1.1 ? 2 : 1)}×`;
}

function partners(title, kind, rows) {
  const row = (i) => h("tr", {},
    h("td", {}, button(data.names[data.partner[i]], () => show(data.partner[i]), { class: "item" })),
    [amount(data.together[i]), amount(data.expected[i]), ratio(data.lift[i])]
      .map((text) => h("td", {}, text)));
  const heads = [title, "Together", "By chance", "Ratio"].map((text) => h("th", { scope: "col" }, text));
  return h("table", { class: kind },
    h("thead", {}, h("tr", {}, heads)),
    h("tbody", {}, rows.length ? rows.map(row) : h("tr", {}, h("td", { colspan: 4 }, "Nothing beyond chance."))));
}

function show(item, { onMap = true } = {}) {
  const name = data.names[item], count = data.counts[item], rows = [];
  for (let i = data.own.indexOf(item); data.own[i] === item; i++) rows.push(i);
  const isAbove = (i) => data.above[i];
  fill(card,
    h("h3", {}, name, h("small", {}, ` in ${amount(count)} ${data.basket}${count === 1 ? "" : "s"}`)),
    data.members[item] ? h("p", {}, `These are identical: ${data.members[item].join(", ")}.`) : [],
    h("div", {},
      partners("Goes with", "together", rows.filter(isAbove)),
      partners("Stays apart from", "apart", rows.filter((i) => !isAbove(i)))));
  if (onMap) map?.contentWindow.postMessage({ selected: [name] }, "*");
}

function offer(open) {
  const option = (item, i) =>
    h("li", { id: `match${i}`, role: "option", "aria-selected": i === active, onclick: () => choose(item) },
      data.names[item]);
  fill(list, found.length ? found.map(option) : h("li", {}, "Nothing has such a name.")).hidden = !open;
  input.ariaExpanded = open;
  input.setAttribute("aria-activedescendant", open && found.length ? `match${active}` : "");
}

function choose(item) {
  input.value = "";
  offer(false);
  show(item);
}

input?.addEventListener("input", () => {
  const query = fold(input.value.trim());
  folded ??= data.names.map((name, i) => [name, ...(data.members[i] ?? [])].map(fold));
  const hits = [...folded.keys()].filter((i) => folded[i].some((name) => name.includes(query))); // commonest first
  [found, active] = [hits.sort((a, b) => folded[b].includes(query) - folded[a].includes(query)).slice(0, 10), 0];
  offer(query !== "");
});
input?.addEventListener("keydown", (event) => {
  if (list.hidden || !found.length) return;
  if (event.key === "Enter") return choose(found[active]);
  if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
  event.preventDefault();
  active = (active + (event.key === "ArrowDown" ? 1 : found.length - 1)) % found.length;
  offer(true);
});
input?.addEventListener("blur", () => offer(false));
list?.addEventListener("mousedown", (event) => event.preventDefault());

// In a notebook's frame, following a link to #part would load the notebook's own address.
for (const link of document.querySelectorAll("a[href^='#']")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    if (places.has(link.dataset.name)) show(places.get(link.dataset.name));
    document.querySelector(link.getAttribute("href"))?.scrollIntoView();
  });
}
addEventListener("message", ({ source, data: { selected } }) => {
  if (source === map?.contentWindow && places.has(selected[0])) show(places.get(selected[0]), { onMap: false });
});
if (data.names.length) show(data.own[0] ?? 0, { onMap: false });

for (const download of document.querySelectorAll("#download")) {
  download.hidden = false;
  download.addEventListener("click", () => saveRows("findings.csv", data.table));
}
