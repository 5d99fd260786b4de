/** From a file's bytes to lines of text, without what editors, terminals and mail add. */

const ESCAPE = '\u001b';
const TERMINAL_CODE = new RegExp(`${ESCAPE}(\\[[0-9;?]*[A-Za-z]|\\][^\\p{Cc}]{0,200}\\p{Cc})`, 'gu');

/** Quote marks of mail, and the time stamp of a kernel log. */
const LINE_PREFIX = /^[\s>]*(\[ {0,8}\d+\.\d+\]\s*)?/;

function encodingOf([first, second, third, fourth]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  if (second === 0 && fourth === 0) return 'utf-16le';
  return first === 0 && third === 0 ? 'utf-16be' : 'utf-8';
}

function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes);
  if (encoding !== 'utf-8' || !text.includes('\ufffd')) return text;
  // Some code page. Which one matters only inside strings, where a byte stands for itself.
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
}

/** DOS and serial transfers pad a file with Ctrl-Z or NUL. */
function withoutPadding(text: string): string {
  let end = text.length;
  while (end > 0 && '\0\u001a'.includes(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

function isText(text: string): boolean {
  const share = (pattern: RegExp): number => 1 - text.replace(pattern, '').length / text.length;
  // A serial capture may hold a stray NUL, but a CIS that is mostly strings holds several.
  const mostControls = text.includes('\0') ? 0.01 : 0.05;
  return share(/[^\P{Cc}\s]/gu) < mostControls && share(/[ -~\s]+/g) > 0.5;
}

/** Undefined when the bytes are not text. */
export function textLines(bytes: Uint8Array): string[] | undefined {
  const text = withoutPadding(decode(bytes)).replace(TERMINAL_CODE, '');
  if (!isText(text)) return undefined;
  return text
    .replaceAll('\0', '')
    .replace(/[\ufeff\u200b]/g, '')
    .replace(/[\u00a0\u2007\u202f]/g, ' ')
    .split(/\r\r?\n|[\r\n]/)
    .map((line) => line.replace(LINE_PREFIX, '').trimEnd());
}
