// Reads the JSON of card files and scenarios as editors really save it.
import { z } from 'zod';
import { formatSize } from '../../trace/format.ts';
import { quote } from './check.ts';
import { LabError } from './errors.ts';
import { LIMITS } from './limits.ts';

/** A stored format. Its files say `"format"` and `"version"`. */
export interface Format<Name extends string = string> {
  readonly name: Name;
  readonly version: number;
  /** What people call it. */
  readonly noun: string;
}

export const CARD_FORMAT = { name: 'pccard-card', version: 1, noun: 'card file' } as const;
export const SCENARIO_FORMAT = { name: 'pccard-scenario', version: 1, noun: 'scenario' } as const;

export function header<Name extends string>(
  format: Format<Name>,
): { $schema: z.ZodOptional<z.ZodString>; format: z.ZodLiteral<Name>; version: z.ZodLiteral<number> } {
  return {
    $schema: z.string().optional(),
    format: z.literal(format.name),
    version: z.literal(format.version),
  };
}

/** Refuses a file of another format or a later version, before its body can raise confusing errors. */
export function checkHeader(value: unknown, format: Format): void {
  const { format: name, version } = Object(value) as Record<string, unknown>;
  if (name !== format.name) {
    const other = [CARD_FORMAT, SCENARIO_FORMAT].find((known) => known.name === name);
    throw new LabError(
      other
        ? `this is a ${other.noun}, not a ${format.noun}`
        : `not a ${format.noun}: expected "format": "${format.name}", found ${quote(name)}`,
    );
  }
  if (typeof version === 'number' && version > format.version) {
    throw new LabError(
      `this ${format.noun} is version ${version}, from a newer PC Card Lab; ` +
        `this one reads version ${format.version}. Update it to open the file`,
    );
  }
}

/** JSON starts with an ASCII character, so its zero bytes tell UTF-16 apart even with no byte-order mark. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

/** Whether the bytes open as a JSON object does. A C array of CIS bytes also starts with a brace. */
export function looksLikeJson(bytes: Uint8Array): boolean {
  const start = new TextDecoder(encodingOf(bytes)).decode(bytes.subarray(0, 4096));
  return /^\s*\{\s*["}]|"format"\s*:\s*"pccard-/.test(start);
}

function placeIn(text: string, position: number): string {
  const before = text.slice(0, position);
  return `line ${before.split('\n').length}, column ${position - before.lastIndexOf('\n')}`;
}

function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    throw new LabError(`${placeIn(text, text.indexOf('\ufffd'))}: not ${encoding.toUpperCase()} text`);
  }
}

function checkNesting(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > LIMITS.nesting) throw new LabError(`lists and objects nest more than ${LIMITS.nesting} deep`);
  for (const inner of Object.values(value)) checkNesting(inner, depth + 1);
}

export function checkFileSize(bytes: number): void {
  if (bytes > LIMITS.fileBytes) {
    throw new LabError(`the file is ${formatSize(bytes)}, and the limit is ${formatSize(LIMITS.fileBytes)}`);
  }
}

export function readJson(source: Uint8Array | string): unknown {
  checkFileSize(source.length);
  const text = (typeof source === 'string' ? source : decode(source)).replace(/^\ufeff+/, '');
  if (text.trim() === '') throw new LabError('the file is empty');
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new LabError(`not valid JSON: ${(error as Error).message}`);
  }
  checkNesting(value, 1);
  return value;
}

export function writeJson(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}
