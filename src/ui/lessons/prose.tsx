import type { JSX } from 'preact';
import { useEffect, useId, useState } from 'preact/hooks';
import { type Span, spansOf } from '../../lab/lessons/text.ts';

/** A word that explains itself on hover, focus or a tap. Escape puts the explanation away. */
function Term({ text, term, definition }: Extract<Span, { kind: 'term' }>): JSX.Element {
  const id = useId();
  const [box, setBox] = useState<DOMRect>();
  const show = ({ currentTarget }: { currentTarget: Element }): void =>
    setBox(currentTarget.getBoundingClientRect());
  const hide = (): void => setBox(undefined);
  useEffect(() => {
    const onKey = ({ key }: KeyboardEvent): unknown => key === 'Escape' && hide();
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
  // Fixed, so that the panel cannot clip it, and on whichever side has more room.
  const side =
    box &&
    (box.top > innerHeight / 2 ? { bottom: `${innerHeight - box.top}px` } : { top: `${box.bottom}px` });
  return (
    <span onPointerLeave={hide}>
      <button
        type="button"
        class="term"
        aria-describedby={id}
        onPointerEnter={show}
        onFocus={show}
        onClick={show}
        onBlur={hide}
      >
        {text}
      </button>
      <span
        id={id}
        class="term-meaning"
        role="tooltip"
        hidden={!box}
        style={{ ...side, '--x': `${box?.left}px` }}
      >
        <strong>{term}</strong> {definition}
      </span>
    </span>
  );
}

export function Prose({ text }: { text: string }): JSX.Element {
  return (
    <>
      {spansOf(text).map((span, index) => {
        if (span.kind === 'term') return <Term key={index} {...span} />;
        return span.kind === 'code' ? <code key={index}>{span.text}</code> : span.text;
      })}
    </>
  );
}
