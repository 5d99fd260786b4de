/** Return codes. Socket Services uses those up to 19h and Card Services all of them (appendix C). */
export const Status = {
  SUCCESS: 0x00,
  BAD_ADAPTER: 0x01,
  BAD_ATTRIBUTE: 0x02,
  BAD_BASE: 0x03,
  BAD_EDC: 0x04,
  BAD_IRQ: 0x06,
  BAD_OFFSET: 0x07,
  BAD_PAGE: 0x08,
  READ_FAILURE: 0x09,
  BAD_SIZE: 0x0a,
  BAD_SOCKET: 0x0b,
  BAD_TYPE: 0x0d,
  BAD_VCC: 0x0e,
  BAD_VPP: 0x0f,
  BAD_WINDOW: 0x11,
  WRITE_FAILURE: 0x12,
  NO_CARD: 0x14,
  UNSUPPORTED_SERVICE: 0x15,
  UNSUPPORTED_MODE: 0x16,
  BAD_SPEED: 0x17,
  BUSY: 0x18,
  GENERAL_FAILURE: 0x19,
  WRITE_PROTECTED: 0x1a,
  BAD_ARG_LENGTH: 0x1b,
  BAD_ARGS: 0x1c,
  CONFIGURATION_LOCKED: 0x1d,
  IN_USE: 0x1e,
  NO_MORE_ITEMS: 0x1f,
  OUT_OF_RESOURCE: 0x20,
  BAD_HANDLE: 0x21,
  BAD_VERSION: 0x22,
} as const;

export type StatusName = keyof typeof Status;
export type FailureName = Exclude<StatusName, 'SUCCESS'>;

const NAMES = new Map<number, StatusName>(
  Object.entries(Status).map(([name, code]) => [code, name as StatusName]),
);

export function statusName(code: number): StatusName | undefined {
  return NAMES.get(code);
}

/** Thrown by a function or service that declines. Its dispatcher turns it into a return code and a record. */
export class Refusal extends Error {
  /** `reason` is a clause without a full stop: "socket 1 is empty". */
  constructor(
    readonly status: FailureName,
    reason: string,
  ) {
    super(reason);
  }
}

/** What a typed call returns. */
export type Result<T> =
  | ({ readonly ok: true; readonly status: 'SUCCESS' } & T)
  | { readonly ok: false; readonly status: FailureName; readonly reason: string };
