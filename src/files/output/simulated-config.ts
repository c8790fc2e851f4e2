import { Document, visit } from "yaml";
import type { BeefModel } from "../../simulation/beef-traits.js";
import { NO_EXTRAS, type HerdDesign } from "../../simulation/design.js";

/** The `herdvar.yaml` of a simulation. It names no residual columns, so that `run` solves for them. */
export function simulatedConfig(design: HerdDesign, { traits, covariances }: BeefModel): string {
  const document = new Document({
    records: "records.csv",
    pedigree: "pedigree.csv",
    columns: { animal: "animal", herd: "herd", date: "birth_date" },
    pedigreeColumns: { animal: "animal", sire: "sire", dam: "dam" },
    traits: Object.fromEntries(
      traits.map(({ name, ...terms }) => [
        name,
        Object.fromEntries(
          Object.entries(terms).filter(([, columns]) => !Array.isArray(columns) || columns.length > 0),
        ),
      ]),
    ),
    covariances: { residual: covariances.residual, genetic: covariances.genetic, ...covariances.random },
  });
  visit(document, { Seq: (_, list) => void (list.flow = true) });
  document.commentBefore = ` Simulated herds: no animal here is real. The covariances are the true ones. Made by\n ${commandFor(design)}`;
  return document.toString({ flowCollectionPadding: false, lineWidth: 0 });
}

function commandFor(design: HerdDesign): string {
  const { maternal, selection, ...valued } = design;
  const unasked: Record<string, unknown> = NO_EXTRAS;
  const options = Object.entries(valued)
    .filter(([key, value]) => value !== unasked[key])
    .map(
      ([key, value]) =>
        `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)} ${String(value)}`,
    );
  return [
    "herdvar simulate",
    ...options,
    ...(maternal ? [] : ["--no-maternal"]),
    ...(selection ? ["--selection"] : []),
    "--out DIR",
  ].join(" ");
}
