import type { Feedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import type { RecordsFile } from "../input/records/records.js";
import type { Source } from "../input/table/table.js";
import type { Settings } from "../../base/settings/settings.js";
import { refuseAdjustedRun } from "./reading/adjusted-run.js";
import { RESIDUAL_SOURCES, SOLVERS } from "./table.js";

/**
 * Fills each trait's `residual` from `settings.residualFile`. The phenotypes are brought into line with the
 * evaluation too: its missing code becomes missing, and scaled rows return to their own scale. `isAdjusted` says that
 * they are the adjusted ones of `--solved-with`.
 */
export async function readResidualFile(
  settings: Settings,
  { records, table, columns }: RecordsFile,
  feedback: Feedback,
  isAdjusted = false,
): Promise<Source> {
  const { residualFile: path, from = "" } = settings;
  if (path === undefined || !RESIDUAL_SOURCES.includes(from)) {
    throw new InputError({
      problem: "A residual file must come with the name of the solver that wrote it.",
      remedy: `Give --residual-file FILE and --from ${RESIDUAL_SOURCES.join("|")}.`,
    });
  }
  const solver = await SOLVERS[from].load();
  const request = { path, settings, records, table, columns, feedback };
  await refuseAdjustedRun(request, isAdjusted);
  const sha256 = await solver.readResiduals(request);
  return { role: "residuals", path, sha256 };
}
