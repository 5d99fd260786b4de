import type { JSX } from 'preact';
import { Section } from '../components/controls.tsx';
import { scenario } from '../state/machine.ts';
import { present } from '../state/store.ts';

export function About(): JSX.Element {
  const { title, description } = scenario.value;
  const { outcomes } = present.value;
  return (
    <>
      {title && <h3>{title}</h3>}
      {description && <p class="prose">{description}</p>}
      {outcomes.length > 0 && (
        <Section title="Expectations, checked against everything so far">
          <ul>
            {outcomes.map(({ passed, title, text }, index) => (
              <li key={index} class="file-row">
                <span class="file-name">
                  {title}
                  {!passed && <span class="muted small">{text}</span>}
                </span>
                <span class={passed ? 'chip good' : 'chip bad'}>{passed ? 'holds' : 'fails'}</span>
              </li>
            ))}
          </ul>
        </Section>
      )}
    </>
  );
}
