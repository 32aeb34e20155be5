.param unit=1k twice='2 * unit'
.func par(a, b) {a*b/(a+b)}
.model junction d (is=1e-14)
.subckt divider top bottom params: r=5k
R1 top mid {par(r, twice)} ; a comment
vsense mid bottom dc 0
f1 top bottom vsense 0.5
b1 top bottom i = 1u * par(v(mid, bottom) + 1, 2) + i(vsense)
.ends
.subckt cell in out vdd k=3
xa in 0 divider r={k*100k} m=2
.if (k > 2 ? 1 : 0)
e2 e 0 value={v(in)*temper}
.else
d1 in 0 junction
.endif
i1 vdd in pulse({k*1u} 0 1n)
m1 out in 0 0 nch w=2u
+ l=2u nf=2 ; anamo: linear
.ic v(in)=1
.ends
.control
op
.endc
