// Points are [x, y] and boxes [left, top, right, bottom], in Web Mercator pixels with y pointing down.

function unpack(steps) {
  const points = [];
  for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) points.push([x += steps[i], y += steps[i + 1]]);
  return points;
}

function boxOf(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return box;
}

const overlap = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
const apart = (a, b) => Math.hypot(b[0] - a[0], b[1] - a[1]);
const between = (a, b, share) => [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const inFrame = ([x, y], frame) => x >= 0 && y >= 0 && x <= frame.width && y <= frame.height;
const pathOf = (points) => "M" + points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L");

function heading(a, b) {
  const length = apart(a, b) || 1;
  return [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
}

// A part of the plane as it is drawn: `scale` screen pixels to each of the plane's.
function frameOf(left, top, width, height, scale) {
  return {
    width, height, scale,
    metresPerPixel: 40075017 / WORLD / scale / Math.cosh(Math.PI * (1 - (2 * top + height / scale) / WORLD)),
    box: [left, top, left + width / scale, top + height / scale],
    place: ([x, y]) => [(x - left) * scale, (y - top) * scale],
  };
}

// The line moved sideways. Bends tighter than the shift would turn into loops, so they go first.
function shifted(points, shift) {
  const least = Math.max(1, Math.abs(shift) * 1.5);
  const last = points[points.length - 1];
  const kept = [points[0]];
  for (const point of points) {
    if (apart(point, kept[kept.length - 1]) >= least && apart(point, last) >= least) kept.push(point);
  }
  kept.push(last);
  return kept.map((point, i) => {
    const before = i ? heading(kept[i - 1], point) : heading(point, kept[1]);
    const after = i < kept.length - 1 ? heading(point, kept[i + 1]) : before;
    const mitre = shift / Math.max(0.6, 1 + before[0] * after[0] + before[1] * after[1]);
    return [point[0] - (before[1] + after[1]) * mitre, point[1] + (before[0] + after[0]) * mitre];
  });
}

// Calls visit(point, heading) at even steps along a line, the first after half a step.
function walk(points, step, visit) {
  let next = step / 2;
  for (let i = 1; i < points.length; i++) {
    const length = apart(points[i - 1], points[i]);
    for (; next < length; next += step) {
      visit(between(points[i - 1], points[i], next / length), heading(points[i - 1], points[i]));
    }
    next -= length;
  }
}

// Which cells of the screen are taken, so that labels, arrows and pins keep out of each other's way.
class Room {
  constructor(cell) {
    this.cell = cell;
    this.taken = new Set();
  }

  cells([x, y], reachX, reachY = reachX) {
    const keys = [];
    for (let i = Math.round((x - reachX) / this.cell); i <= Math.round((x + reachX) / this.cell); i++) {
      for (let j = Math.round((y - reachY) / this.cell); j <= Math.round((y + reachY) / this.cell); j++) {
        keys.push(i * 100003 + j);
      }
    }
    return keys;
  }

  copy() { return Object.assign(new Room(this.cell), { taken: new Set(this.taken) }); }

  free(cells) { return !cells.some((key) => this.taken.has(key)); }

  take(cells) { for (const key of cells) this.taken.add(key); }
}

function trace(path, line, frame) {
  line.forEach((point, i) => (i ? path.lineTo(...frame.place(point)) : path.moveTo(...frame.place(point))));
}

// Whether the edge of the screen runs through a label. `frame.bleed` is how much is drawn beyond that edge.
function cutOff([x, y], wide, tall, { width, height, bleed = 0 }) {
  const [across, down] = [[x, width], [y, height]].map(([at, side]) => Math.abs(at - side / 2) - side / (2 + 4 * bleed));
  return across < wide && down < tall && (across > -wide || down > -tall);
}

const ruler = document.createElement("canvas").getContext("2d");
const LETTERS = 'system-ui, -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif'; // as in scene.css
const widths = new Map();

function textWidth(text, size, weight = 400) {
  const font = `${weight} ${size}px ${LETTERS}`;
  if (!widths.has(font + text)) widths.set(font + text, Object.assign(ruler, { font }).measureText(text).width);
  return widths.get(font + text);
}

function svgElement(tag, attributes = {}) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function htmlElement(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}
