// Makers of cases for refusals/. Each case sets a scene and returns the call that must be refused.
import { configureModem } from './scenes.ts';

/** Cases for one service. `usual` gives arguments that would succeed on an unconfigured modem in socket 0. */
export function refusing(service, usual = {}) {
  /** `scene` may return more arguments. */
  const given =
    (args, scene = () => {}) =>
    (bench) => {
      bench.insert('modem');
      const more = scene(bench);
      return () => bench.cs[service]({ handle: bench.handle, ...usual, ...more, ...args });
    };
  const cases = {
    BAD_HANDLE: given({ handle: 0x1234 }),
    BAD_SOCKET: given({ socket: 2 }),
    NO_CARD: given({ socket: 1 }),
    CONFIGURATION_LOCKED: given({}, (bench) => void configureModem(bench)),
  };
  const common = (...names) => Object.fromEntries(names.map((name) => [name, cases[name]]));
  return {
    given,
    common,
    place: common('BAD_SOCKET', 'NO_CARD'),
    all: common('BAD_HANDLE', 'BAD_SOCKET', 'NO_CARD'),
  };
}

/** Builds a file's default export from { Service: [usual arguments, (makers) => cases] }. */
export const casesFor = (table) =>
  Object.fromEntries(
    Object.entries(table).map(([service, [usual, build]]) => [service, build(refusing(service, usual))]),
  );
