* Absolute value (Koskinen, Fig. 7.6, rebuilt from the prose): out sinks |I(in)|.
* The inverter m3, m4 and the followers m5, m6 hold in near the inverter's trip point. Current drawn
* from in passes straight through m5; current pushed into it goes through m6 and the mirror m1, m2.
* out must stay above in. At a low supply the trip point is therefore lower, and m6 is short and wide, so
* that it still turns on below it.

.subckt absolute in out vdd vss size={usual_size} w={size} l={size}
.param follower_length={max(0.4u, 1.2*min_length)} grown={max(1, max(min_width/0.5u, min_length/2u))}
m1 g g vss vss nch w={w} l={l}
m2 out g vss vss nch w={w} l={l}
m3 y in vss vss nch w={grown*(low_voltage ? 2u : 0.5u)} l={grown*2u}
m4 y in vdd vdd pch w={grown*2u} l={grown*2u}
m5 out y in vss nch w={grown*2u} l={follower_length}
m6 g y in in pch w={grown*(low_voltage ? 8u : 4u)} l={low_voltage ? min_length : follower_length}
* m5 and m6 only pass a current on, so they may go linear.
* anamo: any m3 m4 m5 m6
.ends
