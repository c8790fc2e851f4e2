import "./page.css";
import { DATA_ID, type PageData, type SeriesRow } from "../page-data.js";
import { causeCharts } from "./cause-charts.js";
import { byId } from "./dom.js";
import { showOverview } from "./overview.js";
import { SeriesTable } from "./series-table.js";
import { SeriesView } from "./series-view.js";
import { tailCharts } from "./tail-charts.js";
import { breedingValueChart, comparisonChart, herdShareChart, weightHistogram } from "./trait-charts.js";

const data = JSON.parse(byId(DATA_ID).textContent) as PageData;

// The writer leaves out the sections that a run has nothing for.
document.getElementById("cause-plots")?.append(...data.traits.flatMap(causeCharts));
document.getElementById("tail-plots")?.append(...data.traits.flatMap(tailCharts));
document.getElementById("comparison-plots")?.append(...data.traits.map(comparisonChart));
if (document.getElementById("series")) {
  const view = new SeriesView(data);
  const choose = (row: SeriesRow): void => view.choose(row);
  showOverview(data, choose);
  new SeriesTable(data, choose);
}
byId("weight-plots").append(...data.traits.map(weightHistogram));
data.rankings.forEach((ranking, k) =>
  byId(`ranking-plots-${k}`).append(breedingValueChart(ranking), herdShareChart(ranking)),
);
