// Step 4: each vehicle's stops, to be moved, locked and planned again.

import { choice, h, icon, iconButton } from "../dom.js";
import { dragging } from "../drag.js";
import { speak } from "../notices.js";
import { button, fault, line, scroll, stepLink, warnings, why } from "../parts.js";
import { startSolving } from "../progress.js";
import { change, emit, on, state, stopOf } from "../store.js";
import { priced, totals } from "../totals.js";
import { capital, clock, count, distance, duration, money, windows } from "../wording.js";

const OUT = "out";
let lastMove = null; // the revision that it made, and the cost before it
const folded = new Set(); // lists shown as their heading only, so that far vehicles are in reach of a drag

async function move(stop, list, position) {
  const vehicle = list === OUT ? null : +list;
  const moved = await change("move", (day) => {
    lastMove = { id: day.id, revision: day.revision + 1, cost: day.plan.cost };
    return { stop, vehicle, position };
  });
  if (moved) return speak(`${stopOf(stop).name} ${vehicle ? "moved" : "left out"}.`);
  lastMove = null;
  emit("day");
}

function lock(kind, number, keep) {
  change("locks", ({ locks }) => {
    const { [number]: _, ...others } = locks[kind];
    return { locks: { ...locks, [kind]: keep ? { ...others, [number]: keep } : others } };
  });
}

function lockButton(kind, number, name) {
  const locked = number in state.day.locks[kind];
  return iconButton(locked ? "locked" : "open", `Lock ${name}`, {
    "aria-pressed": locked, "data-key": `lock-${kind}-${number}`, onclick: () => lock(kind, number, locked ? null : "order"),
  });
}

// All that dragging does, without dragging.
function actions(stop, route, index) {
  const { plan, locks } = state.day;
  const lists = [...plan.routes.map(({ vehicle, name }) => [vehicle, name]), [OUT, "Left out"]];
  const shift = (text, by) => button(text, () => move(stop.number, route.vehicle, index + by), { class: "small", disabled: !route.visits[index + by] });
  const keeps = [["", "Not locked"], ["vehicles", "Locked to its vehicle"], ["order", "Locked to vehicle and order"]];
  return h("div.more",
    stop.address && stop.address !== stop.name && h("p", stop.address),
    h("div.row",
      choice(lists, { value: route?.vehicle ?? OUT, "aria-label": "Vehicle", "data-key": "vehicle", onchange: ({ target }) => move(stop.number, target.value, null) }),
      route && [shift("Earlier", -1), shift("Later", 1), choice(keeps, {
        value: locks.stops[stop.number] ?? "", "aria-label": "Lock", "data-key": "keep", onchange: ({ target }) => lock("stops", stop.number, target.value),
      })]));
}

const grip = (stop) => h("button.grip", {
  type: "button", "aria-label": `Move ${stop.name}`, title: "Drag, or press Space and use the arrow keys", "data-key": `grip-${stop.number}`,
}, icon("grip"));

function visitRow(visit, index, route) {
  const stop = stopOf(visit.stop);
  const selected = state.selected === stop.number;
  const broken = state.day.plan.violations.filter((rule) => rule.stop === stop.number);
  const hours = [windows(visit.windows_s), visit.wait_s >= 60 && `starts ${clock(visit.start_s)}`].filter(Boolean).join(" · ");
  const notes = [
    hours ? h("small.hours", hours) : !selected && stop.address && stop.address !== stop.name && h("small", stop.address),
    broken.map(({ reason }) => h("small.broken", capital(reason))),
    !broken.length && visit.late_s > 0 && h("small.broken", `Late by ${duration(Math.max(visit.late_s, 1))}`),
  ];
  return h("li.stop", { "data-row": stop.number, class: [selected && "selected", broken.length && "broken"] },
    grip(stop), line(stop, index + 1, notes, h("time", clock(visit.arrive_s))), lockButton("stops", stop.number, stop.name),
    selected && actions(stop, route, index));
}

function section(list, name, heading, rows, hint, { notes, lock, ...attributes }) {
  const open = !folded.has(list);
  const onclick = () => (folded[open ? "add" : "delete"](list), emit("day"));
  const fold = h("button.fold", { type: "button", "aria-expanded": open, "data-key": `fold-${list}`, onclick }, icon("down"), h("span", heading));
  return h("section.van", { "data-list": list, "data-unordered": (list === OUT || !open) && "yes", "aria-label": name, ...attributes },
    h("header", h("h2", fold), lock), notes, h("ol", open && (rows.length ? rows : h("li.empty", hint))));
}

function van(route) {
  const { plan, rules } = state.day;
  const facts = route.visits.length ? [
    count(route.visits.length, "stop"), distance(route.distance_m, rules.units), `${clock(route.depart_s)} to ${clock(route.finish_s)}`,
    route.load && `load ${+route.load.toFixed(3)}`, priced(plan) && `cost ${money(route.cost)}`,
  ] : ["Not used"];
  const summary = h("small", facts.filter(Boolean).map((fact) => fact.replaceAll(" ", "\u00a0")).join(" · "));
  const broken = plan.violations.filter(({ stop, vehicle }) => vehicle === route.vehicle && (stop == null || folded.has(vehicle)));
  return section(route.vehicle, route.name, [route.name, summary], route.visits.map((visit, index) => visitRow(visit, index, route)), "Drag a stop here", {
    colour: RoadrouteMap.colour(route.vehicle),
    lock: route.visits.length > 0 && lockButton("vehicles", route.vehicle, route.name),
    notes: broken.map(({ stop, reason }) => h("p.fault", `${stopOf(stop)?.name ?? route.name} ${reason}.`)),
  });
}

function leftOutRow({ stop: number, reason, movable }) {
  const stop = stopOf(number);
  const selected = state.selected === number;
  return h("li.stop", { "data-row": movable && number, class: selected && "selected" },
    movable ? grip(stop) : h("span.gap"), line(stop, "–", h("small.broken", why(stop, reason))),
    selected && (movable ? actions(stop) : h("div.more", h("div.row", stepLink("addresses", "Put it on the map")))));
}

const leftOut = (stops) => section(OUT, "Left out", stops.length ? "Left out, and why" : "Left out", stops.map(leftOutRow),
  "Drag a stop here to leave it out", { class: ["left-out", stops.length && "some"] });

const undo = () => state.day.can_undo && change("undo");

function swapChart({ target }) {
  target.textContent = document.body.classList.toggle("charted") ? "Map" : "Chart";
}

export function planStep(day) {
  const { plan } = day;
  const listed = new Set(plan.routes.flatMap((route) => route.visits.map((visit) => visit.stop)));
  const others = plan.violations.filter(({ stop, vehicle }) => (stop == null ? vehicle == null : !listed.has(stop)));
  const notes = [...others.map(({ stop, reason }) => fault(`${stopOf(stop)?.name ?? "The plan"} ${reason}.`)), warnings(plan.warnings)].filter(Boolean);
  const lists = [plan.routes.map(van), leftOut(plan.left_out)];
  const locked = Object.keys({ ...day.locks.stops, ...day.locks.vehicles }).length > 0;
  const costBefore = lastMove?.id === day.id && lastMove.revision === day.revision ? lastMove.cost : null;
  return [
    totals(day, costBefore),
    dragging(scroll(notes.length > 0 && h("div.block.notes", notes), plan.left_out.length ? lists.reverse() : lists), (stop, list, index) => move(+stop, list, index)),
    h("footer.foot",
      h("button.button", { type: "button", onclick: undo, disabled: !day.can_undo, "data-key": "undo" }, icon("undo"), "Undo"),
      button(locked ? "Re-plan the rest" : "Re-plan", startSolving),
      button(document.body.classList.contains("charted") ? "Map" : "Chart", swapChart, { class: "phone-only" }),
      stepLink("downloads", "Download", true)),
  ];
}

// A stop that is picked on the map or the chart comes out of its folded list.
on("selected", () => {
  const route = state.day.plan?.routes.find(({ visits }) => visits.some(({ stop }) => stop === state.selected));
  if (folded.delete(route?.vehicle)) emit("day");
});

addEventListener("keydown", (event) => {
  if (state.step !== "plan" || !(event.ctrlKey || event.metaKey) || event.shiftKey || event.key !== "z") return;
  event.preventDefault();
  undo();
});
