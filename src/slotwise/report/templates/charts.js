// Draws each figure, with its legend, controls and table. Text goes in through textContent only.
"use strict";

const PRINT_WIDTH = 680, DAY = 864e5;
const drawn = new Map();
let printing = false;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function swatch(series) {
  const dash = series.dash === "solid" ? "" : DASH[series.dash].join(" ");
  const [tag, attributes] = {
    band: ["rect", { width: 26, height: 12, opacity: 0.25 }],
    bar: ["rect", { width: 26, height: 12 }],
    mark: ["path", { d: "M8 2H18L13 11Z" }],
    points: ["circle", { cx: 13, cy: 6, r: 3 }],
  }[series.kind] ?? ["path", { d: "M0 6H26", stroke: series.colour, "stroke-width": 2, "stroke-dasharray": dash }];
  const make = (name, given) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", name);
    Object.entries(given).forEach(([key, value]) => node.setAttribute(key, value));
    return node;
  };
  const svg = make("svg", { width: 26, height: 12, fill: series.colour, "aria-hidden": true });
  svg.append(make(tag, attributes));
  return svg;
}

function valueTable(spec) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell, i) => element(tag, { className: i ? "" : "text" }, cell)));
  const rows = spec.x.map((_, i) => row("td", [xText(spec, i), ...spec.series.map((series) => valueText(series, i))]));
  const table = element("table", {}, row("th", [spec.x_label, ...spec.series.map((series) => series.name)]), ...rows);
  return element("div", { className: "values scroll", tabIndex: 0 }, table);
}

// Shows part of the time axis: `scale` times as much as now, around `centre` or shifted by `shift` windows.
function zoomer(spec, chart) {
  const first = position(spec, 0), last = position(spec, spec.x.length - 1);
  const least = Math.min(last - first, (spec.axis === "day" ? 14 : 120) * DAY);
  const view = { start: first, span: last - first };
  view.move = (scale, shift = 0, centre = view.start + view.span * (0.5 + shift)) => {
    view.span = Math.min(last - first, Math.max(least, view.span * scale));
    view.start = Math.min(Math.max(centre - view.span / 2, first), last - view.span);
    chart.dispatchAction({ type: "dataZoom", startValue: view.start, endValue: view.start + view.span });
  };
  return view;
}

function zoomButtons(view, chart, plot) {
  chart.getZr().on("dblclick", (event) => view.move(0.35, 0, chart.convertFromPixel({ xAxisIndex: 0 }, event.offsetX)));
  plot.title = "Double-click to zoom in here";
  const moves = { "Zoom in": [0.35], "Zoom out": [1 / 0.35], Earlier: [1, -0.75], Later: [1, 0.75] };
  return Object.entries(moves).map(([text, move]) => element("button", { onclick: () => view.move(...move) }, text));
}

function followKeys(spec, chart, plot, spoken, view) {
  let at = -1;
  plot.addEventListener("keydown", (event) => {
    const steps = { ArrowRight: 1, ArrowLeft: -1, PageDown: 20, PageUp: -20, End: Infinity, Home: -Infinity };
    const scale = view && { "+": 0.35, "=": 0.35, "-": 1 / 0.35 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(event.key in steps || scale)) return;
    event.preventDefault();
    at = Math.min(Math.max(at + (steps[event.key] ?? 0), 0), spec.x.length - 1);
    if (view) view.move(scale || 1, 0, position(spec, at));
    const seriesIndex = chart.getOption().series.findIndex((series) => [series.data[at]].flat().at(-1) !== null);
    chart.dispatchAction({ type: "showTip", seriesIndex, dataIndex: at });
    spoken.textContent = readout(spec, at).join(", ");
  });
  plot.addEventListener("blur", () => chart.dispatchAction({ type: "hideTip" }));
}

function draw(figure) {
  const spec = JSON.parse(figure.querySelector("script").textContent);
  const legend = element("ul", { className: "legend" }, ...spec.series.map((series) => element("li", {}, swatch(series), series.name)));
  const plot = element("div", { className: "plot", tabIndex: 0, role: "application" });
  plot.ariaLabel = `${spec.title}. ${spec.unit}. ${spec.alt} The left and right arrow keys read its values.`;
  const isMain = "main" in figure.dataset; // which the style sheet sizes, and which has no buttons to zoom
  if (!isMain) plot.style.height = `${chartHeight(spec)}px`;
  const spoken = element("p", { className: "spoken", ariaLive: "polite" });
  figure.append(legend, plot, spoken);

  const chart = echarts.init(plot, null, { renderer: "svg" });
  const tooltip = (lines) => element("div", {}, ...lines.map((line, i) => element(i ? "div" : "b", {}, line)));
  chart.setOption(chartOptions(spec, plot.clientWidth, tooltip, isMain));
  const view = isTime(spec) ? zoomer(spec, chart) : null;
  followKeys(spec, chart, plot, spoken, view);
  const toggle = element("button", { ariaExpanded: "false" }, "Values");
  toggle.onclick = () => {
    const shown = figure.querySelector(".values");
    shown ? shown.remove() : figure.append(valueTable(spec));
    toggle.ariaExpanded = String(!shown);
  };
  figure.append(element("div", { className: "controls" }, ...(view && !isMain ? zoomButtons(view, chart, plot) : []), toggle));
  drawn.set(figure, (width = plot.clientWidth) => {
    const { xAxis, yAxis } = chartOptions(spec, width, tooltip, isMain);
    chart.setOption({ xAxis, yAxis });
    chart.resize({ width, height: printing || !isMain ? chartHeight(spec) : plot.clientHeight });
    chart.getZr().flush(); // printing does not wait for the next frame
  });
}

// Charts are drawn when first visible, since a hidden one has no width.
function layOut(width) {
  for (const figure of drawn.keys()) {
    if (figure.isConnected) continue;
    echarts.dispose(figure.querySelector(".plot"));
    drawn.delete(figure);
  }
  for (const figure of document.querySelectorAll("figure.chart")) {
    if (figure.closest("[hidden], details:not([open])")) continue;
    drawn.has(figure) ? drawn.get(figure)(width) : draw(figure);
  }
  for (const hint of document.querySelectorAll(".sideways")) {
    hint.hidden = hint.nextElementSibling.scrollWidth <= hint.nextElementSibling.clientWidth + 1;
  }
}

for (const picker of document.querySelectorAll(".picker")) {
  const select = picker.querySelector("select");
  select.autocomplete = "off";
  select.onchange = () => {
    picker.querySelectorAll(".choice").forEach((choice, i) => (choice.hidden = i !== select.selectedIndex));
    layOut();
  };
}
addEventListener("beforeprint", () => { printing = true; layOut(PRINT_WIDTH); });
addEventListener("afterprint", () => { printing = false; layOut(); });
addEventListener("resize", () => printing || layOut());
layOut();
