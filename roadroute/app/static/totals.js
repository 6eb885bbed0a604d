// What the plan comes to, as the saved page heads it.

import { h } from "./dom.js";
import { figures, title } from "./parts.js";
import { clock, cost, count, distance, duration, gap, minute } from "./wording.js";

export const used = (plan) => plan.routes.filter((route) => route.visits.length);
export const priced = (plan) => ["day", "money"].includes(plan.minimize);

function verdict({ plan }) {
  if (plan.violations.length) return h("strong.pill.bad", `${count(plan.violations.length, "rule")} broken`);
  if (plan.status === "optimal") return h("strong.pill.good", "Proven optimal");
  return plan.gap == null ? h("strong.pill.plain", "No rule broken") : h("strong.pill", `Best found, gap ${gap(plan.gap)}`);
}

// What the last change did to the cost, as the difference of the two figures that were shown.
function difference(plan, before, units) {
  const by = priced(plan) ? +plan.cost.toFixed(2) - +before.toFixed(2) : plan.cost - before;
  if (Math.abs(by) < (priced(plan) ? 0.005 : 0.5)) return null;
  return h("strong.pill.difference", { class: by < 0 ? "good" : "plain" }, `${by < 0 ? "−" : "+"}${cost(Math.abs(by), plan.minimize, units)}`);
}

export function totals(day, costBefore) {
  const { plan, rules: { units } } = day;
  const routes = used(plan);
  const served = routes.reduce((sum, route) => sum + route.visits.length, 0);
  const leftOut = plan.left_out.length + plan.other_dates;
  // From the clock times below, so that they agree.
  const paid = routes.reduce((sum, route) => sum + minute(route.finish_s) - minute(route.depart_s), 0);
  return h("header.head.totals",
    title(day.rules.title || day.title),
    figures([
      [served === 1 ? "stop" : "stops", served],
      ["distance", distance(plan.distance_m, units)],
      plan.minimize === "day" ? ["paid time", duration(60 * paid)] : routes.length && ["finish", clock(Math.max(...routes.map((route) => route.finish_s)))],
      plan.minimize !== "distance" && [priced(plan) ? "cost" : "under way", cost(plan.cost, plan.minimize, units)],
    ]),
    h("p.row", { role: "status" }, verdict(day),
      leftOut > 0 && h("strong.pill", { class: plan.left_out.length > 0 && "bad" },
        `${count(leftOut, "stop")} left out${plan.other_dates ? `, ${plan.other_dates} for other dates` : ""}`),
      costBefore != null && difference(plan, costBefore, units)),
    plan.narrowed && h("small", `Planned ${plan.narrowed}.`));
}
