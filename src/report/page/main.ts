import "./page.css";
import { DATA_ID, type PageData, type SeriesRow, type TraitData } from "../page-data.js";
import { causeCharts } from "./cause-charts.js";
import { drawAtEveryWidth, panelsAcross } from "./chart.js";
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

const view = document.getElementById("series") && new SeriesView(data);
const choose = (row: SeriesRow): void => view?.choose(row);
const roomy = data.herds.length > MOST_HERDS_IN_PANEL && data.traits.length <= 3;

// The writer leaves out the parts that a run has nothing for.
const fill = (id: string, charts: HTMLElement[]): void =>
  document.getElementById(id)?.replaceChildren(...charts);

drawAtEveryWidth(() => {
  const byTrait = (draw: (trait: TraitData, j: number) => HTMLElement): HTMLElement[] =>
    data.traits.map(draw);
  fill(
    "herd-plots",
    byTrait((_, j) => herdChart(data, j, roomy ? 1 : across, choose)),
  );
  fill("cause-plots", causeCharts(data.traits));
  fill("tail-plots", data.traits.flatMap(tailCharts));
  fill(
    "comparison-plots",
    byTrait((trait) => comparisonChart(trait, across)),
  );
  fill(
    "weight-plots",
    byTrait((trait) => weightHistogram(trait, across)),
  );
  data.rankings.forEach((ranking, k) =>
    fill(`ranking-plots-${k}`, [breedingValueChart(ranking), herdShareChart(ranking)]),
  );
  view?.draw();
});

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

const folds = [...document.querySelectorAll<HTMLDetailsElement>("#details .fold")];
const allOpen = (): boolean => folds.every(({ open }) => open);
const nameButton = (): void => void (byId("open-all").textContent = allOpen() ? "Close all" : "Open all");
for (const fold of folds) fold.ontoggle = nameButton;
byId("open-all").onclick = () => {
  const open = !allOpen();
  for (const fold of folds) fold.open = open;
  nameButton();
};

// On paper nothing can be unfolded, and the list of herds must be whole.
for (const more of document.querySelectorAll<HTMLDetailsElement>(".more")) {
  let wasOpen = false;
  addEventListener("beforeprint", () => ([wasOpen, more.open] = [more.open, true]));
  addEventListener("afterprint", () => (more.open = wasOpen));
}
