import { counted, formatCount, listed } from "../base/messages/phrases.js";
import { movedShare, type HerdChange } from "../changes/moved-weights.js";
import type { RunResults, TraitChanges } from "../files/output/run-results.js";
import { percent, weightText } from "./display.js";
import { html, table, type Html } from "./html.js";

// What changed since the run that `--previous` names, in the same words for the report and the terminal.

/** A herd is named if its mean weight changed by more than this factor. */
const NOTABLE_CHANGE = 1.1;
const HERDS_NAMED = 3;

export const CHANGE_HEADINGS = [
  "Trait",
  "Records",
  "New",
  "Gone",
  "Corrected",
  "Old weights that moved by over a tenth",
];

export function changeRows({ records }: RunResults, changes: readonly TraitChanges[]): string[][] {
  return changes.map((own, j) => [
    records.traits[j].name,
    ...[own.records, own.newRecords, own.droppedRecords].map(formatCount),
    own.correctedRecords === undefined ? "-" : formatCount(own.correctedRecords),
    own.records > own.newRecords ? `${formatCount(own.moved)} (${percent(movedShare(own), 1)})` : "-",
  ]);
}

export function changeLines(
  { records, weighting, previous }: RunResults,
  changes: readonly TraitChanges[],
): string[] {
  const herdsWhere = (what: string, holds: (herd: HerdChange) => boolean): string[] => {
    const names = changes[0].herds.filter(
      ({ herd }, place) =>
        herd !== "" &&
        changes.every(({ herds }) => holds(herds[place])) &&
        changes.some(({ herds }) => herds[place].records + herds[place].droppedRecords > 0),
    );
    return names.length === 0 ? [] : [`${what}: ${listed(names.map(({ herd }) => herd))}`];
  };
  const size = (herd: HerdChange): number => Math.abs(Math.log(herd.meanWeight / herd.previousMeanWeight));
  const moved = changes
    .flatMap(({ herds }, j) => herds.map((herd) => ({ ...herd, trait: records.traits[j].name })))
    .filter((herd) => herd.herd !== "" && size(herd) > Math.log(NOTABLE_CHANGE))
    .sort((a, b) => size(b) - size(a))
    .map(
      (one) =>
        `${one.herd} (${one.trait}, ${weightText(one.previousMeanWeight)} to ${weightText(one.meanWeight)})`,
    );
  const due = records.traits.filter((_, j) => changes[j].refit.length > 0).map(({ name }) => name);
  const alerted = weighting.alerts
    .filter(({ isNew }) => isNew)
    .map(({ herd }) => records.herd.labels.text(herd));
  const standing = previous?.standingWarnings?.length ?? 0;
  return [
    alerted.length > 0
      ? `${counted(alerted.length, "new alert")}, for these herds: ${listed([...new Set(alerted)])}`
      : "No new alert.",
    ...herdsWhere("New herds", ({ previousMeanWeight }) => Number.isNaN(previousMeanWeight)),
    ...herdsWhere("Herds that are gone", ({ records }) => records === 0),
    ...(moved.length > 0 ? [`Herds whose mean weight changed most: ${listed(moved, HERDS_NAMED)}`] : []),
    ...(standing > 0
      ? [`${counted(standing, "earlier warning still holds", "earlier warnings still hold")}; see the notes.`]
      : []),
    due.length > 0
      ? `A fresh run is due for ${listed(due)}; see the warnings.`
      : "Nothing in the new records speaks against the kept estimates.",
  ];
}

export function changesSection(results: RunResults): Html | false {
  const changes = results.previous?.changes;
  return (
    changes !== undefined &&
    html`<section id="changes">
      <h2>What changed since the previous run</h2>
      ${changeLines(results, changes).map((line) => html`<p>${line}</p>`)}
      ${table(CHANGE_HEADINGS, changeRows(results, changes))}
      <p class="note">
        The method and the estimates that all herds share were kept. changes.csv has every herd.
      </p>
    </section>`
  );
}
