* One switch that is off: what each of a cell's branches leaks between two searches.
.subckt off_switch in out vss
ms in vss out vss nch w={switch_width} l={switch_length}
.ends
