import type { DateMeaning } from "../../../blup/pedigree/births.js";
import { dateColumnNames } from "./columns.js";
import { datePartNamed } from "./names.js";
import { BIRTH, either, usualKey } from "../usual-names.js";

const OF_BIRTH = new RegExp(`${BIRTH}|^${either("dob bdate bdt bd dn fn ddn jahrgang")}$`);
/** In English, Spanish, Portuguese, French and German. */
const OF_RECORDING = new RegExp(
  either(`test record weigh wean scan calving lambing farrow kidding fresh milk slaughter kill sampl measur obs visit
    control pesa pesee parto destete desmam velage sevrage abat faena prob pruef pruf wieg kalbe kalbung schlacht`),
);

/** What the name of the records' date column, or of its first column, says that the dates are. */
export function dateMeaning(setting: string | undefined): DateMeaning {
  const [name = ""] = dateColumnNames(setting);
  const key = usualKey(name);
  if (OF_RECORDING.test(key)) return "recording";
  return OF_BIRTH.test(key) || ["birth", "ob"].includes(datePartNamed(name)?.event ?? "")
    ? "birth"
    : "unstated";
}
