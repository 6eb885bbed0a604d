// Opens the day that the address names, and draws its step.

import { asked, go, link, reachable, settle, STEPS } from "./address.js";
import { json } from "./api.js";
import { h, redraw } from "./dom.js";
import { tell } from "./notices.js";
import { progressView } from "./progress.js";
import { drawMap } from "./stage.js";
import { addressesStep } from "./steps/addresses.js";
import { downloadsStep } from "./steps/downloads.js";
import { planStep } from "./steps/plan.js";
import { rulesStep } from "./steps/rules.js";
import { stopsStep } from "./steps/stops.js";
import { attempt, on, open, state } from "./store.js";

const VIEWS = { stops: stopsStep, addresses: addressesStep, rules: rulesStep, plan: planStep, downloads: downloadsStep };
const panel = document.getElementById("panel");
const tabs = Object.entries(STEPS).map(([step, name], i) => [step, h("a", h("i", i + 1), h("span", name))]);
let drawn = null;

function drawBar() {
  const { day, offline, waiting, working } = state;
  for (const [step, tab] of tabs) {
    if (reachable(day).includes(step)) tab.href = day ? link(day, step) : "#";
    else tab.removeAttribute("href");
    if (step === state.step) tab.setAttribute("aria-current", "step");
    else tab.removeAttribute("aria-current");
  }
  document.title = day ? `${day.title} · roadroute` : "roadroute";
  document.body.classList.toggle("busy", waiting > 0);
  document.getElementById("offline").hidden = !offline;
  document.getElementById("saved").textContent = !day || offline ? "" : waiting ? "Working…" : "Saved on this computer";
  for (const line of panel.querySelectorAll(".working")) line.textContent = working;
}

function draw() {
  const { day } = state;
  const step = (document.body.dataset.step = settle(day, state.step));
  if (day && step !== state.step) history.replaceState(null, "", link(day, step));
  state.step = step;
  const view = day?.solving.running ? progressView : VIEWS[state.step];
  redraw(panel, view(day));
  if (view !== drawn && drawn) panel.querySelector("h1").focus();
  drawn = view;
  drawBar();
  drawMap();
}

async function follow(first) {
  const { id, step } = asked();
  if (id && id !== state.day?.id && !(await open(id))) {
    if (state.offline) return;
    return location.replace("#");
  }
  if (!id) {
    let opening;
    await attempt(async () => ({ days: state.days, opening } = await json("")));
    if (asked().id) return;
    if (first && opening) return location.replace(`#${opening}`);
    state.day = null;
  }
  Object.assign(state, { step, selected: null });
  draw();
}

document.getElementById("steps").append(...tabs.map(([, tab]) => h("li", tab)));
on("day", draw);
on("status", drawBar);
on("reconnected", () => follow());
on("selected", () => panel.querySelector(".stop.selected")?.scrollIntoView({ block: "nearest" }));
on("solved", () => {
  const { day } = state;
  if (day.plan && !day.solving.error) go(day, "plan");
  else if (state.step !== "rules" || !day.solving.error) tell(day.solving.error ?? "Planning stopped before it found a plan. Your stops and rules are kept.");
});
addEventListener("hashchange", () => follow());
follow(true);
