import { expect, it } from "vitest";
import { readConfigFile } from "../../../src/files/configuration/config-file.js";
import { configuredPath } from "../../../src/files/configuration/configured-path.js";
import { scratch } from "../../support/files.js";

it.each([
  ["data\\records.csv", "D:\\job\\data\\records.csv"],
  ["../records.csv", "D:\\records.csv"],
  ["c:\\Data\\records.csv", "c:\\Data\\records.csv"],
  ["C:/data/records.csv", "C:/data/records.csv"],
  ["\\\\server\\share\\records.csv", "\\\\server\\share\\records.csv"],
  ["\\data\\records.csv", "D:\\data\\records.csv"],
  ["D:records.csv", "D:\\job\\records.csv"],
])("on Windows, %s in D:\\job is %s", (path, wanted) => {
  expect(configuredPath("D:\\job\\herdvar.yaml", path, "win32")).toBe(wanted);
});

it.each([
  ["..\\data\\records.csv", "/data/records.csv"],
  ["/data/a\\b.csv", "/data/a\\b.csv"],
  ["C:\\data\\records.csv", "C:\\data\\records.csv"],
  ["C:/data/records.csv", "C:/data/records.csv"],
  ["a:b.csv", "/job/a:b.csv"],
])("on Linux, %s in /job is %s", (path, wanted) => {
  expect(configuredPath("/job/herdvar.yaml", path, "linux")).toBe(wanted);
});

it.skipIf(process.platform === "win32")("a backslash that is part of a file's name stays", () => {
  const path = scratch({ "a\\b.csv": "" });
  expect(configuredPath(path("herdvar.yaml"), "a\\b.csv")).toBe(path("a\\b.csv"));
});

it.each(['records: "C:\\temp\\records.csv"', 'out: "C:\\data"', '{ "pedigree": "C:\\Users\\p.csv" }'])(
  "%s gets the remedy for backslashes",
  async (text) => {
    const file = scratch({ "herdvar.yaml": text })("herdvar.yaml");
    await expect(readConfigFile(file)).rejects.toThrow(/line 1, [^]*forward slashes/);
  },
);
