; CARDINFO: says which level of Card Services is there, and what is in each socket.
; nasm cardinfo.asm -o CARDINFO.COM

        cpu     8086
        org     100h
        jmp     start

%include "common.inc"

CISTPL_VERS_1 equ 15h

start:  cld
        call    need_card_services
        say     'Card Services level '
        mov     ax, [info.level]
        call    print_word
        say     'h', CRLF

.socket:
        say     'Socket '
        mov     al, [tuple.socket]
        call    print_digit
        say     ':'
        call    describe
        say     CRLF
        inc     word [tuple.socket]
        mov     ax, [tuple.socket]
        cmp     ax, [info.sockets]
        jb      .socket
        mov     ax, 4C00h
        int     21h

; VERS_1 holds two bytes of version, then strings, then FFh.
describe:
        mov     al, CISTPL_VERS_1
        call    read_tuple
        jc      .failed
        mov     si, tuple.data + 2
        mov     di, tuple.data
        add     di, [tuple.length]
        mov     word [di], 0FF00h       ; In case the card left the end off.
.string:
        cmp     byte [si], 0FFh
        je      .done
        say     ' '
        call    print_text
        jmp     .string
.failed:
        cmp     ax, NO_CARD
        je      .empty
        say     ' a card that gives no name'
.done:  ret
.empty: say     ' empty'
        ret
