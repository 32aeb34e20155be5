* Absolute value (Koskinen, Fig. 7.6, rebuilt from the prose): out sinks |I(in)|.
* The inverter m3, m4 and the followers m5, m6 hold in near the inverter's trip point. Current drawn
* from in passes straight through m5; current pushed into it goes through m6 and the mirror m1, m2.
* out must stay above in.

.subckt absolute in out vdd vss size=2.88um w={size} l={size}
.param follower_length={max(0.4u, 1.2*min_length)}
m1 g g vss vss nch w={w} l={l}
m2 out g vss vss nch w={w} l={l}
m3 y in vss vss nch w=0.5u l=2u
m4 y in vdd vdd pch w=2u l=2u
m5 out y in vss nch w=2u l={follower_length}
m6 g y in in pch w=4u l={follower_length}
* m5 only passes a current on, so it may go linear.
* anamo: any m3 m4 m5
.ends
