// The day and the step live in the page's address, #day/step, so that a reload and the Back button find them.

export const STEPS = { stops: "Stops", addresses: "Addresses", rules: "Vehicles", plan: "Plan", downloads: "Downloads" };

export const link = (day, step) => `#${day.id}/${step}`;

export const go = (day, step) => (location.hash = link(day, step));

export function asked() {
  const [id, step] = location.hash.slice(1).split("/");
  return { id, step };
}

export function reachable(day) {
  const count = day?.plan && day.located ? 5 : day?.located ? 3 : 1;
  return Object.keys(STEPS).slice(0, count);
}

// The step asked for, or else where the work stands.
export function settle(day, step) {
  const steps = reachable(day);
  if (steps.includes(step)) return step;
  if (steps.includes("plan")) return "plan";
  return !step && day?.located && !day.solving.running ? "addresses" : steps.at(-1);
}
