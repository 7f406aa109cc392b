// The panel that explains a price. cards.py gives the cards' form. Everything here is set as text, never as HTML.

let pool;

/** A node of the pool with its parts filled in. The pool is large, so it is not parsed until the first click. */
function expand(number) {
  pool ??= JSON.parse(byId("card-data").textContent);
  return typeof pool[number] === "string" ? pool[number] : pool[number].map(expand);
}

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function cardCell(cell) {
  if (typeof cell === "string") return cell;
  const link = element("button", "link", cell[0]);
  link.addEventListener("click", () => showCard(cell[1]));
  return link;
}

function cardTable([title, header, rows]) {
  const names = header.split("|");
  const row = (tag, cells) =>
    element("tr", "", ...cells.map((cell, at) => element(tag, names[at].startsWith(">") ? "number" : "", cardCell(cell))));
  const head = element("thead", "", row("th", names.map((name) => name.replace(">", ""))));
  const body = element("tbody", "", ...rows.map((cells) => row("td", cells)));
  return element("section", "", element("h3", "", title), element("table", "", head, body));
}

function showCard([title, equation, notes, tables, command]) {
  byId("card").replaceChildren(
    element("h2", "", title.join("")),
    element("p", "equation", equation),
    ...notes.map((note) => element("p", "note", note)),
    ...tables.map(cardTable),
    element("h3", "", "In full, from the store"),
    element("code", "", command.join("")),
  );
  byId("explanation").hidden = false;
  byId("explanation").scrollTop = 0;
}

const explain = (number) => showCard(expand(number));

/** Each point of a price chart carries the number of its card. */
function explainClicks(chart) {
  listen(chart, "plotly_click", ({ points: [point] }) => Number.isInteger(point?.customdata) && explain(point.customdata));
}

function prepareExplanations() {
  const close = () => (byId("explanation").hidden = true);
  byId("close").addEventListener("click", close);
  addEventListener("keydown", (event) => event.key === "Escape" && close());
  for (const link of document.querySelectorAll("[data-card]")) {
    link.addEventListener("click", () => explain(Number(link.dataset.card)));
  }
}
