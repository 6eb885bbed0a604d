// The tour and its pins. A view only has to put `ground`, `tour` and the markers on the screen.

// With more pins in sight than this they are smaller, and one with no room shrinks to a dot.
const crowd = (frame) => clamp((frame.width * frame.height) / 16000, 22, 60);
const BLEED = 0.3; // how much more than the screen is drawn on each side, so that a drag shows no edge
const NAMED = 25; // pins; with no more than these in sight, their names are written beside them
const WORLD = 256 * 2 ** ZOOM;
const NO_ROUTES = { colours: [], vehicles: [], legs: [], pins: [], chart: { rows: [] } };

class Scene {
  // `root` holds the map and its scale bar. `selected` is a row's id; `focus` and `hidden` are routes' indices.
  constructor(root) {
    Object.assign(this, { root, hidden: new Set(), selected: null, focus: null });
    root.classList.add("rr-scene");
    this.canvas = document.createElement("canvas");
    this.names = svgElement("svg", { class: "rr-labels" });
    this.lines = svgElement("svg", { class: "rr-tour" });
    this.ground = htmlElement("div", "rr-sheet", this.canvas, this.names);
    this.tour = htmlElement("div", "rr-sheet", this.lines);
    this.setGround(null);
    this.setRoutes(null);
  }

  setGround(data) {
    this.home = data?.box;
    this.streets = new Streets(data?.streets || { steps: [], size: [] });
    this.scenery = new Scenery(data?.scenery || { layers: [], places: [] });
  }

  setRoutes(data) {
    this.routes = data || NO_ROUTES;
    if (this.focus >= this.routes.vehicles.length) this.focus = null;
    this.legs = this.routes.legs.map((leg) => {
      const runs = leg.runs.map(([lane, steps]) => ({ lane, points: unpack(steps) }));
      return { ...leg, runs, box: boxOf(runs.flatMap((run) => run.points)) };
    });
    this.pins = this.routes.pins.map((pin) => ({ ...pin, marker: this.marker(pin) }));
  }

  marker(pin) {
    const icon = svgElement("svg", { class: "rr-glyph", viewBox: "0 0 16 16" });
    icon.append(svgElement("path", { d: ICONS[pin.kind] || "" }));
    const tip = htmlElement("span", "rr-tip", pin.tip);
    const marker = htmlElement("div", `rr-marker rr-${pin.kind}`, htmlElement("b", "rr-pin", pin.text || icon), tip);
    marker.classList.toggle("rr-doubtful", pin.doubtful);
    if (pin.route !== null) marker.style.setProperty("--route", this.routes.colours[pin.route]);
    return marker;
  }

  shown(parts) { return parts.filter((part) => !this.hidden.has(part.route)); }

  // The box around one row's leg and pin, or around all that is switched on.
  box(row) {
    const legs = this.shown(this.legs).filter((leg) => !row || leg.row === row);
    const pins = this.shown(this.pins).filter((pin) => !row || pin.rows.includes(row));
    const points = [...legs.flatMap(({ box }) => [box, box.slice(2)]), ...pins.map((pin) => pin.door)];
    return points.length ? boxOf(points) : this.home || boxOf([[WORLD / 2, WORLD / 2]]);
  }

  draw(frame) {
    for (const svg of [this.names, this.lines]) svg.setAttribute("viewBox", `0 0 ${frame.width} ${frame.height}`);
    this.drawScale(frame.metresPerPixel);
    const room = new Room(4);
    const crowded = this.shown(this.pins).filter(({ door }) => overlap([...door, ...door], frame.box)).length > crowd(frame);
    this.root.classList.toggle("rr-crowded", crowded);
    this.keepClear(frame, room);
    const placed = this.placePins(frame, room, crowded);
    const pins = room.copy();
    this.drawLegs(frame, room);
    this.lines.append(...this.scenery.labels(frame, room, pins));
    if (!crowded && placed.length <= NAMED && (frame.metresPerPixel < 20 || !this.scenery.places.length)) this.lines.append(...placed.flatMap((spot) => this.caption(spot, frame, room)));
    this.paint(frame);
    this.names.replaceChildren(...this.streets.labels(frame, room));
  }

  // Nothing is written under the buttons, the scale bar or the credit.
  keepClear(frame, room) {
    for (const control of this.root.querySelectorAll(".rr-tools, .rr-scale, .rr-credit, .leaflet-control")) {
      const { x, y, width, height } = control.getBoundingClientRect();
      if (width) room.take(room.cells([x + width / 2 - frame.onScreen[0], y + height / 2 - frame.onScreen[1]], width / 2, height / 2));
    }
  }

  paint(frame) {
    // Phones refuse canvases much above 16 million pixels.
    const density = Math.min(devicePixelRatio, 2, Math.sqrt(12e6 / (frame.width * frame.height)));
    Object.assign(this.canvas, { width: frame.width * density, height: frame.height * density });
    const pen = this.canvas.getContext("2d");
    pen.scale(density, density);
    pen.lineCap = pen.lineJoin = "round";
    this.scenery.paint(pen, frame);
    this.streets.paint(pen, frame);
  }

  placePins(frame, room, crowded) {
    const chosen = (pin) => pin.rows.includes(this.selected);
    const [placed, controls] = [[], room.copy()];
    for (const pin of this.pins) pin.marker.hidden = this.hidden.has(pin.route);
    for (const pin of this.shown(this.pins).sort((a, b) => chosen(b) - chosen(a))) {
      const door = frame.place(pin.door);
      const tall = pin.kind === "start" || pin.kind === "end" ? 15 : crowded || !pin.text ? 10 : 13;
      const wide = Math.max(tall, pin.text.length * 3.2 + 4);
      const spotAt = ([angle, reach]) => [door[0] + reach * Math.cos(angle), door[1] + reach * Math.sin(angle)];
      const around = (reach) => [6, 7, 5, 0, 4, 1, 3, 2].map((eighth) => [(eighth * Math.PI) / 4, reach]);
      const options = [[0, 0], ...(crowded ? [] : [1.3, 2.3, 3.5].flatMap((radii) => around(tall * radii)))];
      const found = options.find((option) => {
        const [x, y] = spotAt(option);
        if (!crowded && !controls.free(controls.cells([x, y], tall / 2))) return false;
        return placed.every((o) => Math.hypot((x - o.x) / (wide + o.wide), (y - o.y) / (tall + o.tall)) >= (crowded ? 1.55 : 0.97));
      });
      const [angle, reach] = found || [0, 0];
      const [x, y] = spotAt([angle, reach]);
      if (found) placed.push({ x, y, wide, tall, pin });
      room.take(room.cells([x, y], found ? wide : 3, found ? tall : 3));
      pin.marker.classList.toggle("rr-aside", this.focus !== null && pin.route !== null && pin.route !== this.focus);
      pin.marker.classList.toggle("rr-dot", !found);
      pin.marker.classList.toggle("rr-selected", chosen(pin));
      pin.marker.parentElement.style.setProperty("--layer", !found ? 1 : reach ? 2 : 3);
      const style = { "--x": `${x - door[0]}px`, "--y": `${y - door[1]}px`, "--angle": `${angle}rad`, "--reach": `${reach}px` };
      for (const [name, value] of Object.entries(style)) pin.marker.style.setProperty(name, value);
    }
    return placed.filter(({ x, y }) => inFrame([x, y], frame));
  }

  // The stop's name beside its pin, if there is a side where it covers nothing.
  caption({ x, y, wide, tall, pin }, frame, room) {
    if (pin.rows.includes(this.selected)) return [];
    const letters = [...pin.name];
    const name = letters.length > 30 ? `${letters.slice(0, 28).join("")}…` : letters.join("");
    const half = textWidth(name, 12, 600) / 2;
    const [aside, above] = [wide + half + 6, tall + 11];
    const spots = [[aside, 0], [-aside, 0], [0, -above], [0, above], [half, -above], [-half, -above], [half, above], [-half, above]];
    const spot = spots.find(([dx, dy]) => !cutOff([x + dx, y + dy], half, 8, frame) && room.free(room.cells([x + dx, y + dy], half - 2, 5)));
    if (!spot) return [];
    room.take(room.cells([x + spot[0], y + spot[1]], half + 4, 9));
    const side = Math.sign(spot[0]);
    const anchor = ["end", "middle", "start"][side + 1];
    const text = svgElement("text", { x: x + spot[0] - side * half, y: y + spot[1], dy: ".35em", "text-anchor": anchor });
    text.textContent = name;
    return [text];
  }

  drawLegs(frame, room) {
    const width = clamp(5.2 - 0.55 * Math.log2(frame.metresPerPixel), 2.4, 5.5);
    const legs = this.placeLegs(this.shown(this.legs), frame, width + 1.5);
    const chosen = legs.filter((leg) => (this.selected ? leg.row === this.selected : leg.route === this.focus));
    const front = this.legGroup(chosen, width + (this.selected ? 2 : 0), frame, room);
    const back = this.legGroup(legs.filter((leg) => !chosen.includes(leg)), width, frame, room);
    back.classList.toggle("rr-faded", chosen.length > 0);
    front.classList.add("rr-chosen");
    const paths = this.shown(this.pins).map((pin) => pathOf([pin.door, pin.kerb].map(frame.place)));
    this.lines.replaceChildren(back, front, svgElement("path", { class: "rr-path", d: paths.join("") }));
    reserve(legs, frame, room);
  }

  placeLegs(legs, frame, laneWidth) {
    return legs.filter((leg) => overlap(leg.box, frame.box)).map((leg) => ({
      ...leg,
      line: leg.runs.flatMap((run) => shifted(run.points.map(frame.place), run.lane * laneWidth)),
    }));
  }

  legGroup(legs, width, frame, room) {
    const group = svgElement("g");
    const layers = [[], [], []];
    for (const { row, route, line } of legs) {
      const [d, colour] = [pathOf(line), this.routes.colours[route]];
      layers[0].push(svgElement("path", { class: "rr-casing", d, "stroke-width": width + 3, "data-row": row }));
      layers[1].push(svgElement("path", { class: "rr-leg", d, "stroke-width": width, stroke: colour, "data-row": row }));
      layers[2].push(svgElement("path", { class: "rr-arrows", d: arrowheads(line, width, frame, room), fill: colour }));
    }
    group.append(...layers.flat());
    return group;
  }

  drawScale(metresPerPixel) {
    const units = this.routes.units === "miles" ? [["mi", 1609.344], ["ft", 0.3048]] : [["km", 1000], ["m", 1]];
    const [name, metres] = units[metresPerPixel * 100 >= units[0][1] ? 0 : 1];
    const most = (metresPerPixel * 100) / metres;
    const power = 10 ** Math.floor(Math.log10(most));
    const round = [5, 2, 1].find((digit) => digit * power <= most) * power;
    const bar = this.root.querySelector(".rr-scale");
    bar.textContent = `${round} ${name}`;
    bar.style.width = `${(100 * round) / most}px`;
  }

  // Street names for a drawing that goes on paper.
  nameStreets(drawing) {
    const { width, height } = drawing.viewBox.baseVal;
    const frame = frameOf(...drawing.dataset.corner.split(" ").map(Number), width, height, +drawing.dataset.scale);
    const room = new Room(4);
    for (const pin of this.pins) room.take(room.cells(frame.place(pin.door), 14));
    reserve(this.placeLegs(this.legs, frame, 5), frame, room);
    const places = this.scenery.labels(frame, room, room);
    drawing.querySelector(".rr-labels").replaceChildren(...places, ...this.streets.labels(frame, room));
  }
}

function reserve(legs, frame, room) {
  for (const { line } of legs) walk(line, 4, (point) => inFrame(point, frame) && room.take(room.cells(point, 3)));
}

// An arrow wherever the line has run straight for a little, has room, and has had none for a while.
function arrowheads(line, width, frame, room) {
  const size = 3.2 + width * 0.8;
  const recent = [];
  let [since, path] = [70, ""];
  walk(line, 4, (point) => {
    recent.push(point);
    if (recent.length > 5) recent.shift();
    if ((since += 4) < 100 || recent.length < 5 || !inFrame(point, frame) || apart(recent[0], point) < 15.3) return;
    const [[x, y], [dx, dy]] = [recent[2], heading(recent[0], point)];
    if (!room.free(room.cells([x, y], size))) return;
    room.take(room.cells([x, y], size + 3));
    const corners = [[1.15, 0], [-0.85, 0.95], [-0.4, 0], [-0.85, -0.95]];
    path += pathOf(corners.map(([a, b]) => [x + (a * dx - b * dy) * size, y + (a * dy + b * dx) * size])) + "Z";
    since = 0;
  });
  return path;
}
