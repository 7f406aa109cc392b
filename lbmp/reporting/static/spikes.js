// One spike would flatten the rest of a day, so a price axis stops short of it, and a mark at the edge gives its size.

/** The range of the day-ahead prices and all but 3% of the real-time ones at each end, or nothing if all is near it. */
function usualRange(dayAhead, realTime) {
  const sorted = [...realTime].sort((a, b) => a - b);
  const cut = Math.ceil(sorted.length * 0.03);
  const usual = [...dayAhead, ...sorted.slice(cut, -cut)];
  const [low, high] = [lowest(usual), highest(usual)];
  const width = Math.max(high - low, 10);
  if (!usual.length || Math.max(high, highest(sorted)) - Math.min(low, lowest(sorted)) < 3 * width) return undefined;
  const room = (beyond) => width * (beyond > width * 0.05 ? 0.35 : 0.08);
  return [low - room(low - sorted[0]), high + room(sorted.at(-1) - high)];
}

/** The places of the values that leave the range. Where two labels would overlap, the farther value has the mark. */
function spikes({ starts, values }, [low, high]) {
  const beyond = (at) => Math.max(values[at] - high, low - values[at]);
  const outside = values.map((_, at) => at).filter((at) => beyond(at) > 0);
  const isNear = (one, other) => Math.abs(starts[one] - starts[other]) < 0.75 * HOUR && values[one] > high === values[other] > high;
  const kept = [];
  for (const at of outside.sort((a, b) => beyond(b) - beyond(a))) if (!kept.some((other) => isNear(at, other))) kept.push(at);
  return kept;
}

/** Marks just inside the range, which hover and click as the `points` that they stand for. */
function spikeMarks(series, points, range, labelled) {
  const [places, inset] = [spikes(series, range), (range[1] - range[0]) * 0.04];
  const pick = (values) => places.map((at) => values[at]);
  const isUp = pick(series.values).map((value) => value > range[1]);
  return {
    ...points,
    name: "Spikes",
    mode: labelled ? "markers+text" : "markers",
    x: pick(points.x),
    y: isUp.map((up) => (up ? range[1] - inset : range[0] + inset)),
    customdata: pick(points.customdata),
    hovertext: pick(points.hovertext),
    text: pick(series.values).map((value) => Math.round(value).toLocaleString("en-US")),
    textposition: "middle left",
    marker: { color: points.line.color, size: 9, symbol: isUp.map((up) => (up ? "triangle-up" : "triangle-down")) },
  };
}
