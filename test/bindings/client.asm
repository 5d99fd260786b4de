; One client for the four register bindings. BINDING is 0 for DOS, 1 for OS/2, 2 for Windows and 3 for a VxD.
; It registers as an MTD, and notes what it is told in the words at its start.

%if BINDING = 3
        bits 32
        org 20000h
  %define ptr_bx ebx
  %define ptr_si esi
  %define ptr_di edi
  %define ptr_bp ebp
  %define ptr_cx ecx
  %define CALLS near
  %define return ret
%else
        bits 16
  %define ptr_bx bx
  %define ptr_si si
  %define ptr_di di
  %define ptr_bp bp
  %define ptr_cx cx
  %define CALLS far
  %define return retf
%endif
%assign MODE (BINDING + 1) / 2 + BINDING / 3

%macro request 3
        mov ax, 0AF00h + %1
        mov ptr_bx, %2
        mov cx, %3
  %if BINDING & 1
        call CALLS [entry]
  %else
        int 1Ah
  %endif
%endmacro

%macro pointer 2
        mov di, %1
        mov ptr_si, %2
%endmacro

; Notes AX and the carry.
%macro result 1
        mov [%1], ax
        setc [%1+2]
%endmacro

%define MAT(n) CALLS [ptr_bp + 24 + 4 * n]

entry:    dd 0                  ; 00h: filled in by the test
present:  dw 0, 0               ; 04h
info:     times 5 dw 0          ; 08h
refused:  dw 0, 0               ; 12h
handle:   dw 0                  ; 16h
seen:     times 6 dw 0          ; 18h: AX, BX, CX, DX, SI and DI at CARD_INSERTION
ss_call:  dw 0, 0, 0            ; 24h
bad_mode: dw 0, 0               ; 2Ah
kept:     dw 0                  ; 2Eh
data:     times 4 db 0          ; 30h
passed:   dw 0, 0               ; 34h
        times 40h - ($ - $$) db 0
        jmp start
        times 48h - ($ - $$) db 0
        jmp read_card

client: dw 1Ah, 80h, 1234h, 0
  %if BINDING = 3
        dd 5678h
  %else
        dw 5678h, 0
  %endif
        dw 0210h
mtd:    dw 0, 0, 0, 0, 0
open:   dw 1, 0, 0, 0
read:   dd 10h, 4
mode:   dw MODE
other:  dw 2, 0, 0
ss_entry: dd 0

start:  request 0Bh, info, 10
        result present
        mov bp, 0BEEFh
        request 0Ch, info, 5
        result refused
        add bp, cx
        mov [kept], bp
  %if BINDING != 3
        mov [client+6], ds
  %endif
        pointer cs, callback
        request 10h, client, 14
        mov [handle], dx

        request 23h, mode, 2
        mov [ss_entry], ptr_si
  %if BINDING != 3
        mov [ss_entry+2], di
  %endif
        mov ax, 8000h
        call CALLS [ss_entry]
        result ss_call
        mov [ss_call+4], cx
        request 32h, other, 6
        result bad_mode
        return

read_card:
        mov dx, [handle]
        request 18h, open, 8
        pointer ds, data
        request 19h, read, 8
        result passed
        return

callback:
        cmp al, 12h
        je serve
        cmp al, 14h
        je who
        cmp al, 40h
        jne done
        mov [seen], ax
        mov [seen+2], bx
        mov [seen+4], cx
        mov [seen+6], dx
        mov [seen+8], si
        mov [seen+10], di
        push ds
        pop es
        mov dx, bx
        mov [mtd], cx
        request 1Ah, mtd, 10
done:   clc
        return

who:    mov word [es:ptr_bx+6], 4321h
        jmp done

; Reads go through the table and writes through a window. Anything else is refused.
serve:  mov al, [ptr_bp+16]
        and al, 3
        cmp al, 2
        je write
        cmp al, 1
        je .read
        mov ax, 1Ah
        stc
        return
.read:  mov ptr_di, ptr_bx
        mov ax, [ptr_bp+4]
        mov dx, [ptr_bp+6]
        movzx bx, byte [ptr_bp+17]
        call MAT(1)
        mov cx, [ptr_bp+12]
        shr cx, 1
        call MAT(8)
        jmp done

write:  push es
        push ptr_bx
        mov dx, cx
        movzx bx, byte [ptr_bp+17]
        mov cx, 1
        mov ax, 2
        call MAT(19)
        pop ptr_si
        pop ds
        jc .failed
        add ptr_di, [ptr_bp+8]
        mov ptr_cx, [ptr_bp+12]
        rep movsb
        mov ax, 1
        call MAT(19)
        jnc .done
.failed:
        mov word [ptr_bp+20], 12h
.done:  xor ax, ax
        return
