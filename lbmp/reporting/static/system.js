// Constraints, supply, reserves and losses. Colours are from Paul Tol's and Okabe and Ito's colour-blind-safe sets.

/** In stacking order. A pattern tells apart the neighbours that print in the same grey. */
const KINDS = new Map([
  ["dispatchable", ["#88ccee", ""]],
  ["fixed_block", ["#882255", ""]],
  ["wind", ["#44aa99", ""]],
  ["solar", ["#ddcc77", ""]],
  ["storage", ["#332288", ""]],
  ["demand_response", ["#117733", "x"]],
  ["import", ["#cc6677", "/"]],
  ["export", ["#999933", "\\"]],
  ["virtual_supply", ["#aa4499", "."]],
  ["virtual_load", ["#999999", "."]],
]);
const LINES = [
  ["#0072b2", "solid"], ["#d55e00", "dash"], ["#009e73", "dot"], ["#cc79a7", "dashdot"], ["#e69f00", "longdash"], [INK, "solid"],
];
const PRODUCTS = new Map([
  ["regulation", "regulation"],
  ["spin_10", "10-min spinning"],
  ["nonsync_10", "10-min non-sync"],
  ["reserve_30", "30-min"],
]);

const words = (name) => plain(PRODUCTS.get(name) ?? name.replaceAll("_", " "));
const inMarket = (all, market) => all.filter((series) => series.market === market);

/** Shadow prices run from cents to thousands of dollars, so they are coloured in bands, the dearer the darker. */
const BANDS = [
  [10, "under 10", "#fdc070"],
  [30, "10 to 30", "#f1605d"],
  [100, "30 to 100", "#a3307e"],
  [1000, "100 to 1,000", "#4f127b"],
  [Infinity, "1,000 or more", "#000004"],
];

function drawConstraints() {
  const all = DAY.constraints;
  const cells = all.flatMap(({ market, name, starts, ends, values }, row) =>
    values.map((price, at) => ({ market, name, row, price, start: starts[at], end: ends[at] })),
  );
  const traces = BANDS.flatMap(([limit, label, color], band) => {
    const own = cells.filter(({ price }) => price < limit && price >= (BANDS[band - 1]?.[0] ?? 0));
    if (!own.length) return [];
    return {
      type: "bar",
      orientation: "h",
      name: `${label} $/MWh`,
      base: own.map(({ start }) => start),
      x: own.map(({ start, end }) => end - start),
      y: own.map(({ row }) => row),
      width: 0.72,
      marker: { color, line: { color, width: 0.5 } },
      hovertext: own.map((c) => `${span(c.start, c.end)}<br>${plain(c.name)}, ${c.market}: <b>${figure(c.price)} $/MWh</b>`),
      hoverinfo: "text",
    };
  });
  const names = { tickvals: all.map((_, row) => row), ticktext: all.map((s) => `${shortened(s.name, 48)}  <b>${s.market}</b> `) };
  const yaxis = { ...AXIS, ...names, range: [all.length - 0.5, -0.5], zeroline: false };
  const height = 90 + 22 * all.length;
  plot("constraint-chart", traces, { height, barmode: "overlay", showlegend: true, xaxis: timeAxis(13), yaxis });
}

/** A kind's injections, stacked above zero, or its withdrawals, stacked below. */
function supplyArea(series, sign) {
  const values = series.values.map((mw) => (mw * sign > 0 ? mw : 0));
  if (!values.some(Boolean)) return [];
  const [colour, shape] = KINDS.get(series.name) ?? ["#bbbbbb", "+"];
  return {
    ...steps({ ...series, values }),
    name: words(series.name),
    stackgroup: String(sign),
    legendgroup: series.name,
    showlegend: sign > 0 || !series.values.some((mw) => mw > 0),
    line: { width: 0, shape: "hv" },
    fillcolor: colour,
    ...(shape && { fillpattern: { shape, bgcolor: colour, fgcolor: "#fff", size: 5, solidity: 0.2 } }),
  };
}

/** The tops and bottoms of both markets' stacks. */
function supplyRange() {
  const edges = Object.keys(MARKETS).flatMap((market) => {
    const kinds = inMarket(DAY.supply, market).filter((series) => series.name !== "load");
    const total = (at, limit) => kinds.reduce((sum, series) => sum + limit(series.values[at], 0), 0);
    return (kinds[0]?.starts ?? []).flatMap((_, at) => [total(at, Math.max), total(at, Math.min)]);
  });
  return rangeOver([...edges, ...DAY.supply.flatMap((series) => series.values)]);
}

function drawSupply(id, market) {
  const order = [...KINDS.keys()];
  const all = inMarket(DAY.supply, market).sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
  const load = all.find((series) => series.name === "load");
  const kinds = all.filter((series) => series !== load);
  const describe = (at) => all.map((series) => `${words(series.name)}: ${figure(series.values[at])} MW`).join("<br>");
  const traces = [
    ...[1, -1].flatMap((sign) => kinds.flatMap((series) => supplyArea(series, sign))),
    ...(load ? [{ ...steps(load), name: "load", line: { color: INK, width: 2, shape: "hv" } }] : []),
    targets(load ?? all[0], describe, INK),
  ];
  const yaxis = valueAxis("MW", { range: supplyRange() });
  // The same room for both legends keeps the two scales level.
  const top = 20 + 19 * Math.ceil(new Set(DAY.supply.map((series) => series.name)).size / 3);
  plot(id, traces, { height: 275 + top, margin: { l: 56, r: 24, t: top, b: 40 }, hoverdistance: -1, xaxis: timeAxis(6), yaxis });
}

/** A line for each of a market's series. A name has the same look in both markets. */
function drawLines(id, market, all, axisTitle, unit) {
  const names = [...new Set(all.map((series) => series.name))];
  const traces = inMarket(all, market).flatMap((series) => {
    const [color, dash] = LINES[names.indexOf(series.name) % LINES.length];
    const [name, legendgroup] = [words(series.name), series.name];
    return [
      { ...steps(series), name, legendgroup, line: { color, dash, width: 1.8, shape: "hv" } },
      { ...targets(series, (at) => `${name}: <b>${figure(series.values[at])} ${unit}</b>`, color), legendgroup },
    ];
  });
  plot(id, traces, { height: 270, showlegend: true, xaxis: timeAxis(6), yaxis: valueAxis(axisTitle, { rangemode: "tozero" }) });
}

const drawLoad = (id, market) => drawLines(id, market, DAY.loads, "MW", "MW");

function drawReserves(id, market) {
  drawLines(id, market, DAY.reserves[byId("reserve-area").selectedIndex].series, "Reserve price, $/MWh", "$/MWh");
}

function drawLosses(id, market) {
  const looks = {
    charges: { type: "bar", marker: { color: "#0072b2" } },
    payments: { type: "bar", marker: { color: "#e69f00" } },
    residual: { type: "scatter", mode: "lines+markers", line: { color: INK, width: 1.2 }, marker: { size: 5, symbol: "diamond" } },
  };
  const traces = inMarket(DAY.losses, market).map((series) => {
    const { x, y, hovertext, hoverinfo } = targets(series, (at) => `${series.name}: <b>${figure(series.values[at])} $</b>`);
    const width = series.name === "residual" ? {} : { width: HOUR * 0.4, offset: series.name === "charges" ? -HOUR * 0.4 : 0 };
    return { x, y, hovertext, hoverinfo, name: series.name, ...width, ...looks[series.name] };
  });
  plot(id, traces, { height: 270, barmode: "overlay", xaxis: timeAxis(6), yaxis: valueAxis("$ in the hour") });
}
