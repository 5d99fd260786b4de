import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { TraceState } from '../../lab/views.ts';
import { give } from '../state/machine.ts';
import { Face, placeOf } from './face.tsx';
import { BYTE_TEXT, Refusal, submitted, useDriver } from './use-driver.tsx';

type Modem = NonNullable<TraceState['driver.serial']>['devices'][number];

const ESCAPE = '+++';

const HINTS = {
  idle: { ATI: 'Who are you?', ATD555: 'Dial', ATA: 'Answer' },
  online: { [ESCAPE]: 'Take commands again', ATH: `Hang up, after ${ESCAPE}`, ATO: 'Return to the call' },
};

export function ModemFace({ device }: { device: Modem }): JSX.Element {
  const { socket, terminal, carrier } = device;
  const { act, refusal } = useDriver('serial', { socket, function: device.function });
  const screen = useRef<HTMLPreElement>(null);
  useLayoutEffect(() => screen.current?.scrollTo(0, screen.current.scrollHeight), [terminal]);
  async function type(line: string): Promise<void> {
    // The escape counts only between pauses, and the machine's clock stands still while the user thinks.
    if (line === ESCAPE) await give({ do: 'wait', for: '1 s' });
    await act('type', { text: line === ESCAPE ? line : `${line}\r` });
  }
  return (
    <Face title="Modem" driver="serial" socket={socket} facts={placeOf(device)}>
      <pre class="terminal mono" role="log" aria-label="Terminal" ref={screen}>
        {terminal || <span>The modem’s answers appear here.</span>}
      </pre>
      <form
        class="form-row"
        onSubmit={submitted((field, form) => {
          void type(field('line'));
          form.reset();
        })}
      >
        <input {...BYTE_TEXT} name="line" maxLength={200} aria-label="AT command" placeholder="Type AT" />
        <button type="submit" class="button primary">
          Send
        </button>
        <button
          type="button"
          class="button"
          title="Telephone this modem"
          onClick={() => give({ do: 'ring', socket })}
        >
          Ring
        </button>
      </form>
      <div class="form-row">
        {Object.entries(HINTS[carrier ? 'online' : 'idle']).map(([line, hint]) => (
          <button key={line} type="button" class="button suggestion" title={hint} onClick={() => type(line)}>
            {line}
          </button>
        ))}
        <span />
        <b class={carrier ? 'chip good' : 'chip'}>{carrier ? 'In a call' : 'No call'}</b>
      </div>
      <Refusal reason={refusal} />
    </Face>
  );
}
