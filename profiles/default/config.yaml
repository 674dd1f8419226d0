# Snakemake applies this profile by itself. lrsweep holds a lock of its own, which dies with its process,
# and every step can be repeated safely, so a killed run needs neither --unlock nor a clean-up.
nolock: true
rerun-incomplete: true
# The greedy scheduler needs no solver, and these few jobs need no better.
scheduler: greedy
# Rules only start a command, which is not worth a second copy of Snakemake each.
force-use-threads: true
