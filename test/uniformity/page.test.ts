import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { expect, it, onTestFinished } from "vitest";
import { layoutFaults } from "../report/layout.js";
import { executablePath } from "../support/browser.js";
import { cows } from "./support.js";

it.skipIf(executablePath === undefined)(
  "the page shows the sires on a phone and on A4, offline (skipped without Chromium on PATH)",
  async () => {
    const { edit, run, path } = cows();
    edit("pedigree.csv", (text) => text.replaceAll(",S", ",<b>HOLFRAM00000"));
    const { values } = await run();
    const browser = await chromium.launch({ executablePath });
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ offline: true });
    const url = pathToFileURL(path("out/uniformity.html")).href;
    const complaints: string[] = [];
    page.on("console", (message) => complaints.push(message.text()));
    page.on("request", (request) => request.url() !== url && complaints.push(request.url()));
    await page.goto(url);

    expect(await page.locator("#summary dd p").first().textContent()).toMatch(/^Uniformity is inherited/);
    const sires = values
      .filter(({ progeny }) => progeny === "20")
      .sort((a, b) => Number(a.solution) - Number(b.solution));
    const ends = [...sires.slice(0, 10), ...sires.slice(-10)].map(({ animal }) => animal);
    expect(await page.locator("td .id").allTextContents()).toEqual(ends);
    for (const medium of ["phone", "A4"] as const) {
      expect(await layoutFaults(page, medium)).toEqual([]);
      const charts = await page.locator("svg:visible").all();
      expect(await Promise.all(charts.map((chart) => chart.locator("circle").count()))).toEqual([
        20,
        sires.length,
      ]);
    }
    expect(complaints).toEqual([]);
  },
);
