/** The client half of a device driver: it hears Card Services, and keeps a device for each function that it takes. */
import { answerClientInfo, type ClientEvent, CS_LEVEL, SUSPEND_TYPES } from '../cardservices/client-api.ts';
import { type Device, type DeviceContext, Trouble, type Where } from './device.ts';
import { type DriverContext, must } from './driver.ts';

export class DeviceClient<D extends Device> {
  private readonly devices = new Map<D, Where>();
  private readonly handle: number;

  constructor(
    private readonly driver: DriverContext,
    private readonly id: string,
    private readonly funcid: number,
    private readonly type: new (context: DeviceContext) => D,
  ) {
    this.handle = must(
      driver.cs.RegisterClient({
        attributes: { ioClient: true, insertionsForSharable: true },
        eventMask: {
          cardDetect: true,
          reset: true,
          powerManagement: true,
          requestAttention: 'attention' in type.prototype,
        },
        version: CS_LEVEL,
        callback: (event) => this.hear(event),
      }),
    ).handle;
    this.publish();
  }

  /** The device that an action is meant for. */
  at(where: { socket: number; function?: number }): D {
    const device = this.find(where);
    if (!device?.running) throw new Error(`The ${this.id} driver has no device in socket ${where.socket}.`);
    return device;
  }

  /** Runs part of a device's setting up. If that fails, the function is released for another client to take. */
  setUp(device: D, configure?: () => void): void {
    const socket = this.devices.get(device)?.socket;
    try {
      configure?.();
      device.running = true;
      this.driver.log(device.start(), socket);
      this.publish();
    } catch (error) {
      this.drop(device);
      if (!(error instanceof Trouble)) throw error;
      this.driver.log(`Cannot drive the card: ${error.message}. It is left for another client.`, socket);
    }
  }

  unload(): void {
    for (const device of [...this.devices.keys()]) {
      if (device.running) device.stop();
      this.drop(device);
    }
    must(this.driver.cs.DeregisterClient({ handle: this.handle }));
  }

  private hear({
    name,
    socket,
    function: fn,
    info,
    buffer,
  }: ClientEvent): ReturnType<typeof answerClientInfo> {
    const where = { socket, function: fn };
    const device = this.find(where);
    if (name === 'CLIENT_INFO') return answerClientInfo(buffer, this.id);
    // Sleep needs no more than an answer: a card that lost power comes back as a removal and an insertion.
    if (name === 'PM_SUSPEND')
      return SUSPEND_TYPES[info]?.endsWith('REQUEST') ? this.consult(...this.devices.keys()) : 'SUCCESS';
    if (name === 'CARD_INSERTION' && !device) this.claim(where);
    if (!device) return 'SUCCESS';
    if (name === 'EXCLUSIVE_REQUEST' || name === 'RESET_REQUEST') return this.consult(device);
    if (name === 'RESET_PHYSICAL') device.running = false;
    if (name === 'CARD_RESET') this.setUp(device);
    if (name === 'REQUEST_ATTENTION') device.attention?.();
    if (name === 'CARD_REMOVAL') this.drop(device);
    return 'SUCCESS';
  }

  private claim(where: Where): void {
    const { cs, host, log } = this.driver;
    const info = cs.GetConfigurationInfo(where);
    if (!info.ok || info.funcCode !== this.funcid) return;
    if (info.attributes.validClient) {
      log('Another client has already taken this function.', where.socket);
      return;
    }
    const { handle } = this;
    const device = new this.type({
      cs,
      host,
      handle,
      where,
      log: (text) => log(text, where.socket),
      publish: () => this.publish(),
    });
    this.devices.set(device, where);
    this.setUp(device, () => device.configure());
  }

  private consult(...devices: D[]): 'SUCCESS' | 'IN_USE' {
    for (const device of devices) {
      const objection = device.objection?.();
      if (!objection) continue;
      this.driver.log(`Not now: ${objection}.`, this.devices.get(device)?.socket);
      return 'IN_USE';
    }
    return 'SUCCESS';
  }

  private drop(device: D): void {
    device.release();
    this.devices.delete(device);
    this.publish();
  }

  private find({ socket, function: fn }: { socket: number; function?: number }): D | undefined {
    return [...this.devices].find(
      ([, at]) => at.socket === socket && at.function === (fn ?? at.function),
    )?.[0];
  }

  private publish(): void {
    this.driver.show({
      devices: [...this.devices.keys()].filter(({ running }) => running).map(({ state }) => state),
    });
  }
}
