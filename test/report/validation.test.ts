import { chromium, type Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { INLINE } from "../../src/base/columns/workers.js";
import { DEFAULT_METHOD } from "../../src/base/settings/settings.js";
import { COLOURS } from "../../src/report/drawing.js";
import { validationPage } from "../../src/report/validation/page.js";
import { validateModel } from "../../src/validation/built-in.js";
import { UNHEARD } from "../../src/validation/validate.js";
import { judge } from "../../src/validation/verdict.js";
import { executablePath } from "../support/browser.js";
import { simulated } from "../support/simulated.js";
import { layoutFaults } from "./layout.js";

const measured = (estimate: number, standardError: number) => ({
  estimate,
  standardError,
  degreesOfFreedom: 1000,
});

describe.skipIf(executablePath === undefined)("validation.html (skipped without Chromium on PATH)", () => {
  let browser: Browser, results;
  beforeAll(async () => {
    const herds = simulated({ herds: 3, records: 600, years: 6, process: "drift", seed: 4 });
    const settings = { ...herds, ...DEFAULT_METHOD, records: "records.csv", split: "forward" as const };
    const validation = validateModel({ ...herds, settings }, { workers: INLINE, feedback: UNHEARD });
    const run = { method: "garch", isStored: true };
    results = { ...validation, records: herds.records, settings, run, version: "1", warnings: [] };
    browser = await chromium.launch({ executablePath });
  });
  afterAll(() => browser.close());

  /** A trait whose methods have these gains and unclipped gains, each with the standard error 1. The last is judged. */
  function traitWith(name: string, ...gains: [gain: number, unclipped: number][]) {
    const [trait] = results.traits;
    const others = gains.map(([gain, unclipped], m) => {
      const result = {
        ...trait.methods[m + 1],
        ...{ gain, gainSe: 1, degreesOfFreedom: 1000, unclippedGain: measured(unclipped, 1) },
        bestFifthGain: measured(-0.000123, 0.000045),
      };
      return { ...result, ...judge(result, result) };
    });
    return { ...trait, name, methods: [trait.methods[0], ...others], judged: others.at(-1) };
  }

  async function open(...traits: object[]) {
    const page = await browser.newPage({ offline: true });
    onTestFinished(() => page.close());
    await page.setContent(validationPage({ ...results, traits }));
    return page;
  }

  it.each(["phone", "A4"] as const)(
    "can be read whole on %s, with long names and figures",
    async (medium) => {
      const long = traitWith(
        "somatic_cell_score_in_the_first_lactation",
        [-120, -130],
        [0, 0],
        [1, 1],
        [12, 13],
      );
      const page = await open(results.traits[0], long);
      expect(await layoutFaults(page, medium)).toEqual([]);
      expect(await page.locator("svg:visible").count()).toBe(12);
    },
  );

  it("colours an interval only if it leaves out zero, and shows why a method is worse", async () => {
    const page = await open(traitWith("y", [3, 1], [-3, -1], [1.9, -1.9], [-1, -3]));
    const coloursOf = (chart: number) =>
      page
        .locator("#trait-1 svg:visible")
        .nth(chart)
        .locator("circle")
        .evaluateAll((dots) => dots.map((dot) => dot.getAttribute("fill")));
    const { blue, grey, vermilion } = COLOURS;
    expect(await coloursOf(0)).toEqual([blue, vermilion, grey, grey]);
    expect(await coloursOf(1)).toEqual([grey, grey, grey, vermilion]);
    expect(await page.locator("#trait-1 tbody").first().locator("tr:last-child td").allInnerTexts()).toEqual([
      "auto",
      "worse",
      "−1.00 ± 1.00",
      "−3.00 ± 1.00",
      "−0.000123 ± 0.000045",
    ]);
  });

  it("says what to do with each trait, and that the run beside it used another method", async () => {
    const [better, worse, unclear] = [3, -3, 1].map((gain, k) =>
      traitWith("abc"[k], [0, 0], [0, 0], [0, 0], [gain, gain]),
    );
    const page = await open(better, worse, unclear);
    expect(await page.locator("#next li").allInnerTexts()).toEqual([
      expect.stringMatching(/^For "a", use the weights\..*--preset auto/),
      expect.stringMatching(/^For "b", evaluate without these weights/),
      expect.stringMatching(/^For "c", validate again with --split random/),
    ]);
    expect(await page.locator("#summary").innerText()).toContain(
      "The verdicts are about auto, but the run in this folder used garch",
    );
  });
});
