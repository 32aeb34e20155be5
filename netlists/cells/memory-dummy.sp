* Switched-current memories with a dummy switch (Koskinen, Fig. 7.3, rebuilt from the prose). The
* dummy md is half as wide as the switch, and takes up its charge on the opposite clock.
* ck high tracks and ck low holds. memory_n sinks at in and at out; memory_p sources at both.
* At a low supply each switch has a twin of the other polarity.

.subckt memory_n in out ck ckb vdd vss size={usual_size} w={size} l={size}
+ hold_size={max(5u, usual_size)}
m1 in in vss vss nch w={w} l={l}
ms in ck g vss nch w={2*dummy_width} l={switch_length}
md g ckb g vss nch w={dummy_width} l={switch_length}
mc vss g vss vss nch w={hold_size} l={hold_size}
m2 out g vss vss nch w={w} l={l}
.if (low_voltage)
ms2 in ckb g vdd pch w={2*dummy_width} l={switch_length}
md2 g ck g vdd pch w={dummy_width} l={switch_length}
.endif
* anamo: switch ms md ms2 md2
* anamo: capacitor mc
.ends

.subckt memory_p in out ck ckb vdd vss size={usual_size} w={size} l={size}
+ hold_size={max(5u, usual_size)}
m1 in in vdd vdd pch w={w} l={l}
ms in ckb g vdd pch w={2*dummy_width} l={switch_length}
md g ck g vdd pch w={dummy_width} l={switch_length}
mc vdd g vdd vdd pch w={hold_size} l={hold_size}
m2 out g vdd vdd pch w={w} l={l}
.if (low_voltage)
ms2 in ck g vss nch w={2*dummy_width} l={switch_length}
md2 g ckb g vss nch w={dummy_width} l={switch_length}
.endif
* anamo: switch ms md ms2 md2
* anamo: capacitor mc
.ends
