* Current comparator for the A/D converter of Koskinen's Fig. 7.18, whose prose gives no circuit.
* out is high while current is pushed into in. The inverter m1, m2 with the long feedback device mf
* holds in at its trip point and turns a small current into a voltage; the followers m3, m4 take
* over for a large one. m5, m6 are a copy of that inverter, and two small ones make a logic level.

.subckt comparator in out vdd vss size={usual_size} w={size} l={size} feedback_length={max(10u, 4*min_length)}
m1 y in vss vss nch w={max(w/3, min_width)} l={l}
m2 y in vdd vdd pch w={w} l={l}
mf y vdd in vss nch w={min_width} l={feedback_length}
m3 vdd y in vss nch w={2*switch_width} l={switch_length}
m4 vss y in vdd pch w={4*switch_width} l={switch_length}
m5 a y vss vss nch w={max(w/3, min_width)} l={l}
m6 a y vdd vdd pch w={w} l={l}
m7 b a vss vss nch w={min_width} l={4*switch_length}
m8 b a vdd vdd pch w={3*min_width} l={4*switch_length}
m9 out b vss vss nch w={min_width} l={4*switch_length}
m10 out b vdd vdd pch w={3*min_width} l={4*switch_length}
* anamo: any m1 m2 mf m3 m4 m5 m6 m7 m8 m9 m10
.ends
