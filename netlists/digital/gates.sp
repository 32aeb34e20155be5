* Static CMOS gates, of which the digital engines' units are built. w is an NMOS's width; a PMOS has twice that.
* Each node that drives a transistor's gate has eight feature sizes of wire.

.param node={8*min_length*wire_capacitance}

.subckt inverter a y vdd vss w={1.5*min_width} l={min_length}
mn y a vss vss nch w={w} l={l}
mp y a vdd vdd pch w={2*w} l={l}
ca a vss {node}
.ends

* Drives about eight gates, or the clocks of eight flip-flops.
.subckt buffer a y vdd vss w={1.5*min_width} l={min_length}
x1 a x vdd vss inverter w={w} l={l}
mn y x vss vss nch w={4*w} l={l} nf=4
mp y x vdd vdd pch w={8*w} l={l} nf=4
cx x vss {node}
.ends

.subckt nand a b y vdd vss w={1.5*min_width} l={min_length}
mna y a x vss nch w={w} l={l}
mnb x b vss vss nch w={w} l={l}
mpa y a vdd vdd pch w={2*w} l={l}
mpb y b vdd vdd pch w={2*w} l={l}
ca a vss {node}
cb b vss {node}
.ends

.subckt nor a b y vdd vss w={1.5*min_width} l={min_length}
mpa y a x vdd pch w={2*w} l={l}
mpb x b vdd vdd pch w={2*w} l={l}
mna y a vss vss nch w={w} l={l}
mnb y b vss vss nch w={w} l={l}
ca a vss {node}
cb b vss {node}
.ends

* y is low if neither input is high, or both are.
.subckt xor a b y vdd vss w={1.5*min_width} l={min_length}
x1 a b neither vdd vss nor w={w} l={l}
mn y neither vss vss nch w={w} l={l}
mna y a n vss nch w={w} l={l}
mnb n b vss vss nch w={w} l={l}
mp y neither p vdd pch w={2*w} l={l}
mpa p a vdd vdd pch w={2*w} l={l}
mpb p b vdd vdd pch w={2*w} l={l}
cn neither vss {node}
.ends

* The mirror adder, whose P half has the shape of its N half. ci is the carry in, and co the carry out.
.subckt adder a b ci s co vdd vss w={1.5*min_width} l={min_length}
mn1 n1 a vss vss nch w={w} l={l}
mn2 n1 b vss vss nch w={w} l={l}
mn3 cob ci n1 vss nch w={w} l={l}
mn4 n2 a vss vss nch w={w} l={l}
mn5 cob b n2 vss nch w={w} l={l}
mn6 n3 a vss vss nch w={w} l={l}
mn7 n3 b vss vss nch w={w} l={l}
mn8 n3 ci vss vss nch w={w} l={l}
mn9 sb cob n3 vss nch w={w} l={l}
mn10 n4 a vss vss nch w={w} l={l}
mn11 n5 b n4 vss nch w={w} l={l}
mn12 sb ci n5 vss nch w={w} l={l}
mp1 p1 a vdd vdd pch w={2*w} l={l}
mp2 p1 b vdd vdd pch w={2*w} l={l}
mp3 cob ci p1 vdd pch w={2*w} l={l}
mp4 p2 a vdd vdd pch w={2*w} l={l}
mp5 cob b p2 vdd pch w={2*w} l={l}
mp6 p3 a vdd vdd pch w={2*w} l={l}
mp7 p3 b vdd vdd pch w={2*w} l={l}
mp8 p3 ci vdd vdd pch w={2*w} l={l}
mp9 sb cob p3 vdd pch w={2*w} l={l}
mp10 p4 a vdd vdd pch w={2*w} l={l}
mp11 p5 b p4 vdd pch w={2*w} l={l}
mp12 sb ci p5 vdd pch w={2*w} l={l}
xs sb s vdd vss inverter w={w} l={l}
xc cob co vdd vss inverter w={w} l={l}
ca a vss {node}
cb b vss {node}
cc ci vss {node}
.ends

* yb is the inverse of a while open is high, and keeps its value while shut is.
.subckt latch a yb open shut vdd vss w=1u l=1u
mn x open a vss nch w={w} l={l}
mp x shut a vdd pch w={2*w} l={l}
x1 x yb vdd vss inverter w={w} l={l}
mn1 x shut n vss nch w={w} l={l}
mn2 n yb vss vss nch w={w} l={l}
mp1 x open p vdd pch w={2*w} l={l}
mp2 p yb vdd vdd pch w={2*w} l={l}
cy yb vss {node}
.ends

* q takes d when ck rises.
.subckt flip_flop d ck q vdd vss w={1.5*min_width} l={min_length}
x1 ck low vdd vss inverter w={w} l={l}
x2 low high vdd vss inverter w={w} l={l}
x3 d db vdd vss inverter w={w} l={l}
xmaster db m low high vdd vss latch w={w} l={l}
xslave m qb high low vdd vss latch w={w} l={l}
x4 qb q vdd vss inverter w={w} l={l}
ch high vss {node}
.ends
