// The first rows of the list, with what each column was taken for.

import { choice, field, h } from "./dom.js";
import { fault, warnings } from "./parts.js";
import { change, emit } from "./store.js";
import { capital } from "./wording.js";

const OTHER = "other";
const NAMES = { lat: "Latitude", lon: "Longitude", window: "Time window", service: "Minutes there", demand: "Load", [OTHER]: "Just a note" };

function headersOf(joined, { headers }) {
  if (!joined) return [];
  return headers.includes(joined) ? [joined] : joined.split("+").map((header) => header.trim());
}

function meaningOf(header, listed) {
  const found = Object.entries({ ...listed.chosen, ...listed.columns }).find(([, joined]) => headersOf(joined, listed).includes(header));
  return found?.[0] ?? OTHER;
}

// An address may be spread over columns. Any other meaning leaves the column that had it.
function chosenWith(header, meaning, listed) {
  const without = (joined) => headersOf(joined, listed).filter((other) => other !== header);
  const chosen = Object.fromEntries(Object.entries(listed.chosen).map(([name, joined]) => [name, without(joined)]));
  const rivals = meaning === OTHER ? chosen[OTHER] ?? [] : without(listed.columns[meaning] ?? listed.chosen[meaning]);
  const joins = meaning === OTHER || meaning === "address";
  if (!joins) chosen[OTHER] = [...(chosen[OTHER] ?? []), ...rivals];
  chosen[meaning] = listed.headers.filter((other) => other === header || (joins && rivals.includes(other)));
  return Object.fromEntries(Object.entries(chosen).filter(([, headers]) => headers.length).map(([name, headers]) => [name, headers.join("+")]));
}

// If it is refused, the menus go back to what holds.
const send = async (body) => (await change("columns", body)) || emit("day");

export function columnsCard(listed) {
  const options = [...new Set([OTHER, ...listed.meanings, ...Object.keys(listed.columns)])].map((name) => [name, NAMES[name] ?? capital(name.replaceAll("_", " "))]);
  const meanings = listed.headers.map((header) => meaningOf(header, listed));
  const cell = (tag, i, ...children) => h(tag, { class: meanings[i] === OTHER && "unread" }, children);
  const menu = (header, i) => choice(options, {
    value: meanings[i], "aria-label": `Column ${header}`, "data-key": `column-${i}`,
    onchange: ({ target: { value } }) => send((day) => ({ columns: chosenWith(header, value, day.listed), sheet: day.listed.sheet })),
  });
  const sheets = choice(listed.sheets.map((name) => [name, name]), {
    value: listed.sheet ?? "", "data-key": "sheet", onchange: ({ target }) => send({ columns: {}, sheet: target.value }),
  });
  return h("section.card",
    h("h2", "What each column holds", h("small", "Change any that was taken wrongly. Notes go on the drivers' sheets. A column such as kg becomes a load once the vehicles carry so many kg.")),
    fault(listed.error),
    listed.sheets.length > 1 && h("div.fields.three", field("Sheet", sheets)),
    listed.headers.length > 0 && h("div.table", { "data-key": "table" }, h("table",
      h("thead", h("tr", listed.headers.map((header, i) => cell("th", i, header, menu(header, i))))),
      h("tbody", listed.sample.map((row) => h("tr", row.map((text, i) => cell("td", i, text))))))),
    warnings(listed.warnings, true));
}
