import { type DumpError, excerpt, lineError } from './form.ts';
import { rounded, type Units, type Words } from './pack-cis-words.ts';

const TOKEN = /"[^"]*"|[#;].*|\[[^[\]]*\]|[\w./]+|\S/g;

/** Reads the `pack_cis` language a token at a time. Case does not matter outside strings. */
export class Scanner {
  private tokens: string[] = [];
  private index = 0;
  /** The line of the next token. */
  line: number;
  private previousLine: number;

  constructor(
    private readonly lines: readonly string[],
    firstLine: number,
  ) {
    this.line = firstLine - 1;
    this.previousLine = firstLine;
    this.skipLine();
  }

  get atLineStart(): boolean {
    return this.index === 0;
  }

  /** In lower case; empty at the end. */
  peek(): string {
    return this.tokens[this.index]?.toLowerCase() ?? '';
  }

  skipLine(): void {
    this.tokens = [];
    this.index = 0;
    while (this.tokens.length === 0 && this.line < this.lines.length) {
      const text = (this.lines[++this.line] ?? '').replace(/[“”]/g, '"');
      this.tokens = (text.match(TOKEN) ?? []).filter((token) => !/^[#;]/.test(token));
    }
  }

  take(): string {
    const token = this.tokens[this.index++] ?? '';
    this.previousLine = this.line;
    if (this.index >= this.tokens.length) this.skipLine();
    return token;
  }

  expected(what: string): DumpError {
    const token = this.tokens[this.index];
    if (token === undefined) return lineError(this.previousLine, `expected ${what}, but the text ends`);
    return lineError(this.line, `expected ${what}, but found ${excerpt(token)}`);
  }

  accept(word: string): boolean {
    return this.peek() === word && this.take() !== '';
  }

  require(word: string): void {
    if (!this.accept(word)) throw this.expected(`"${word}"`);
  }

  /** The groups of `pattern`, if the next token matches it. */
  match(pattern: RegExp): string[] | undefined {
    const groups = pattern.exec(this.peek())?.slice(1);
    if (groups) this.take();
    return groups;
  }

  /** The field that the next token stands for, if it is in `words`. */
  word(words: Words, spell: (word: string) => string = (word) => word): string | undefined {
    return Object.entries(words).find(([word]) => this.accept(spell(word).toLowerCase()))?.[1];
  }

  /** Sets the field of `fields` that the next token stands for, if it is one of the bracketed `flags`. */
  flag(flags: Words, fields: Record<string, unknown>): boolean {
    const key = this.word(flags, (word) => `[${word}]`);
    if (key) fields[key] = true;
    return key !== undefined;
  }

  flags(flags: Words): Record<string, unknown> {
    const fields = {};
    while (this.flag(flags, fields));
    return fields;
  }

  /** The index of the next token in `names`. */
  named(names: readonly string[]): number | undefined {
    const index = names.findIndex((name) => name !== '' && this.accept(name.toLowerCase()));
    return index < 0 ? undefined : index;
  }

  get atNumber(): boolean {
    return /^(0x[0-9a-f]+|\d+)$/.test(this.peek());
  }

  number(what = 'a number'): number {
    if (!this.atNumber) throw this.expected(what);
    const text = this.take().toLowerCase();
    return /^0[0-7]+$/.test(text) ? Number.parseInt(text, 8) : Number(text);
  }

  /** A number after its keyword, or after a comma. */
  numberAfter(word: string): number {
    this.require(word);
    return this.number();
  }

  quantity(units: Units): number {
    const [, digits, unit] = /^(\d+(?:\.\d+)?)([a-z]+)$/.exec(this.peek()) ?? [];
    const size = Object.entries(units).find(([name]) => name.toLowerCase() === unit)?.[1];
    if (size === undefined) throw this.expected(`a number with its unit (${Object.keys(units).join(', ')})`);
    this.take();
    return rounded(Number(digits) * size);
  }

  string(): string {
    if (!/^".*"$/.test(this.peek())) throw this.expected('a string in double quotes');
    return this.take()
      .slice(1, -1)
      .replace(/\\x([0-9a-f]{2})/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
  }

  /** One item or more, with commas between. */
  commaList<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }
}
