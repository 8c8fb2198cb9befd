// A chart's data, as made by charts.py, turned into ECharts options.
"use strict";

const INK = "#1b1f23", MUTED = "#50575e";
const DASH = { solid: "solid", dashed: [7, 4], dotted: [2, 3], "dash-dot": [8, 3, 2, 3], long: [14, 4], sparse: [2, 7], "long-dot": [14, 3, 2, 3] };

const format = (value) => (value === null ? "–" : value.toLocaleString("en-GB", { maximumFractionDigits: 1 }));
const dateText = (value, parts) => new Date(value).toLocaleDateString("en-GB", { timeZone: "UTC", ...parts });
const isTime = (spec) => spec.axis === "day" || spec.axis === "month";
const position = (spec, i) => (isTime(spec) ? Date.parse(spec.x[i]) : spec.x[i]);

function xText(spec, i) {
  if (spec.axis === "day") return dateText(spec.x[i], { weekday: "short", day: "numeric", month: "short", year: "numeric" });
  if (spec.axis === "month") return dateText(spec.x[i], { month: "short", year: "numeric" });
  return spec.axis === "number" ? format(spec.x[i]) : spec.x[i];
}

function valueText(series, i) {
  const value = format(series.values[i]);
  return series.upper && series.values[i] !== null ? `${value} to ${format(series.upper[i])}` : value;
}

function readout(spec, i) {
  const known = spec.series.filter((series) => series.values[i] !== null);
  return [xText(spec, i), ...known.map((series) => `${series.name}: ${valueText(series, i)}`)];
}

function lineSeries(spec, series) {
  const data = (values) => values.map((value, i) => [position(spec, i), value]);
  const common = { type: "line", data: data(series.values), color: series.colour, symbol: "none", silent: true };
  if (series.kind === "band") {
    const edge = { ...common, stack: series.name, stackStrategy: "all", lineStyle: { width: 0 }, z: 1 };
    if (series.name === "daily limits") edge.step = "middle";
    const width = series.upper.map((value, i) => (value === null ? null : value - series.values[i]));
    return [edge, { ...edge, data: data(width), areaStyle: { opacity: 0.22 } }];
  }
  const dots = { symbol: "circle", symbolSize: spec.axis === "day" && spec.x.length > 60 ? 3 : 7, showAllSymbol: true };
  if (series.kind === "points") return [{ ...common, ...dots, lineStyle: { width: 0 } }];
  const line = { ...common, step: series.kind === "step" && "middle", z: 4, lineStyle: { width: 2, type: DASH[series.dash] } };
  const sparse = series.values.filter((value) => value !== null).length < 2 || (spec.axis === "number" && new Set(series.values).size > 1);
  return [sparse ? { ...line, ...dots } : line];
}

function barSeries(spec, series) {
  if (series.kind === "mark") {
    const above = { symbol: "triangle", symbolRotate: 180, symbolSize: 9, symbolOffset: [0, -8 * bars(spec) - 4] };
    return [{ type: "scatter", data: series.values, color: series.colour, ...above }];
  }
  // Each bar is named in its label, so colour is not needed to tell them apart.
  const label = { show: true, position: "right", color: INK, fontSize: 11, backgroundColor: "#fff" };
  label.formatter = ({ value }) => `${format(value)} ${series.name}`;
  return [{ type: "bar", data: series.values, color: series.colour, barWidth: 13, barGap: "20%", label }];
}

// Upright lines with their labels, which take turns at three heights so that near ones do not run together.
function markSeries(spec) {
  const data = spec.marks.map((mark, i) => ({
    xAxis: Date.parse(mark.date),
    label: { position: "start", formatter: () => mark.label, distance: -18 - 15 * (i % 3) },
  }));
  const label = { color: INK, fontWeight: 600, backgroundColor: "#fff", padding: [1, 2] };
  const markLine = { data, label, symbol: "none", silent: true, lineStyle: { color: MUTED, type: "solid", width: 1, opacity: 1 } };
  return data.length ? [{ type: "line", data: [], markLine }] : [];
}

const bars = (spec) => spec.series.filter((series) => series.kind === "bar").length;
const chartHeight = (spec) => (spec.axis === "category" ? 60 + spec.x.length * Math.max(48, 16 * (spec.series.length + 1)) : 270);

// The main chart has few labels, since the first screen has few words.
function chartOptions(spec, width, tooltip, isMain) {
  const name = { nameLocation: "middle", nameGap: 26, nameTextStyle: { color: MUTED } };
  const values = { type: "value", name: spec.unit, axisLabel: { color: MUTED, hideOverlap: true, formatter: format } };
  values.minInterval = spec.series.some((series) => series.values.some((value) => value >= 3)) ? 1 : 0.1;
  if (spec.unit.startsWith("% of") && spec.series.every((series) => series.values.every((value) => value <= 100))) values.max = 100;
  const options = {
    animation: false,
    useUTC: true,
    textStyle: { fontFamily: getComputedStyle(document.body).fontFamily },
    tooltip: { trigger: "axis", confine: true, formatter: ([first]) => tooltip(readout(spec, first.dataIndex)) },
    series: [...spec.series.flatMap((series) => (spec.axis === "category" ? barSeries : lineSeries)(spec, series)), ...markSeries(spec)],
  };
  if (spec.axis === "category") {
    const axisLabel = { color: INK, interval: 0, width: Math.min(190, width * 0.28), overflow: "break" };
    return {
      ...options,
      grid: { left: 8, right: Math.min(width / 2, 55 + 6.5 * Math.max(...spec.series.map((series) => series.name.length))), top: 6, bottom: 46 },
      xAxis: { ...values, ...name, splitNumber: width < 500 ? 2 : 5 },
      yAxis: { type: "category", data: spec.x, inverse: true, axisLabel },
    };
  }
  const labels = { color: MUTED, hideOverlap: true };
  const ticks = { year: spec.axis === "month" ? "{yyyy}" : "{MMM} {yyyy}", month: "{MMM}", day: "{d} {MMM}", hour: "" };
  const xAxis = isTime(spec)
    ? { type: "time", minInterval: 864e5, splitNumber: width < 500 || isMain ? 4 : 8, axisLabel: { ...labels, formatter: ticks } }
    : { type: "value", scale: true, name: spec.x_label, ...name, axisLabel: { ...labels, formatter: format }, splitLine: { show: false } };
  return {
    ...options,
    grid: { left: 8, right: 20, top: 30, bottom: isTime(spec) ? 26 : 46 },
    xAxis,
    yAxis: { ...values, nameTextStyle: { color: MUTED, align: "left" }, axisLine: { show: false }, axisTick: { show: false } },
    dataZoom: isTime(spec) ? [{ type: "slider", show: false, filterMode: "none" }] : [],
  };
}
