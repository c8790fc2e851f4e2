import "./page.css";
import { DATA_ID, type PageData, type SeriesRow } from "../page-data.js";
import { causeCharts } from "./cause-charts.js";
import { panelsAcross } from "./chart.js";
import { byId } from "./dom.js";
import { herdChart } from "./herd-chart.js";
import { SeriesTable } from "./series-table.js";
import { SeriesView } from "./series-view.js";
import { tailCharts } from "./tail-charts.js";
import { breedingValueChart, comparisonChart, herdShareChart, weightHistogram } from "./trait-charts.js";

/** More herds than this need the whole width for their names. */
const MOST_HERDS_IN_PANEL = 15;

const data = JSON.parse(byId(DATA_ID).textContent) as PageData;
const across = panelsAcross(data.traits.length);

// The writer leaves out the parts that a run has nothing for.
const fill = (id: string, charts: HTMLElement[]): void => document.getElementById(id)?.append(...charts);
fill("cause-plots", causeCharts(data.traits));
fill("tail-plots", data.traits.flatMap(tailCharts));
fill(
  "comparison-plots",
  data.traits.map((trait) => comparisonChart(trait, across)),
);
fill(
  "weight-plots",
  data.traits.map((trait) => weightHistogram(trait, across)),
);
data.rankings.forEach((ranking, k) =>
  fill(`ranking-plots-${k}`, [breedingValueChart(ranking), herdShareChart(ranking)]),
);

const view = document.getElementById("series") && new SeriesView(data);
const choose = (row: SeriesRow): void => view?.choose(row);
const roomy = data.herds.length > MOST_HERDS_IN_PANEL && data.traits.length <= 3;
fill(
  "herd-plots",
  data.traits.map((_, trait) => herdChart(data, trait, roomy ? 1 : across, choose)),
);
if (view) {
  new SeriesTable(data, choose);
  for (const button of document.querySelectorAll<HTMLElement>("[data-place]")) {
    const { place, trait } = button.dataset;
    const row = data.series.find(
      (one) => data.places[one.herd] === Number(place) && one.trait === Number(trait),
    );
    button.onclick = () => row && choose(row);
  }
}

const openAll = byId("open-all");
openAll.onclick = () => {
  const open = openAll.textContent === "Open all";
  for (const details of document.querySelectorAll<HTMLDetailsElement>(".fold")) details.open = open;
  openAll.textContent = open ? "Close all" : "Open all";
};
