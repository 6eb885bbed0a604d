// Step 1: the list of stops and the place.

import { go } from "../address.js";
import { columnsCard } from "../columns.js";
import { field, h, icon, iconButton } from "../dom.js";
import { button, scroll, title } from "../parts.js";
import { change, create, discard, emit, locate, state, upload } from "../store.js";
import { count } from "../wording.js";

async function take(blob, name) {
  if (!state.day && !(await create(false))) return;
  if (!(await upload(blob, name))) return;
  go(state.day, "stops");
  emit("day");
}

const takeRows = (text) => text.trim() && take(new Blob([text]), "Pasted rows");

function chooser(text, primary) {
  const onchange = async ({ target }) => {
    if (target.files[0]) await take(target.files[0], target.files[0].name);
    target.value = "";
  };
  return h("label.button", { class: primary && "primary" }, text, h("input.unseen", { type: "file", onchange }));
}

function paster() {
  const rows = h("textarea", { placeholder: "name\taddress\twindow\nCafe Ekberg\tBulevardi 9\t08:00-12:00", spellcheck: "false" });
  return [field("Or paste rows from a spreadsheet", rows), button("Use these rows", () => takeRows(rows.value))];
}

function earlier(day) {
  const saved = new Date(day.saved).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const note = day.error ? h("small.broken", day.error) : h("small", `${day.planned ? "Planned" : "Not planned yet"} · ${saved}`);
  return h("li", h("a", { href: !day.error && `#${day.id}` }, h("b", day.title), note),
    !day.error && iconButton("cross", `Delete ${day.title}`, { onclick: () => confirm(`Delete ${day.title} for good?`) && discard(day.id) }));
}

function welcome() {
  const demo = async () => (await create(true)) && go(state.day, "stops");
  return scroll(h("div.sheet",
    h("header", title("Plan a day"), h("p", "From a list of stops to a route for each driver, over real streets.")),
    h("div.pair",
      h("section.card",
        h("div.drop", icon("upload"), h("b", "Drop your list of stops here"),
          h("small", "A workbook or CSV file, with an address or coordinates in each row"), chooser("Choose a file", true)),
        paster()),
      h("div.stack",
        h("section.card", h("h2", "No list at hand?"), h("p", "Plan a day in central Helsinki. It needs no network."), button("Try the demo", demo)),
        state.days.length > 0 && h("section.card", h("h2", "Earlier days"), h("ul.days", state.days.map(earlier)))))));
}

// The place as typed, which outlasts a redrawing until the server has it.
const typed = new Map();

function listed(day) {
  const given = () => (typed.get(day.id) ?? state.day.place ?? "").trim();
  const save = () => change("place", { place: given() }, { quiet: true });
  const place = h("input", {
    value: given(), list: "places", maxlength: 300, placeholder: "Such as Porto, Portugal", "data-key": "place",
    oninput: () => typed.set(day.id, place.value), onchange: () => given() && save(),
  });
  const next = async (event) => {
    event.preventDefault();
    if (state.working || (given() !== state.day.place && !(await save()))) return;
    typed.delete(day.id);
    if (state.day.located || (await locate())) go(state.day, "addresses");
  };
  const use = (name) => button(name, () => typed.set(day.id, (place.value = name)) && save(), { class: "small" });
  return [
    scroll(h("div.sheet",
      h("header", title(day.listed.name), h("p", day.listed.error ? "This list cannot be used yet." : `${count(day.stops.length, "row")} read.`)),
      h("div.pair",
        h("form.card", { onsubmit: next }, h("h2", "Where are the stops?"), field("Town or region", place),
          h("datalist", { id: "places" }, day.places.map((value) => h("option", { value }))),
          day.places.length > 0 && h("div.row", h("small", "Maps on this computer:"), day.places.map(use))),
        h("section.card", h("h2", "Another list?"), chooser("Choose a file"),
          h("details", h("summary", "Paste rows"), h("div.stack", paster())))),
      columnsCard(day.listed))),
    h("footer.foot", h("small.working", { role: "status" }),
      button("Find the addresses", next, { class: "primary", disabled: Boolean(day.listed.error) })),
  ];
}

export const stopsStep = (day) => (day?.listed ? listed(day) : welcome());

// A file dropped anywhere must not make the browser leave the page.
const taking = () => state.step === "stops" && !state.day?.solving.running;
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    const [file] = event.dataTransfer.files;
    if (type === "drop" && file && taking()) take(file, file.name);
  });
}
addEventListener("paste", (event) => {
  if (taking() && !state.day?.listed && !event.target.matches("input, textarea")) takeRows(event.clipboardData.getData("text"));
});
