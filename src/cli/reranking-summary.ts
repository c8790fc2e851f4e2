import type { Reliabilities } from "../blup/reliability/reliabilities.js";
import type { HerdShare, Reranking } from "../changes/reranking.js";
import { counted, formatCount } from "../base/messages/phrases.js";
import { rounded, textTable } from "./text-table.js";
import { percent } from "../report/display.js";

const SHOWN = 3;
const INDENT = "  ";

const left = (heading: string): { heading: string; align: "left" } => ({ heading, align: "left" });

/** What the weights did to the rankings, in a few lines. The report has every herd. */
export function rerankingSummary(rerankings: readonly Reranking[]): string {
  if (rerankings.length === 0) return "";
  const [{ weighted, top }] = rerankings;
  const agreement = textTable(
    [
      left("trait"),
      { heading: "rank correlation" },
      ...top.map(({ fraction }) => ({ heading: `top ${percent(fraction)} kept` })),
    ],
    rerankings.map(({ trait, rankCorrelation, top }) => [
      trait,
      Number.isNaN(rankCorrelation) ? "-" : rankCorrelation.toFixed(4),
      ...top.map(({ shared, size }) => `${formatCount(shared)} of ${formatCount(size)}`),
    ]),
    INDENT,
  );
  return [
    `Direct breeding values of ${counted(weighted.length, "animal")}, without and with weights (top is highest):\n${agreement}`,
    herdShares(rerankings),
    movers(rerankings),
  ]
    .filter((section) => section !== "")
    .join("\n");
}

function herdShares(rerankings: readonly Reranking[]): string {
  const widest = rerankings[0].top.length - 1;
  const { fraction, size } = rerankings[0].top[widest];
  const change = ({ weighted, unweighted }: HerdShare): number =>
    Math.abs(weighted[widest] - unweighted[widest]);
  const rows = rerankings.flatMap(({ trait, herds, weighted: all }) =>
    herds
      .filter((share) => share.herd !== "" && change(share) > 0)
      .sort((a, b) => change(b) - change(a))
      .slice(0, SHOWN)
      .map(({ herd, animals, unweighted, weighted }) => [
        trait,
        herd,
        ...[animals / all.length, unweighted[widest] / size, weighted[widest] / size].map((share) =>
          percent(share, 1),
        ),
      ]),
  );
  if (rows.length === 0) return "";
  const columns = [
    left("trait"),
    left("herd"),
    ...["of all animals", "without", "with"].map((heading) => ({ heading })),
  ];
  return `Herds whose share of the top ${percent(fraction)} changed most:\n${textTable(columns, rows, INDENT)}`;
}

function movers(rerankings: readonly Reranking[]): string {
  const shown = rerankings.flatMap(({ trait, movers }) =>
    movers.slice(0, SHOWN).map((mover) => ({ trait, ...mover })),
  );
  if (shown.length === 0) return "No breeding value changed.\n";
  const reliable = shown[0].weightedReliability !== undefined;
  const rows = shown.map((mover) => [
    mover.trait,
    mover.animal,
    mover.herd || "-",
    rounded(mover.unweighted, 3),
    rounded(mover.weighted, 3),
    `${formatCount(mover.unweightedRank)} to ${formatCount(mover.weightedRank)}`,
    ...(reliable
      ? [
          [mover.unweightedReliability, mover.weightedReliability]
            .map((value) => value?.toFixed(2) ?? "-")
            .join(" to "),
        ]
      : []),
  ]);
  const columns = [
    ...["trait", "animal", "herd"].map(left),
    ...["without", "with", "rank", ...(reliable ? ["reliability"] : [])].map((heading) => ({ heading })),
  ];
  return `Animals whose breeding value changed most:\n${textTable(columns, rows, INDENT)}`;
}

export function reliabilityMethod({ exact }: Reliabilities): string {
  return exact
    ? "The reliabilities are exact."
    : "The reliabilities are approximate, because the equations are too large to invert.";
}
