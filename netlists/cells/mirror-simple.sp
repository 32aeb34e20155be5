* Simple current mirrors with one direction switch, which is tied on.
* mirror_n sinks at in and at out; mirror_p sources at both.
.include outputs.inc

.subckt mirror_n in out vdd vss size={usual_size} w={size} l={size} gain=1
m1 in in vss vss nch w={w} l={l} nf={fingers_of(w)}
x2 d in vss output_n w={w} l={l} gain={gain}
ms out vdd d vss nch w={switch_width} l={switch_length}
* anamo: switch ms
.ends

.subckt mirror_p in out vdd vss size={usual_size} w={size} l={size} gain=1
m1 in in vdd vdd pch w={w} l={l} nf={fingers_of(w)}
x2 d in vdd output_p w={w} l={l} gain={gain}
ms out vss d vdd pch w={switch_width} l={switch_length}
* anamo: switch ms
.ends
