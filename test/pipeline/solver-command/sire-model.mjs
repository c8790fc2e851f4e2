// An analyst's evaluation in miniature: y = group + sire + e by Gauss-Seidel, with the weights in the last column.
// FAULT names a way in which it goes wrong, from solve number FAULT_FROM on. Each solve leaves a copy of its records in SEEN.
// The file MODEL, if there is one, holds the variance ratio. EDIT is a solve and a ratio that is put there during it.
import console from "node:console";
import process from "node:process";
import { copyFileSync, readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";

const { HERDVAR_RECORDS, SEEN, FAULT, FAULT_FROM = "1", MODEL, EDIT = "" } = process.env;
const solve = readdirSync(SEEN).length + 1;
copyFileSync(HERDVAR_RECORDS, `${SEEN}/${String(solve).padStart(3, "0")}-${readdirSync(".").join("+")}`);
const fault = solve >= Number(FAULT_FROM) ? FAULT : undefined;
console.log(`sire model, solve ${solve}`);
const ratio = MODEL ? Number(readFileSync(MODEL, "utf8")) : 6;
if (EDIT.startsWith(`${solve} `)) writeFileSync(MODEL, EDIT.split(" ")[1]);
if (fault === "fails") process.exit(7);
if (fault === "silent") process.exit(0);

const read = (path) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
const [header, ...rows] = read(HERDVAR_RECORDS);
if (fault === "originals") {
  const [, ...originals] = read(`${SEEN}/../records.csv`);
  rows.forEach((row, i) => row.splice(0, originals[i].length, ...originals[i]));
}
const column = (name) => rows.map((row) => row[header.indexOf(name)]);
const weightOf = { ignores: () => 1, inverts: (w) => 1 / w }[fault] ?? ((w) => w);
const w = rows.map((row) => weightOf(Number(row.at(-1))));
const e = column("y").map(Number);
const effects = [
  { levels: column("group"), ratio: 0, values: new Map() },
  { levels: column("sire"), ratio, values: new Map() },
];
for (let sweep = 0; sweep < 60; sweep++) {
  for (const { levels, ratio, values } of effects) {
    const sums = new Map();
    levels.forEach((level, i) => {
      const [right, left] = sums.get(level) ?? [-ratio * (values.get(level) ?? 0), ratio];
      sums.set(level, [right + w[i] * e[i], left + w[i]]);
    });
    for (const [level, [right, left]] of sums) values.set(level, (values.get(level) ?? 0) + right / left);
    levels.forEach((level, i) => (e[i] -= sums.get(level)[0] / sums.get(level)[1]));
  }
}

const written = fault === "fitted" ? column("y").map((y, i) => y - e[i]) : e;
const lines = column("animal").map((animal, i) => `${animal},${written[i]}\n`);
if (fault === "reorders") lines.reverse();
if (fault === "short") lines.length -= 3;
if (fault === "gap") lines.splice(40, 1);
writeFileSync("residuals.csv", `animal,y\n${lines.join("")}`);
const pairs = column("y").map((y, i) => `${(y - e[i]).toFixed(4)} ${e[i].toFixed(4)}\n`);
writeFileSync("yhat_residual", pairs.join(""));
if (fault === "old") utimesSync("residuals.csv", 1e9, 1e9);
if (fault === "copied") {
  if (solve === Number(FAULT_FROM)) copyFileSync("residuals.csv", `${SEEN}.csv`);
  copyFileSync(`${SEEN}.csv`, "residuals.csv");
}
