// Step 3: the vehicles, their hours and the rules. Each field is saved as it is left.

import { choice, field, h } from "../dom.js";
import { fault, head, scroll, stepLink } from "../parts.js";
import { startSolving } from "../progress.js";
import { change, state } from "../store.js";

// What was typed and is not saved yet, which outlasts a refusal and a restart of the server.
let drafts = {};
let draftsOf = null;

async function save() {
  const rules = { ...drafts };
  if (!Object.keys(rules).length) return true;
  const saved = await change("rules", { rules }, { quiet: true });
  for (const [name, value] of Object.entries(rules)) {
    if (saved && drafts[name] === value) delete drafts[name];
    document.querySelector(`[name="${name}"]`)?.setAttribute("aria-invalid", !saved);
  }
  return saved;
}

let saving = Promise.resolve();
const saveInTurn = () => (saving = saving.then(save));

const current = (name) => (name in drafts ? drafts[name] : state.day.rules[name]);
const bound = (name, read) => ({ name, "data-key": name, oninput: ({ target }) => (drafts[name] = read(target)), onchange: saveInTurn });

const text = (name, label, placeholder, wide) =>
  field(label, h("input", { ...bound(name, ({ value }) => value.trim() || null), value: current(name) ?? "", placeholder }), wide);

const number = (name, label, more) => field(label, h("input", {
  ...bound(name, ({ value }) => (value === "" ? null : +value)), type: "number", min: 0, step: "any", value: current(name) ?? "", ...more,
}));

const menu = (name, label, options) =>
  field(label, choice(Object.entries(options), { ...bound(name, ({ value }) => value || null), value: current(name) ?? "" }));

const breaks = () => field("Breaks", h("input", {
  ...bound("breaks", ({ value }) => value.split(";").map((part) => part.trim()).filter(Boolean)),
  value: (current("breaks") ?? []).join("; "), placeholder: "None, or such as 30min 11:00-13:00",
}), true);

const tick = (label, checked, attributes) => h("label.check", h("input", { type: "checkbox", checked, ...attributes }), label);

function avoid(what, label) {
  const read = ({ checked }) => [...(current("avoid") ?? []).filter((other) => other !== what), ...(checked ? [what] : [])];
  return tick(label, (current("avoid") ?? []).includes(what), { ...bound("avoid", read), "data-key": `avoid-${what}` });
}

const block = (name, ...fields) => h("section.block", h("h2", name), h("div.fields", fields));
const folded = (name, ...fields) => h("div.block", h("details", { "data-key": name }, h("summary", name), h("div.fields", fields)));

function form(onsubmit) {
  return h("form", { id: "rules", onsubmit },
    block("Vehicles",
      number("vehicles", "How many", { min: 1, max: 1000, step: 1, placeholder: state.day.rules.vehicles ? "1" : "As in the vehicles file" }),
      menu("mode", "Kind", { drive: "Van or car", truck: "Truck", bike: "Bike", walk: "On foot" }),
      text("capacity", "Each carries", "Such as 800kg"),
      number("service", "Minutes at a stop"),
      text("depot", "Start from", "The first row of the list", true)),
    block("Hours", text("depart", "Leave from", "08:00"), text("return_by", "Back by", "Any time"), breaks()),
    block("The plan",
      menu("minimize", "Aim for", { day: "Cheapest day", distance: "Least distance", time: "Least driving", money: "Cheapest trips" }),
      menu("balance", "Share the work", { "": "As is cheapest", hours: "Even hours", stops: "Even stops" }),
      menu("traffic", "Traffic", { free: "Empty roads", typical: "Typical" }),
      number("time_limit", "Seconds to search", { min: 1 })),
    folded("Costs",
      number("cost_per_km", "Cost of a kilometre"), number("cost_per_hour", "Cost of an hour"),
      number("late_cost", "Cost of a minute late", { placeholder: "Never late" })),
    folded("Limits of the day",
      number("max_stops", "Most stops each", { min: 1, step: 1, placeholder: "No limit" }), text("max_duty", "Longest duty", "Such as 8h"),
      text("max_distance", "Furthest each goes", "Such as 120km"), text("depart_by", "Leave by", "Any time"),
      text("reload", "Minutes to reload", "One trip each"), text("setup", "Minutes to park", "0"),
      text("end", "Finish at", "The start, an address, or anywhere", true)),
    folded("Roads",
      text("height", "Height (m)"), text("weight", "Weight (t)"), text("width", "Width (m)"), text("length", "Length (m)"),
      avoid("tolls", "Avoid tolls"), avoid("motorways", "Avoid motorways"), avoid("ferries", "Avoid ferries"), avoid("unpaved", "Avoid unpaved roads"),
      menu("driving_side", "Traffic keeps", { right: "Right", left: "Left" }),
      tick("Stop on the kerb side", current("curb"), bound("curb", ({ checked }) => checked))),
    folded("Title, date and units",
      text("title", "Title", "The place", true), text("date", "Date", "Such as 2027-03-01"), menu("units", "Distances in", { km: "Kilometres", miles: "Miles" })));
}

export function rulesStep(day) {
  if (draftsOf !== day.id) [drafts, draftsOf] = [{}, day.id];
  const plan = async (event) => {
    event.preventDefault();
    if (await saveInTurn()) startSolving();
  };
  const problem = day.solving.error ?? day.plan_error;
  return [
    head("Vehicles and rules", "Time windows and loads come from your list."),
    problem && h("div.block", fault(problem)),
    scroll(form(plan)),
    h("footer.foot", stepLink("addresses", "Back"), h("button.button.primary", { form: "rules" }, day.plan ? "Plan again" : "Plan the day")),
  ];
}
