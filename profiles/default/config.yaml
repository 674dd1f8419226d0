# Snakemake applies this profile by itself. lrsweep holds a lock of its own, which dies with its process,
# and every step can be repeated safely, so a killed run needs neither --unlock nor a clean-up.
nolock: true
rerun-incomplete: true
# The greedy scheduler needs no solver, and these few jobs need no better.
scheduler: greedy
# The steps run in Snakemake's own process, which holds the lock, and so they end with it.
force-use-threads: true
