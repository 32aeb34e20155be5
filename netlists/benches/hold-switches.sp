* The input transistors of an N and a P memory at the largest current, each with its switch turned on.
.subckt hold_switches in out vdd vss top=1u
in vdd in {top}
mn in in vss vss nch w={usual_size} l={usual_size}
msn in vdd in vss nch w={switch_width} l={switch_length}
ip out vss {top}
mp out out vdd vdd pch w={usual_size} l={usual_size}
msp out vss out vdd pch w={switch_width} l={switch_length}
* anamo: switch msn msp
.ends
