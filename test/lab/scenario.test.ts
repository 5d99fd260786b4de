import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { stockCardFile } from '../../src/lab/cards/stock.ts';
import { checkExpectations } from '../../src/lab/expectations.ts';
import { readScenario } from '../../src/lab/scenario.ts';
import { Session } from '../../src/lab/session.ts';
import { scenarioOf } from './scenarios.ts';

describe('a scenario file', () => {
  it('of version 1 replays and meets its expectations', () => {
    const scenario = readScenario(readFileSync(new URL('../fixtures/scenario-v1.json', import.meta.url)));
    const outcomes = checkExpectations(Session.replay(scenario), scenario.expect);
    expect(outcomes.map(({ passed, text }) => passed || text)).toEqual([true, true, true, true, true]);
  });

  const card = stockCardFile('sram-fat');
  it.each(
    [
      [
        { inputs: [{ do: 'eject' }, { do: 'battery', level: 1 }] },
        'inputs[1].level: expected "good", "low" or "dead", found 1',
      ],
      [{ inputs: [{ do: 'eject', at: 5 }] }, 'inputs[0].at: expected a time with its unit'],
      [{ inputs: [{ do: 'eject', at: '1 s', after: '1 s' }] }, 'inputs[0]: give "at" or "after", not both'],
      [{ inputs: undefined }, 'inputs: expected a list, found nothing'],
      [{ inputs: Array(100_001).fill({}) }, 'inputs: expected at most 100000 entries'],
      [{ inputs: Array(8).fill({ do: 'insert' }) }, /inputs\[4\].card: [^;]*; and 3 more$/],
      [{ cards: { a: 'toaster' } }, 'cards.a: there is no stock card "toaster"'],
      [{ cards: { 'a b': 'modem' } }, 'cards.a b: expected a name of up to 64'],
      [{ cards: { a: { ...card, size: '1' } } }, 'cards.a: size: expected a size'],
      [{ cards: { a: { ...card, version: 9 } } }, 'cards.a: this card file is version 9, from a newer'],
      [
        { machine: { software: false, drivers: ['monitor'] } },
        'a machine with no software cannot load drivers',
      ],
      [{ version: 2, lesson: {} }, 'this scenario is version 2, from a newer PC Card Lab'],
      [card, 'this is a card file, not a scenario'],
      [{ format: undefined }, 'not a scenario: expected "format": "pccard-scenario", found nothing'],
    ].map(([changes, message]) => [message, JSON.stringify(scenarioOf([], changes))]),
  )('is refused: %s', (message, text) => {
    expect(() => readScenario(text, 'my.json')).toThrow(/^my.json: /);
    expect(() => readScenario(text, 'my.json')).toThrow(message);
  });
});
