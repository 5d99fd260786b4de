; MODEM: a resident enabler, written as a client of release 2.1 would be.
; It makes a modem card COM2 whenever one is pushed in, and gives everything back when it is pulled.
; nasm modem.asm -o MODEM.COM

        cpu     8086
        org     100h
        jmp     install

%include "common.inc"

CARD_REMOVAL   equ 05h
CLIENT_INFO    equ 14h
CARD_INSERTION equ 40h
UNSUPPORTED_SERVICE equ 15h
CISTPL_CONFIG  equ 1Ah
CISTPL_FUNCID  equ 21h
SERIAL_PORT    equ 2
NONE           equ 0FFFFh

handle: dw      0
ours:   dw      NONE                    ; The socket of the card that we have configured.

; Each packet starts with the socket.
ports:  dw      0, 2F8h                 ; RequestIO (5.52): eight ports at 2F8h,
        db      8, 0
        dw      0, 0                    ; no second range,
        db      3                       ; and the card decodes three address lines.
irq:    dw      0, 0                    ; RequestIRQ (5.53): not shared;
        db      0, 20h + 3              ; level mode, IRQ 3.
        dw      0
config: dw      0, 2                    ; RequestConfiguration (5.49): steer the IRQ;
        db      50, 0, 0, 2             ; 5 V, no Vpp, the I/O interface.
.base:  dd      0
        db      0, 0, 0
.index: db      0
        db      1                       ; Only the option register is to be written.

; Card Services calls this with the event in AL, the socket in CX and our segment in DS (9.7.1.5).
callback:
        push    bx
        push    cx
        push    dx
        push    si
        push    es
        push    ds
        pop     es
        cld
        cmp     al, CLIENT_INFO
        je      .unsupported
        cmp     al, CARD_INSERTION
        jne     .other
        call    inserted
        jmp     .success
.other: cmp     al, CARD_REMOVAL
        jne     .success
        call    removed
.success:
        xor     ax, ax                  ; This clears the carry too.
        jmp     .return
.unsupported:
        mov     ax, UNSUPPORTED_SERVICE
        stc
.return:
        pop     es
        pop     si
        pop     dx
        pop     cx
        pop     bx
        retf

inserted:
        mov     [handle], bx            ; This event may come before RegisterClient has returned the handle.
        cmp     word [ours], NONE
        jne     .ignore
        mov     [tuple.socket], cx
        mov     [ports], cx
        mov     [irq], cx
        mov     [config], cx
        mov     al, CISTPL_FUNCID
        call    read_tuple
        jc      .ignore
        cmp     byte [tuple.data], SERIAL_PORT
        jne     .ignore
        mov     al, CISTPL_CONFIG
        call    read_tuple
        jnc     configure
.ignore:
        ret

; CONFIG holds the size of the registers' address, the last entry's index, and that address.
; A modem's last entry usually takes any eight ports. A thorough enabler would read the entries.
configure:
        mov     al, [tuple.data+1]
        mov     [config.index], al
        mov     ax, [tuple.data+2]
        test    byte [tuple.data], 3
        jnz     .base
        mov     ah, 0
.base:  mov     [config.base], ax
        mov     dx, [handle]
        request RequestIO, ports, 11
        jc      .refused
        request RequestIRQ, irq, 8
        jc      .undo
        request RequestConfiguration, config, 17
        jc      .undo
        mov     ax, [config]
        mov     [ours], ax
        say     'The modem in socket '
        mov     al, [ours]
        call    print_digit
        say     ' is COM2: port 2F8h, IRQ 3.', CRLF
        ret
.undo:  push    ax
        call    release
        pop     ax
.refused:
        push    ax
        say     'The modem cannot be COM2: return code '
        pop     ax
        call    print_byte
        say     'h.', CRLF
        ret

removed:
        cmp     cx, [ours]
        jne     .ignore
        mov     word [ours], NONE
        mov     dx, [handle]
        request ReleaseConfiguration, config, 2
        call    release
        say     'The modem has gone, and COM2 is free.', CRLF
.ignore:
        ret

release:
        request ReleaseIRQ, irq, 5
        request ReleaseIO, ports, 11
        ret

; DOS takes back everything from here on.
client: dw      1Ch                     ; RegisterClient (5.37): an I/O client that hears of cards already in;
        dw      80h                     ; card detect events;
        dw      0
.data:  dw      0, 0, 0                 ; DS for the callback;
        dw      0210h                   ; and the level that we were written for.

install:
        cld
        call    need_card_services
        say     'MODEM is resident, and waits for a modem card.', CRLF
        mov     [client.data], ds
        mov     di, cs
        mov     si, callback
        request RegisterClient, client, 14
        jc      .refused
        mov     [handle], dx
        mov     dx, (client - $$ + 100h + 15) / 16
        mov     ax, 3100h
        int     21h
.refused:
        say     'No: Card Services refuses to register it.', CRLF
        mov     ax, 4C01h
        int     21h
