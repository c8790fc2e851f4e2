import { formatCount } from "../../base/messages/phrases.js";
import { figure, NO_FIGURE, probability } from "../display.js";
import type { Figure, PageData, SeriesRow } from "../page-data.js";
import { byId, element, options } from "./dom.js";

const ROWS_ON_SCREEN = 15;
const ROWS_ON_PAPER = 50;

interface Column {
  readonly heading: string;
  readonly isText?: boolean;
  /** What it sorts by; null goes last either way. */
  readonly key: (row: SeriesRow) => Figure | string;
  readonly cell: (row: SeriesRow) => (Node | string)[];
}

function columnsOf(data: PageData, choose: (row: SeriesRow) => void): Column[] {
  const numbers = (
    heading: string,
    key: (row: SeriesRow) => Figure,
    show: (value: Figure) => string,
  ): Column => ({
    heading,
    key,
    cell: (row) => [show(key(row))],
  });
  const whole = (value: Figure): string => (value === null ? NO_FIGURE : formatCount(Math.round(value)));
  const twoDecimals = (value: Figure): string => value?.toFixed(2) ?? NO_FIGURE;
  const herdButton = (row: SeriesRow): HTMLElement => {
    const label = `Herd ${data.herds[row.herd]}, ${data.traits[row.trait].name}: show its plots`;
    const button = element("button", { class: "link", "aria-label": label }, data.herds[row.herd]);
    button.onclick = () => choose(row);
    return button;
  };
  const parameter = (heading: string, k: number): Column => ({
    heading,
    key: (row) => row.fit[k]?.[0] ?? null,
    cell({ fit }) {
      const [estimate, error] = fit[k] ?? [null, null];
      return [figure(estimate), element("small", {}, error === null ? "" : `±${figure(error, 2)}`)];
    },
  });
  return [
    { heading: "Herd", isText: true, key: (row) => row.herd, cell: (row) => [herdButton(row)] },
    { heading: "Trait", isText: true, key: (row) => row.trait, cell: (row) => [data.traits[row.trait].name] },
    numbers("Records", (row) => row.n, whole),
    numbers("Days", (row) => row.days, whole),
    numbers("Variance", (row) => row.variance, figure),
    numbers("Kurtosis", (row) => row.kurtosis, twoDecimals),
    numbers("LM", (row) => row.lm, twoDecimals),
    numbers("LM p", (row) => row.lmP, probability),
    numbers("p", (row) => row.p, probability),
    numbers("q", (row) => row.q, probability),
    {
      heading: "Flag",
      isText: true,
      key: (row) => Number(!row.flagged),
      cell: (row) => (row.flagged ? ["yes"] : []),
    },
    { heading: "Status", isText: true, key: (row) => row.status, cell: (row) => [row.status] },
    ...data.parameters.map(parameter),
  ];
}

export class SeriesTable {
  private readonly columns: Column[];
  private readonly headings: HTMLElement[];
  private readonly body = element("tbody");
  private readonly search = byId<HTMLInputElement>("search");
  private readonly trait = byId<HTMLSelectElement>("trait-filter");
  private readonly flaggedOnly = byId<HTMLInputElement>("flagged-only");
  private sortedBy: number;
  private direction = 1;
  private first = 0;

  constructor(
    private readonly data: PageData,
    choose: (row: SeriesRow) => void,
  ) {
    this.columns = columnsOf(data, choose);
    this.sortedBy = this.columns.findIndex(({ heading }) => heading === "p");
    this.headings = this.columns.map((column, j) => {
      const button = element("button", { class: "on-screen" }, column.heading);
      button.onclick = () => this.sortBy(j);
      // Browsers leave buttons out of the headings that they repeat on each printed page.
      const onPaper = element("span", { class: "on-paper" }, column.heading);
      return element("th", { scope: "col", class: column.isText ? "text" : "number" }, button, onPaper);
    });
    byId("series-table").append(element("thead", {}, element("tr", {}, ...this.headings)), this.body);
    this.trait.append(...options(data.traits.map(({ name }) => name)));
    for (const control of [this.search, this.trait, this.flaggedOnly]) control.oninput = () => this.show(0);
    byId("previous-rows").onclick = () => this.show(this.first - ROWS_ON_SCREEN);
    byId("next-rows").onclick = () => this.show(this.first + ROWS_ON_SCREEN);
    addEventListener("beforeprint", () => this.show(this.first, ROWS_ON_PAPER));
    addEventListener("afterprint", () => this.show(this.first));
    this.show(0);
  }

  private sortBy(column: number): void {
    this.direction = column === this.sortedBy ? -this.direction : 1;
    this.sortedBy = column;
    this.show(0);
  }

  private matchingRows(): SeriesRow[] {
    const { data, direction } = this;
    const sought = this.search.value.trim().toLowerCase();
    const holds = (text: string): boolean => text.toLowerCase().includes(sought);
    // Herds come first, or a herd called A could not be told from every status with an a in it.
    const byHerd = data.herds.some(holds);
    const isExact = ({ herd }: SeriesRow): number => Number(data.herds[herd].toLowerCase() === sought);
    const { key } = this.columns[this.sortedBy];
    return data.series
      .filter((row) =>
        byHerd ? holds(data.herds[row.herd]) : holds(data.traits[row.trait].name) || holds(row.status),
      )
      .filter((row) => this.trait.value === "" || row.trait === Number(this.trait.value))
      .filter((row) => row.flagged || !this.flaggedOnly.checked)
      .sort((one, other) => {
        if (isExact(one) !== isExact(other)) return isExact(other) - isExact(one);
        const [a, b] = [key(one), key(other)];
        if (a === null || b === null) return Number(a === null) - Number(b === null);
        return a === b ? 0 : a < b ? -direction : direction;
      });
  }

  private show(first: number, count = ROWS_ON_SCREEN): void {
    const rows = this.matchingRows();
    if (first < 0 || (first > 0 && first >= rows.length)) return;
    this.first = first;
    const shown = rows.slice(first, first + count);
    this.body.replaceChildren(...shown.map((row) => this.tableRow(row)));
    this.headings.forEach((heading, j) => {
      heading.ariaSort = j !== this.sortedBy ? null : this.direction > 0 ? "ascending" : "descending";
    });
    const last = first + shown.length;
    byId("row-count").textContent =
      rows.length === 0
        ? "No row matches."
        : `Rows ${formatCount(first + 1)} to ${formatCount(last)} of ${formatCount(rows.length)}${this.filterText()}`;
    // Not `disabled`, which would drop the keyboard's focus on reaching an end.
    byId("previous-rows").ariaDisabled = String(first === 0);
    byId("next-rows").ariaDisabled = String(last >= rows.length);
  }

  /** The controls are not printed, so the count of rows says what they leave out. */
  private filterText(): string {
    const { search, trait, flaggedOnly } = this;
    const filters = [
      search.value.trim() !== "" && `matching “${search.value.trim()}”`,
      trait.value !== "" && `trait ${trait.selectedOptions[0].text}`,
      flaggedOnly.checked && "flagged only",
    ].filter(Boolean);
    return filters.length > 0
      ? `, filtered from ${formatCount(this.data.series.length)}: ${filters.join(", ")}`
      : "";
  }

  private tableRow(row: SeriesRow): HTMLElement {
    const cells = this.columns.map(({ heading, isText, cell }) =>
      element("td", { class: isText ? "text" : "number", "data-heading": heading }, ...cell(row)),
    );
    return element("tr", row.flagged ? { class: "is-flagged" } : {}, ...cells);
  }
}
