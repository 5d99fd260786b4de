import type { JSX, RefObject } from 'preact';
import { useId, useState } from 'preact/hooks';
import { hexBytes, parseHexBytes } from '../../cis/text.ts';
import { hex } from '../../trace/format.ts';
import { isLoaded, NotLoaded, Refusal, submitted, useDriver } from '../devices/use-driver.tsx';
import type { Space } from './peek.ts';

export const MEMORY_TOOL = 'memory-tool';

/** For a field that takes bytes. The form is not sent until they are well written. */
export const BYTES_FIELD = {
  class: 'field bytes-field',
  required: true,
  autocomplete: 'off',
  spellcheck: false,
  maxLength: 1024,
} as const;
export const HEX_PAIRS = {
  pattern: '\\s*([0-9A-Fa-f]{2}\\s*)+',
  title: 'Pairs of hex digits, such as 48 69',
} as const;

interface Props {
  socket: number;
  space: Space;
  address: number;
  field: RefObject<HTMLInputElement | null>;
}

export function Editor({ socket, space, address, field }: Props): JSX.Element {
  const id = useId();
  const [asText, setAsText] = useState(false);
  const { act, refusal } = useDriver(MEMORY_TOOL, { socket, space });
  if (!isLoaded(MEMORY_TOOL)) return <NotLoaded driver={MEMORY_TOOL} />;

  async function write(typed: string, form: HTMLFormElement): Promise<void> {
    const bytes = asText ? [...new TextEncoder().encode(typed)] : parseHexBytes(typed);
    // WriteMemory counts the odd addresses too, though attribute memory has nothing there.
    const spread = space === 'attribute' ? bytes.flatMap((byte) => [byte, 0xff]).slice(0, -1) : bytes;
    if (await act('write', { offset: address, bytes: hexBytes(spread) })) form.reset();
  }

  return (
    <>
      <form class="form-row" onSubmit={submitted((get, form) => write(get('bytes'), form))}>
        <label for={id}>At {hex(address)}</label>
        <input
          {...BYTES_FIELD}
          {...(asText ? { pattern: '.*', title: 'Text, written as UTF-8' } : HEX_PAIRS)}
          id={id}
          ref={field}
          name="bytes"
          aria-label="Bytes to write"
          placeholder={asText ? 'Hi' : '48 69'}
        />
        <button
          type="button"
          class="button"
          title="Switch between hex and text"
          aria-label={`Typed as ${asText ? 'text' : 'hex'}`}
          onClick={() => setAsText(!asText)}
        >
          {asText ? 'text' : 'hex'} ⇄
        </button>
        <button type="submit" class="button primary">
          Write
        </button>
      </form>
      <Refusal reason={refusal} />
    </>
  );
}
