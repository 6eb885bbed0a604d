// The chart of the day: a row for each vehicle, on one axis of time.

class Chart {
  // `choose(route, row)` is told of a click on a bar or, with no row, on a vehicle's name.
  constructor(element, choose) {
    Object.assign(this, { element, choose, rows: [] });
    element.classList.add("rr-chart");
  }

  show(routes) {
    this.rows = (routes?.chart.rows || []).map((row, route) => this.row(row, route, routes));
    if (!this.rows.length) return this.element.replaceChildren();
    const ticks = routes.chart.ticks.map(([left, text]) => placed(htmlElement("span", "", text), left));
    const key = routes.chart.key.map(([kind, text]) => htmlElement("span", "", htmlElement("i", `rr-is-${kind}`), text));
    const axis = htmlElement("div", "rr-chart-axis", htmlElement("div", "", ...ticks));
    this.element.replaceChildren(axis, ...this.rows, htmlElement("div", "rr-chart-key", ...key));
  }

  row({ name, hours, totals, bars }, route, { colours, chart }) {
    const button = htmlElement("button", "", name);
    Object.assign(button, { type: "button", title: `${name}: ${totals}` });
    button.addEventListener("click", () => this.choose(route, null));
    const track = htmlElement("div", "rr-chart-track", ...chart.ticks.map(([left]) => placed(htmlElement("u", ""), left)));
    track.setAttribute("role", "img");
    track.setAttribute("aria-label", totals);
    for (const [kind, left, width, row, title] of bars) {
      const bar = placed(htmlElement("i", `rr-is-${kind}`), left);
      bar.style.width = `${width}%`;
      bar.title = title;
      bar.dataset.row = row;
      bar.addEventListener("click", () => this.choose(route, row));
      track.append(bar);
    }
    const line = htmlElement("div", "rr-chart-row", button, track, htmlElement("small", "", hours));
    line.style.setProperty("--route", colours[route]);
    return line;
  }

  mark({ selected, focus, hidden }) {
    this.rows.forEach((line, route) => {
      line.classList.toggle("rr-chart-off", hidden.has(route) || (focus !== null && focus !== route));
      for (const bar of line.querySelectorAll("i")) bar.classList.toggle("rr-chart-on", bar.dataset.row === selected);
    });
  }
}

function placed(element, left) {
  element.style.left = `${left}%`;
  return element;
}
