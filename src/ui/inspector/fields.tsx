import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatSize, hex } from '../../trace/format.ts';
import type { TraceField } from '../../trace/record.ts';
import { Section } from '../components/controls.tsx';

interface Props {
  fields: readonly TraceField[];
  packet: readonly number[];
}

function covers({ offset, size = 1 }: TraceField, at: number): boolean {
  return offset !== undefined && at >= offset && at < offset + size;
}

/** A record's decoded fields and its packet's bytes. Pointing at either lights up the other. */
export function Fields({ fields, packet }: Props): JSX.Element {
  const [pointed, setPointed] = useState<TraceField>();
  const directed = fields.some(({ direction }) => direction);
  return (
    <>
      {fields.length > 0 && (
        <Section title="Fields">
          <table class="table" onPointerLeave={() => setPointed(undefined)}>
            <tbody>
              {fields.map((field, index) => (
                <tr
                  key={index}
                  class={field === pointed ? 'pointed' : ''}
                  onPointerEnter={() => setPointed(field)}
                >
                  <th scope="row">{field.name}</th>
                  {directed && <td class="muted direction">{field.direction}</td>}
                  <td class="mono">{field.value}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </Section>
      )}
      {packet.length > 0 && (
        <Section title={`Packet, ${formatSize(packet.length)}`}>
          <p class="bytes mono" onPointerLeave={() => setPointed(undefined)}>
            {packet.map((byte, at) => {
              const field = fields.find((candidate) => covers(candidate, at));
              return (
                <span
                  key={at}
                  class={pointed && covers(pointed, at) ? 'pointed' : ''}
                  title={`Offset ${at}${field ? `: ${field.name}` : ''}`}
                  onPointerEnter={() => setPointed(field)}
                >
                  {hex(byte).slice(0, -1)}{' '}
                </span>
              );
            })}
          </p>
        </Section>
      )}
    </>
  );
}
