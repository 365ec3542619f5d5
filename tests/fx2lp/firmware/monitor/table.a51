; The autovector table. A call leaves its return address on the stack, and that tells the slot.
        .area   TABLE (CODE)
_usb_table::
_fifo_table::
        .rept   46
        lcall   note_slot
        nop
        .endm
note_slot:
        dec     sp
        pop     _slot_end
        ljmp    _on_vector
