* Quadratic circuit 1 (Koskinen, Fig. 7.7 and Eq. 7.8), rebuilt from the prose.
* mr, in its linear region, turns the current into a voltage above the rail r. The source of m1 is on
* a second rail s, which puts it at the edge of conduction when there is no input. The input enters
* at the source of mr, whose resistance therefore falls as the current rises.
* Two mirrors give it the squarer's directions, and the rails are ideal buffers.

.subckt squarer in out vr vs vdd vss size={usual_size} w={size} l={size}
+ i_resistor={usual_full_scale} i_edge={0.015*usual_full_scale}
mi1 in in vdd vdd pch w={2*w} l={l}
mi2 x in vdd vdd pch w={2*w} l={l}
mr r vss x x pch w={max(0.7*w, unit_devices*min_width)} l={l}
m1 y x s s nch w={2*w} l={l}
mo1 y y vdd vdd pch w={2*w} l={l}
mo2 out y vdd vdd pch w={2*w} l={l}
er r vss vr vss 1
es s vss vs vss 1
* anamo: linear mr
.ends

* i_resistor sets the overdrive of mr, and i_edge the output with no input.
.subckt squarer_bias vr vs vdd vss w=1u l=1u i_resistor=1u i_edge=1u
ir vdd vr {i_resistor}
mr vss vss vr vr pch w={max(0.7*w, unit_devices*min_width)} l={l}
m1 vdd vr vs vs nch w={2*w} l={l}
ie vs vss {i_edge}
.ends
