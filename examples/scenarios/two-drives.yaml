# A controller and two daisy-chained drives at 100 Mbit/s, with send clock factor 32 (1 ms).
# The controller's send interval has two modes, a mean of 1003 µs and a deviation of 304 µs.
# Those are published measurements. The width of each mode, the drives' data and their switching delay are guesses.
duration: 60s
nodes:
  plc:
    type: controller
    jitter: { type: bimodal, mean: 1003us, deviation: 304us, modeDeviation: 60us }
  drive-1: &drive
    type: device
    cycle: 1ms
    inputBytes: 20
    outputBytes: 20
    switching: { delay: 3us }
  drive-2: *drive
links:
  - between: [plc, drive-1]
  - between: [drive-1, drive-2]
