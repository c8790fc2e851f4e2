import type { Feedback } from "../../base/messages/feedback.js";

/** Before this share of the work and so many seconds, the pace says little. */
const [LEAST_SHARE, LEAST_SECONDS] = [0.03, 3];

/** Shows a stage's progress, with the time that is left at the pace since its first report. */
export function withTimeLeft(feedback: Feedback, stage: string): (fraction: number) => void {
  let first: { time: number; fraction: number } | undefined;
  return (fraction) => {
    first ??= { time: performance.now(), fraction };
    const [seconds, done] = [(performance.now() - first.time) / 1000, fraction - first.fraction];
    const left = (seconds * (1 - fraction)) / done;
    const time = left > 90 ? `${Math.round(left / 60)} minutes` : `${10 * Math.ceil(left / 10)} seconds`;
    const isKnown = done >= LEAST_SHARE && fraction < 1 && seconds >= LEAST_SECONDS;
    feedback.progress(isKnown ? `${stage}, about ${time} left` : stage, fraction);
  };
}
