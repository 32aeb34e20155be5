* Low-voltage cascode mirrors with one direction switch, which is tied on.
* mirror_n sinks at in and at out; mirror_p sources at both.
* The bias puts the drains of the mirror devices just past their saturation voltage at i_max.
.include outputs.inc

.subckt mirror_n in out vb vdd vss size={usual_size} w={size} l={size} gain=1
+ cascode_width={max(4u, min_width)} cascode_length={max(0.5u, 1.5*min_length)} i_max={1.1*usual_full_scale}
m1 a in vss vss nch w={w} l={l} nf={fingers_of(w)}
m3 in vb a vss nch w={cascode_width} l={cascode_length}
x2 b in vss output_n w={w} l={l} gain={gain}
m4 d vb b vss nch w={max(gain*cascode_width, unit_devices*min_width)} l={cascode_length}
ms out vdd d vss nch w={switch_width} l={switch_length}
* anamo: switch ms
.ends

.subckt mirror_n_bias vb vdd vss w=1u l=1u cascode_width=1u cascode_length=1u i_max=1u
iref vdd vb {i_max}
m3 vb vb a vss nch w={cascode_width} l={cascode_length}
m2 a vb b vss nch w={w} l={l} nf={fingers_of(w)}
m1 b vb vss vss nch w={w} l={l} nf={fingers_of(w)}
* anamo: any m1 m2
.ends

.subckt mirror_p in out vb vdd vss size={usual_size} w={size} l={size} gain=1
+ cascode_width={max(12u, min_width)} cascode_length={max(0.5u, 1.5*min_length)} i_max={1.1*usual_full_scale}
m1 a in vdd vdd pch w={w} l={l} nf={fingers_of(w)}
m3 in vb a vdd pch w={cascode_width} l={cascode_length}
x2 b in vdd output_p w={w} l={l} gain={gain}
m4 d vb b vdd pch w={max(gain*cascode_width, unit_devices*min_width)} l={cascode_length}
ms out vss d vdd pch w={switch_width} l={switch_length}
* anamo: switch ms
* The gate of m1 swings so far that m3 must go linear at the least currents, where that costs little.
* anamo: any m3
.ends

.subckt mirror_p_bias vb vdd vss w=1u l=1u cascode_width=1u cascode_length=1u i_max=1u
iref vb vss {0.85*i_max}
m3 vb vb a vdd pch w={cascode_width} l={cascode_length}
m2 a vb b vdd pch w={w} l={l} nf={fingers_of(w)}
m1 b vb vdd vdd pch w={w} l={l} nf={fingers_of(w)}
* anamo: any m1 m2
.ends
