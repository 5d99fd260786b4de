import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';
import type { Field, FlagPart, Layout } from '../../lab/views.ts';
import { type Draft, inputFields } from './draft.ts';

/** A name and its control, in the form's two columns. */
export function Row({
  name,
  children,
}: {
  name: string;
  children(id: string): ComponentChildren;
}): JSX.Element {
  const id = useId();
  return (
    <div class="call-row">
      <label for={id}>{name}</label>
      <div>{children(id)}</div>
    </div>
  );
}

interface EntryProps {
  name: string;
  value: Draft[string];
  /** With these it is a select. */
  options?: readonly string[];
  placeholder?: string;
  /** What the value stands for. */
  meaning?: string;
  onChange(text: string): void;
}

export function Entry({
  name,
  value = '',
  options,
  placeholder = '0',
  meaning,
  onChange,
}: EntryProps): JSX.Element {
  return (
    <Row name={name}>
      {(id) =>
        options ? (
          <select
            id={id}
            class="field"
            value={String(value || options[0])}
            onChange={(event) => onChange(event.currentTarget.value)}
          >
            {options.map((option) => (
              <option key={option}>{option}</option>
            ))}
          </select>
        ) : (
          <>
            <input
              id={id}
              class="field mono"
              autocomplete="off"
              spellcheck={false}
              placeholder={placeholder}
              value={String(value)}
              onInput={(event) => onChange(event.currentTarget.value)}
            />
            {meaning && <span class="muted">{meaning}</span>}
          </>
        )
      }
    </Row>
  );
}

interface PartProps {
  name: string;
  part: FlagPart;
  value: Draft[string];
  onChange(value: Draft[string]): void;
}

function Part({ name, part, value, onChange }: PartProps): JSX.Element {
  if (typeof part !== 'number') return <Entry {...{ name, value, onChange }} options={part.options} />;
  return (
    <label class="call-flag" title={`Bit ${part}`}>
      <input
        type="checkbox"
        checked={value === true}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      {name}
    </label>
  );
}

interface ControlProps extends Omit<PartProps, 'part'> {
  field: Field;
  packet: Uint8Array | undefined;
  onPoint(field: Field): void;
}

function Control({ name, field, value, packet, onChange, onPoint }: ControlProps): JSX.Element {
  const { shape } = field;
  const inner = typeof value === 'object' ? value : {};
  switch (shape.kind) {
    case 'flags':
      return (
        <fieldset>
          <legend>{name}</legend>
          {Object.entries(shape.parts).map(([key, part]) => (
            <Part
              key={key}
              name={key}
              part={part}
              value={inner[key]}
              onChange={(next) => onChange({ ...inner, [key]: next })}
            />
          ))}
        </fieldset>
      );
    case 'group':
      return (
        <fieldset>
          <legend>{name}</legend>
          <PacketForm layout={shape.layout} draft={inner} {...{ packet, onChange, onPoint }} />
        </fieldset>
      );
    case 'structure':
      return (
        <Row name={name}>
          {(id) => (
            <textarea
              id={id}
              class="field mono"
              spellcheck={false}
              placeholder="JSON, or fill it from a result"
              value={String(value ?? '')}
              onInput={(event) => onChange(event.currentTarget.value)}
            />
          )}
        </Row>
      );
    case 'choice':
      return <Entry {...{ name, value, onChange }} options={shape.options} />;
    case 'number': {
      const shown = packet && field.format(field.read(packet));
      const meaning = shown === value || /^0+h?$/.test(shown ?? '') ? undefined : shown;
      return <Entry {...{ name, value, onChange, meaning }} />;
    }
    default:
      return <Entry {...{ name, value, onChange }} placeholder={shape.kind === 'bytes' ? '00 00 …' : ''} />;
  }
}

interface Props extends Pick<ControlProps, 'packet' | 'onPoint'> {
  layout: Layout;
  draft: Draft;
  onChange(draft: Draft): void;
}

/** A control for each field that a caller fills in, made from the field's shape. */
export function PacketForm({ layout, draft, packet, onChange, onPoint }: Props): JSX.Element {
  return (
    <>
      {inputFields(layout).map(([name, field]) => {
        const point = field.shape.kind === 'group' ? undefined : () => onPoint(field);
        return (
          <div key={name} onFocusIn={point} onPointerEnter={point}>
            <Control
              {...{ name, field, packet, onPoint }}
              value={draft[name]}
              onChange={(value) => onChange({ ...draft, [name]: value })}
            />
          </div>
        );
      })}
    </>
  );
}
