"use strict";
const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const settings = { responsive: true, displaylogo: false, modeBarButtons: [["toImage"]] };
const frame = { height: 440, margin: { t: 36, r: 10, b: 56, l: 70 }, font: { size: 13 } };

const linear = { scale: (value) => value, zmin: 0, zmax: 1, colorscale: "Cividis" };
const logarithmic = (ticks, colorscale) => ({
  scale: (value) => Math.log10(Math.max(value, 1e-9)),
  zmin: Math.log10(ticks[0]),
  zmax: Math.log10(ticks.at(-1)),
  colorscale,
  colorbar: { tickvals: ticks.map(Math.log10), ticktext: ticks.map(String) },
});
const aboutOne = logarithmic([0.1, 0.3, 1, 3, 10], [[0, "#2166ac"], [0.5, "#f7f7f7"], [1, "#b2182b"]]);
const termTicks = [1, 2, 5, 10, 20, 50, 100].filter((tick) => tick < data.mostTerms).concat(data.mostTerms);
const quantities = {
  probability: { title: "Probability of divergence", ...linear },
  radius: { title: "Median spectral radius, Left-Right", ...aboutOne },
  twoWay: { title: "Median spectral radius, Forward-Backward", ...aboutOne },
  terms: { title: "Median terms of the series to tolerance", ...logarithmic(termTicks, "Viridis") },
  semi: { title: "Share that is semi-convergent", ...linear },
  flagged: { title: "Share that is flagged", ...linear },
};

// `place` holds an index on every axis. On the two axes of the map, that is the chosen cell.
const view = { quantity: "probability", up: data.shown[0], across: data.shown[1] };
const place = Object.fromEntries(data.order.map((dim) => [dim, 0]));
const sizes = { method: data.methods.length, term: data.terms.length };
for (const dim of data.order) sizes[dim] = data.axes[dim].ticks.length;

function lookup(name, at) {
  const table = data.tables[name];
  return table.values[table.dims.reduce((offset, dim) => offset * sizes[dim] + at[dim], 0)];
}

function hoverText(at) {
  const value = (name) => lookup(name, at) ?? (name.startsWith("terms") ? `over ${data.mostTerms}` : "none");
  return [
    [view.up, view.across].map((dim) => `${data.axes[dim].label} ${data.axes[dim].ticks[at[dim]]}`).join(", "),
    `divergence: ${value("probability")} (95% interval ${value("low")} to ${value("high")})`,
    `median ρ: ${value("radius")} (5% to 95%: ${value("radiusLow")} to ${value("radiusHigh")})`,
    `median ρ, Forward-Backward: ${value("twoWay")}`,
    `median terms: ${value("terms")} (5% to 95%: ${value("termsLow")} to ${value("termsHigh")})`,
    `semi-convergent: ${value("semi")}, flagged: ${value("flagged")}, realizations: ${value("done")}`,
  ].join("<br>");
}

function mapAxis(dim) {
  const { label, ticks } = data.axes[dim];
  const tickvals = [...ticks.keys()].filter((index) => index % Math.ceil(ticks.length / 10) === 0);
  const ticktext = tickvals.map((index) => ticks[index]);
  const range = [-0.5, ticks.length - 0.5];
  return { title: { text: label }, tickvals, ticktext, range, fixedrange: true, showgrid: false, zeroline: false };
}

function drawMap() {
  const { title, scale, ...colours } = quantities[view.quantity];
  const indices = (dim) => [...Array(sizes[dim]).keys()];
  const cells = indices(view.up).map((y) => indices(view.across).map((x) => ({ ...place, [view.up]: y, [view.across]: x })));
  const grid = (read) => cells.map((row) => row.map(read));
  const scaled = (name, by) => grid((at) => (lookup(name, at) === null ? null : by(lookup(name, at))));
  const repeatEnds = (list) => [list[0], ...list, list.at(-1)];
  const marked = cells.flat().filter((at) => lookup("flagged", at) > 0);
  const traces = [
    { type: "heatmap", z: scaled(view.quantity, scale), text: grid(hoverText), hoverinfo: "text", xgap: 1, ygap: 1, ...colours },
    {
      type: "contour", z: repeatEnds(scaled("radius", aboutOne.scale).map(repeatEnds)), x0: -1, y0: -1,
      contours: { start: 0, end: 0, size: 1, coloring: "none" }, line: { color: "#D55E00", width: 3, smoothing: 0 },
      hoverinfo: "skip",
    },
    {
      mode: "markers", x: marked.map((at) => at[view.across] + 0.35), y: marked.map((at) => at[view.up] + 0.3),
      marker: { symbol: "triangle-up", size: 10, color: "white", line: { width: 1, color: "black" } }, hoverinfo: "skip",
    },
  ];
  const [x, y] = [place[view.across], place[view.up]];
  const chosen = { type: "rect", x0: x - 0.5, x1: x + 0.5, y0: y - 0.5, y1: y + 0.5, line: { color: "#56B4E9", width: 4 } };
  const layout = {
    ...frame, title: { text: title }, xaxis: mapAxis(view.across), yaxis: mapAxis(view.up),
    plot_bgcolor: "#dddddd", showlegend: false, shapes: [chosen],
  };
  return Plotly.react("map", traces, layout, settings);
}

function drawHistories() {
  const symbols = ["circle", "square", "triangle-up", "triangle-down", "diamond", "cross", "x"];
  const traces = (data.tables.error ? data.methods : []).map(({ name, colour }, method) => ({
    name, x: data.terms, y: data.terms.map((_, term) => lookup("error", { ...place, method, term })),
    mode: "lines+markers", line: { color: colour }, marker: { symbol: symbols[method % symbols.length], size: 5 },
  }));
  const goal = { type: "line", xref: "paper", x0: 0, x1: 1, y0: data.tolerance, y1: data.tolerance, line: { dash: "dot", color: "grey" } };
  const layout = {
    ...frame, title: { text: traces.length ? "Median error in the outlined cell" : "Too many cells: see sweep.zarr for histories" },
    xaxis: { title: { text: "terms used" } }, yaxis: { title: { text: "relative error" }, type: "log", exponentformat: "power" },
    shapes: [goal], showlegend: true,
  };
  Plotly.react("histories", traces, layout, settings);
  const words = data.order.map((dim) => `${data.axes[dim].label} ${data.axes[dim].ticks[place[dim]]}`);
  element("cell").textContent = `The cell: ${words.join(", ")}. This command draws its worst realization:`;
  element("command").textContent = [data.command, ...data.order.map((dim) => data.axes[dim].options[place[dim]])].join(" ");
}

function addSelector(id, text, choices, current, choose) {
  const label = Object.assign(document.createElement("label"), { textContent: text });
  const select = Object.assign(document.createElement("select"), { id });
  select.append(...choices.map(([value, words]) => new Option(words, value, false, value === current)));
  select.addEventListener("change", () => {
    choose(select.value);
    draw();
    element(id).focus();
  });
  label.append(select);
  element("controls").append(label);
}

function draw() {
  element("controls").replaceChildren();
  const titles = Object.entries(quantities).map(([name, { title }]) => [name, title]);
  addSelector("quantity", "show", titles, view.quantity, (name) => (view.quantity = name));
  const axes = data.order.map((dim) => [dim, data.axes[dim].label]);
  for (const [side, other, text] of [["up", "across", "vertical axis"], ["across", "up", "horizontal axis"]]) {
    addSelector(side, text, axes, view[side], (dim) => {
      if (view[other] === dim) view[other] = view[side];
      view[side] = dim;
    });
  }
  for (const dim of data.order.filter((dim) => sizes[dim] > 1 && dim !== view.up && dim !== view.across)) {
    addSelector(`at-${dim}`, data.axes[dim].label, [...data.axes[dim].ticks.entries()], place[dim], (index) => (place[dim] = Number(index)));
  }
  drawHistories();
  return drawMap();
}

draw().then((map) =>
  map.on("plotly_click", ({ points: [point] }) => {
    Object.assign(place, { [view.across]: point.x, [view.up]: point.y });
    draw();
  }),
);
