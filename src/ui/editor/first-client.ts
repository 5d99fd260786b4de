import type { SourceFile } from '../../lab/code/code.ts';

/** What the editor holds on a first visit. */
export const FIRST_CLIENT: SourceFile = {
  name: 'mine.ts',
  source: `// Press Run, then insert a card.
import { type Driver, must } from './driver.ts';

export const mine: Driver = {
  id: 'mine',
  summary: 'Greets every card.',

  load({ cs, log }) {
    const { handle } = must(
      cs.RegisterClient({
        attributes: {
          memoryClient: true,
          insertionsForSharable: true,
        },
        eventMask: { cardDetect: true },
        callback({ name, socket }) {
          if (name === 'CARD_INSERTION')
            log(\`Hello, socket \${socket}.\`);
          if (name === 'CARD_REMOVAL')
            log(\`Goodbye, socket \${socket}.\`);
        },
      }),
    );
    return { unload: () => cs.DeregisterClient({ handle }) };
  },
};
`,
};
