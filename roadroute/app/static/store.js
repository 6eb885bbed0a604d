// The day as the server last gave it, and the one way to change it.

import { json, Refusal, Unreachable } from "./api.js";
import { dismiss, tell } from "./notices.js";

const RETRY_MS = 700;
const POLL_MS = 400;

export const state = { day: null, days: [], step: "stops", selected: null, working: "", offline: false, waiting: 0 };

// "day": draw it all. "status": only the bar. "progress": a search has news. "solved": it has ended.
const events = new EventTarget();
export const on = (name, action) => events.addEventListener(name, action);
export const emit = (name) => events.dispatchEvent(new Event(name));

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export function select(stop) {
  state.selected = stop;
  emit("day");
  emit("selected");
}

function accept(day, quiet) {
  const ended = state.day?.id === day.id && state.day.solving.running && !day.solving.running;
  state.day = day;
  emit(quiet ? "status" : "day");
  if (ended) emit("solved");
  if (day.solving.running) watch();
}

// Requests go one at a time, so each builds on the revision that the last one made. Resolves to whether it worked.
let queue = Promise.resolve();
export function attempt(action) {
  state.waiting++;
  emit("status");
  return (queue = queue.then(action).then(() => true, recover).finally(() => {
    state.waiting--;
    emit("status");
  }));
}

async function recover(error) {
  if (error instanceof Unreachable) reconnect();
  else if (!(error instanceof Refusal)) reportError(error);
  else if (error.status !== 409 || !state.day) tell(error.message);
  else {
    await reload().catch(recover);
    const why = state.day.solving.running ? "This day is being planned" : "This day was changed elsewhere, perhaps in another tab";
    tell(`${why}, so your last change was not made. The page now shows the latest.`);
  }
  return false;
}

async function reload() {
  const id = state.day.id;
  const day = await json(`/${id}`);
  if (state.day?.id === id) accept(day);
}

async function reconnect() {
  if (state.offline) return;
  state.offline = true;
  emit("status");
  while (await json("").then(() => false, (error) => error instanceof Unreachable)) await pause(RETRY_MS);
  state.offline = false;
  emit("status");
  if (state.day) await attempt(reload);
  else emit("reconnected");
}

let watching = false;
async function watch() {
  if (watching) return;
  watching = true;
  try {
    while (state.day?.solving.running) {
      const day = state.day;
      const solving = await json(`/${day.id}/progress`);
      if (day !== state.day) continue;
      if (!solving.running) await reload();
      else {
        day.solving = solving;
        emit("progress");
        await pause(POLL_MS);
      }
    }
  } catch (error) {
    await recover(error);
  }
  watching = false;
}

export const open = (id) => attempt(async () => accept(await json(`/${encodeURIComponent(id)}`), true));

export const create = (demo) => attempt(async () => accept(await json("", { demo }), true));

export const discard = (id) => attempt(async () => {
  const { revision } = await json(`/${id}/progress`);
  await json(`/${id}?revision=${revision}`, undefined, "DELETE");
  state.days = state.days.filter((day) => day.id !== id);
  emit("day");
});

function unanswered(error) {
  if (error instanceof Unreachable) tell("Your last change got no answer, and may have to be made again.");
  throw error;
}

// `body` may be a function of the day as it is when its turn comes. A quiet change leaves a form as it is being typed.
export function change(path, body = {}, { quiet = false } = {}) {
  const id = state.day.id;
  dismiss();
  return attempt(async () => {
    if (state.day?.id !== id) return;
    const given = typeof body === "function" ? body(state.day) : body;
    const day = await json(`/${id}/${path}`, { revision: state.day.revision, ...given }).catch(unanswered);
    if (state.day?.id === id) accept(day, quiet);
  });
}

export function upload(blob, name) {
  dismiss();
  return attempt(async () => {
    const query = new URLSearchParams({ revision: state.day.revision, name });
    const named = (error) => unanswered(error.status === 413 ? new Refusal(413, `${name} was not read. ${error.message}`) : error);
    accept(await json(`/${state.day.id}/stops?${query}`, blob).catch(named), true);
  });
}

// Finding addresses may wait on a download, so the page says what is going on meanwhile.
export async function locate() {
  const id = state.day.id;
  const say = (message) => {
    state.working = message;
    emit("status");
  };
  const ask = () => json(`/${id}/progress`).then(({ message }) => state.working && message && say(message), () => {});
  say("Finding the addresses");
  const timer = setInterval(ask, 2 * POLL_MS);
  const done = await change("locate");
  clearInterval(timer);
  say("");
  return done;
}

export const stopOf = (number) => state.day.stops.find((stop) => stop.number === number);
