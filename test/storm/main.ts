// `npm run storm`: storm after storm, each with the next seed, until enough steps are done.
import fc from 'fast-check';
import { stormProperty } from './steps.ts';

const { STORM_STEPS = '1000000', STORM_SEED = '1', STORM_SHRINK } = process.env;
const [wanted, first] = [Number(STORM_STEPS), Number(STORM_SEED)];
if (!(Number.isSafeInteger(wanted) && wanted > 0 && Number.isSafeInteger(first))) {
  console.error(`STORM_STEPS and STORM_SEED take whole numbers, not "${STORM_STEPS}" and "${STORM_SEED}".`);
  process.exit(2);
}

const tally = { steps: 0 };
const property = stormProperty(tally, { traces: [...Array(31).fill('off'), 'calls'] });
let [seed, failures] = [first, 0];
const progress = (last) =>
  `${tally.steps} steps in the storms of seeds ${first} to ${last}; ${failures} failed.`;
for (; tally.steps < wanted && failures < 50; seed++) {
  const { failed, counterexample, errorInstance } = fc.check(property, {
    seed,
    numRuns: 1,
    endOnFailure: !STORM_SHRINK,
  });
  if (seed % 25 === 0) console.log(progress(seed));
  if (!failed) continue;
  failures++;
  const { stack = '' } = errorInstance.cause ?? errorInstance;
  console.log(`Seed ${seed} fails on ${JSON.stringify(counterexample[0])}: ${errorInstance.message}`);
  console.log(`${stack.slice(stack.indexOf('    at '))}\n`);
}
console.log(
  Object.entries(tally)
    .sort()
    .map(([what, count]) => `${what} ${count}`)
    .join(', '),
);
console.log(progress(seed - 1));
process.exitCode = failures > 0 ? 1 : 0;
