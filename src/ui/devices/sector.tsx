import type { JSX } from 'preact';
import { useId, useRef } from 'preact/hooks';
import { useSize } from '../components/use-size.ts';
import { columnsFor, HexRow } from '../memory/hex-row.tsx';
import { BYTE_TEXT, type DriverHandle, submitted } from './use-driver.tsx';

const SECTOR_BYTES = 512;

interface FormProps {
  driver: DriverHandle;
  /** What the driver calls a sector's number. */
  argument: string;
  sectors: number;
}

export function SectorForm({ driver, argument, sectors }: FormProps): JSX.Element {
  const id = useId();
  const sector = useRef<HTMLInputElement>(null);
  function transfer(action: string, args?: { data: string }): void {
    if (sector.current?.reportValidity())
      void driver.act(action, { [argument]: sector.current.valueAsNumber, ...args });
  }
  return (
    <>
      <form class="form-row" onSubmit={submitted(() => transfer('read'))}>
        <label for={id}>Sector</label>
        <input
          class="field"
          id={id}
          ref={sector}
          type="number"
          required
          min={0}
          max={sectors - 1}
          defaultValue="0"
        />
        <span class="muted">0 to {sectors - 1}</span>
        <button type="submit" class="button primary">
          Read
        </button>
      </form>
      <form class="form-row" onSubmit={submitted((field) => transfer('write', { data: field('text') }))}>
        <input
          {...BYTE_TEXT}
          name="text"
          maxLength={SECTOR_BYTES}
          aria-label="Sector text"
          placeholder="Text for that sector"
        />
        <button type="submit" class="button">
          Write
        </button>
      </form>
    </>
  );
}

export function SectorDump({ caption, bytes }: { caption: string; bytes: readonly number[] }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const columns = columnsFor(useSize(box).width);
  return (
    <figure class="sector">
      <figcaption class="muted small">{caption}</figcaption>
      <div class="hex" ref={box}>
        {Array.from({ length: bytes.length / columns }, (_, row) => (
          <HexRow
            key={row}
            address={row * columns}
            digits={3}
            bytes={bytes.slice(row * columns, (row + 1) * columns)}
          />
        ))}
      </div>
    </figure>
  );
}
