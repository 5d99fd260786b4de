import type { JSX } from 'preact';
import { hexDigits } from '../../cis/text.ts';
import { rem } from '../state/appearance.ts';
import './hex.css';

/** The least width of a row of 16 bytes, in rem. */
const WIDE = 33;

export function columnsFor(width: number): 8 | 16 {
  return width >= WIDE * rem.value ? 16 : 8;
}

interface Props {
  address: number;
  digits: number;
  /** Undefined for a byte that is not known yet. */
  bytes: readonly (number | undefined)[];
  /** The index of the selected byte, which may lie outside this row. */
  chosen?: number;
}

/** Each byte appears twice, in hex and as text, and both carry its index as `data-column`. */
export function HexRow({ address, digits, bytes, chosen }: Props): JSX.Element {
  const cells = (spell: (byte: number) => string, faint: (byte: number) => boolean): JSX.Element[] =>
    bytes.map((byte, column) => (
      <span
        key={column}
        data-column={column}
        class={column === chosen ? 'chosen' : byte === undefined || faint(byte) ? 'muted' : undefined}
      >
        {byte === undefined ? '' : spell(byte)}
      </span>
    ));
  const unprintable = (byte: number): boolean => byte < 0x20 || byte > 0x7e;
  return (
    <div class="hex-row" data-address={address}>
      <span class="hex-address">{hexDigits(address, digits)}</span>
      <span class="hex-bytes">{cells(hexDigits, (byte) => byte === 0 || byte === 0xff)}</span>
      <span class="hex-text">
        {cells((byte) => (unprintable(byte) ? '·' : String.fromCharCode(byte)), unprintable)}
      </span>
    </div>
  );
}
