/** A file, link or input that cannot be used. The message names the place and the cause, for the user. */
export class LabError extends Error {
  override name = 'LabError';
}

/** Runs `body`, and puts `place` in front of any refusal that it raises. */
export function within<T>(place: string, body: () => T): T {
  try {
    return body();
  } catch (error) {
    if (error instanceof LabError) error.message = `${place}: ${error.message}`;
    throw error;
  }
}

/** The layers below refuse a bad value with a `RangeError`. Here such a value came from the user. */
export function refusing<T>(body: () => T): T {
  try {
    return body();
  } catch (error) {
    throw error instanceof RangeError ? new LabError(error.message) : error;
  }
}

/** "a, b or c" */
export function either(choices: readonly string[]): string {
  return choices.length < 2 ? choices.join('') : `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`;
}
