* What a pixel has besides its cells: the switches that the table of phases works, and current sources.

* Joins in and out while ck is high. A current that is drawn through it from a node near the supply
* saturates it, as it would a cascode, so no PMOS twin is needed.
.subckt pass in out ck vss
m in ck out vss nch w={3*switch_width} l={max(min_length, 0.75*switch_length)}
* anamo: switch m
.ends

* Gives out the supply while ckb is low.
.subckt header out ckb vdd
m out ckb vdd vdd pch w={16*switch_width} l={max(min_length, 0.75*switch_length)}
* anamo: switch m
.ends

* source_n sinks a current at out, and source_p sources it. The whole array shares one reference, which is
* 16 times as wide, so that its mismatch is a quarter of a source's.
.subckt source_n out vb vss size=1u current=1u
m out vb vss vss nch w={size} l={size}
.ends

.subckt source_n_bias vb vdd vss size=1u current=1u
iref vdd vb {16*current}
m vb vb vss vss nch w={16*size} l={size} nf={unit_devices ? 16 : 1}
.ends

.subckt source_p out vb vdd size=1u current=1u
m out vb vdd vdd pch w={size} l={size}
.ends

.subckt source_p_bias vb vdd vss size=1u current=1u
iref vb vss {16*current}
m vb vb vdd vdd pch w={16*size} l={size} nf={unit_devices ? 16 : 1}
.ends
