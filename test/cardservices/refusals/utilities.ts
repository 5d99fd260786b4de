import { casesFor } from '../refusing.ts';
import { configureModem } from '../scenes.ts';
import { ok } from '../support.ts';

const MANFID = 0x20;
const found = ({ cs }) => ok(cs.GetFirstTuple({ desiredTuple: MANFID }));

export default casesFor({
  GetFirstTuple: [{}, ({ place, given }) => ({ ...place, NO_MORE_ITEMS: given({ desiredTuple: 0x41 }) })],
  GetNextTuple: [
    {},
    ({ place, given }) => ({
      ...place,
      BAD_ARGS: given({ cisOffset: 1 }, found),
      NO_MORE_ITEMS: given({}, found),
    }),
  ],
  GetTupleData: [
    {},
    ({ place, given }) => ({
      ...place,
      BAD_ARGS: given({ flags: 0xffff }, found),
      NO_MORE_ITEMS: given({ tupleOffset: 5 }, found),
    }),
  ],
  ValidateCIS: [{}, ({ place }) => place],
  GetConfigurationInfo: [{}, ({ place }) => place],
  AccessConfigurationRegister: [
    {},
    ({ place, given }) => ({
      ...place,
      BAD_ARGS: given({ action: 'writeByte' }, (bench) => void configureModem(bench)),
    }),
  ],
});
