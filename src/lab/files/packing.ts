// Bytes as compact text: raw deflate, then base64.
import { deflateSync, Inflate } from 'fflate';
import { formatSize } from '../../trace/format.ts';
import { LabError } from './errors.ts';

/** Deflate expands at most about a thousandfold, so one slice overshoots a limit by 16 MB at worst. */
const SLICE = 16 * 1024;

export function pack(bytes: Uint8Array): string {
  const deflated = deflateSync(bytes);
  let binary = '';
  for (let at = 0; at < deflated.length; at += SLICE) {
    binary += String.fromCharCode(...deflated.subarray(at, at + SLICE));
  }
  return btoa(binary);
}

/** Stops as soon as the output passes `limit` bytes. */
export function unpack(text: string, limit: number): Uint8Array {
  const chunks: Uint8Array[] = [];
  let length = 0;
  const inflate = new Inflate((chunk) => {
    length += chunk.length;
    if (length > limit) throw new LabError(`it unpacks to more than ${formatSize(limit)}`);
    chunks.push(chunk);
  });
  try {
    const binary = atob(text);
    if (binary === '') throw new LabError('it is empty');
    for (let at = 0; at < binary.length; at += SLICE) {
      const slice = Uint8Array.from(binary.slice(at, at + SLICE), (char) => char.charCodeAt(0));
      inflate.push(slice, at + SLICE >= binary.length);
    }
  } catch (error) {
    throw error instanceof LabError ? error : new LabError('it is damaged or cut short');
  }
  const bytes = new Uint8Array(length);
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}
