import type { Warning } from "../../../base/messages/feedback.js";
import { listed, quoted } from "../../../base/messages/phrases.js";
import { hasRepeatedRecords } from "../reading/by-animal.js";
import { covariateColumn } from "../writing/data-file.js";
import type { DataSet } from "../writing/data-set.js";

/** The lines of the SPECIAL block that these data need besides WEIGHT, each with its explanation. */
export function specialLines(data: DataSet, recordField: string): { line: string; why: string }[] {
  const { traits, records, covariates } = data;
  const hasRows = (record: number): boolean => traits.some(({ isRecorded }) => isRecorded(record));
  const lines = covariates
    .map((covariate) => covariateColumn(data, covariate))
    .filter(({ value }) =>
      records.animal.codes.some((_, record) => hasRows(record) && value(record, 0) === 0),
    )
    .map(({ field }) => ({
      line: `COVZER ${field} FIT`,
      why: `The covariate ${field} has zeros. COVZER tells WOMBAT that they are values to be fitted.`,
    }));
  if (traits.length === 1 || !hasRepeatedRecords(records, hasRows)) return lines;
  return [
    {
      line: `RPTCOV TSELECT ${recordField}`,
      why: `Some animals have several records. RPTCOV gives a residual covariance to just those rows that have the same number in the column ${recordField}. WOMBAT wants the traits with repeated records numbered before the others.`,
    },
    ...lines,
  ];
}

/** The traits keep their configured order, since the user's covariance matrices are in that order too. */
export function traitOrderWarnings({ traits, records }: DataSet): Warning[] {
  const isRepeated = traits.map(({ isRecorded }) => hasRepeatedRecords(records, isRecorded));
  if (!isRepeated.some((repeated, j) => repeated && isRepeated[j - 1] === false)) return [];
  const names = traits.filter((_, j) => isRepeated[j]).map(({ name }) => quoted(name));
  return [
    {
      code: "export",
      message: "traits with repeated records must be numbered first there, and these are not.",
      remedy: `Put ${listed(names, 30)} first in the configuration, reorder the covariance matrices to match, and export again.`,
    },
  ];
}
