* Current copiers: m1 takes the input and later gives it back, so its mismatch cancels. What is left is the charge
* of the switch ms, less its dummy's. The cascode keeps a change of load from the held gate.
* A slow inverter keeps the input on until ms is off.
* ck high tracks and ck low holds. memory_n sinks at in and at out; memory_p sources at both.
* No keeper can reach ms, so a copier suits a hop or a strip, but not a wait for the next frame.

.subckt memory_n in out ck ckb vb vdd vss size={usual_size} w={size} l={size} hold_size={max(3u, usual_size)}
+ cascode_width={max(2u, min_width)} cascode_length={max(0.4u, 1.2*min_length)} i_max={1.1*usual_full_scale}
m1 a g vss vss nch w={w} l={l}
m2 d vb a vss nch w={cascode_width} l={cascode_length}
mi in late d vss nch w={3*switch_width} l={switch_length}
mo out ckb d vss nch w={3*switch_width} l={switch_length}
ml1 late ckb vss vss nch w={min_width} l={8*min_length}
ml2 late ckb vdd vdd pch w={min_width} l={min_length}
ms d ck g vss nch w={2*dummy_width} l={switch_length}
md g ckb g vss nch w={dummy_width} l={switch_length}
mc vss g vss vss nch w={hold_size} l={hold_size}
* anamo: switch mi mo ms md ml1 ml2
* anamo: capacitor mc
* anamo: any m2
.ends

.subckt memory_n_bias vb vdd vss w=1u l=1u cascode_width=1u cascode_length=1u i_max=1u
iref vdd vb {i_max/4}
m3 vb vb a vss nch w={max(cascode_width/4, min_width)} l={cascode_length}
m2 a vb b vss nch w={w} l={4*l}
m1 b vb vss vss nch w={w} l={4*l}
* anamo: any m1 m2
.ends

.subckt memory_p in out ck ckb vb vdd vss size={usual_size} w={size} l={size} hold_size={max(3u, usual_size)}
+ cascode_width={max(4u, min_width)} cascode_length={max(0.4u, 1.2*min_length)} i_max={1.1*usual_full_scale}
m1 a g vdd vdd pch w={w} l={l}
m2 d vb a vdd pch w={cascode_width} l={cascode_length}
mi in late d vss nch w={3*switch_width} l={switch_length}
mo out ckb d vss nch w={3*switch_width} l={switch_length}
ml1 late ckb vss vss nch w={min_width} l={8*min_length}
ml2 late ckb vdd vdd pch w={min_width} l={min_length}
ms d ckb g vdd pch w={2*dummy_width} l={switch_length}
md g ck g vdd pch w={dummy_width} l={switch_length}
mc vdd g vdd vdd pch w={hold_size} l={hold_size}
* anamo: switch mi mo ms md ml1 ml2
* anamo: capacitor mc
* anamo: any m2
.ends

.subckt memory_p_bias vb vdd vss w=1u l=1u cascode_width=1u cascode_length=1u i_max=1u
iref vb vss {i_max/4}
m3 vb vb a vdd pch w={max(cascode_width/4, min_width)} l={cascode_length}
m2 a vb b vdd pch w={w} l={4*l}
m1 b vb vdd vdd pch w={w} l={4*l}
* anamo: any m1 m2
.ends
