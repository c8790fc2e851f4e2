/** Work that could not be finished, through no fault of the input and no bug: a full disk, equations that do not converge. */
export class Failure extends Error {
  override readonly name = "Failure";
}
