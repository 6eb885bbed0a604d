// The streets and their names, drawn from the page's own data so that no tile server is needed.

// By rank: width in metres, least width in pixels, and the metres to a pixel up to which it is shown and named.
const STREET_STYLES = [
  { metres: 18, least: 3, shown: Infinity, named: 30, fill: "#f8cf8d", edge: "#dcab62" },
  { metres: 15, least: 2.2, shown: Infinity, named: 22, fill: "#fdeebc", edge: "#d8c48c" },
  { metres: 12, least: 1.6, shown: 200, named: 8, fill: "#ffffff", edge: "#cdc9bd" },
  { metres: 9, least: 0.9, shown: 90, named: 4, fill: "#ffffff", edge: "#d6d2c8" },
  { metres: 4, least: 0.6, shown: 9, named: 1.5, fill: "#faf9f6", edge: "#dcd8cf" },
  { metres: 1, least: 0.7, shown: 6, named: 1, fill: "#cfcabc" },
];

class Streets {
  constructor(packed) {
    const points = unpack(packed.steps);
    let at = 0;
    this.byRank = STREET_STYLES.map(() => []);
    packed.size.forEach((size, i) => {
      const line = points.slice(at, at += size);
      this.byRank[packed.rank[i]].push({ line, box: boxOf(line), name: packed.names[packed.name[i]] });
    });
  }

  paint(pen, frame) {
    const { metresPerPixel } = frame;
    const layers = STREET_STYLES.map((style, rank) => ({
      style,
      width: clamp(style.metres / metresPerPixel, style.least, style.metres * 1.8),
      paths: metresPerPixel <= style.shown ? this.paths(rank, frame) : [],
    })).reverse();
    const stroke = (paths, colour, width) => {
      pen.strokeStyle = colour;
      pen.lineWidth = width;
      for (const path of paths) pen.stroke(path);
    };
    for (const { style, width, paths } of layers) if (style.edge && width > 1.5) stroke(paths, style.edge, width + 1.4);
    for (const { style, width, paths } of layers) stroke(paths, style.edge && width <= 1.5 && metresPerPixel > 12 ? style.edge : style.fill, width);
  }

  // Many short paths are stroked much faster than one huge one.
  paths(rank, frame) {
    const paths = [];
    let count = 0;
    for (const { line, box } of this.byRank[rank]) {
      if (!overlap(box, frame.box)) continue;
      if (count++ % 100 === 0) paths.push(new Path2D());
      trace(paths[paths.length - 1], line, frame);
    }
    return paths;
  }

  // Names on straight pieces, or beside them where the route is in the way.
  labels(frame, room) {
    const labels = [];
    const written = new Map();
    STREET_STYLES.forEach((style, rank) => {
      if (frame.metresPerPixel > style.named) return;
      for (const { line, box, name } of this.byRank[rank]) {
        const reach = apart(box, box.slice(2)) * frame.scale;
        if (!name || reach < 20 || !overlap(box, frame.box)) continue;
        const width = textWidth(name, 10.5) + 8;
        if (reach < width) continue;
        for (const [centre, along] of straights(line.map(frame.place), width)) {
          const others = written.get(name) || [];
          if (!inFrame(centre, frame) || cutOff(centre, ...along.map((part) => (Math.abs(part) * width) / 2 + 6), frame)) continue;
          if (others.some((other) => apart(other, centre) < 420)) continue;
          const label = placeLabel(name, centre, along, width, room);
          if (!label) continue;
          labels.push(label);
          written.set(name, [...others, centre]);
        }
      }
    });
    return labels;
  }
}

// The centre and heading of each piece of the line that is straight for `width` pixels.
function straights(line, width) {
  const samples = [];
  walk(line, width / 4, (point) => samples.push(point));
  const found = [];
  for (let i = 0; i + 4 < samples.length; i++) {
    const [a, b] = [samples[i], samples[i + 4]];
    if (apart(a, b) > width * 0.992) found.push([samples[i + 2], a[0] < b[0] ? heading(a, b) : heading(b, a)]);
  }
  return found;
}

function placeLabel(name, centre, [dx, dy], width, room) {
  for (const aside of [0, 16, -16]) {
    const [x, y] = [centre[0] + dy * aside, centre[1] - dx * aside];
    const spots = [];
    for (let along = -width / 2; along <= width / 2; along += 5) spots.push([x + dx * along, y + dy * along]);
    if (!spots.every((spot) => room.free(room.cells(spot, 3)))) continue;
    for (const spot of spots) room.take(room.cells(spot, 12));
    const turn = (Math.atan2(dy, dx) * 180) / Math.PI;
    const label = svgElement("text", { dy: ".35em", transform: `translate(${x} ${y}) rotate(${turn})` });
    label.textContent = name;
    return label;
  }
  return null;
}
