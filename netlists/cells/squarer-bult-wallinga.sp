* The translinear squarer of Bult and Wallinga, in PMOS, with m2 in a well of its own.
* With I drawn from in, square-law devices source 2 i0 + I^2 / (8 i0) at out, for I up to 4 i0.
* A smaller i0 gives more gain and less pedestal; past 4 i0 the curve goes on as a straight line.
* Every device is ratio times as wide as w.

.subckt squarer in out vq vdd size={usual_size} w={size} l={size}
+ ratio=2 i0={0.25*usual_full_scale}
m1 in in vdd vdd pch w={ratio*w} l={l}
m2 out vq in in pch w={ratio*w} l={l}
m3 out in vdd vdd pch w={ratio*w} l={l}
.ends

* Eight in parallel, since the whole array has this one's mismatch.
.subckt squarer_bias vq vdd vss w=1u l=1u ratio=1 i0=1u
m1 a a vdd vdd pch w={ratio*w} l={l} m=8
m2 vq vq a a pch w={ratio*w} l={l} m=8
iref vq vss {8*i0}
.ends
