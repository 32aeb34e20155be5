* Switched-current memories (Koskinen, Fig. 7.2, rebuilt from the prose): a mirror whose output gate
* is held on the MOS capacitor mc.
* ck high tracks and ck low holds. memory_n sinks at in and at out; memory_p sources at both.
* At a low supply each switch has a twin of the other polarity.

.subckt memory_n in out ck ckb vdd vss size={usual_size} w={size} l={size}
+ hold_size={max(5u, usual_size)}
m1 in in vss vss nch w={w} l={l}
ms in ck g vss nch w={switch_width} l={switch_length}
mc vss g vss vss nch w={hold_size} l={hold_size}
m2 out g vss vss nch w={w} l={l}
.if (low_voltage)
ms2 in ckb g vdd pch w={switch_width} l={switch_length}
.endif
* anamo: switch ms ms2
* anamo: capacitor mc
.ends

.subckt memory_p in out ck ckb vdd vss size={usual_size} w={size} l={size}
+ hold_size={max(5u, usual_size)}
m1 in in vdd vdd pch w={w} l={l}
ms in ckb g vdd pch w={switch_width} l={switch_length}
mc vdd g vdd vdd pch w={hold_size} l={hold_size}
m2 out g vdd vdd pch w={w} l={l}
.if (low_voltage)
ms2 in ck g vss nch w={switch_width} l={switch_length}
.endif
* anamo: switch ms ms2
* anamo: capacitor mc
.ends
