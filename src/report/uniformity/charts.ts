import { changeInProgeny, type RankedSire } from "../../uniformity/sires.js";
import { shortened } from "../display.js";
import { axisOf, CHARACTER_WIDTH, chart, COLOURS, dot, grid, label, line, type Point } from "../drawing.js";
import type { Html } from "../html.js";

const ROW_HEIGHT = 18;
const LONGEST_ID = 16;
const MARGIN = { left: 46, right: 20, top: 10, bottom: 42 };
/** More would hide each other, and swell the page. */
const MOST_DOTS = 500;

const inPercent = (value: number): number => 100 * changeInProgeny(value);

/** A row for each sire. `sets` are drawn apart, such as the two ends of a ranking. */
export function intervalChart(sets: readonly (readonly RankedSire[])[]): Html {
  const sires = sets.flat();
  const names = sires.map(({ id }) => shortened(id, LONGEST_ID));
  const endsOf = ({ value, margin }: RankedSire): number[] => [value - margin, value + margin].map(inPercent);
  const places = sets.flatMap((set, gaps) => set.map(() => gaps)).map((gaps, k) => k + gaps + 0.5);
  const bottom = ROW_HEIGHT * (sires.length + sets.length - 1);
  // IDs are mostly capitals, which are wide.
  const left = 16 + (CHARACTER_WIDTH + 2) * Math.max(...names.map(({ length }) => length));

  return chart(
    "Progeny's residual variance against that of an average sire's, with 95% intervals",
    (width) => {
      const x = axisOf(sires.flatMap(endsOf), left, width - MARGIN.right, Math.floor((width - left) / 70));
      const rows = sires.flatMap((sire, k) => {
        const y = ROW_HEIGHT * places[k];
        const colour =
          Math.abs(sire.value) < sire.margin
            ? COLOURS.grey
            : sire.value < 0
              ? COLOURS.blue
              : COLOURS.vermilion;
        return [
          label([left - 10, y], names[k], "end"),
          line(
            endsOf(sire).map((end): Point => [x.at(end), y]),
            colour,
            2,
          ),
          dot([x.at(inPercent(sire.value)), y], colour, 4),
        ];
      });
      return { height: bottom + 24, shapes: [...grid(x, "x", [0, bottom], "%"), ...rows] };
    },
  );
}

/** A dot for each of the most reliable sires. */
export function levelChart(trait: string, all: readonly RankedSire[]): Html {
  const sires = all.toSorted((a, b) => b.reliability - a.reliability).slice(0, MOST_DOTS);
  const which = sires.length < all.length ? `the ${MOST_DOTS} most reliable sires` : "each sire";
  const height = 280;
  return chart(
    `Progeny's residual variance against the breeding value for ${trait}, for ${which}`,
    (width) => {
      const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
      const x = axisOf(
        sires.map(({ level }) => level),
        MARGIN.left,
        right,
        Math.floor(width / 90),
      );
      const y = axisOf(
        sires.map(({ value }) => inPercent(value)),
        bottom,
        MARGIN.top,
      );
      return {
        height,
        shapes: [
          ...grid(y, "y", [MARGIN.left, right], "%"),
          ...grid(x, "x", [MARGIN.top, bottom]),
          ...sires.map(({ level, value }) => dot([x.at(level), y.at(inPercent(value))], COLOURS.blue, 2.5)),
          label([(MARGIN.left + right) / 2, height - 10], "Breeding value, from the sires' mean", "middle"),
        ],
      };
    },
  );
}
