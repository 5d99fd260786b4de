/** Reading and writing files for every command: clear errors, and never a half-written file. */
import { randomUUID } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { sizeText } from '../cis/text.ts';

/** Above the largest card image, with room for a text form of it. */
const MAX_INPUT_BYTES = 512 * 2 ** 20;
const CHUNK_BYTES = 2 ** 20;
const STANDARD_STREAM = '-';

/** How a message names an input. */
export function inputName(path: string): string {
  return path === STANDARD_STREAM ? 'standard input' : path;
}

function failure(action: string, error: unknown): Error {
  const { errno = 0, code, message } = error as NodeJS.ErrnoException;
  const reason = code === 'EISDIR' ? 'it is a folder' : (getSystemErrorMap().get(errno)?.[1] ?? message);
  return new Error(`Cannot ${action}: ${reason}.`, { cause: error });
}

/** A pipe that another process has made non-blocking says EAGAIN until its writer catches up. */
function readPatiently(descriptor: number, chunk: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, chunk);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EOF') return 0;
      if (code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}

/** Reads to the end and trusts no stated size, which is wrong for pipes and for sysfs. */
function readAll(descriptor: number, maxBytes: number): Uint8Array {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const chunks: Buffer[] = [];
  let total = 0;
  for (let count = readPatiently(descriptor, chunk); count > 0; count = readPatiently(descriptor, chunk)) {
    total += count;
    if (total > maxBytes) throw new Error(`it is larger than the limit of ${sizeText(maxBytes)}`);
    chunks.push(Buffer.from(chunk.subarray(0, count)));
  }
  const whole = Buffer.concat(chunks);
  return new Uint8Array(whole.buffer, whole.byteOffset, whole.length);
}

/** The bytes of a file, or of standard input for `-`. */
export function readInput(path: string, maxBytes = MAX_INPUT_BYTES): Uint8Array {
  try {
    if (path === STANDARD_STREAM) return readAll(0, maxBytes);
    const descriptor = openSync(path, 'r');
    try {
      return readAll(descriptor, maxBytes);
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw failure(`read ${inputName(path)}`, error);
  }
}

type Output = string | Uint8Array | Iterable<string>;

const piecesOf = (data: Output): Iterable<string | Uint8Array> =>
  typeof data === 'string' || data instanceof Uint8Array ? [data] : data;

function writeAll(path: string, flags: string, data: Output, mode?: number): void {
  const descriptor = openSync(path, flags, mode);
  try {
    for (const piece of piecesOf(data)) writeFileSync(descriptor, piece);
    if (flags === 'wx') fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function replaceFile(path: string, data: Output, mode?: number): void {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 64)}.${randomUUID()}.tmp`);
  try {
    writeAll(temporary, 'wx', data, mode);
    renameSync(temporary, path);
  } finally {
    if (existsSync(temporary)) rmSync(temporary);
  }
}

/** Writes a file whole or not at all, or standard output for `-`. A long text may come in pieces. */
export function writeOutput(path: string, data: Output): void {
  if (path === STANDARD_STREAM) {
    for (const piece of piecesOf(data)) process.stdout.write(piece);
    return;
  }
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (!existing) replaceFile(path, data);
    else if (existing.isFile()) replaceFile(realpathSync(path), data, existing.mode);
    // A device or a pipe cannot be replaced, and must not be.
    else writeAll(path, 'w', data);
  } catch (error) {
    throw failure(`write ${path}`, error);
  }
}
