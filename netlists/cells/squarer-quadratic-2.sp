* Quadratic circuit 2 (Koskinen, Fig. 7.8), rebuilt from the prose.
* mr, in its linear region, turns the current into a voltage above the rail r, which holds m1 at the
* edge of conduction. The input enters at the drain of mr, whose resistance therefore rises: the curve
* is steeper than a parabola. The output is a P mirror.
* The input mirror gives it the squarer's direction, and the rail is an ideal buffer.

.subckt squarer in out vr vc vdd vss size={usual_size} w={size} l={size}
+ i_resistor={1.6*usual_full_scale} i_edge={0.005*usual_full_scale}
mi1 in in vdd vdd pch w={2*w} l={l}
mi2 x in vdd vdd pch w={2*w} l={l}
mr x vc r vss nch w={max(w/4, min_width)} l={l}
m1 y x vss vss nch w={w} l={l}
mo1 y y vdd vdd pch w={2*w} l={l}
mo2 out y vdd vdd pch w={2*w} l={l}
er r vss vr vss 1
* anamo: linear mr
.ends

* mr saturates at i_resistor, and i_edge is the output with no input.
.subckt squarer_bias vr vc vdd vss w=1u l=1u i_resistor=1u i_edge=1u
ie vdd vr {i_edge}
m1 vr vr vss vss nch w={w} l={l}
er r vss vr vss 1
ir vdd vc {i_resistor}
mr vc vc r vss nch w={max(w/4, min_width)} l={l}
.ends
