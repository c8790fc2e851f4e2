import type { NameList, Form, Setting } from "../../base/settings/forms.js";
import { VARIANCE_NAMES } from "../../screening/variances/models.js";
import { RESIDUAL_SOURCES, EXPORTS } from "../formats/table.js";

const NAME_LISTS: Readonly<Record<NameList, readonly string[]>> = {
  variances: VARIANCE_NAMES,
  solvers: RESIDUAL_SOURCES,
  exports: EXPORTS,
};

/** The names that a value, or an item of a list, must be one of. None for any other form. */
export function namesOf(form: Form): readonly string[] {
  if (form.kind === "list") return namesOf(form.item);
  if (form.kind !== "name") return [];
  return typeof form.names === "string" ? NAME_LISTS[form.names] : form.names;
}

/** A setting's default as a user would write it. Empty if it goes without saying. */
export function defaultText({ default: value }: Setting): string {
  return Array.isArray(value)
    ? value.join(",")
    : typeof value === "string" || typeof value === "number"
      ? String(value)
      : "";
}
