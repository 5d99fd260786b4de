import { expect, it } from 'vitest';
import { bindings } from '../../src/bindings/index.ts';
import { registers } from '../../src/bindings/registers.ts';
import { serveSocketServices } from '../../src/bindings/socket-services.ts';
import { stockCard } from '../../src/index.ts';
import { installSocketServices, socketServicesEntry } from '../../src/socketservices/dispatch.ts';
import { com, describeNasm, dosPc, guestOn, outputOf } from './support.ts';

const BARE = { software: false };
const COUNT = 'xor cx, cx\nmov ax, 8000h\nint 1Ah\nshowcarry\nshow ax\nshow cx';

describeNasm('Socket Services on INT 1Ah', () => {
  it('is blocked once Card Services is up, open before, and can be left out', () => {
    expect(outputOf(COUNT)).toBe('0001 1500 0000');
    expect(outputOf(COUNT, BARE)).toBe('0000 0001 5353');
    const pc = dosPc(BARE);
    pc.run(com(COUNT), { socketServices: false });
    expect(pc.lines()).toEqual(['0001 8000 0000']);
    expect(() => dosPc().run(com(COUNT), { socketServices: false })).toThrow('it needs Socket Services');
  });

  it('fills no more of a buffer than it is told to', () => {
    const inquire = `mov di, .buffer
      mov ax, 8400h
      int 1Ah
      show bx
      show [di+2]
      show [di+6]
      show [di+8]
      mov ax, 8401h
      int 1Ah
      show ax
      int 20h
      .buffer: dw 4, 0, 0, 0, 0AAAAh`;
    // 14 windows and 2 sockets; 12 bytes and three power entries; the 82365's IRQs; BAD_ADAPTER.
    expect(outputOf(inquire, BARE)).toBe('0E02 0012 DEB8 AAAA 0101');
  });

  it('powers a card and maps its CIS', () => {
    const program = `%macro ss_call 5
        mov ax, %1 << 8
        mov bx, %2
        mov cx, %3
        mov dx, %4
        mov di, %5
        int 1Ah
        showcarry
      %endmacro
      ss_call 8Eh, 0, 0111h, 0, 0100h
      call pause_
      ss_call 90h, 0, 0, 0, 0
      call pause_
      ss_call 8Fh, 0, 0, 0, 0
      and bx, 0C000h
      show bx
      ss_call 89h, 0, 1, 0201h, 0D0h
      ss_call 8Bh, 0, 0, 3, 0
      ss_call 88h, 0, 0, 0, 0
      show di
      push 0D000h
      pop es
      movzx bx, byte [es:0]
      show bx
      int 20h
      pause_: mov cx, 3
      mov ah, 86h
      int 15h
      ret`;
    // Present and ready; the base in 4 KB units; CISTPL_DEVICE.
    expect(outputOf(program, BARE, 'sram-1m')).toBe('0000 0000 0000 C000 0000 0000 0000 00D0 0001');
  });
});

describeNasm('Card Services on INT 1Ah', () => {
  const CLIENT = (attributes) => `mov [client+6], ds
    mov di, cs
    mov si, callback
    request RegisterClient, client, 14
    jmp registered
    client: dw ${attributes}, 80h, 0, 0, 0, 0, 210h
    heard: db 0
    callback: mov [heard], al
    xor ax, ax
    retf
    %macro await 1
      %%wait: int 28h
      cmp byte [heard], %1
      jne %%wait
    %endmacro
    registered: await 82h`;

  it('shares an erase queue with its client', () => {
    const program = `${CLIENT('19h')}
      push dx
      request 18h, open, 8
      mov [queue+4], dx
      pop dx
      mov di, ds
      mov si, queue
      request 0Fh, 0, 0
      await 81h
      show [queue+6]
      int 20h
      open: dw 0, 0, 0, 0
      queue: dw 8, 1, 0, 1100h, 0, 0`;
    expect(outputOf(program, { drivers: ['intel-mtd'] }, 'flash-intel-4m')).toBe('11E0');
  });

  it('calls an interrupt routine, after an 18-byte RequestConfiguration', () => {
    const program = `${CLIENT('1Ch')}
      request RequestIO, ports, 11
      mov di, cs
      mov si, routine
      request RequestIRQ, irq, 8
      request RequestConfiguration, config, 18
      show ax
      mov dx, 2FCh
      mov al, 8
      out dx, al
      mov dx, 2F9h
      mov al, 2
      out dx, al
      await 2
      int 20h
      routine: mov dx, 2FAh
      in al, dx
      shr al, 1
      jc .none
      mov byte [cs:heard], 2
      .none: cmc
      retf
      ports: db 0, 0, 0F8h, 2, 8, 0, 0, 0, 0, 0, 3
      irq: dw 0, 10h, 0, 0
      config: db 0, 0, 2, 0, 50, 0, 0, 2, 0, 2, 0, 0, 0, 0, 0, 24h, 1, 0`;
    const pc = dosPc({ drivers: [] }, 'modem');
    expect(pc.run(com(program)).ended).toBe('exit');
    expect(pc.lines()).toEqual(['0000']);
    expect(pc.trace.records.find(({ name }) => name === 'Interrupt routine').text).toContain(
      'serves its interrupt',
    );
  });

  it('refuses a packet that is not in memory', () => {
    expect(outputOf('push 0D000h\npop es\nrequest 0Bh, 0, 10\nshow ax')).toBe('001C');
  });
});

it('runs its sockets through a handler in the guest', () => {
  const { machine, guest } = guestOn(0);
  const handler = socketServicesEntry(installSocketServices(machine.host, machine.trace));
  const areas = new Set();
  const entry = guest.entry((regs) => {
    areas.add(`${regs.ds.toString(16)}:${regs.si.toString(16)}`);
    serveSocketServices(guest, handler, regs);
  });
  guest.ram.set([0, 0, 2, 0, 0, 0, 0x78, 0x56, 0x34, 0x12], 0x20000);
  const regs = registers({ ax: 0xaf33, es: 0x2000, cx: 10, di: entry >>> 16, si: entry });
  bindings.dos(guest, machine.cardServices)(regs);
  expect(regs.ax).toBe(0);
  machine.load('serial');
  machine.insert(0, stockCard('modem'));
  machine.settle(5e9);
  expect(machine.client('test').GetConfigurationInfo({ socket: 0 })).toMatchObject({
    attributes: { validClient: true },
  });
  expect([...areas]).toEqual(['1234:5678']);
});
