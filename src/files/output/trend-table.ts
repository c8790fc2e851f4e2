import type { Trend } from "../../changes/trend.js";
import { properties, writeTable } from "./csv.js";
import type { TextWriter } from "./text-writer.js";

export function writeTrends(out: TextWriter, trends: readonly Trend[]): void {
  writeTable(
    out,
    properties("trait", "year", "animals", "mean", "unweightedMean", "mendelianSd", "unweightedMendelianSd"),
    trends.flatMap(({ trait, years }) => years.map((year) => ({ trait, ...year }))),
  );
}
