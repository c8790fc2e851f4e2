import type { DateKind } from "../../base/columns/records.js";
import { counted } from "../../base/messages/phrases.js";
import { normalQuantile } from "../../base/statistics/probability.js";
import type { LaterCheck } from "../../uniformity/later-records.js";
import { changeInProgeny, type SireRanking } from "../../uniformity/sires.js";
import type { TraitUniformity } from "../../uniformity/uniformity.js";
import { sdOf, type Component } from "../../uniformity/variance-model.js";
import { dateText, decimals, percent } from "../display.js";

const Z = normalQuantile(0.975);

/** The findings for one trait, as sentences for the terminal and the page. The verdict is the first. */
export function describeUniformity(trait: TraitUniformity, dateKind: DateKind): string[] {
  const { components, isInherited, ranking, later, byDifferences, usesDifferences } = trait;
  const [genetic] = components;
  const estimate = `The genetic SD of ln(variance) is ${sdText(genetic)}${usesDifferences ? " by successive differences" : ""}`;
  const most = decimals(Math.sqrt(genetic.variance + Z * genetic.varianceError), 2);
  const verdict = isInherited
    ? [`Uniformity is inherited (${pText(genetic.p)}).`, `${estimate}.`]
    : [
        `The test finds no inherited uniformity (${pText(genetic.p)}), so no sires are ranked.`,
        `${estimate}, and could be up to ${most}.`,
      ];
  return [
    ...verdict,
    ...(ranking ? [describeTenths(ranking)] : []),
    ...(isInherited ? describeLevel(trait) : []),
    ...(isInherited && byDifferences && !usesDifferences ? [describeCurves(byDifferences)] : []),
    ...(genetic.variance > 0 ? [describeLater(later, dateKind)] : []),
  ];
}

const pText = (p: number): string => (p < 0.001 ? "p < 0.001" : `p = ${p.toFixed(3)}`);

function sdText(component: Component): string {
  const { sd, se } = sdOf(component);
  return Number.isNaN(se) ? decimals(sd, 3) : `${decimals(sd, 3)} ± ${decimals(se, 3)}`;
}

function describeTenths({ tenths }: SireRanking): string {
  const [less, more] = tenths.map((value) => percent(Math.abs(changeInProgeny(value))));
  return `Progeny of the steadiest tenth of sires vary ${less} less than those of an average sire, and progeny of the least steady tenth ${more} more, in residual variance.`;
}

function describeLevel({ atSameLevel, isMostlyLevel }: TraitUniformity): string[] {
  if (!atSameLevel) return [];
  const meaning = isMostlyLevel ? "mostly the trait's level again" : "mostly not a matter of level";
  return [`At an equal level of the trait, that SD is ${sdText(atSameLevel)}, so steadiness is ${meaning}.`];
}

function describeCurves(byDifferences: Component): string {
  return `Animals follow curves of their own, which the model lacks. Those alone do not explain the result: differences between successive records, which curves hardly enter, give an SD of ${sdText(byDifferences)}.`;
}

function describeLater(later: LaterCheck | undefined, dateKind: DateKind): string {
  if (!later) return "The values were not checked on later records, which takes dates and ten sire families.";
  const { slope, se, cut, records } = later;
  const [isAboveZero, holdsOne] = [slope > Z * se, Math.abs(slope - 1) <= Z * se];
  const meaning = isAboveZero
    ? `they do predict it${holdsOne ? "" : slope < 1 ? ", but are spread too widely" : ", and are shrunk too far"}`
    : holdsOne
      ? "too uncertain to judge them"
      : "they do not predict it";
  return `Values from the records up to ${dateText(cut, dateKind)} have a slope of ${decimals(slope, 2)} ± ${decimals(se, 2)} on the variance of ${counted(records, "later record")}, where 1 is ideal: ${meaning}.`;
}
