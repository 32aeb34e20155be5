* The squarer of Bult and Wallinga for a low supply: its loop m1, m2 is in NMOS, with m2 in a well of its own.
* The result is the sum of the currents of m1 and m2. There is no room for a load above m2, so it is formed
* as twice the current of m1, in m3 and m4, less the input, from mi3.
* With I drawn from in, square-law devices source 2 i0 + I^2 / (8 i0) at out, for I up to 4 i0.

.subckt squarer in out vq vdd vss size={usual_size} w={size} l={size}
+ i0={0.25*usual_full_scale}
.param narrow={max(w/3, min_width)}
mi1 in in vdd vdd pch w={2*w} l={l}
mi2 x in vdd vdd pch w={2*w} l={l}
mi3 y in vdd vdd pch w={2*w} l={l}
m1 x x vss vss nch w={narrow} l={l}
m2 vdd vq x x nch w={narrow} l={l}
m3 y x vss vss nch w={narrow} l={l}
m4 y x vss vss nch w={narrow} l={l}
mo1 y y vdd vdd pch w={2*w} l={l}
mo2 out y vdd vdd pch w={2*w} l={l}
.ends

* Eight in parallel, since the whole array has this one's mismatch.
.subckt squarer_bias vq vdd vss w=1u l=1u i0=1u
m1 a a vss vss nch w={max(w/3, min_width)} l={l} m=8
m2 vq vq a a nch w={max(w/3, min_width)} l={l} m=8
iref vdd vq {8*i0}
.ends
