import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import iconv from "iconv-lite";
import { xlsx } from "../../test/files/input/xlsx.js";

export interface Step {
  /** The arguments, between blanks. Paths are relative, so that every build prints and stores the same. */
  readonly command: string;
  /** Makes further input files, by name, from what earlier steps wrote. */
  readonly inputs?: (folder: string) => Record<string, Buffer>;
  readonly status?: number;
  /** A worker thread must do part of the work. */
  readonly threaded?: boolean;
}

const RESIDUALS = "--residuals e_bw,e_ww,e_fw --group cg";
const CONFIG = "--config herds/herdvar.yaml";
const EXPORTS = "matrix-market,blupf90,dmu,wombat,asreml,mixblup,columns";

/** What a user might do, starting in an empty folder. */
export const STEPS: readonly Step[] = [
  { command: "--version" },
  { command: "simulate --records 3000 --herds 5 --out herds" },
  { command: `run ${CONFIG} --solve --reliabilities --export ${EXPORTS} --out results` },
  { command: `run ${CONFIG} --preset auto --out auto` },
  { command: "explain --results results --herd A" },
  { command: `estimate ${CONFIG} --traits bw --out components` },
  { command: `solve ${CONFIG} --weights results/weights.csv --out solved` },
  { command: `validate ${CONFIG} --out validation` },
  { command: `screen herds/records.csv ${RESIDUALS} --format csv` },
  { command: `screen herds/records.csv ${RESIDUALS} --alerts` },
  {
    command:
      "simulate --records 600 --herds 4 --traits ww --no-maternal --repeats 6 --uniformity-sd 0.4 --out repeated",
  },
  { command: "uniformity --config repeated/herdvar.yaml --out uniformity" },
  { command: "fit herds/records.csv --residuals e_ww --for-herd A --format json" },
  { command: "init herds/records.csv --pedigree herds/pedigree.csv --out draft/herdvar.yaml" },
  { command: `run forms.csv.gz ${RESIDUALS} --no-report --out gzip`, inputs: otherForms },
  { command: `run forms.xlsx ${RESIDUALS} --no-report --out workbook` },
  { command: `run cyrillic.csv ${RESIDUALS} --encoding windows-1251 --out cyrillic` },
  { command: "run herds/records.csv --residuals absent --out refused", status: 2 },
  { command: "simulate --records 100000 --herds 70 --out large" },
  { command: `run large/records.csv ${RESIDUALS} --threads 2 --out threads`, threaded: true },
];

function otherForms(folder: string): Record<string, Buffer> {
  const text = readFileSync(join(folder, "herds/records.csv"), "utf8");
  const columns = ["animal", "herd", "birth_date", "cg", "e_bw", "e_ww", "e_fw"];
  const records = parse<Record<string, string>>(text, { columns: true });
  const rows = [columns, ...records.map((record) => columns.map((name) => record[name]))];
  const forms = { "forms.csv.gz": gzipSync(text), "forms.xlsx": xlsx({ records: rows }) };
  const herd = columns.indexOf("herd");
  for (const row of rows.slice(1)) row[herd] = `Стадо-${row[herd]}`;
  return { ...forms, "cyrillic.csv": iconv.encode(rows.join("\n"), "windows-1251") };
}
