// What real enablers, packet drivers and compilers' run-time code do, each in a small program of our own.
import { expect, it } from 'vitest';
import { com, describeNasm, dosPc, outputOf } from '../support.ts';

const notes = (pc) =>
  pc.trace.records.filter(({ name }) => name === 'Not in this DOS').map(({ text }) => text);
const STAY = 'mov dx, 100h\nmov ax, 3100h\nint 21h';

describeNasm('what a driver asks of the PC', () => {
  it('finds an AT with a second 8259, through INT 15h and in the ROM', () => {
    expect(
      outputOf(`mov ah, 0C0h
        int 15h
        showcarry
        movzx cx, ah
        show cx
        show [es:bx]
        movzx cx, byte [es:bx+2]
        show cx
        movzx cx, byte [es:bx+5]
        and cl, 42h
        show cx
        push 0F000h
        pop es
        movzx cx, byte [es:0FFFEh]
        show cx`),
    ).toBe('0000 0000 0008 00FC 0040 00FC');
  });

  it('finds no DESQview, NetWare or swappable data area', () => {
    expect(
      outputOf(`mov ax, 2B01h
        mov cx, 'ED'
        mov dx, 'QS'
        int 21h
        show ax
        mov ax, 0DC55h
        int 21h
        show ax
        mov ax, 5D06h
        int 21h
        showcarry`),
    ).toBe('2BFF DC00 0001');
  });

  it('opens the console by name, and is told which file it cannot open', () => {
    const pc = dosPc();
    pc.run(
      com(`mov dx, .con
        mov ax, 3D01h
        int 21h
        showcarry
        mov bx, ax
        mov ah, 45h
        int 21h
        mov bx, ax
        mov cx, 3
        mov ah, 40h
        int 21h
        mov si, .ini
        mov ax, 6C00h
        int 21h
        show ax
        ret
        .con: db 'con', 0
        .ini: db 'CARD.INI', 0`),
    );
    expect(pc.lines()).toEqual(['0000 con0002']);
    expect(notes(pc)).toEqual([expect.stringContaining('cannot open CARD.INI')]);
  });

  it.each([
    ['INT 16h', '.wait: mov ah, 1\nint 16h\njz .wait\nmov ah, 0\nint 16h', '1C0D'],
    ['kbhit', '.wait: mov ah, 0Bh\nint 21h\nor al, al\njz .wait\nmov ah, 8\nint 21h', '080D'],
    ['function 06h', '.wait: mov ah, 6\nmov dl, 0FFh\nint 21h\njz .wait', '060D'],
    ['standard input', 'xor bx, bx\nmov cx, 80\nmov dx, 80h\nmov ah, 3Fh\nint 21h\nmov ax, [80h]', '0A0D'],
  ])('gets Enter when it waits for a key through %s', (_how, wait, key) => {
    expect(outputOf(`${wait}\nshow ax`)).toBe(key);
  });

  it('finds no key when it only looks', () => {
    expect(outputOf('mov ah, 0Bh\nint 21h\nshow ax')).toBe('0B00');
  });
});

describeNasm('removing a resident copy', () => {
  const RESIDENT = com(`xor ax, ax\nmov es, ax\nmov [es:4F0h], cs\n${STAY}`);
  const FIND = 'xor ax, ax\nmov es, ax\nmov es, [es:4F0h]';

  it.each([
    ['freeing its blocks', 'push es\nmov es, [es:2Ch]\nmov ah, 49h\nint 21h\npop es\nmov ah, 49h\nint 21h'],
    [
      'exiting in its name',
      'mov word [es:0Ah], .back\nmov [es:0Ch], cs\nmov [es:16h], cs\nmov bx, es\nmov ah, 50h\nint 21h\nmov ax, 4C09h\nint 21h\n.back:',
    ],
  ])('works by %s', (_how, remove) => {
    const pc = dosPc();
    pc.run(RESIDENT, { name: 'STAY.COM' });
    const outcome = pc.run(com(`${FIND}\n${remove}\nmov ah, 51h\nint 21h\nmov ax, cs\nsub bx, ax\nshow bx`));
    expect(outcome).toEqual({ ended: 'exit', code: 0 });
    // The next program is loaded where the resident one was.
    pc.run(com(`${FIND}\nmov ax, es\nmov bx, cs\nsub bx, ax\nshow bx`), { name: 'NEXT.COM' });
    expect([...pc.lines(), ...pc.faults()]).toEqual(['0000', '0000']);
  });
});

describeNasm('a REP', () => {
  const ELSEWHERE = 'push 5000h\npop es';

  it.each([
    ['aligned', 0],
    ['unaligned', 1],
  ])('takes an instruction’s time for each repetition, %s', (_how, start) => {
    const pc = dosPc({ software: false });
    pc.run(com(`${ELSEWHERE}\nmov di, ${start}\nmov cx, 30000\nrep stosw`));
    const { time, end } = pc.trace.records.find(({ name }) => name === 'Run TEST.COM');
    expect((end - time) / 1e6).toBeCloseTo(6, 0);
  });

  it.each([
    `${ELSEWHERE}\n.again: mov cx, -1\nrep stosb\njmp .again`,
    // Most of the ten seconds are idled away first, to keep the test short.
    'mov ah, 86h\nmov cx, 98h\nxor dx, dx\nint 15h\nmov esi, 200000h\nmov ecx, -1\na32 rep lodsb',
    'mov ah, 86h\nmov cx, -1\nint 15h',
  ])('is stopped in %j, and the next program runs', (body) => {
    const pc = dosPc({ software: false });
    expect(pc.run(com(body)).reason).toBe('it is still running after 10 s');
    expect(pc.session.hardware.host.now).toBeLessThan(11e9);
    // MOV AL, [81h], whose length depends on the address size; MOV AH, 4Ch; INT 21h
    expect(pc.run(Uint8Array.of(0xa0, 0x81, 0, 0xb4, 0x4c, 0xcd, 0x21))).toEqual({ ended: 'exit', code: 13 });
  });
});

describeNasm('a request that the binding refuses', () => {
  it.each([
    [
      'mov ax, 8000h\nint 1Ah',
      'Service 80h',
      'UNSUPPORTED_SERVICE: GetAdapterCount belongs to Socket Services',
    ],
    ['push 0D000h\npop es\nrequest 0Bh, 0, 10', 'GetCardServicesInfo', 'BAD_ARGS: the packet of 10 bytes'],
    ['mov word [80h], 2\nrequest 32h, 80h, 6', 'AddSocketServices', 'UNSUPPORTED_MODE: Attributes asks for'],
  ])('is in the trace: %j', (body, name, text) => {
    const pc = dosPc();
    pc.run(com(body));
    expect(pc.trace.records.findLast((record) => record.name === name)).toMatchObject({
      client: 'TEST.COM',
      status: text.split(':')[0],
      text: expect.stringContaining(text),
    });
  });

  it('is in the trace when only Socket Services is there', () => {
    const pc = dosPc({ software: false });
    pc.run(com('mov ax, 9100h\nint 1Ah\nshow ax'));
    expect(pc.lines()).toEqual(['1500']);
    expect(notes(pc)).toEqual([expect.stringContaining('calls INT 1Ah function 91h')]);
  });
});
