* What a pixel has besides its cells: the switches that the table of phases works, and current sources.

* Joins in and out while ck is high. A current that is drawn through it from a node near the supply
* saturates it, as it would a cascode.
* One that stands for more in series is that many times as long.
.subckt pass in out ck vss series=1
m in ck out vss nch w={3*switch_width} l={series*max(min_length, 0.75*switch_length)}
* anamo: switch m
.ends

* Joins in and out while ckb is low, for a current that is sourced into a node near the supply. An NMOS
* switch is cut off there.
.subckt pass_p in out ckb vdd
m out ckb in vdd pch w={3*switch_width} l={max(min_length, 0.75*switch_length)}
* anamo: switch m
.ends

* A switch that is tied on, as a shipped mirror has in its output. It saturates into a mirror of the other
* polarity, and so keeps that load's voltage from the held transistor's drain, which would pull its gate along.
.subckt guard_n in out vdd vss
m out vdd in vss nch w={switch_width} l={switch_length}
* anamo: switch m
.ends

.subckt guard_p in out vdd vss
m out vss in vdd pch w={switch_width} l={switch_length}
* anamo: switch m
.ends

* Keeps in at one voltage, so that a cost is the same when it is written as when it is compared.
.subckt cascode_n in out vb vss size=1u current=1u
m out vb in vss nch w={2*size} l={2*switch_length}
.ends

.subckt cascode_n_bias vb vdd vss size=1u current=1u
iref vdd vb {current}
m2 vb vb a vss nch w={2*size} l={2*switch_length}
m1 a a vss vss nch w={size} l={size}
.ends

.subckt cascode_p in out vb vdd size=1u current=1u
m out vb in vdd pch w={2*size} l={2*switch_length}
.ends

.subckt cascode_p_bias vb vdd vss size=1u current=1u
iref vb vss {current}
m2 vb vb a vdd pch w={2*size} l={2*switch_length}
m1 a a vdd vdd pch w={size} l={size}
.ends

* Gives out the supply while ckb is low. A squarer needs several, since their drop gives its curve a linear term.
.subckt header out ckb vdd fingers=1 copies=1
m out ckb vdd vdd pch w={16*fingers*switch_width} l={max(min_length, 0.75*switch_length)} nf={unit_devices ? fingers : 1} m={copies}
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
