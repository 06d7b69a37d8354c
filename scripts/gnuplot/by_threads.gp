# One figure, usually by thread count: a line for each series, with its interval as a band.
#
#   $data               a block for each series: x, median, low, high
#   count, names[]      the series
#   kinds[], slots[]    "ours", "peer", "lock" or "baseline", and its place among their styles
#   heading, subheading, x_label, y_label
#   x_low, x_high, y_low, y_high, x_log, y_log
#   crowded_from        where oversubscription starts; undefined if it does not
#   level_name          what y = 1 stands for; undefined if nothing
#   bars                1 to draw the intervals as bars, where there is no line for a band
#   key_columns

set lmargin at screen 78 / width
set rmargin at screen 1 - 14 / width
set tmargin at screen 1 - 52 / height
set bmargin at screen 1 - 352 / height
set label 1 heading at screen 10 / width, 1 - 16 / height font ",15"
set label 2 subheading at screen 10 / width, 1 - 35 / height font ",12" textcolor rgb "#555555"
set label 3 y_label at screen 14 / width, 1 - 202 / height center rotate by 90
set label 4 x_label at graph 0.5, screen 1 - 390 / height center
set key at screen 0.5, screen 1 - 404 / height center top vertical font ",12" \
    maxrows (count + exists("level_name") + key_columns - 1) / key_columns

set xrange [x_low:x_high]
set yrange [y_low:y_high]
if (x_log) { set logscale x }
if (y_log) { set logscale y }
unset mxtics
unset mytics

if (exists("crowded_from")) {
    set object 1 rectangle from first crowded_from, graph 0 to graph 1, graph 1 behind \
        fillcolor rgb "#f7f4ec" fillstyle solid 1 noborder
    set label 5 "* oversubscribed" at graph 1, screen 1 - 390 / height right font ",12" \
        textcolor rgb "#6b5d2e"
}

colour(i) = kinds[i] eq "lock" ? lock_greys[slots[i] + 1] : \
            kinds[i] eq "baseline" ? 0x8c6d46 : palette[slots[i] % |palette| + 1]
mark(i) = kinds[i] eq "ours" ? filled_marks[slots[i] % |filled_marks| + 1] : \
          kinds[i] eq "peer" ? open_marks[slots[i] % |open_marks| + 1] : lock_marks[slots[i] + 1]
do for [i = 1:count] {
    set style line i linecolor rgb colour(i) pointtype mark(i) pointsize 0.8 linewidth 2.2
    if (kinds[i] ne "ours") {
        dash = kinds[i] eq "peer" ? peer_dash : 11 + slots[i]
        set style line i dashtype dash linewidth (kinds[i] eq "peer" ? 2.2 : 1.5)
    }
}

intervals = bars ? "using 1:3:(0):($4 - $3) with vectors nohead linewidth 1.4 linecolor rgb colour(i)" \
                 : "using 1:3:4 with filledcurves fillcolor rgb colour(i)"
level = exists("level_name") ? \
    ", '+' using 1:(1) with lines dashtype 12 linewidth 1.4 linecolor rgb 'black' title level_name" : ""
set style fill transparent solid (count > 5 ? 0.07 : 0.13) noborder # many bands would go muddy
set samples 2
eval "plot for [i = 1:count] $data index i - 1 " . intervals . \
     ", for [i = 1:count] $data index i - 1 using 1:2 with linespoints linestyle i title names[i]" . \
     level
