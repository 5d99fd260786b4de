// The example scenarios: every file in scenarios/. A page imports this module only when it is asked for one.
import { checkScenario, type Scenario } from './scenario.ts';

export interface Example {
  /** Its file's name, without the extension. */
  readonly id: string;
  readonly title: string;
  readonly description: string;
  readonly scenario: Scenario;
}

/** In order of their file names, which begin with a number. */
export const EXAMPLES: readonly Example[] = Object.entries(
  import.meta.glob('../../scenarios/*.json', { eager: true, import: 'default' }),
).map(([path, file]) => {
  const scenario = checkScenario(file);
  const id = path.slice(path.lastIndexOf('/') + 1, -'.json'.length);
  return { id, title: scenario.title ?? id, description: scenario.description ?? '', scenario };
});
