import { Refusal, Status } from '../../socketservices/status.ts';
import { defineService } from '../core/service.ts';
import { choice, code, text, uint } from '../packet/field.ts';

const TEXT_AT = 8;
const LONGEST_TEXT = 500;

export const VendorSpecific = defineService({
  code: 0x34,
  name: 'VendorSpecific',
  section: '5.61',
  summary:
    'Explains the latest refusal in a sentence, for a caller that has only return codes and cannot read the trace.',
  lengths: { atLeast: 2 },
  packet: {
    infoLen: uint(0, 2, 'inout'),
    request: choice(2, 'in', ['lastRefusal']),
    lastStatus: code(3, 1, 'out'),
    explanation: text(4, 'out', () => TEXT_AT),
  },
  returns: ['BAD_ARG_LENGTH'],
  rulings: [
    'Request 0 is the only one; any other is BAD_ARGS. InfoLen returns the size of all that follows it, which a short packet holds in part.',
  ],
  length: () => TEXT_AT + LONGEST_TEXT + 1,
  run({ lastRefusal }, { args }) {
    if (args.request !== 'lastRefusal')
      throw new Refusal('BAD_ARGS', `there is no vendor request ${args.request}`);
    const explanation = lastRefusal
      ? `${lastRefusal.service}: ${lastRefusal.refusal.message}`.slice(0, LONGEST_TEXT)
      : '';
    const infoLen = TEXT_AT - 2 + (explanation ? explanation.length + 1 : 0);
    return { infoLen, lastStatus: Status[lastRefusal?.refusal.status ?? 'SUCCESS'], explanation };
  },
});
