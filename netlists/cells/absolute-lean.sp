* The rectifier of absolute-rectifier.sp with narrower, shorter followers, which wake and cross zero sooner. The
* inverter's standing current is most of a rectifier's power, and `weakness` narrows it. A longer one would ring.

.subckt absolute in out vdd vss size={usual_size} w={size} l={size} weakness=1
.param follower_length={max(0.3u, min_length)} grown={max(1, max(min_width/0.5u, min_length/2u))}
m1 g g vss vss nch w={w} l={l}
m2 out g vss vss nch w={w} l={l}
m3 y in vss vss nch w={max(min_width, grown*(low_voltage ? 2u : 0.5u)/weakness)} l={grown*2u}
m4 y in vdd vdd pch w={max(min_width, grown*2u/weakness)} l={grown*2u}
m5 out y in vss nch w={grown*1u} l={follower_length}
m6 g y in in pch w={grown*(low_voltage ? 8u : 2u)} l={low_voltage ? min_length : follower_length}
* anamo: any m3 m4 m5 m6
.ends
