; What both examples need: the way into Card Services (9.7.1), and printing.
; Every routine expects DS and ES to be our own segment, and keeps all registers but AX unless it says so.

GetFirstTuple        equ 07h
GetCardServicesInfo  equ 0Bh
GetTupleData         equ 0Dh
RegisterClient       equ 10h
ReleaseIO            equ 1Bh
ReleaseIRQ           equ 1Ch
ReleaseConfiguration equ 1Eh
RequestIO            equ 1Fh
RequestIRQ           equ 20h
RequestConfiguration equ 30h

NO_CARD              equ 14h

; request SERVICE, PACKET, LENGTH
; DX is the handle and DI:SI the pointer. On failure the carry is set and AX is the return code.
%macro request 3
        mov     ax, 0AF00h + %1
        mov     bx, %2
        mov     cx, %3
        int     1Ah
%endmacro

; say BYTE, ...
%macro say 1+
        call    print
        db      %1, 0
%endmacro

%define CRLF 13, 10

info:   dw      0
.signature:
        dw      0
.sockets:
        dw      0, 0
.level: dw      0

; GetFirstTuple and GetTupleData share one packet, which carries the place in the CIS between them (5.26).
tuple:
.socket:
        dw      0, 0
.code:  db      0, 0
        times 10 db 0
.room:  dw      0
.length:
        dw      0
.data:  times 256 db 0

; Ends the program unless Card Services is there (9.7.1.1). Changes BX and CX.
need_card_services:
        request GetCardServicesInfo, info, 10
        jc      .missing
        cmp     word [info.signature], 'CS'
        jne     .missing
        ret
.missing:
        say     'Card Services is not installed.', CRLF
        mov     ax, 4C01h
        int     21h

; Reads the tuple with code AL from the card in [tuple.socket]. Changes BX and CX, and fails as a request does.
read_tuple:
        mov     [tuple.code], al
        request GetFirstTuple, tuple, 18
        jc      .done
        mov     word [tuple.room], 254
        request GetTupleData, tuple, 20 + 254
.done:  ret

; Prints the text that follows the call.
print:  push    bp
        mov     bp, sp
        xchg    si, [bp+2]
        call    print_text
        xchg    si, [bp+2]
        pop     bp
        ret

; Prints the text at SI, and leaves SI after its zero.
print_text:
        lodsb
        or      al, al
        jz      .done
        call    print_al
        jmp     print_text
.done:  ret

; Prints AX in hex.
print_word:
        push    ax
        mov     al, ah
        call    print_byte
        pop     ax
print_byte:
        push    ax
        times 4 shr al, 1
        call    print_digit
        pop     ax
print_digit:
        and     al, 0Fh
        add     al, '0'
        cmp     al, '9'
        jbe     print_al
        add     al, 'A' - '9' - 1

; Through the BIOS, because a callback may have interrupted DOS.
print_al:
        push    bx
        mov     ah, 0Eh
        mov     bx, 7
        int     10h
        pop     bx
        ret
