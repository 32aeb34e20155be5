* Binary-weighted 8-bit D/A converters (Koskinen, Fig. 7.17, rebuilt from the prose). The sources are
* 16 w to w/8 wide, and ref carries the top bit's current. A bit that is low is steered into its dummy
* load ml, so no source ever turns off. The cascodes mc are ours: without them each step kicks the
* sources' large gate, which takes microseconds to recover at a readout's small currents.
* dac_n sinks at ref and at out; dac_p sources at both.

.subckt dac_n ref out d0 d1 d2 d3 d4 d5 d6 d7 vc vdd vss size={usual_size} w={size} l={size}
.param unit={max(w/8, min_width)}
mref ref ref vss vss nch w={128*unit} l={l} nf={unit_devices ? 128 : 1}
x0 ref out d0 vc vdd vss bit_n unit={unit} l={l} units=1
x1 ref out d1 vc vdd vss bit_n unit={unit} l={l} units=2
x2 ref out d2 vc vdd vss bit_n unit={unit} l={l} units=4
x3 ref out d3 vc vdd vss bit_n unit={unit} l={l} units=8
x4 ref out d4 vc vdd vss bit_n unit={unit} l={l} units=16
x5 ref out d5 vc vdd vss bit_n unit={unit} l={l} units=32
x6 ref out d6 vc vdd vss bit_n unit={unit} l={l} units=64
x7 ref out d7 vc vdd vss bit_n unit={unit} l={l} units=128
.ends

.subckt bit_n ref out d vc vdd vss unit=1u l=1u units=1
m a ref vss vss nch w={units*unit} l={l} nf={unit_devices ? units : 1}
mc b vc a vss nch w={max(1, units/16)*min_width} l={2*switch_length}
ms out d b vss nch w={switch_width} l={switch_length}
md load d b vdd pch w={switch_width} l={switch_length}
ml vdd vdd load vss nch w={switch_width} l={switch_length}
* anamo: switch ms md
* anamo: any ml
.ends

.subckt dac_n_bias vc vdd vss
iref vdd top 0.5uA
m2 top top a vss nch w={4*min_width} l={2*switch_length}
m1 a a vss vss nch w={4*min_width} l={2*switch_length}
ec vc vss top vss 1
.ends

.subckt dac_p ref out d0 d1 d2 d3 d4 d5 d6 d7 vc vdd vss size={usual_size} w={size} l={size}
.param unit={max(w/8, min_width)}
mref ref ref vdd vdd pch w={128*unit} l={l} nf={unit_devices ? 128 : 1}
x0 ref out d0 vc vdd vss bit_p unit={unit} l={l} units=1
x1 ref out d1 vc vdd vss bit_p unit={unit} l={l} units=2
x2 ref out d2 vc vdd vss bit_p unit={unit} l={l} units=4
x3 ref out d3 vc vdd vss bit_p unit={unit} l={l} units=8
x4 ref out d4 vc vdd vss bit_p unit={unit} l={l} units=16
x5 ref out d5 vc vdd vss bit_p unit={unit} l={l} units=32
x6 ref out d6 vc vdd vss bit_p unit={unit} l={l} units=64
x7 ref out d7 vc vdd vss bit_p unit={unit} l={l} units=128
.ends

.subckt bit_p ref out d vc vdd vss unit=1u l=1u units=1
m a ref vdd vdd pch w={units*unit} l={l} nf={unit_devices ? units : 1}
mc b vc a vdd pch w={max(1, units/16)*min_width} l={2*switch_length}
ms out d b vss nch w={switch_width} l={switch_length}
md load d b vdd pch w={switch_width} l={switch_length}
ml load load vss vss nch w={switch_width} l={switch_length}
* anamo: switch ms md
* anamo: any ml
.ends

.subckt dac_p_bias vc vdd vss
iref top vss 0.5uA
m2 top top a vdd pch w={4*min_width} l={2*switch_length}
m1 a a vdd vdd pch w={4*min_width} l={2*switch_length}
ec vc vss top vss 1
.ends
