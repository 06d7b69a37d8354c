# The look that every figure shares. Loaded first, with `width` and `height` set in pixels.

set border 3 linecolor rgb "#666666"
set tics nomirror out scale 0.5 textcolor rgb "#222222"
set xtics offset 0, 0.4
set ytics offset 0.5, 0
set grid ytics linetype 1 linewidth 0.6 linecolor rgb "#c8c8c8"
set key reverse Left samplen 3 noautotitle
set style fill transparent solid 0.13 noborder

# Colours from Okabe and Ito's palette and Paul Tol's, which colour-blind readers can tell apart.
array palette[9] = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x332288, 0x56b4e9, \
                    0x882255, 0x999933]
array filled_marks[5] = [7, 5, 9, 13, 11]
array open_marks[5] = [6, 4, 8, 12, 10]

# Locks are grey and dashed: spin, backoff, ticket, mcs, mutex, rwlock, striped and any other.
array lock_greys[8] = [0x777777, 0x000000, 0x999999, 0x555555, 0x333333, 0x888888, 0x222222, \
                       0xaaaaaa]
array lock_marks[8] = [1, 2, 3, 4, 6, 8, 12, 10]
set dashtype 11 (5, 3)
set dashtype 12 (9, 4)
set dashtype 13 (3, 3)
set dashtype 14 (9, 3, 2, 3)
set dashtype 15 (6, 6)
set dashtype 16 (12, 3)
set dashtype 17 (12, 3, 2, 3, 2, 3)
set dashtype 18 (4, 8)
peer_dash = 20
set dashtype 20 (2, 5)
