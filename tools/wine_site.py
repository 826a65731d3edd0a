"""`sitecustomize` of the Python that runs the tests under Wine.

Windows' clock moves in steps of 1/64 s, and Wine's has none. Dask waits for five equal readings
before it does anything, which under Wine never come.
"""

import functools
import time

# As a partial it does not become a method where a class keeps it, just like the built-in function.
time.time = functools.partial(lambda now: now() * 64 // 1 / 64, time.time)
