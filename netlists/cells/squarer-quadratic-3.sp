* Quadratic circuit 3 (Koskinen, Fig. 7.9 and Eq. 7.9), rebuilt from the prose.
* m6, in its linear region, and the diode m7 have square terms that cancel, so together they turn
* IB1 + I into a voltage linearly. m1 squares it, m3 and m4 mirror the result, and m2 takes IB2 off,
* so that no input gives no output. m5 supplies IB1, which holds m1 at the edge of conduction.
* The input mirror gives it the squarer's direction.

.subckt squarer in out ve vc vp vdd vss size={usual_size} w={size} l={size}
+ i_resistor={1.6*usual_full_scale} i_edge={0.015*usual_full_scale}
mi1 in in vdd vdd pch w={2*w} l={l}
mi2 x in vdd vdd pch w={2*w} l={l}
m5 x vp vdd vdd pch w={4*w} l={l}
m6 x vc vss vss nch w={max(w/3, min_width)} l={l}
m7 x x vss vss nch w={max(w/3, min_width)} l={l}
m1 y x vss vss nch w={w} l={l}
m3 y y vdd vdd pch w={2*w} l={l}
m4 out y vdd vdd pch w={2*w} l={l}
m2 out ve vss vss nch w={w} l={l}
* anamo: linear m6
* anamo: any m2
.ends

* i_resistor sets the converter's slope, and i_edge is IB2. IB1 is what a copy of the converter takes
* at the edge voltage ve; the ideal amplifier bp finds the gate voltage at which m5 gives that, and rp
* and cp keep its loop stable.
.subckt squarer_bias ve vc vp vdd vss w=1u l=1u i_resistor=1u i_edge=1u
ie vdd ve {i_edge}
m1 ve ve vss vss nch w={w} l={l}
ee e vss ve vss 1
ir vdd vc {i_resistor}
mc vc vc e e nch w={max(w/3, min_width)} l={l}
m5 x vp vdd vdd pch w={4*w} l={l}
m6 x vc vss vss nch w={max(w/3, min_width)} l={l}
m7 x x vss vss nch w={max(w/3, min_width)} l={l}
bp drive vss v=v(vdd) * (1 + tanh(200*v(x, ve))) / 2
rp drive vp 1k
cp vp vdd 1u
* anamo: linear m6
.ends
