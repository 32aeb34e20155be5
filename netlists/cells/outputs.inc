* The transistors of a mirror. With unit devices, the input has four fingers, or as many as the
* process allows, and an output is fingers of that width or a ladder of them.
.func fingers_of(width) {unit_devices ? max(1, min(4, floor(width/min_width + 1e-9))) : 1}
.func is_whole(x) {abs(x - nint(x)) < 1e-6}

* An output with gain times the current of an input of size w by l.
.subckt output_n d g s w=1u l=1u gain=1
.param fingers={fingers_of(w)}
.if (!unit_devices)
m d g s s nch w={gain*w} l={l}
.elseif (is_whole(gain*fingers))
m d g s s nch w={gain*w} l={l} nf={nint(gain*fingers)}
.else
x d g s s ladder_n w={w/fingers} l={l} units={gain*fingers}
.endif
.ends

* Equal devices in series and in parallel that conduct like a fractional number of them.
* They follow the continued fraction of that number.
.subckt ladder_n d g s b w=1u l=1u units=1 top=1
.param series={units < 1 - 1e-6}
.if (series && top)
m d g below b nch w={w} l={l}
.elseif (series)
ml d g below b nch w={w} l={l}
.elseif (top)
m d g s b nch w={w} l={l}
.else
ml d g s b nch w={w} l={l}
.endif
.if (series)
x below g s b ladder_n w={w} l={l} units={units/(1 - units)} top=0
.elseif (units > 1 + 1e-6)
x d g s b ladder_n w={w} l={l} units={units - 1} top={top}
.endif
* anamo: any ml
.ends

* An output with gain times the current of an input of size w by l.
.subckt output_p d g s w=1u l=1u gain=1
.param fingers={fingers_of(w)}
.if (!unit_devices)
m d g s s pch w={gain*w} l={l}
.elseif (is_whole(gain*fingers))
m d g s s pch w={gain*w} l={l} nf={nint(gain*fingers)}
.else
x d g s s ladder_p w={w/fingers} l={l} units={gain*fingers}
.endif
.ends

* Equal devices in series and in parallel that conduct like a fractional number of them.
* They follow the continued fraction of that number.
.subckt ladder_p d g s b w=1u l=1u units=1 top=1
.param series={units < 1 - 1e-6}
.if (series && top)
m d g below b pch w={w} l={l}
.elseif (series)
ml d g below b pch w={w} l={l}
.elseif (top)
m d g s b pch w={w} l={l}
.else
ml d g s b pch w={w} l={l}
.endif
.if (series)
x below g s b ladder_p w={w} l={l} units={units/(1 - units)} top=0
.elseif (units > 1 + 1e-6)
x d g s b ladder_p w={w} l={l} units={units - 1} top={top}
.endif
* anamo: any ml
.ends
