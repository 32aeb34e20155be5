* A bank of static memory is an array of bit cells, with one column circuit at the foot of each pair of bit lines.
* The lines are short and swing fully, so no sense amplifier or timing circuit is needed.

.subckt bit_cell wl bl blb vdd vss w={min_width} l={min_length}
mn1 q qb vss vss nch w={2*w} l={l}
mp1 q qb vdd vdd pch w={w} l={l}
ma1 bl wl q vss nch w={w} l={l}
mn2 qb q vss vss nch w={2*w} l={l}
mp2 qb q vdd vdd pch w={w} l={l}
ma2 blb wl qb vss nch w={w} l={l}
.ends

* Both lines are precharged while en is low. qb rises when a 0 is read. While wr is high, d is written.
.subckt column bl blb en wr d qb vdd vss w={1.5*min_width} l={min_length}
mpre1 bl en vdd vdd pch w={2*w} l={l}
mpre2 blb en vdd vdd pch w={2*w} l={l}
mnq qb bl vss vss nch w={w} l={l}
mpq qb bl vdd vdd pch w={2*w} l={l}
mnd db d vss vss nch w={w} l={l}
mpd db d vdd vdd pch w={2*w} l={l}
mw1 bl wr x1 vss nch w={2*w} l={l}
md1 x1 db vss vss nch w={2*w} l={l}
mw2 blb wr x2 vss nch w={2*w} l={l}
md2 x2 d vss vss nch w={2*w} l={l}
.ends
