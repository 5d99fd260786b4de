import { describe, expect, it } from 'vitest';
import { assemble, com, describeNasm, dosPc, outputOf } from '../support.ts';

const BARE = { software: false };

describeNasm('loading', () => {
  it('gives a .COM its arguments and its path, and lets it end with RET', () => {
    const pc = dosPc();
    const program = com(`movzx cx, byte [80h]
      mov dx, 81h
      mov bx, 1
      mov ah, 40h
      int 21h
      mov ds, [2Ch]
      xor si, si
      .scan: inc si
      cmp word [si], 0
      jne .scan
      add si, 4
      call print_text
      ret`);
    expect(pc.run(program, { args: '/I=5 x' })).toEqual({ ended: 'exit', code: 0 });
    expect(pc.lines()).toEqual([' /I=5 xC:\\TEST.COM']);
  });

  const exe = (least = 16) =>
    assemble(`db 'MZ'
      dw (end - $$) % 512, 1, 1, 2, ${least}, ${least}, 4, 100h, 0, 2, 1, 1Ch, 0
      dw fix + 1 - code, 1
      db 'unused.........$'
      code: ud2
      fix: mov ax, 3
      mov ds, ax
      xor dx, dx
      mov ah, 9
      int 21h
      mov ax, ss
      mov bx, es
      sub ax, bx
      mov ah, 4Ch
      int 21h
      times 50h - ($ - $$) nop
      db 'relocated', 13, 10, '$'
      end:`);

  it('relocates an .EXE and starts it where its header says', () => {
    const pc = dosPc();
    // The exit code is SS less the PSP: 16 paragraphs of PSP, and the header's 4.
    expect(pc.run(exe())).toEqual({ ended: 'exit', code: 20 });
    expect(pc.lines()).toEqual(['relocated']);
  });

  it('refuses what cannot be loaded, and goes on', () => {
    const pc = dosPc();
    expect(() => pc.run(exe().subarray(0, 30))).toThrow('TEST.COM: the .EXE is cut short');
    expect(() => pc.run(new Uint8Array())).toThrow('the file is empty');
    expect(() => pc.run(new Uint8Array(70_000))).toThrow('too large for a .COM');
    for (const [start, problem] of [
      ['PK\x03\x04', 'an archive'],
      ['\x20\x80-lh5-', 'an archive'],
      ['\x7fELF', 'a Linux program'],
      ['\xff\xff\xff\xff\x00\x80', 'a device driver'],
      ['org 100h\r\n', 'text'],
      ['\xff\xfeo\0', 'text'],
    ])
      expect(() => pc.run(Buffer.from(start, 'latin1'))).toThrow(`TEST.COM: it is ${problem}`);
    expect(pc.run(exe(0xf000)).reason).toMatch(/^it needs 960.* KB of memory/);
    expect(pc.run(exe()).ended).toBe('exit');
  });
});

describeNasm('memory', () => {
  const WALK = `mov ah, 52h
    int 21h
    mov bx, [es:bx-2]
    .block: mov es, bx
    mov al, [es:0]
    call print_al
    inc bx
    cmp bx, [es:1]
    jne .next
    push ds
    push es
    pop ds
    mov si, 8
    call print_text
    pop ds
    .next: add bx, [es:3]
    cmp byte [es:0], 'M'
    je .block
    show bx`;

  it('has a chain that leads past resident programs to the end of memory', () => {
    const pc = dosPc();
    expect(pc.run(com('mov dx, 40h\nmov ax, 3107h\nint 21h'), { name: 'STAY.COM' })).toEqual({
      ended: 'resident',
      code: 7,
    });
    pc.run(com(WALK));
    pc.run(com(WALK));
    expect(pc.lines()).toEqual(['MMSTAYMZTESTA000', 'MMSTAYMZTESTA000']);
  });

  it('allocates only what a program has given back', () => {
    const allocate = 'mov bx, 100h\nmov ah, 48h\nint 21h\nshowcarry';
    expect(
      outputOf(`${allocate}
        show ax
        mov bx, 1000h
        mov ah, 4Ah
        int 21h
        ${allocate}
        mov es, ax
        mov bx, cs
        sub ax, bx
        show ax
        mov ah, 49h
        int 21h
        showcarry`),
    ).toBe('0001 0008 0000 1001 0000');
  });
});

describeNasm('time', () => {
  const elapsed = (body) => {
    const pc = dosPc(BARE);
    expect(pc.run(com(body)).ended).toBe('exit');
    const { time, end } = pc.trace.records.find(({ name }) => name === 'Run TEST.COM');
    return (end - time) / 1e6;
  };
  const ticks = (wait) =>
    `push 40h\npop es\nmov bx, [es:6Ch]\nadd bx, 4\n.wait: ${wait}\ncmp bx, [es:6Ch]\njne .wait`;

  it.each([
    ['50,000 instructions', 'mov cx, 50000\nloop $', 10],
    ['four ticks, spinning', ticks('nop'), 4 * 54.925],
    ['four ticks, in INT 28h', ticks('int 28h'), 4 * 54.925],
    ['INT 15h', 'mov ah, 86h\nmov cx, 1\nmov dx, 86A0h\nint 15h', 100],
    [
      '2,000 refresh toggles',
      'mov cx, 2000\n.wait: in al, 61h\nand al, 10h\ncmp al, ah\nje .wait\nmov ah, al\nloop .wait',
      30.17,
    ],
    [
      'channel 2 of the 8254',
      'mov al, 0B0h\nout 43h, al\nmov al, 0\nout 42h, al\nmov al, 80h\nout 42h, al\n.wait: in al, 61h\ntest al, 20h\njz .wait',
      27.46,
    ],
  ])('passes in %s', (_what, body, expected) => {
    expect(Math.abs(elapsed(body) - expected)).toBeLessThan(1.5);
  });

  it('calls a program that hooks the tick, and wakes it from HLT', () => {
    expect(
      outputOf(`mov dx, tick
        mov ax, 251Ch
        int 21h
        .wait: hlt
        cmp byte [count], 3
        jb .wait
        mov ah, 0
        int 1Ah
        show dx
        jmp done
        count: db 0
        tick: inc byte [cs:count]
        iret
        done:`),
    ).toBe('0003');
  });
});

describeNasm('a resident program', () => {
  const hooking = (vector, routine) =>
    com(
      `mov dx, routine\nmov ax, 2500h + ${vector}\nint 21h\nmov dx, 100h\nmov ax, 3100h\nint 21h\nroutine: ${routine}\niret`,
    );

  it('gets INT 28h while DOS is idle', () => {
    const pc = dosPc();
    pc.run(
      hooking('28h', "push cs\npop ds\nshr byte [.left], 1\njnc .done\nsay '.'\n.done: iret\n.left: db 7"),
    );
    expect(pc.lines()).toEqual(['...']);
  });

  it('lets the machine go on when its tick routine outlasts a tick', () => {
    const pc = dosPc();
    const outcome = pc.run(hooking('1Ch', 'mov ah, 86h\nmov cx, 1\nint 15h'));
    expect([outcome.ended, ...pc.faults()]).toEqual(['resident']);
  });
});

describeNasm('a program that cannot go on', () => {
  it.each([
    [
      'mov ax, 4B00h\nint 21h',
      'it calls INT 21h function 4Bh (run another program), which this DOS does not have',
    ],
    ['mov ah, 2\nint 13h', 'INT 13h function 02h (disk)'],
    ['xor bx, bx\ndiv bx', 'it divides by zero at 1'],
    ['ud2', 'it runs an invalid instruction'],
    ['cli\nhlt', 'it halts with interrupts off'],
    ['jmp 0FFFFh:0', 'it jumps to an address where there is no RAM'],
    ['.again: int 28h\njmp .again', 'it is still running after 10 s'],
    ['cli\njmp $', 'it is still running after 10 s'],
  ])('is stopped at %j, and the next one runs', (body, reason) => {
    const pc = dosPc();
    expect(pc.run(com(body))).toEqual({ ended: 'stopped', reason: expect.stringContaining(reason) });
    expect(pc.faults()).toEqual([expect.stringContaining(reason)]);
    expect(pc.run(com("say 'next'"))).toEqual({ ended: 'exit', code: 0 });
  });

  const client = (callback, end) => `mov [packet+6], ds
    mov di, cs
    mov si, callback
    request RegisterClient, packet, 14
    ${end}
    packet: dw 1Ch, 80h, 0, 0, 0, 0, 210h
    callback: ${callback}
    retf`;

  it('is removed when its callback fails, and other clients go on', () => {
    const pc = dosPc({ drivers: ['serial'] });
    pc.run(com(client('ud2', 'mov dx, 100h\nmov ax, 3100h\nint 21h')));
    pc.session.apply({ do: 'insert', card: 'modem' });
    expect(pc.faults()).toEqual([
      expect.stringContaining('TEST.COM is stopped: it runs an invalid instruction'),
    ]);
    expect(pc.trace.records.some(({ name, status }) => /Configur/.test(name) && status === 'SUCCESS')).toBe(
      true,
    );
  });

  it('is stopped when its callback fails while it waits', () => {
    const outcome = dosPc().run(com(client('cli\nhlt', '.wait: int 28h\njmp .wait')));
    expect(outcome).toEqual({ ended: 'stopped', reason: 'it halts with interrupts off' });
  });

  it('is called back while it spins on a flag', () => {
    const wait = '.wait: cmp byte [packet], 0\njne .wait\nint 20h';
    expect(dosPc().run(com(client('mov byte [packet], 0', wait))).ended).toBe('exit');
  });

  it('is not called back after it has ended, and the trace says why', () => {
    const pc = dosPc();
    pc.run(com(client("say 'ghost'", 'int 20h')));
    expect(pc.lines()).toEqual([]);
    expect(pc.faults()).toEqual([expect.stringContaining('a real PC would crash here')]);
  });
});

describe('the screen', () => {
  it('shows code page 437, and no control code', () => {
    const pc = dosPc();
    // MOV DX, 108h; MOV AH, 9; INT 21h; RET
    const code = [0xba, 0x08, 0x01, 0xb4, 0x09, 0xcd, 0x21, 0xc3];
    pc.run(Uint8Array.from([...code, ...Buffer.from('\x1b[2J\xc9\xcd\x9b\x07\r\nab\bc\td\r\n$', 'latin1')]));
    expect(pc.lines()).toEqual(['←[2J╔═¢', 'ac      d']);
  });
});

describeNasm('video memory', () => {
  it('reaches the screen, a row to a line', () => {
    const program = `push 0B800h
      pop es
      xor di, di
      mov ax, 0720h
      mov cx, 2000
      rep stosw
      mov dword [es:4], 07690748h
      mov byte [es:160], '!'
      mov dx, 0203h
      mov ah, 2
      int 10h
      say 'x'`;
    expect(outputOf(program)).toBe('  Hi\n!\n   x');
  });
});

describeNasm('a program that drives the hardware itself', () => {
  const POINT_ENABLER = `%macro pcic 2
      mov dx, 3E0h
      mov ax, (%2) << 8 | %1
      out dx, ax
    %endmacro
    %macro pause_ms 1
      mov ah, 86h
      mov cx, (%1 * 1000) >> 16
      mov dx, (%1 * 1000) & 0FFFFh
      int 15h
    %endmacro
    pcic 02h, 0B0h
    pause_ms 200
    pcic 03h, 40h
    pause_ms 500
    pcic 10h, 0D0h
    pcic 12h, 0D0h
    pcic 13h, 0C0h
    pcic 14h, 30h
    push 0D000h
    pop es`;

  it('gets one bus cycle for a word of a 16-bit window', () => {
    const pc = dosPc(BARE, 'sram-1m');
    const program = com(`${POINT_ENABLER}
      pcic 11h, 80h
      pcic 15h, 3Fh
      pcic 06h, 21h
      mov word [es:2], 1234h
      mov bx, [es:2]
      movzx cx, byte [es:2]
      movzx dx, byte [es:3]
      show bx
      show cx
      show dx`);
    const { host } = pc.session.hardware;
    const reads = [];
    for (const name of ['read8', 'read16']) {
      const read = host[name].bind(host);
      host[name] = (address) => reads.push(`${name} ${address.toString(16)}`) && read(address);
    }
    pc.run(program, { socketServices: false });
    expect(pc.lines()).toEqual(['1234 0034 0012']);
    expect([...new Set(reads)]).toEqual(['read16 d0002', 'read8 d0002', 'read8 d0003']);
    expect([...pc.session.card('sram-1m').image().subarray(2, 4)]).toEqual([0x34, 0x12]);
  });

  const modemDriver = (extra) =>
    com(`${POINT_ENABLER}
      pcic 15h, 7Fh
      pcic 06h, 01h
      mov byte [es:200h], 64h
      pcic 08h, 0F8h
      pcic 09h, 02h
      pcic 0Ah, 0FFh
      pcic 0Bh, 02h
      pcic 06h, 40h
      pcic 03h, 63h
      mov dx, routine
      mov ax, 250Bh
      int 21h
      in al, 21h
      and al, ~8
      out 21h, al
      %macro uart 2
        mov dx, 2F8h + %1
        mov al, %2
        out dx, al
      %endmacro
      uart 3, 80h
      uart 0, 12
      uart 1, 0
      uart 3, 3
      uart 2, 1
      uart 4, 0Bh
      uart 1, 1
      uart 0, 'A'
      uart 0, 'T'
      uart 0, 13
      .wait: cmp byte [count], 9
      jb .wait
      mov dx, 100h
      mov ax, 3100h
      int 21h
      count: db 0
      routine: pusha
      mov dx, 2F8h
      in al, dx
      call print_al
      inc byte [cs:count]
      ${extra}
      mov al, 20h
      out 20h, al
      popa
      iret`);

  it('is stopped when its interrupt never ends', () => {
    const outcome = dosPc(BARE, 'modem').run(modemDriver('uart 1, 0\nuart 1, 2'), { socketServices: false });
    expect(outcome.reason).toBe('its routine for IRQ 3 keeps interrupting itself');
  });

  it('takes a modem’s interrupts through the 8259, resident too', () => {
    const pc = dosPc(BARE, 'modem');
    expect(pc.run(modemDriver(''), { socketServices: false }).ended).toBe('resident');
    expect(pc.lines()).toEqual(['AT', 'OK']);
    pc.session.apply({ do: 'ring' });
    expect(pc.lines()).toContain('RING');
  });
});
