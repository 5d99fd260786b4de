// Small things that the browser keeps between visits. The page holds its own copy, so a store that fails loses nothing.
import type { z } from 'zod';
import { storeNotice } from './notices.ts';

/** One kind of value in localStorage. Each is JSON with a `version`, under a key of its own. */
export class Kept<T extends object> {
  private told = false;

  constructor(
    private readonly prefix: string,
    private readonly version: number,
    private readonly schema: z.ZodType<T>,
    /** What the user calls it. */
    private readonly what: string,
  ) {}

  /** An entry that this version cannot read is reported and left as it is. */
  all(): T[] {
    const keys = this.attempt(() => Object.keys(localStorage)) ?? [];
    return keys.filter((key) => key.startsWith(this.prefix)).flatMap((key) => this.read(key) ?? []);
  }

  write(id: string, value: T): void {
    this.attempt(() => {
      const key = this.prefix + id;
      if (localStorage.getItem(key) !== null && !this.read(key)) return;
      localStorage.setItem(key, JSON.stringify({ version: this.version, ...value }));
    });
  }

  remove(id: string): void {
    this.attempt(() => localStorage.removeItem(this.prefix + id));
  }

  private read(key: string): T | undefined {
    try {
      const { version, ...value } = JSON.parse(localStorage.getItem(key) ?? '');
      if (version === this.version) return this.schema.parse(value);
    } catch {
      // Told below, like a version that is unknown.
    }
    this.tell(`Some of ${this.what} is damaged or from a newer PC Card Lab. That part is left as it is.`);
    return undefined;
  }

  private attempt<R>(use: () => R): R | undefined {
    try {
      return use();
    } catch (error) {
      const state = Object(error).name === 'QuotaExceededError' ? 'full' : 'blocked';
      this.tell(`This browser's store is ${state}, so ${this.what} will last only while this tab is open.`);
      return undefined;
    }
  }

  private tell(text: string): void {
    if (!this.told) storeNotice.value = text;
    this.told = true;
  }
}
