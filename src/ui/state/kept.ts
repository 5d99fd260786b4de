// Small things that the browser keeps between visits. The page holds its own copy, so a store that fails loses nothing.
import type { z } from 'zod';
import { storeNotice } from './notices.ts';

const told = new Set<string>();

/** The same trouble is told once, not at every keystroke. */
function tell(text: string): void {
  if (!told.has(text)) storeNotice.value = text;
  told.add(text);
}

/** One kind of value in localStorage. Each is JSON with a `version`, under a key of its own. */
export class Kept<T extends object> {
  constructor(
    private readonly prefix: string,
    private readonly version: number,
    private readonly schema: z.ZodType<T>,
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
    tell('A stored draft or lesson is damaged, or from a newer PC Card Lab. It is left as it is.');
    return undefined;
  }

  private attempt<R>(use: () => R): R | undefined {
    try {
      return use();
    } catch (error) {
      const state = Object(error).name === 'QuotaExceededError' ? 'full' : 'blocked';
      tell(
        `This browser's store is ${state}, so your drafts and lesson progress last only while this tab is open.`,
      );
      return undefined;
    }
  }
}
