// Draws the charts that the page has room for, from the top down, and lets the browser paint between them.

const forEachMarket = (name, draw) => Object.keys(MARKETS).map((market) => [`${name}-${market}`, (id) => draw(id, market)]);
const CHARTS = [
  ["price-chart", drawPrices],
  ["component-chart", drawComponents],
  ...forEachMarket("heat", drawHeatMap),
  ["constraint-chart", drawConstraints],
  ...forEachMarket("supply", drawSupply),
  ...forEachMarket("load", drawLoad),
  ...forEachMarket("reserve", drawReserves),
  ...forEachMarket("loss", drawLosses),
].filter(([id]) => byId(id));

let waiting = [];
let drawnWidth;

function drawNext() {
  const [id, draw] = waiting.shift();
  draw(id);
  if (!waiting.length) document.body.dataset.state = "ready";
}

async function drawAll() {
  drawnWidth = document.querySelector("main").clientWidth;
  document.body.dataset.state = CHARTS.length ? "drawing" : "ready";
  const mine = (waiting = [...CHARTS]);
  while (mine === waiting && mine.length) {
    drawNext();
    await new Promise((resume) => setTimeout(resume));
  }
}

prepareExplanations();
if (DAY.zones.length) prepareZones();
byId("reserve-area")?.addEventListener("change", () => {
  for (const [id, draw] of CHARTS) if (id.startsWith("reserve")) draw(id);
});
addEventListener("beforeprint", () => {
  while (waiting.length) drawNext();
});
addEventListener("resize", () => {
  if (!matchMedia("print").matches && document.querySelector("main").clientWidth !== drawnWidth) drawAll();
});
drawAll();
