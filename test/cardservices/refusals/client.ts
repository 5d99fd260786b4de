import { casesFor } from '../refusing.ts';
import { ok } from '../support.ts';

const callback = () => {};
const watch = ({ cs, handle }) => void ok(cs.RequestSocketMask({ handle }));
const masks = [{ attributes: { thisSocket: true } }, ({ all }) => all];

export default casesFor({
  RegisterClient: [
    { attributes: { ioClient: true }, callback },
    ({ given }) => ({
      BAD_ATTRIBUTE: given({ attributes: { ioClient: true, mtd: true } }),
      BAD_VERSION: given({ version: 0x0701 }),
      BAD_ARGS: given({ callback: undefined }),
      OUT_OF_RESOURCE: given({}, ({ cs }) => {
        while (cs.RegisterClient({ attributes: { mtd: true }, callback }).ok);
      }),
    }),
  ],
  DeregisterClient: [
    {},
    ({ given, common }) => ({
      ...common('BAD_HANDLE'),
      IN_USE: given({}, watch),
      BUSY: given({}, ({ machine }) => void machine.suspend('NO_POWER')),
    }),
  ],
  GetStatus: [{}, ({ common }) => common('BAD_SOCKET')],
  ResetFunction: [
    {},
    ({ all, given }) => ({
      ...all,
      IN_USE: given({}, ({ client }) => {
        const { cs, handle } = client('owner');
        ok(cs.RequestExclusive({ handle }));
      }),
    }),
  ],
  GetEventMask: masks,
  SetEventMask: masks,
  RequestSocketMask: [{}, ({ all, given }) => ({ ...all, IN_USE: given({}, watch) })],
  ReleaseSocketMask: [{}, ({ common, given }) => ({ ...common('BAD_SOCKET'), BAD_HANDLE: given({}) })],
});
