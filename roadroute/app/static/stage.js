// Keeps the map and the chart, which RoadrouteMap draws, in step with the day.

import { json } from "./api.js";
import { iconButton } from "./dom.js";
import { pins, place } from "./pins.js";
import { attempt, on, select, state, stopOf } from "./store.js";

const SMALL_PX = 320; // a map as low as this cannot show one stop among all the others
const element = document.getElementById("map");
const shown = { ground: null, routes: null, framed: null };
let map, view, layer;

const planned = () => ["plan", "downloads"].includes(state.step) && state.day.plan;
const unplaced = () => state.step === "addresses" && stopOf(state.selected)?.lat === null;

// The map counts a stop by its place on the route, and the day by its place in the list.
function chosen(vehicle, place) {
  if (state.step !== "plan") return;
  const stop = state.day.plan.routes.find((route) => route.vehicle === vehicle)?.visits[place - 1]?.stop ?? null;
  select(stop);
  if (stop !== null || vehicle === null) return;
  view.highlight(vehicle, null);
  document.querySelector(`[data-list="${vehicle}"]`).scrollIntoView();
}

function highlight(plan, stop) {
  const route = plan.routes.find(({ visits }) => visits.some((visit) => visit.stop === stop));
  view.highlight(route?.vehicle ?? null, route ? route.visits.findIndex((visit) => visit.stop === stop) + 1 : null);
}

function start() {
  map = L.map(element, { zoomControl: false, attributionControl: false, zoomSnap: 0, zoomAnimation: false, maxZoom: 20 }).setView([0, 0], 2);
  view = RoadrouteMap.create(map);
  layer = L.layerGroup().addTo(map);
  view.chart(document.getElementById("chart"));
  view.onSelect(chosen);
  map.on("click", ({ latlng }) => unplaced() && place(stopOf(state.selected), latlng.lat, latlng.wrap().lng));
  new ResizeObserver(() => element.clientHeight && map.invalidateSize()).observe(element);
  document.getElementById("tools").append(
    iconButton("plus", "Zoom in", { onclick: () => map.zoomIn() }),
    iconButton("minus", "Zoom out", { onclick: () => map.zoomOut() }),
    iconButton("frame", "Show the whole day", { onclick: fit }),
  );
}

function look(places, maxZoom) {
  const points = places.filter(({ lat }) => lat != null).map(({ lat, lon }) => [lat, lon]);
  const margin = Math.min(element.clientWidth, element.clientHeight) / 6;
  if (points.length) map.fitBounds(points, { padding: [margin, margin], maxZoom, animate: false });
}

function fit() {
  map.invalidateSize();
  if (planned()) return view.fit();
  const near = state.day.stops.filter((stop) => stop.check !== "off the map");
  look(near.length ? near : state.day.stops, 17);
}

// The ground is cut round the stops, so it is fetched again when they have moved.
function drawGround(day) {
  const key = JSON.stringify([day.id, day.place, day.stops.map(({ lat, lon }) => [lat, lon])]);
  if (shown.ground === key) return;
  shown.ground = key;
  json(`/${day.id}/ground`).then(
    (ground) => shown.ground === key && view.setGround(ground),
    (error) => attempt(() => Promise.reject(error)).then(() => (shown.ground = null)),
  );
}

export function drawMap() {
  const { day, step, selected } = state;
  if (step === "stops" || !element.clientHeight && !planned()) return;
  if (!map) start();
  drawGround(day);
  const routes = planned() ? day.plan.map : null;
  if (routes !== shown.routes) view.setRoutes((shown.routes = routes));
  layer.clearLayers();
  if (routes) highlight(day.plan, selected);
  else for (const pin of pins(day, step === "addresses" && !day.solving.running)) layer.addLayer(pin);
  element.classList.toggle("placing", unplaced());
  const frame = `${day.id} ${step}`;
  if (shown.framed !== frame && element.clientHeight) {
    shown.framed = frame;
    fit();
  }
}

on("selected", () => {
  const stop = stopOf(state.selected);
  if (!stop || !element.clientHeight) return;
  if (state.step === "addresses" && stop.check !== "ok") look([stop, ...stop.candidates], 17);
  else if (element.clientHeight < SMALL_PX) look([stop], Math.max(15, map.getZoom()));
  else if (stop.lat != null) map.panInside([stop.lat, stop.lon], { paddingTopLeft: [60, 90], paddingBottomRight: [60, 30] });
});
