// A search under way: its best cost and its gap, and the button that ends it.

import { json } from "./api.js";
import { h, redraw, svg } from "./dom.js";
import { button, figures, head, scroll } from "./parts.js";
import { attempt, change, emit, on, state } from "./store.js";
import { capital, cost, duration, gap } from "./wording.js";

const live = h("div.block.progress");
let samples = [];

export async function startSolving() {
  samples = [];
  if ((await change("solve")) && !state.day.solving.running) emit("solved");
}

// The best cost falls towards the bound, which no plan can beat.
function curve() {
  const values = samples.flatMap((sample) => [sample.cost, sample.bound]).filter((value) => value != null);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const [from, to] = [samples[0]?.elapsed_s, samples.at(-1)?.elapsed_s];
  const path = (name) => samples.filter((sample) => sample[name] != null).map((sample, i) => {
    const x = 3 + (94 * (sample.elapsed_s - from)) / (to - from || 1);
    const y = high > low ? 88 - (76 * (sample[name] - low)) / (high - low) : 50;
    return i ? `H${x}V${y}` : `M${x} ${y}`;
  }).join("");
  const attributes = { class: "curve", viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": true };
  return svg("svg", attributes, svg("path", { class: "bound", d: path("bound") }), svg("path", { d: path("cost") }));
}

function update() {
  const { solving, rules } = state.day;
  if (solving.elapsed_s < samples.at(-1)?.elapsed_s) samples = [];
  if (solving.cost != null) samples.push(solving);
  if (samples.length > 1000) samples = samples.filter((_, i) => i % 2 === 0);
  redraw(live,
    figures([
      ["best so far", solving.cost == null ? "–" : cost(solving.cost, rules.minimize, rules.units)],
      ["gap", solving.gap == null ? "–" : gap(solving.gap)],
      [`of up to ${duration(rules.time_limit)}`, duration(solving.elapsed_s)],
    ]),
    h("progress", { max: rules.time_limit, value: solving.elapsed_s, "aria-label": "Time used" }),
    curve(),
    h("small", "The gap is the most that a longer search could still save. The dashed line is a cost that no plan can beat."),
    h("p", capital(solving.message)));
}

on("progress", update);

export function progressView(day) {
  update();
  const stop = ({ target }) => {
    Object.assign(target, { disabled: true, textContent: "Stopping…" });
    attempt(() => json(`/${day.id}/stop`, {}));
  };
  return [
    head("Planning the day", "Stop when it is good enough: the best plan so far is kept."),
    scroll(live),
    h("footer.foot", button("Stop and keep the best", stop, { class: "primary" })),
  ];
}
