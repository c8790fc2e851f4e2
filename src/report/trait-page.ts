import { basename } from "node:path";
import { packageText } from "../files/output/package-files.js";
import { html, page, type Html } from "./html.js";

interface Heading {
  readonly title: string;
  /** The path of the records. */
  readonly records: string;
  readonly version: string;
  readonly traits: readonly { readonly name: string }[];
}

/** A page without scripts, whose `sections` are `summary`, `trait-1`, `trait-2` and so on, and `reading`. */
export function pageByTrait({ title, records, version, traits }: Heading, sections: Html): string {
  const file = basename(records);
  return page(
    { title: `${title} ${file}`, style: packageText("dist/report-page.css") },
    html`
      <header>
        <h1>${title}</h1>
        <p class="byline">${file} · herdvar ${version}</p>
        <nav aria-label="Sections">
          <a href="#summary">Summary</a>
          ${traits.map(({ name }, j) => html`<a href="#trait-${j + 1}">${name}</a>`)}
          <a href="#reading">How to read this page</a>
        </nav>
      </header>
      <main>${sections}</main>
    `,
  );
}
