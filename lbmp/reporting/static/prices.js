// One zone's prices with their components, and the heat maps of all zones.

/** Where each field stands in a point; see Point in prices.py. */
const POINT = { start: 0, end: 1, lbmp: 2, energy: 3, losses: 4, congestion: 5, card: 6 };
const COMPONENTS = ["energy", "losses", "congestion"];
const column = (points, field) => points.map((point) => point[POINT[field]]);
const chosenZone = () => DAY.zones[byId("zone").selectedIndex];

function describePrice(zone, market, point) {
  const parts = COMPONENTS.map((name) => `${name} ${figure(point[POINT[name]])}`).join(", ");
  return `${plain(zone.name)}, ${MARKETS[market].name.toLowerCase()}: <b>${figure(point[POINT.lbmp])} $/MWh</b><br>${parts}`;
}

/** An axis's range where spikes are cut off. */
function cutRange(zone, field) {
  return byId("whole").checked ? undefined : usualRange(column(zone.intervals.DA, field), column(zone.intervals.RT, field));
}

/** A line for each market, and the points that take the clicks. Day-ahead's are dots, so that they can be aimed at. */
function priceTraces(zone, field, more) {
  return Object.entries(MARKETS).flatMap(([market, { name, colour, width }]) => {
    const points = zone.intervals[market];
    if (!points.length) return [];
    const series = { starts: column(points, "start"), ends: column(points, "end"), values: column(points, field) };
    const line = { color: colour, width: field === "lbmp" ? width : width * 0.8, shape: "hv" };
    const dots = field === "lbmp" && market === "DA" ? { mode: "markers", marker: { color: colour, size: 7 } } : {};
    const hovering = targets(series, (at) => describePrice(zone, market, points[at]), colour);
    const clickable = { ...hovering, name, customdata: column(points, "card"), legendgroup: market, ...more };
    const range = market === "RT" && cutRange(zone, field);
    return [
      { ...steps(series), name, line, legendgroup: market, ...more },
      { ...clickable, ...dots },
      ...(range ? [spikeMarks(series, clickable, range, field === "lbmp")] : []),
    ];
  });
}

function drawPrices() {
  const chart = plot("price-chart", priceTraces(chosenZone(), "lbmp"), {
    height: 270,
    showlegend: true,
    dragmode: "zoom",
    hoverdistance: 60,
    xaxis: timeAxis(13, { fixedrange: false }),
    yaxis: valueAxis("LBMP, $/MWh", { fixedrange: false, range: cutRange(chosenZone(), "lbmp") }),
  });
  explainClicks(chart);
  listen(chart, "plotly_relayout", (change) => {
    if ("xaxis.tickvals" in change) return;
    const { tickvals, ticktext } = ticks(...chart.layout.xaxis.range, 13);
    Plotly.relayout(chart, { "xaxis.tickvals": tickvals, "xaxis.ticktext": ticktext });
  });
}

function drawComponents() {
  const layout = { height: 200, showlegend: false, hoverdistance: 40 };
  const traces = COMPONENTS.flatMap((name, at) => {
    const number = at ? at + 1 : "";
    layout[`xaxis${number}`] = timeAxis(4, { domain: [at * 0.36, at * 0.36 + 0.28], anchor: `y${number}` });
    const range = cutRange(chosenZone(), name);
    layout[`yaxis${number}`] = valueAxis(`${name[0].toUpperCase()}${name.slice(1)}, $/MWh`, { anchor: `x${number}`, range });
    return priceTraces(chosenZone(), name, { xaxis: `x${number}`, yaxis: `y${number}` });
  });
  explainClicks(plot("component-chart", traces, layout));
}

/** The way to an explanation that needs no mouse. */
function listIntervals() {
  const groups = Object.entries(MARKETS).map(([market, { name }]) => {
    const options = chosenZone().intervals[market].map(
      (point) => new Option(`${market} ${clock(point[POINT.start])}`, point[POINT.card]),
    );
    return Object.assign(element("optgroup", "", ...options), { label: name });
  });
  byId("interval").replaceChildren(new Option("", ""), ...groups.filter((group) => group.children.length));
}

/** The report opens on the zone with the highest mean price. */
function prepareZones() {
  const means = DAY.zones.map((zone) => {
    const points = [...zone.intervals.DA, ...zone.intervals.RT];
    const total = (weight) => points.reduce((sum, point) => sum + weight(point) * (point[POINT.end] - point[POINT.start]), 0);
    return total((point) => point[POINT.lbmp]) / total(() => 1) || 0;
  });
  byId("zone").selectedIndex = means.indexOf(highest(means));
  byId("zone").addEventListener("change", () => [listIntervals, drawPrices, drawComponents].forEach((step) => step()));
  byId("whole").addEventListener("change", () => [drawPrices, drawComponents].forEach((step) => step()));
  byId("interval").addEventListener("change", ({ target }) => target.value && explain(Number(target.value)));
  listIntervals();
}

/** The colours span the 2nd to the 98th percentile, or one spike would leave every other hour the same shade. */
function heatScale() {
  const prices = DAY.zones.flatMap((zone) => column([...zone.hours.DA, ...zone.hours.RT], "lbmp")).sort((a, b) => a - b);
  const cut = Math.floor(prices.length * 0.02);
  const [zmin, top] = [prices[cut], prices.at(-1 - cut)];
  const zmax = Math.max(top, zmin + 1);
  const tickvals = [0, 1, 2, 3, 4].map((step) => zmin + (step * (zmax - zmin)) / 4);
  const ticktext = tickvals.map((value) => (zmax - zmin < 20 ? figure(value) : Math.round(value).toLocaleString("en-US")));
  if (prices[0] < zmin) ticktext[0] = `≤ ${ticktext[0]}`;
  if (prices.at(-1) > zmax) ticktext[4] = `≥ ${ticktext[4]}`;
  const colorbar = { title: { text: "LBMP, $/MWh", side: "right" }, thickness: 10, outlinewidth: 0, tickvals, ticktext };
  return { zmin, zmax, colorscale: "Viridis", colorbar };
}

function drawHeatMap(id, market) {
  const starts = Array.from({ length: Math.ceil(DAY.length / HOUR) }, (_, hour) => hour * HOUR);
  const cells = (read) =>
    DAY.zones.map((zone) =>
      starts.map((start) => {
        const point = zone.hours[market].find((each) => Math.round(each[POINT.start] / HOUR) * HOUR === start);
        return point ? read(point, zone) : null;
      }),
    );
  const rows = DAY.zones.map((_, row) => row);
  const trace = {
    type: "heatmap",
    x: starts.map((start) => start + HOUR / 2),
    y: rows,
    z: cells((point) => point[POINT.lbmp]),
    customdata: cells((point) => point[POINT.card]),
    hovertext: cells((point, zone) => `${span(point[POINT.start], point[POINT.end])}<br>${describePrice(zone, market, point)}`),
    hoverinfo: "text",
    hoverongaps: false,
    xgap: 1,
    ygap: 1,
    ...heatScale(),
  };
  const names = { tickvals: rows, ticktext: DAY.zones.map((zone) => shortened(zone.name, 20)) };
  const yaxis = { ...AXIS, ...names, range: [rows.length - 0.5, -0.5], showgrid: false, zeroline: false };
  const height = Math.max(200, 60 + 19 * rows.length);
  explainClicks(plot(id, [trace], { height, xaxis: timeAxis(6, { showgrid: false }), yaxis }));
}
