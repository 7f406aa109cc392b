// What every chart shares: the data, market time, safe labels and the look.
"use strict";

const byId = (id) => document.getElementById(id);
const DAY = JSON.parse(byId("chart-data").textContent);
const HOUR = 3600;
const QUARTER = 900;
const MARKETS = {
  DA: { name: "Day-ahead", colour: "#0072b2", width: 2.6 },
  RT: { name: "Real-time", colour: "#d55e00", width: 1.3 },
};
const INK = "#1c2430";

const MONEY = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const figure = (value) => MONEY.format(value || 0);

/** Plotly reads tags and entities in its labels, so every name goes through this. */
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** A name cut to fit an axis. The middle goes, since names often differ only at an end. */
function shortened(name, most) {
  const letters = [...name];
  const half = Math.floor((most - 1) / 2);
  return plain(letters.length <= most ? name : `${letters.slice(0, half).join("")}…${letters.slice(-half).join("")}`);
}

/** Market time, from seconds since the day began. */
function clock(seconds) {
  const quarter = Math.max(0, Math.min(Math.floor(seconds / QUARTER), DAY.quarters.length - 1));
  const [shown, mark] = DAY.quarters[quarter];
  const wall = shown + seconds - quarter * QUARTER + (seconds < 0 ? 24 * HOUR : 0);
  const parts = [Math.floor(wall / HOUR), Math.floor(wall / 60) % 60, ...(wall % 60 ? [wall % 60] : [])];
  return parts.map((part) => String(part).padStart(2, "0")).join(":") + mark;
}

const span = (start, end) => `${clock(start)} to ${clock(end)}`;

/** Ticks on round times of the market's clock, no more than about `most` of them. */
function ticks(from, to, most) {
  const step = [1, 2, 4, 8, 12, 16].map((count) => count * QUARTER).find((each) => (to - from) / each <= most) ?? 6 * HOUR;
  const tickvals = DAY.quarters.flatMap(([shown], quarter) => (shown % step ? [] : [quarter * QUARTER]));
  return { tickvals, ticktext: tickvals.map(clock) };
}

const AXIS = { gridcolor: "#e9ecf1", zerolinecolor: "#9aa4b2", automargin: true, ticklabelstandoff: 4, fixedrange: true };

function timeAxis(most, more) {
  const title = { text: `Market time (${plain(DAY.timezone)})`, standoff: 6 };
  return { ...AXIS, title, range: [0, DAY.length], zeroline: false, tickangle: 0, ...ticks(0, DAY.length, most), ...more };
}

const valueAxis = (text, more) => ({ ...AXIS, title: { text, standoff: 8 }, tickformat: ",~f", ...more });

/** A value that holds through each interval. A missing interval leaves a gap. */
function steps({ starts, ends, values }) {
  const [x, y] = [[], []];
  starts.forEach((start, at) => {
    x.push(start);
    y.push(values[at]);
    if (starts[at + 1] === ends[at]) return;
    x.push(ends[at], ...(at + 1 < starts.length ? [ends[at]] : []));
    y.push(values[at], ...(at + 1 < starts.length ? [null] : []));
  });
  return { type: "scatter", mode: "lines", x, y, hoverinfo: "skip" };
}

const middles = ({ starts, ends }) => starts.map((start, at) => (start + ends[at]) / 2);

/** Unseen points that carry the hover text, one in the middle of each interval, where no two intervals meet. */
function targets(series, describe, colour) {
  const hovertext = series.starts.map((start, at) => `${span(start, series.ends[at])}<br>${describe(at)}`);
  const look = { mode: "lines", line: { width: 0, color: colour }, showlegend: false };
  return { type: "scatter", x: middles(series), y: series.values, hovertext, hoverinfo: "text", ...look };
}

const lowest = (values) => values.reduce((one, other) => Math.min(one, other), Infinity);
const highest = (values) => values.reduce((one, other) => Math.max(one, other), -Infinity);

/** A range that holds zero and all the values, so that two charts can share it. */
function rangeOver(values) {
  const [low, high] = [Math.min(0, lowest(values)), Math.max(0, highest(values))];
  const room = (high - low || 1) * 0.04;
  return [low - room, high + room];
}

/** Draw or redraw a chart. The viewBox lets the print style scale it to the paper. */
function plot(id, traces, layout) {
  const chart = byId(id);
  const whole = {
    width: chart.clientWidth,
    height: 300,
    margin: { l: 56, r: 24, t: 8, b: 40 },
    font: { family: getComputedStyle(chart).fontFamily, size: 12, color: INK },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", bordercolor: "#9aa4b2", font: { color: INK }, align: "left" },
    dragmode: false,
    ...layout,
  };
  // The mode bar is off because it offers to upload the chart.
  Plotly.react(chart, traces, whole, { displayModeBar: false, showTips: false, typesetMath: false });
  chart.style.setProperty("--shape", `${whole.width} / ${whole.height}`);
  for (const svg of chart.querySelectorAll(".main-svg")) svg.setAttribute("viewBox", `0 0 ${whole.width} ${whole.height}`);
  return chart;
}

/** A chart outlives its redrawing, so a handler replaces the one before it. */
function listen(chart, event, handler) {
  chart.removeAllListeners(event);
  chart.on(event, handler);
}
