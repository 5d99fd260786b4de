import type { JSX } from 'preact';
import { EXAMPLES } from '../../lab/examples.ts';
import { openScenario } from '../state/machine.ts';
import { Choice } from './choice.tsx';
import { attempt } from './commands.ts';

export function Examples(): JSX.Element {
  return (
    <>
      <p class="muted">
        Each plays by itself, and you can carry on from its end. Your own work stays under Open.
      </p>
      <div class="choices">
        {EXAMPLES.map(({ id, title, description, scenario }) => (
          <Choice
            key={id}
            title={title}
            hint={description}
            onClick={() => attempt('open the example', () => openScenario(scenario, { play: true }))}
          />
        ))}
      </div>
    </>
  );
}
