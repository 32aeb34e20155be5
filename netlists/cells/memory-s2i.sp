* Two-step (S2I) switched-current memories, rebuilt from the principle in the form of a mirror.
* memory_n sinks at in and at out; memory_p sources at both.
*   ck high, ck1 high: the coarse memory m1, m2 tracks the input plus i_fine, which m3 supplies.
*   ck high, ck1 low:  the coarse memory holds, and the fine memory m3, m4 tracks what it missed.
*   ck low,  ck1 low:  both hold, and mh keeps in where it was.
* The fine memory's current hardly depends on the signal, so neither does its own error.
* The rail f0 is an ideal buffer.
* At a low supply each switch has a twin of the other polarity.

.subckt memory_n in out ck ckb ck1 ck1b vf vdd vss size={usual_size} w={size} l={size}
+ hold_size={max(5u, usual_size)} i_fine={0.2*usual_full_scale}
m1 in g vss vss nch w={w} l={l}
m2 out g vss vss nch w={w} l={l}
ms in ck1 g vss nch w={switch_width} l={switch_length}
mc vss g vss vss nch w={hold_size} l={hold_size}
m3 in f vdd vdd pch w={w} l={l}
m4 out f vdd vdd pch w={w} l={l}
mb f0 ck1b f vdd pch w={switch_width} l={switch_length}
ma in ck1 a vdd pch w={switch_width} l={switch_length}
mf a ckb f vdd pch w={2*dummy_width} l={switch_length}
md f ck f vdd pch w={dummy_width} l={switch_length}
mg vdd f vdd vdd pch w={hold_size} l={hold_size}
mh in ck f0 vdd pch w={2*switch_width} l={switch_length}
ef vdd f0 vdd vf 1
.if (low_voltage)
ms2 in ck1b g vdd pch w={switch_width} l={switch_length}
mb2 f0 ck1 f vss nch w={switch_width} l={switch_length}
ma2 in ck1b a vss nch w={switch_width} l={switch_length}
mf2 a ck f vss nch w={2*dummy_width} l={switch_length}
md2 f ckb f vss nch w={dummy_width} l={switch_length}
mh2 in ckb f0 vss nch w={2*switch_width} l={switch_length}
.endif
* anamo: switch ms mb ma mf md mh ms2 mb2 ma2 mf2 md2 mh2
* anamo: capacitor mc mg
.ends

.subckt memory_n_bias vf vdd vss w=1u l=1u i_fine=1u
m3 vf vf vdd vdd pch w={w} l={l}
iref vf vss {i_fine}
.ends

.subckt memory_p in out ck ckb ck1 ck1b vf vdd vss size={usual_size} w={size} l={size}
+ hold_size={max(5u, usual_size)} i_fine={0.2*usual_full_scale}
m1 in g vdd vdd pch w={w} l={l}
m2 out g vdd vdd pch w={w} l={l}
ms in ck1b g vdd pch w={switch_width} l={switch_length}
mc vdd g vdd vdd pch w={hold_size} l={hold_size}
m3 in f vss vss nch w={w} l={l}
m4 out f vss vss nch w={w} l={l}
mb f0 ck1 f vss nch w={switch_width} l={switch_length}
ma in ck1b a vss nch w={switch_width} l={switch_length}
mf a ck f vss nch w={2*dummy_width} l={switch_length}
md f ckb f vss nch w={dummy_width} l={switch_length}
mg vss f vss vss nch w={hold_size} l={hold_size}
mh in ckb f0 vss nch w={2*switch_width} l={switch_length}
ef f0 vss vf vss 1
.if (low_voltage)
ms2 in ck1 g vss nch w={switch_width} l={switch_length}
mb2 f0 ck1b f vdd pch w={switch_width} l={switch_length}
ma2 in ck1 a vdd pch w={switch_width} l={switch_length}
mf2 a ckb f vdd pch w={2*dummy_width} l={switch_length}
md2 f ck f vdd pch w={dummy_width} l={switch_length}
mh2 in ck f0 vdd pch w={2*switch_width} l={switch_length}
.endif
* anamo: switch ms mb ma mf md mh ms2 mb2 ma2 mf2 md2 mh2
* anamo: capacitor mc mg
.ends

.subckt memory_p_bias vf vdd vss w=1u l=1u i_fine=1u
m3 vf vf vss vss nch w={w} l={l}
iref vdd vf {i_fine}
.ends
