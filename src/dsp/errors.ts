/** A failure that the user can mend. Its message names the cause and the remedy; any other error is a bug. */
export class StrainflowError extends Error {
  /** `StrainflowError`, or the name of its subclass. */
  override name = 'StrainflowError';
}
