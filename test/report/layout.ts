import type { Page } from "playwright-core";

/** A4 less the margins of the style sheet, in pixels. */
const A4_WIDTH = 688;

/** Lays a page out as on a phone or on A4, and lists what could not be read there: tiny text, and anything cut off. */
export async function layoutFaults(page: Page, medium: "phone" | "A4"): Promise<string[]> {
  await page.emulateMedia({ media: medium === "A4" ? "print" : "screen" });
  await page.setViewportSize({ width: medium === "A4" ? A4_WIDTH : 390, height: 900 });
  await page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
  return page.evaluate<string[]>(`{
    const faults = [];
    const shown = (selector) => [...document.querySelectorAll(selector)].filter((one) => one.checkVisibility() && one.getBoundingClientRect().width > 0);
    for (const text of shown("svg text")) {
      const { a, b } = text.getScreenCTM();
      const size = parseFloat(getComputedStyle(text).fontSize) * Math.hypot(a, b);
      if (size < 10) faults.push("text of " + size.toFixed(1) + " px: " + text.textContent);
    }
    for (const part of shown("td, th, p, li, h1, h2, h3, select, svg text")) {
      const { left, right } = part.getBoundingClientRect();
      if (left < -1 || right > innerWidth + 1) faults.push("cut off: " + part.textContent.trim());
    }
    faults;
  }`);
}
